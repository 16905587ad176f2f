"""Trains that a timetable lists one by one, though they run coupled."""

from collections.abc import Iterator, Sequence
from itertools import combinations, groupby, pairwise

import numpy as np

from railscript.derive.evidence.visits import Visits
from railscript.derive.network.joints import Joint
from railscript.model.columns import Indices, Seconds

MOST_PORTIONS = 12
"""More trains with the same times than this are a fault of the timetable, and are not joined."""
SAME_TIME = 30.0
"""Portions leave at least one place within this many seconds of each other."""
NEARLY = 60.0
"""Their other times, which may be rounded differently, lie within this many."""


def find_joints(visits: Visits, may_split: Sequence[bool]) -> list[Joint]:
    """Two trains that leave a place together, take the same way and reach a later one together.

    Unless both `may_split`, that must be the whole of their runs. The one that has more times leads.
    """
    calls = np.bincount(visits.train, visits.timetabled)

    def precedence(row: int) -> tuple[float, float, str]:
        train = visits.train[row]
        return -calls[train], visits.movements[train].at, visits.name(row)

    rows = np.flatnonzero(visits.runs & visits.timetabled)
    groups = _close_groups(rows, visits.key(visits.lane[rows], visits.departure[rows]))
    pairs = sorted(pair for group in groups for pair in combinations(sorted(group, key=precedence), 2))
    joints, looked_at = [], dict[tuple[int, int], int]()
    for first, second in pairs:
        leader, portion = int(visits.train[first]), int(visits.train[second])
        if leader == portion or first < looked_at.get((leader, portion), 0):
            continue
        shared = _shared_way(visits, first, second)
        looked_at[leader, portion] = first + shared[-1]
        sizes = {int(visits.firsts[train + 1] - visits.firsts[train]) for train in (leader, portion)}
        for start, end in _together(visits, first, second, shared):
            if (may_split[leader] and may_split[portion]) or sizes == {end - start + 1}:
                places = first + start - int(visits.firsts[leader]), second + start - int(visits.firsts[portion])
                joints.append(Joint(leader, places[0], portion, places[1], end - start))
    return joints


def _close_groups(rows: Indices, keys: Seconds) -> Iterator[list[int]]:
    order = keys.argsort(kind="stable")
    rows, close = rows[order], np.diff(keys[order]) <= SAME_TIME
    starts, ends = np.flatnonzero(np.diff(np.r_[False, close, False])).reshape(-1, 2).T
    for start, end in zip(starts.tolist(), ends.tolist(), strict=True):
        if end - start < MOST_PORTIONS:
            yield rows[start : end + 1].tolist()


def _shared_way(visits: Visits, first: int, second: int) -> range:
    """How far both trains take the same way before and after these rows, in rows."""
    lane, back, ahead = visits.lane, 0, 0
    while lane[first + back - 1] == lane[second + back - 1] >= 0:
        back -= 1
    while lane[first + ahead] == lane[second + ahead] >= 0:
        ahead += 1
    return range(back, ahead + 1)


def _together(visits: Visits, first: int, second: int, shared: range) -> Iterator[tuple[int, int]]:
    """The stretches of the shared way on which their times agree."""
    one, other = (slice(row + shared.start, row + shared.stop) for row in (first, second))
    timed = np.flatnonzero(visits.timetabled[one] & visits.timetabled[other]).tolist()
    arrival, departure = (np.abs(times[one] - times[other]).tolist() for times in (visits.arrival, visits.departure))

    def agree(leg: tuple[int, int]) -> bool:
        # Of some stops, a timetable gives only the departure.
        return bool(departure[leg[0]] <= NEARLY and min(arrival[leg[1]], departure[leg[1]]) <= NEARLY)

    for agreed, group in groupby(pairwise(timed), agree):
        legs = list(group)
        if agreed and any(departure[start] <= SAME_TIME for start, _ in legs):
            yield shared.start + legs[0][0], shared.start + legs[-1][1]
