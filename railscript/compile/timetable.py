"""Joining declared and imported trains into the model's one timetable."""

from collections.abc import Collection

import attrs
import numpy as np

from railscript.model import Hold, Timetable
from railscript.model.columns import Indices, Seconds, ranges

_Columns = tuple[Indices, Indices, Seconds, Seconds]


class TimetableBuilder:
    def __init__(self) -> None:
        self._imported: list[Timetable] = []
        self._names: list[str] = []
        self._times: list[float] = []
        # Trains on one route share its holds, which are listed once.
        self._holds: list[Hold] = []
        self._stairways: dict[int, tuple[tuple[Hold, ...], int, float]] = {}
        self._first_hold: list[int] = []
        self._sizes: list[int] = []

    def add_import(self, timetable: Timetable) -> None:
        self._imported.append(timetable)

    def add_trains(self, names: list[str], times: list[float], holds: tuple[Hold, ...]) -> float:
        """Returns when the last of them arrives."""
        if id(holds) not in self._stairways:
            self._stairways[id(holds)] = holds, len(self._holds), max(hold.end for hold in holds)
            self._holds += holds
        _, first_hold, length = self._stairways[id(holds)]
        self._names += names
        self._times += times
        self._first_hold += [first_hold] * len(names)
        self._sizes += [len(holds)] * len(names)
        return times[-1] + length

    def build(self, resources: Collection[str]) -> Timetable:
        """`resources` begins with those of the first import, in its order."""
        if len(self._imported) == 1 and not self._names:
            return attrs.evolve(self._imported[0], resources=tuple(resources))
        index = {name: number for number, name in enumerate(resources)}
        trains = list(self._names)
        parts = [self._declared(index)]
        for each in self._imported:
            renumbered = np.array([index[name] for name in each.resources], np.intp)
            parts.append((each.train + len(trains), renumbered[each.resource], each.start, each.end))
            trains += each.trains
        train, resource, start, end = (np.concatenate(column) for column in zip(*parts, strict=True))
        return Timetable.from_columns(
            trains=trains, resources=list(resources), train=train, resource=resource, start=start, end=end
        )

    def _declared(self, index: dict[str, int]) -> _Columns:
        first, sizes = np.array(self._first_hold, np.intp), np.array(self._sizes, np.intp)
        rows = ranges(first, first + sizes)
        at = np.repeat(np.array(self._times, np.float64), sizes)
        return (
            np.repeat(np.arange(len(sizes)), sizes),
            np.array([index[hold.resource] for hold in self._holds], np.intp)[rows],
            np.array([hold.start for hold in self._holds], np.float64)[rows] + at,
            np.array([hold.end for hold in self._holds], np.float64)[rows] + at,
        )
