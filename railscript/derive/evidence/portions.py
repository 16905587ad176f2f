"""Trains that a timetable lists one by one, though they run coupled."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from railscript.derive.evidence.visits import Visits
from railscript.derive.network.joints import Joint

MOST_PORTIONS = 12
"""More trains with the same times than this are a fault of the timetable, and stay as conflicts."""
TOLERANCE = 60.0
"""Two portions' times at a later stop may differ by this much."""


def find_joints(visits: Visits, may_split: Sequence[bool]) -> list[Joint]:
    """Two trains that leave a place together, take the same way and reach a later one together.

    Unless both `may_split`, that must be the whole of their runs. The one that calls at more places leads.
    """
    rows = np.flatnonzero(visits.runs & visits.timetabled)
    keys = visits.key(visits.lane[rows], visits.departure[rows])
    order = keys.argsort(kind="stable")
    rows, keys = rows[order], keys[order]
    same = np.diff(keys) == 0
    shared = np.r_[same, False] | np.r_[False, same]
    groups = np.split(rows[shared], np.flatnonzero(np.diff(keys[shared])) + 1)
    calls = np.bincount(visits.train, visits.timetabled)

    def precedence(row: int) -> tuple[float, float, str]:
        train = visits.train[row]
        return -calls[train], visits.movements[train].at, visits.name(row)

    pairs = (
        pair
        for group in groups
        if len(group) <= MOST_PORTIONS
        for pair in combinations(sorted(group.tolist(), key=precedence), 2)
    )
    return list(_joints(visits, sorted(pairs), may_split))


def _joints(visits: Visits, pairs: list[tuple[int, int]], may_split: Sequence[bool]) -> Iterator[Joint]:
    reached: dict[tuple[int, int], int] = {}
    for first, second in pairs:
        leader, portion = int(visits.train[first]), int(visits.train[second])
        if leader == portion or first < reached.get((leader, portion), 0):
            continue
        legs = _legs_together(visits, first, second)
        reached[leader, portion] = first + legs
        sizes = {int(visits.firsts[train + 1] - visits.firsts[train]) for train in (leader, portion)}
        if legs and ((may_split[leader] and may_split[portion]) or sizes == {legs + 1}):
            yield Joint(leader, first - int(visits.firsts[leader]), portion, second - int(visits.firsts[portion]), legs)


def _legs_together(visits: Visits, first: int, second: int) -> int:
    together = legs = 0
    while visits.lane[first + legs] == visits.lane[second + legs] >= 0:
        legs += 1
        one, other = first + legs, second + legs
        if visits.timetabled[one] and visits.timetabled[other]:
            if abs(visits.arrival[one] - visits.arrival[other]) > TOLERANCE:
                break
            together = legs
            if visits.departure[one] != visits.departure[other]:
                break
    return together
