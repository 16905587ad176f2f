"""Seeded random timetables, as (train, resource, start, end) rows."""

import random


def single_track(seed, trains=8, loops=4, period=None):
    """Trains both ways over single track with passing loops. No conflicts, and mostly order loops."""
    chance = random.Random(seed)
    rows = []
    for number in range(trains):
        for _ in range(200):
            stairway = _run_along(chance, f"T{number}", loops, chance.randrange(0, period or 450 * trains, 10))
            if not any(_overlap(a, b, period) for a in stairway for b in rows):
                rows += stairway
                break
    return rows


def _run_along(chance, train, loops, now):
    course = ["line0"]
    for loop in range(1, loops + 1):
        course += [f"loop{loop}{chance.choice('ab')}", f"line{loop}"]
    stairway = []
    for resource in course[:: chance.choice([1, -1])]:
        length = chance.choice([40, 200, 400]) if "loop" in resource else chance.randrange(60, 160, 10)
        stairway.append((train, resource, now - 20, now + length + 10))
        now += length
    return stairway


def _overlap(a, b, period):
    if a[1] != b[1]:
        return False
    if period:
        return (b[2] - a[2]) % period < a[3] - a[2] or (a[2] - b[2]) % period < b[3] - b[2]
    return a[2] < b[3] and b[2] < a[3]


def unruly(seed):
    """Anything goes: ties, overlaps, flat holds, fractions of seconds, and resources held again."""
    chance = random.Random(seed)
    grid = chance.choice([10, 10, 2.5])
    rows = []
    for number in range(chance.randint(1, 6)):
        now = chance.randint(-5, 30)
        for _ in range(chance.randint(1, 5)):
            length = chance.choice([0, 0, 1, 1, 2, 3, 6])
            rows.append((f"T{number}", f"r{chance.randrange(5)}", now * grid, (now + length) * grid))
            now += chance.choice([0, 1, length, length, 8])
    return rows


def some_reuses(seed, rows):
    chance = random.Random(seed)
    trains = sorted({row[0] for row in rows})
    pairs = {tuple(chance.sample(trains, 2)) for _ in range(chance.randint(0, 2)) if len(trains) > 1}
    return [(a, b, chance.choice([0, 30, 420])) for a, b in sorted(pairs)]
