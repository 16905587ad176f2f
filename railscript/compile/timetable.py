"""Joining declared and imported trains into the model's one timetable."""

from collections.abc import Collection, Iterator

import attrs
import numpy as np

from railscript.derive.network.tracks import Movement
from railscript.model import Hold, Timetable
from railscript.model.columns import Indices, Seconds, ranges

_Columns = tuple[Indices, Indices, Seconds, Seconds]


class TimetableBuilder:
    def __init__(self) -> None:
        self.movements: list[Movement] = []
        """The trains on the network."""
        self._imported: list[Timetable] = []
        self._names: list[str] = []
        self._times: list[float] = []
        # Trains on one route share its holds, which are listed once.
        self._holds: list[Hold] = []
        self._stairways: dict[int, tuple[tuple[Hold, ...], int, float, float]] = {}
        self._first_hold: list[int] = []
        self._sizes: list[int] = []

    def add_import(self, timetable: Timetable) -> None:
        self._imported.append(timetable)

    def add_trains(self, names: list[str], times: list[float], holds: tuple[Hold, ...]) -> tuple[float, float]:
        """Returns when the first of the holds starts and the last ends."""
        if id(holds) not in self._stairways:
            first, last = min(hold.start for hold in holds), max(hold.end for hold in holds)
            self._stairways[id(holds)] = holds, len(self._holds), first, last
            self._holds += holds
        _, first_hold, first, last = self._stairways[id(holds)]
        self._names += names
        self._times += times
        self._first_hold += [first_hold] * len(names)
        self._sizes += [len(holds)] * len(names)
        return first, last

    def given_holds(self, resources: Collection[str], among: Collection[str]) -> Iterator[tuple[str, float, float]]:
        """The holds of the resources `among` that belong to no movement."""
        names = list(resources)
        wanted = np.array([name in among for name in names], bool)
        for _, (_, resource, start, end) in self._given({name: number for number, name in enumerate(names)}):
            rows = np.flatnonzero(wanted[resource])
            held = [names[number] for number in resource[rows].tolist()]
            yield from zip(held, start[rows].round(6).tolist(), end[rows].round(6).tolist(), strict=True)

    def build(self, resources: Collection[str]) -> Timetable:
        """`resources` begins with those of the first import, in its order."""
        if len(self._imported) == 1 and not self._names and not self.movements:
            return attrs.evolve(self._imported[0], resources=tuple(resources))
        index = {name: number for number, name in enumerate(resources)}
        trains: list[str] = []
        parts = []
        for names, (train, *others) in [*self._given(index), *self._moving(index)]:
            parts.append((train + len(trains), *others))
            trains += names
        train, resource, start, end = (np.concatenate(column) for column in zip(*parts, strict=True))
        return Timetable.from_columns(
            trains=trains, resources=list(resources), train=train, resource=resource, start=start, end=end
        )

    def _given(self, index: dict[str, int]) -> Iterator[tuple[Collection[str], _Columns]]:
        first, sizes = np.array(self._first_hold, np.intp), np.array(self._sizes, np.intp)
        rows = ranges(first, first + sizes)
        at = np.repeat(np.array(self._times, np.float64), sizes)
        declared = (
            np.repeat(np.arange(len(sizes)), sizes),
            np.array([index[hold.resource] for hold in self._holds], np.intp)[rows],
            np.array([hold.start for hold in self._holds], np.float64)[rows] + at,
            np.array([hold.end for hold in self._holds], np.float64)[rows] + at,
        )
        yield self._names, declared
        for each in self._imported:
            renumbered = np.array([index[name] for name in each.resources], np.intp)
            yield each.trains, (each.train, renumbered[each.resource], each.start, each.end)

    def _moving(self, index: dict[str, int]) -> Iterator[tuple[Collection[str], _Columns]]:
        if movements := self.movements:
            sizes = [len(each.journey.resources) for each in movements]
            resource = np.array([index[name] for each in movements for name in each.journey.resources], np.intp)
            start, end = np.concatenate([each.journey.marks[:, (0, -1)] + each.at for each in movements]).T
            yield [each.name for each in movements], (np.repeat(np.arange(len(sizes)), sizes), resource, start, end)
