"""Independent answers for compression: linear programs and brute force over plain rows.

Nothing here uses railscript. Every pair of holds is constrained, not only neighbours.
"""

from collections import defaultdict
from itertools import combinations, pairwise, permutations

import numpy as np
from scipy.optimize import linprog


def joined(rows):
    """A train's holds of one resource that overlap or touch, as one."""
    result = []
    for train, resource, start, end in sorted(rows):
        if result and result[-1][:2] == (train, resource) and start <= result[-1][3]:
            result[-1] = (train, resource, result[-1][2], max(end, result[-1][3]))
        else:
            result.append((train, resource, start, end))
    return result


def ends_of_trains(rows):
    departure, arrival = defaultdict(lambda: np.inf), defaultdict(lambda: -np.inf)
    for train, _, start, end in rows:
        departure[train], arrival[train] = min(departure[train], start), max(arrival[train], end)
    return departure, arrival


def on_resources(rows):
    departure, _ = ends_of_trains(rows)
    queues = defaultdict(list)
    for row in sorted(joined(rows), key=lambda row: (row[2], row[3], departure[row[0]], row[0])):
        queues[row[1]].append(row)
    return queues


def minimise(objective, constraints):
    """Each constraint is (terms, least): the sum of coefficient * variable is at least `least`."""
    names = list(dict.fromkeys([*objective, *(name for terms, _ in constraints for name, _ in terms)]))
    matrix = np.zeros((len(constraints), len(names)))
    for row, (terms, _) in enumerate(constraints):
        for name, coefficient in terms:
            matrix[row, names.index(name)] -= coefficient
    costs = [name in objective for name in names]
    solved = linprog(costs, matrix, [-least for _, least in constraints], bounds=(None, None))
    assert solved.status in (0, 2), solved.message
    return dict(zip(names, solved.x, strict=True)) if solved.status == 0 else None


def stairway_parts(rows, flexible):
    """For stairways that rise in both start and end: the variables of each hold's start and end."""
    waits, parts, constraints = defaultdict(int), {}, []
    for row in sorted(joined(rows), key=lambda row: row[2:]):
        train, before = row[0], (row[0], waits[row[0]])
        if row[1] in flexible:
            waits[train] += 1
            constraints.append(([((train, waits[train]), 1), (before, -1)], 0))
        parts[row] = before, (train, waits[train])
    return parts, waits, constraints


def compressed(rows, reuses=(), buffer=0, flexible=()):
    """Each hold's (start, end) after compression; None if there is no way."""
    parts, waits, constraints = stairway_parts(rows, flexible)
    departure, arrival = ends_of_trains(rows)
    for queue in on_resources(rows).values():
        constraints += [([(parts[row][0], 1)], -row[2]) for row in queue]
        for a, b in combinations(queue, 2):
            if a[0] != b[0]:
                constraints.append(([(parts[b][0], 1), (parts[a][1], -1)], a[3] + buffer - b[2]))
    for a, b, time in reuses:
        constraints.append(([((b, 0), 1), ((a, waits[a]), -1)], arrival[a] + time - departure[b]))
    shift = minimise({part for pair in parts.values() for part in pair}, constraints)
    return shift and {row: (row[2] + shift[start], row[3] + shift[end]) for row, (start, end) in parts.items()}


def cycle_time(rows, period, reuses=(), buffer=0, flexible=()):
    """Writes out enough repetitions, and keeps each two holds in the order that they have there."""
    parts, waits, constraints = stairway_parts(rows, flexible)
    departure, arrival = ends_of_trains(rows)
    laps = int((max(arrival.values()) - min(departure.values())) // period) + 2

    def place(row, lap):
        return row[2] + lap * period, row[3] + lap * period, departure[row[0]] + lap * period, departure[row[0]], row[0]

    for queue in on_resources(rows).values():
        for a in queue:
            for b in queue:
                for lap in [lap for lap in range(-laps, laps + 1) if place(a, 0) < place(b, lap)][:2]:
                    if (a[0], 0) != (b[0], lap):
                        terms = [(parts[b][0], 1), (parts[a][1], -1), ("cycle", lap)]
                        constraints.append((terms, a[3] + buffer - b[2]))
    for a, b, time in reuses:
        lap = next(lap for lap in range(laps + 1) if departure[b] + lap * period >= arrival[a])
        constraints.append(([((b, 0), 1), ((a, waits[a]), -1), ("cycle", lap)], arrival[a] + time - departure[b]))
    solved = minimise({"cycle"}, [*constraints, ([("cycle", 1)], 0)])
    return solved and solved["cycle"]


def conflicts(rows, period=None):
    found = []
    for queue in on_resources(rows).values():
        if period is None:
            found += [(a[0], b[0], a[1], b[2], min(a[3], b[3])) for a, b in combinations(queue, 2) if b[2] < a[3]]
            continue
        # Holds are shorter than the period, and no two start together, where this is used.
        for a, b in permutations(queue, 2):
            start = a[2] + (b[2] - a[2]) % period
            if start < a[3]:
                found.append((a[0], b[0], a[1], start, min(a[3], start + b[3] - b[2])))
    return sorted(found)


def critical_resources(rows, times, buffer=0):
    """Walks down from each train on top, over every place where two trains touch."""
    below, resources_below, tops = defaultdict(set), defaultdict(set), set()
    for resource, queue in on_resources(rows).items():
        tops.add(queue[-1][0])
        for row in queue:
            if abs(times[row][0]) < 1e-6:
                resources_below[row[0]].add(resource)
        for a, b in pairwise(queue):
            if a[0] != b[0] and abs(times[b][0] - times[a][1] - buffer) < 1e-6:
                below[b[0]].add(a[0])
                resources_below[b[0]].add(resource)
    paths = defaultdict(int)
    for top in tops:
        reached, pending = set(), [top]
        while pending:
            if (train := pending.pop()) not in reached:
                reached.add(train)
                pending += below[train]
        for resource in set().union(*(resources_below[train] for train in reached)):
            paths[resource] += 1
    return tops, dict(paths)
