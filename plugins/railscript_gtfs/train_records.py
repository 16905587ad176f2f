"""The day's trips as routes, timetables and series."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from railscript.plugin import ImportContext, ImportedRecord, ImportedRows, Span, spell_clock, spell_name
from railscript_gtfs.feed import Feed
from railscript_gtfs.options import GtfsOptions
from railscript_gtfs.overnight import departures
from railscript_gtfs.route_records import CallRecords
from railscript_gtfs.sections import InferredNetwork
from railscript_gtfs.stations import FeedStation, printable, unused
from railscript_gtfs.stop_times import UNTIMED, TripPattern
from railscript_gtfs.trips import DAY, Trip
from railscript_gtfs.turnarounds import Working

_TYPICAL = {"metro": "metro", "monorail": "metro", "tram": "tram", "funicular": "tram", "bus": "tram"}
"""The mode whose typical values each takes. All others take those of rail."""


class _TripTrain(NamedTuple):
    name: str
    trip: Trip
    start: int
    """The first arrival of its trip."""
    departure: int


class TrainRecords:
    def __init__(
        self,
        context: ImportContext,
        feed: Feed,
        stations: Mapping[str, FeedStation],
        network: InferredNetwork,
        options: GtfsOptions,
    ) -> None:
        self._context, self._stations, self._evidence = context, stations, options.evidence
        self._trips = feed.places["trips.txt"]
        self._calls = CallRecords(feed, stations, network, keep_platforms=options.keep_platforms)
        self._stock: tuple[str, Span] | None = None
        if options.stock is not None:
            self._stock = spell_name(options.stock), context.span_of("stock")
        self._names: set[str] = set()
        self._stems: set[str] = set()
        self.workings: list[Working] = []
        """The trains that have been declared, without those of frequencies.txt."""
        self.of_earlier_days = 0

    def of(self, patterns: Sequence[TripPattern]) -> list[ImportedRecord]:
        """`patterns` are in the order in which they are to appear."""
        self._names = {self._context.normal_name(trip.id) for pattern in patterns for _, trip in pattern.trips}
        self._stems = {match[1] for name in self._names if (match := re.fullmatch(r"(.*)\.[0-9]+", name))}
        titles: Counter[str] = Counter()
        routes: set[str] = set()
        records = []
        for pattern in patterns:
            first, last = self._ends(pattern)
            title = f"{printable(self._context, pattern.line.name)}: {first} to {last}".lstrip()
            titles[title] += 1
            route = spell_name(unused(title if titles[title] == 1 else f"{title} ({titles[title]})", routes))
            place = self._trips.of(pattern.trips[0][1].row)
            records.append(ImportedRecord("route", route, block=list(self._calls.of(pattern.calls)), span=place))
            records += self._trains_on(route, pattern)
        return records

    def _ends(self, pattern: TripPattern) -> tuple[str, str]:
        return self._stations[pattern.calls[0].stop].name, self._stations[pattern.calls[-1].stop].name

    def _trains_on(self, route: str, pattern: TripPattern) -> Iterator[ImportedRecord]:
        ends = self._ends(pattern)
        by_days_before: dict[int, list[_TripTrain]] = defaultdict(list)
        for start, trip in pattern.trips:
            name, times = self._context.normal_name(trip.id), pattern.own_times.get(trip.id)
            leaves = pattern.calls[0].departure if times is None else times.item(0, 1)
            duration = (pattern.calls[-1].arrival if times is None else times.item(-1, 0)) - leaves
            if trip.windows and name in self._stems:
                # Another trip has the name of one of the series.
                name = unused(f"{name} (series)", self._names)
            if is_series := trip.runs_today and len(trip.windows) == 1:
                yield self._series(name, trip, route, pattern)
            for number, departure in enumerate(departures(trip, start + leaves), 1):
                for days in _days_under_way(trip, departure + duration):
                    if days == 0 and is_series:
                        continue
                    train = self._train_name(f"{name}.{number}" if trip.windows else name, days)
                    by_days_before[days].append(_TripTrain(train, trip, start, departure))
                    if not trip.windows:
                        moved = departure - days * DAY
                        self.workings.append(Working(moved, moved + duration, train, trip, days, *ends))
        for days, trains in sorted(by_days_before.items()):
            yield from self._timetables(route, pattern, days, trains)

    def _train_name(self, name: str, days_before: int) -> str:
        if not days_before:
            return name
        self.of_earlier_days += 1
        return unused(f"{name} ({'day' if days_before == 1 else f'{days_before} days'} before)", self._names)

    def _published(self, pattern: TripPattern) -> tuple[str, ...]:
        return ("published", _TYPICAL.get(pattern.line.mode, "rail")) if self._evidence else ()

    def _timetables(
        self, route: str, pattern: TripPattern, days_before: int, trains: list[_TripTrain]
    ) -> Iterator[ImportedRecord]:
        """Columns have one shape, so the trains with times of their own get a second timetable."""
        stock = ("with", self._stock) if self._stock else ()
        earlier = ("days-before", str(days_before)) if days_before else ()
        words = "timetable", route, *stock, *self._published(pattern), *earlier
        parts: dict[bool, list[_TripTrain]] = defaultdict(list)
        for train in trains:
            parts[train.trip.id in pattern.own_times].append(train)
        for have_own_times, part in parts.items():
            times = self._own_times(pattern, part) if have_own_times else [train.departure for train in part]
            places = self._trips.of_each([train.trip.row for train in part], "trip_id")
            rows = ImportedRows([train.name for train in part], times, span=places)
            yield ImportedRecord(*words, block=rows, span=self._trips.of(part[0].trip.row))

    def _own_times(self, pattern: TripPattern, trains: list[_TripTrain]) -> NDArray[np.float64]:
        given = np.array([pattern.own_times[train.trip.id] for train in trains])
        given = given[:, self._calls.have_cells(pattern.calls)]
        starts = np.array([train.start for train in trains], float)
        times = np.where(given == UNTIMED, np.nan, given + starts[:, None, None])
        # One time by itself is the departure.
        times[given[..., 0] == given[..., 1], 0] = np.nan
        return times

    def _series(self, name: str, trip: Trip, route: str, pattern: TripPattern) -> ImportedRecord:
        start, headway, trains = trip.windows[0]
        block = [ImportedRecord("route", route)]
        if self._stock:
            block.append(ImportedRecord("stock", self._stock))
        if published := self._published(pattern):
            block.append(ImportedRecord(*published))
        block += [
            ImportedRecord("at", spell_clock(start)),
            ImportedRecord("every", f"{headway // 60}min" if headway % 60 == 0 else f"{headway}s"),
            ImportedRecord("count", str(trains)),
        ]
        return ImportedRecord("train", spell_name(name), block=block, span=self._trips.of(trip.row, "trip_id"))


def _days_under_way(trip: Trip, arrival: int) -> list[int]:
    """How many days before the chosen one each of its trains that count has begun."""
    earlier = [days for days in trip.days_before if arrival >= days * DAY] if arrival >= DAY else []
    return [0, *earlier] if trip.runs_today else earlier
