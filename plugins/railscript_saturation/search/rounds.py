"""Inserting balanced services: a round is one train of each.

Trains that follow their own kind often need far less time than trains that take turns, as on single track. So the
rounds are tried in platoons of several sizes, and with each service first.
"""

from collections.abc import Iterator, Sequence
from itertools import chain

from railscript_saturation.problem.occupancy import ANY_TIME, Occupancy, TrainPath
from railscript_saturation.problem.question import Interval
from railscript_saturation.search.paths import find_path

_MOST_ORDERS = 6


def most_rounds(
    occupancy: Occupancy, entries: Sequence[int], limit: int, departs: Interval = ANY_TIME
) -> list[TrainPath]:
    """The trains of up to `limit` rounds that fit. Of equal counts, the smallest platoons win."""
    best: list[TrainPath] = []
    found, platoon = 0, 1
    while True:
        for order in _orders(entries):
            # The stride doubles until a count fails, and then halves.
            stride, growing = 1, True
            while stride and found < limit:
                rounds = min(found + stride, limit)
                if paths := try_rounds(occupancy, order, rounds, platoon, departs):
                    best, found = paths, rounds
                else:
                    growing = False
                stride = stride * 2 if growing else stride // 2
        if platoon > found:
            return best
        platoon *= 2


def try_rounds(
    occupancy: Occupancy, order: Sequence[int], rounds: int, platoon: int, departs: Interval = ANY_TIME
) -> list[TrainPath] | None:
    """Each service in turn takes its `platoon` earliest paths, until all have `rounds`. None if one finds no path."""
    trial, paths = occupancy.copy(), []
    since = dict.fromkeys(order, departs[0])
    for done in range(0, rounds, platoon):
        for number in order:
            for _ in range(min(platoon, rounds - done)):
                if not (path := find_path(trial, trial.problem.demands[number], (since[number], departs[1]))):
                    return None
                trial.add(path)
                paths.append(path)
                since[number] = path.departure
    return paths


def _orders(entries: Sequence[int]) -> Iterator[tuple[int, ...]]:
    """As written first. Up to three services get every order."""
    turns = [(*entries[first:], *entries[:first]) for first in range(len(entries))]
    yield from list(dict.fromkeys(chain(turns, (order[::-1] for order in turns))))[:_MOST_ORDERS]
