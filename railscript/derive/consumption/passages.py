"""A train that leaves a section and comes back passes it twice. Its time away must not count as occupation."""

from collections import defaultdict
from functools import cached_property
from itertools import count

import numpy as np

from railscript.model import Model, Timetable


class Passages:
    def __init__(self, model: Model) -> None:
        self._model = model
        self.train_of: dict[str, str] = {}
        """For each later passage that has been named."""

    def split(self, timetable: Timetable) -> Timetable:
        """`timetable` has the holds of one section. A train's second passage becomes the train `NAME (2)`."""
        if not self._returning or self._returning.isdisjoint(timetable.trains):
            return timetable
        trains, train = list(timetable.trains), timetable.train.copy()
        rows = np.flatnonzero(np.array([name in self._returning for name in trains])[train])
        rows = rows[np.lexsort((timetable.end[rows], timetable.start[rows]))]
        visits: dict[int, list[tuple[list[int], set[str]]]] = defaultdict(list)
        until: dict[int, float] = {}
        columns = (timetable.train, timetable.resource, timetable.start, timetable.end)
        for row, number, resource, start, end in zip(rows.tolist(), *(c[rows].tolist() for c in columns), strict=True):
            if start > until.get(number, -np.inf):
                visits[number].append(([], set()))
            until[number] = max(end, until.get(number, end))
            visits[number][-1][0].append(row)
            visits[number][-1][1].add(self._where(timetable.resources[resource]))
        for number, own in visits.items():
            names = (name for n in count(2) if (name := f"{trains[number]} ({n})") not in self._model.trains)
            passage, seen = number, set[str]()
            for held, places in own:
                if not seen.isdisjoint(places):
                    passage, seen = len(trains), set()
                    trains.append(next(names))
                    self.train_of[trains[-1]] = trains[number]
                seen |= places
                train[held] = passage
        return Timetable.from_columns(
            trains=trains,
            resources=timetable.resources,
            train=train,
            resource=timetable.resource,
            start=timetable.start,
            end=timetable.end,
            lead=timetable.lead,
        )

    def _where(self, resource: str) -> str:
        return self._model.resources[resource].place or resource

    @cached_property
    def _returning(self) -> set[str]:
        """The trains that may hold a resource, or a place or section of the network, again after a gap."""
        timetable, trains = self._model.timetable, self._model.trains
        ways = (trains[name].journey for name in timetable.trains)
        may = np.array([not way or len(set(way.places)) < len(way.places) for way in ways], bool)
        if not len(rows := np.flatnonzero(may[timetable.train])):
            return set()
        numbers: dict[str, int] = {}
        where = np.array([numbers.setdefault(self._where(name), len(numbers)) for name in timetable.resources])
        key = timetable.train[rows] * len(numbers) + where[timetable.resource[rows]]
        order = np.lexsort((timetable.start[rows], key))
        rows, key = rows[order], key[order]
        again = (key[1:] == key[:-1]) & (timetable.start[rows[1:]] > timetable.end[rows[:-1]])
        return {timetable.trains[train] for train in np.unique(timetable.train[rows[1:][again]]).tolist()}
