"""Compressing and disturbing many orders of trains at once. Each column of an array is one order."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from railscript.derive import TICKS_PER_SECOND
from railscript_nodes.derived import Matrix
from railscript_nodes.headways import NodeHeadways

Integers = NDArray[np.int64]

_NEVER = -(2**61)


class Evaluation(NamedTuple):
    occupation: Matrix
    """For each order."""
    concatenations: Integers
    delay: Matrix
    pairs: Integers
    """For each train in each order, its kind plus the number of kinds times the kind that holds it up."""
    waits: Matrix
    """The delay of each train in each order."""


class Sequencer:
    """A state has a row for each kind of train, and each train raises it by one maximum.

    Times are whole ticks. Their low bits carry what else must follow the maximum: a count of trains, or a kind.
    """

    def __init__(self, headways: NodeHeadways, trains: int) -> None:
        self._kinds = len(headways.least)
        self._bits = max(trains + 1, self._kinds).bit_length()
        self._planned = _ticks(headways.planned)
        self._conflicts = headways.conflicts
        kind = np.arange(self._kinds)[:, None]
        self._spacing = self._imposed((self._planned << self._bits) + 1)
        holding = [self._imposed((_ticks(each) << self._bits) + kind) for each in (headways.least, headways.restart)]
        self._holding = np.concatenate(holding, axis=1)
        self._meeting = np.where(headways.conflicts, kind.T, -(2**30)).astype(np.int32)

    def _imposed(self, matrix: Integers) -> Integers:
        """Column k is what a train of kind k imposes on each kind."""
        return np.ascontiguousarray(np.where(self._conflicts, matrix, _NEVER).T)

    def compress(self, orders: NDArray[np.intp]) -> tuple[Integers, Integers]:
        """Each train's start in ticks, and the number of concatenations that lead up to it."""
        cells = _cells(orders)
        ready, starts = np.zeros((self._kinds, orders.shape[1]), np.int64), np.empty(orders.shape, np.int64)
        for kinds, own, start in zip(orders, cells, starts, strict=True):
            ready.take(own, out=start, mode="clip")
            imposed = self._spacing.take(kinds, axis=1, mode="clip")
            imposed += start
            np.maximum(ready, imposed, out=ready)
        return starts >> self._bits, starts & (2**self._bits - 1)

    def evaluate(self, orders: NDArray[np.intp], draws: Matrix, *, repeat_first: bool) -> Evaluation:
        """`draws` has a number from 0 to 1 for each train in each order: how early or late it is."""
        starts, chains = self.compress(np.vstack([orders, orders[:1]]) if repeat_first else orders)
        latest = ((starts << self._bits) + chains).max(axis=0)
        before, after = self._nearest(orders)
        arrivals = starts[: len(orders)] + (draws * (after + (before >> 1))).astype(np.int64) - (before >> 1)
        rectified = self._rectify(orders, arrivals << self._bits)
        waits = ((rectified >> self._bits) - arrivals) / TICKS_PER_SECOND
        mask = 2**self._bits - 1
        pairs = (rectified & mask) * self._kinds + orders
        return Evaluation((latest >> self._bits) / TICKS_PER_SECOND, latest & mask, waits.sum(axis=0), pairs, waits)

    def _nearest(self, orders: NDArray[np.intp]) -> tuple[Integers, Integers]:
        """The headways from the last train before each that conflicts with it, and to the first after it, or 0."""
        count = orders.shape[1]
        both_ways = np.hstack([orders, orders[::-1]])
        last, found = np.full((self._kinds, 2 * count), self._kinds, np.int32), np.empty(both_ways.shape, np.int32)
        for number, (kinds, own, other) in enumerate(zip(both_ways, _cells(both_ways), found, strict=True), 1):
            last.take(own, out=other, mode="clip")
            np.maximum(last, (self._meeting + (number << self._bits)).take(kinds, axis=1, mode="clip"), out=last)
        # One more row, of zeros, stands for no train.
        pairs = (found & (2**self._bits - 1)) * self._kinds + both_ways
        before, after = (np.append(each, [0] * self._kinds) for each in (self._planned, self._planned.T))
        return before.take(pairs[:, :count]), after.take(pairs[::-1, count:])

    def _rectify(self, orders: NDArray[np.intp], arrivals: Integers) -> Integers:
        """Each start, with the kind that has held the train up. Such a train imposes its restart headways."""
        cells, whole = _cells(orders), -(2**self._bits)
        ready, starts = np.full((self._kinds, orders.shape[1]), _NEVER), np.empty(orders.shape, np.int64)
        for kinds, own, arrival, start in zip(orders, cells, arrivals, starts, strict=True):
            np.maximum(ready.take(own, mode="clip"), arrival, out=start)
            time = start & whole
            imposed = self._holding.take(kinds + self._kinds * (time > arrival), axis=1, mode="clip")
            imposed += time
            np.maximum(ready, imposed, out=ready)
        return starts


def _cells(orders: NDArray[np.intp]) -> NDArray[np.intp]:
    """Where each train finds its own kind in a flattened state."""
    count: int = orders.shape[1]
    cells = orders * count
    cells += np.arange(count)
    return cells


def _ticks(seconds: Matrix) -> Integers:
    return np.rint(seconds * TICKS_PER_SECOND).astype(np.int64)
