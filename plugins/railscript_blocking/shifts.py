"""The least move that parts two trains."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from railscript.derive import TICKS_PER_SECOND
from railscript.model import Timetable
from railscript_blocking.meetings import Meeting


class Shifts:
    """One train moves as a whole, earlier or later, until none of its holds overlaps one of the other's."""

    def __init__(self, timetable: Timetable) -> None:
        self._timetable = timetable
        self._rows = timetable.train.argsort(kind="stable")
        self._firsts = np.append(0, np.bincount(timetable.train).cumsum()).tolist()
        self._resource = timetable.resource[self._rows]
        self._start, self._end = (
            np.rint(times[self._rows] * TICKS_PER_SECOND).astype(np.int64) for times in (timetable.start, timetable.end)
        )

    def of(self, meetings: Sequence[Meeting]) -> list[float | None]:
        """None where a train meets its own repetition, which moves with it."""
        keys = [(each.first.name, each.second.name, each.lag) for each in meetings]
        found = {key: self._least(*key) if key[0] != key[1] else None for key in dict.fromkeys(keys)}
        return [found[key] for key in keys]

    def _least(self, first: str, second: str, lag: float) -> float:
        one, other = (self._timetable.train_index[name] for name in (first, second))
        own = np.arange(self._firsts[one], self._firsts[one + 1])
        offset, theirs = self._firsts[other], self._resource[self._firsts[other] : self._firsts[other + 1]]
        begin, stop = theirs.searchsorted(self._resource[own]), theirs.searchsorted(self._resource[own], "right")
        sizes = stop - begin
        own, their = own.repeat(sizes), offset + (stop - sizes.cumsum()).repeat(sizes) + np.arange(sizes.sum())
        # The second train must not move by anything between `low` and `high`.
        moved = round(lag * TICKS_PER_SECOND)
        low, high = self._start[own] - self._end[their] - moved, self._end[own] - self._start[their] - moved
        return min(_first_free(low, high), _first_free(-high, -low)) / TICKS_PER_SECOND


def _first_free(low: NDArray[np.int64], high: NDArray[np.int64]) -> int:
    """The least time from 0 on that lies in none of these open intervals."""
    order = low.argsort()
    reach = np.maximum.accumulate(np.concatenate(([0], high[order])))
    free = np.concatenate((low[order] >= reach[:-1], [True]))
    return int(reach[free.argmax()])
