"""stop_times.txt: the calls of the day's trips. Trips with the same calls share a pattern."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

import attrs
import numpy as np
import polars as pl
from numpy.typing import NDArray

from railscript.plugin import ImportContext
from railscript_gtfs.feed import Feed
from railscript_gtfs.fields import TIME_HINT, among, dangling, invalid, repeated, seconds, whole
from railscript_gtfs.lines import FeedRoute
from railscript_gtfs.overnight import without_finished
from railscript_gtfs.skipped import warn_of
from railscript_gtfs.table import Check, FeedTable
from railscript_gtfs.trips import DAY, DaySchedule, Trip

UNTIMED = -1
_COLUMNS = ("trip_id", "arrival_time", "departure_time", "stop_id", "stop_sequence")
_OPTIONAL = ("pickup_type", "drop_off_type")
_ARRIVAL, _DEPARTURE, _TRIP = pl.col("arrival"), pl.col("departure"), pl.col("trip_id")
_IS_FIRST, _IS_LAST = _TRIP.ne_missing(_TRIP.shift()), _TRIP.ne_missing(_TRIP.shift(-1))


class StopTime(NamedTuple):
    stop: str
    arrival: int
    """From the trip's first arrival, or UNTIMED."""
    departure: int
    passes: bool
    row: int


@attrs.define(eq=False)
class TripPattern:
    line: FeedRoute
    calls: list[StopTime]
    trips: list[tuple[int, Trip]]
    """Each with its first arrival."""
    own_times: dict[str, NDArray[np.int32]] = attrs.field(factory=dict)
    """By trip, the arrivals and departures of those that do not keep the times of `calls`."""
    own_rows: dict[str, NDArray[np.int64]] = attrs.field(factory=dict)
    """The rows of those times."""

    def by_times(self) -> Iterator["TripPattern"]:
        """A pattern for each set of running times."""
        trips = defaultdict(list)
        for start, trip in self.trips:
            times = self.own_times.get(trip.id)
            trips[None if times is None else tuple(map(tuple, times.tolist()))].append((start, trip))
        for key, own in trips.items():
            calls = self.calls
            if key:
                rows = self.own_rows[own[0][1].id].tolist()
                calls = [
                    StopTime(call.stop, arrival, departure, call.passes, row)
                    for call, (arrival, departure), row in zip(calls, key, rows, strict=True)
                ]
            yield TripPattern(self.line, calls, own)


class StopTimesFile:
    """Choosing the day may need the times of its trips already. The file, which is the largest, is then read once."""

    def __init__(self, feed: Feed, trips: FeedTable) -> None:
        self._feed, self._known = feed, trips.frame["trip_id"]
        self._last: tuple[set[str], FeedTable, pl.DataFrame] | None = None

    def read(self, trips: Collection[str]) -> tuple[FeedTable, pl.DataFrame]:
        """The timed rows of those trips, and of any that trips.txt lacks."""
        if self._last is None or not self._last[0].issuperset(trips):
            # The earlier rows must be freed before the file is read again.
            self._last = None
            others = set(self._known.to_list()).difference(trips)
            table = self._feed.table("stop_times.txt", _COLUMNS, _OPTIONAL, keep=lambda trip: trip not in others)
            self._last = set(trips), table, _timed(table.frame)
        read, table, rows = self._last
        return table, rows.filter(~among("trip_id", read.difference(trips)))

    def ends(self, trips: set[str]) -> dict[str, tuple[int, int]]:
        """The first departure and last arrival of those trips. Their faults are left to `read_patterns`."""
        ends = self.read(trips)[1].group_by("trip_id").agg(_DEPARTURE.min(), _ARRIVAL.max()).drop_nulls()
        return {name: (first, last) for name, first, last in ends.rows() if name in trips}

    def close(self) -> None:
        self._last = None


def read_patterns(
    context: ImportContext, file: StopTimesFile, schedule: DaySchedule, stops: pl.Series
) -> list[TripPattern]:
    table, rows = file.read(schedule.trips)
    file.close()
    unknown = dangling("trip_id", schedule.trips, "trips.txt")
    strays = table.faults(rows.filter(unknown.failed).sort("row"), "trip_id", [unknown])
    warn_of(context, strays, "unknown trip", "skipped the stop times of")
    rows = rows.filter(~unknown.failed, ~among("trip_id", schedule.broken))
    rows = without_finished(rows, schedule)
    for name in _missing(schedule.trips, [*rows["trip_id"].unique().to_list(), *schedule.broken]):
        cause, hint = (
            f"the trip '{name}' has no row in stop_times.txt",
            "add its stops, and check that the file is whole",
        )
        schedule.broken[name] = schedule.fault(schedule.trips[name], "trip_id", cause, hint)
    schedule.broken.update(table.faults(rows, "trip_id", _checks(stops)))
    rows = rows.filter(~among("trip_id", schedule.broken))
    _warn_of_midnight(context, table, rows)
    return _patterns(rows, schedule.trips)


def _missing(names: Iterable[str], found: Iterable[str]) -> list[str]:
    known = set(found)
    return [name for name in names if name not in known]


def _timed(rows: pl.DataFrame) -> pl.DataFrame:
    """In running order. One time stands for both, and one that goes back by over half a day is the next day's."""
    latest = pl.max_horizontal(_ARRIVAL, _DEPARTURE).cum_max().over("trip_id")
    return (
        rows.with_columns(given_arrival=seconds(rows["arrival_time"]), given_departure=seconds(rows["departure_time"]))
        .with_columns(
            sequence=whole("stop_sequence"),
            arrival=pl.coalesce("given_arrival", "given_departure"),
            departure=pl.coalesce("given_departure", "given_arrival"),
        )
        .sort("trip_id", "sequence", "row")
        .with_columns(latest=latest)
        .with_columns(time + DAY * (pl.col("latest") - time > DAY // 2) for time in (_ARRIVAL, _DEPARTURE))
    )


def _checks(stops: pl.Series) -> list[Check]:
    order = "check the times and stop_sequence"
    same_sequence = ~_IS_FIRST & (pl.col("sequence") == pl.col("sequence").shift())
    backwards = ~_IS_FIRST & (_DEPARTURE.forward_fill().shift() > _ARRIVAL)
    start = pl.when(_IS_FIRST).then(_DEPARTURE).forward_fill()
    # Two stops may lie within one minute, but a longer trip without any running time has no real times.
    instant = _IS_LAST & (start == _ARRIVAL) & (_TRIP.shift(2) == _TRIP)
    untimed_end = (_IS_FIRST | _IS_LAST) & _ARRIVAL.is_null()
    return [
        invalid(pl.col("sequence").is_null(), "stop_sequence", "a whole number", "number the trip's stops in order"),
        repeated("trip_id", "stop_sequence")._replace(failed=same_sequence),
        dangling("stop_id", stops.filter(stops != ""), "stops.txt"),
        *(
            invalid(
                pl.col(f"given_{end}").is_null() & (pl.col(f"{end}_time") != ""), f"{end}_time", "a time", TIME_HINT
            )
            for end in ("arrival", "departure")
        ),
        Check(_IS_FIRST & _IS_LAST, "trip_id", "the trip '{trip_id}' has only this stop", "add its other stops"),
        Check(untimed_end, "arrival_time", "the trip's first or last stop has no time", "GTFS requires both"),
        Check(backwards, "arrival_time", "the times run backwards: it arrives before it left an earlier stop", order),
        Check(_DEPARTURE < _ARRIVAL, "departure_time", "the times run backwards: it departs before it arrives", order),
        Check(instant, "arrival_time", "the trip '{trip_id}' ends at the time when it starts", "give it running times"),
    ]


def _warn_of_midnight(context: ImportContext, table: FeedTable, rows: pl.DataFrame) -> None:
    checks = [
        Check(
            pl.col(end) != pl.col(f"given_{end}"),
            f"{end}_time",
            f"{{{end}_time}} goes back by over 12 hours",
            TIME_HINT,
        )
        for end in ("arrival", "departure")
    ]
    warn_of(context, table.faults(rows, "trip_id", checks), "trip", "moved times to the next day in")


def _patterns(rows: pl.DataFrame, trips: dict[str, Trip]) -> list[TripPattern]:
    stops = rows["stop_id"].unique(maintain_order=True).to_list()
    start = pl.when(_IS_FIRST).then(_ARRIVAL).forward_fill()
    closed = (whole("pickup_type") == 1) & (whole("drop_off_type") == 1) & _ARRIVAL.eq_missing(_DEPARTURE)
    columns = rows.select(
        pl.col("stop_id").cast(pl.Enum(stops)).to_physical(),
        *((time - start).fill_null(UNTIMED) for time in (_ARRIVAL, _DEPARTURE)),
        passes=(closed & ~_IS_FIRST & ~_IS_LAST).fill_null(False),
        instant=(~_IS_FIRST & (_DEPARTURE.forward_fill().shift() == _ARRIVAL)).fill_null(False),
    )
    table = columns.cast(pl.Int32).to_numpy()
    calls = np.ascontiguousarray(table[:, :4])
    shapes = np.column_stack([calls[:, 0], calls[:, 1] == UNTIMED, calls[:, 3]])
    instants = np.append(0, table[:, 4].cumsum()).tolist()
    row_numbers = rows["row"].to_numpy()
    firsts = rows.with_row_index().filter(_IS_FIRST)
    bounds = pairwise([*firsts["index"], rows.height])
    patterns: dict[tuple[FeedRoute, bytes, bytes | None], tuple[TripPattern, bytes]] = {}
    for (name, arrival), (first, end) in zip(firsts.select(_TRIP, _ARRIVAL).rows(), bounds, strict=True):
        trip, own = trips[name], calls[first:end]
        # A series needs a route with its times, and so does a trip whose times will be moved apart.
        times, is_bound = own.tobytes(), trip.windows or instants[first] < instants[end]
        if (key := (trip.line, shapes[first:end].tobytes(), times if is_bound else None)) not in patterns:
            stop_times = [
                StopTime(stops[stop], arrives, departs, passes > 0, row)
                for (stop, arrives, departs, passes), row in zip(
                    own.tolist(), row_numbers[first:end].tolist(), strict=True
                )
            ]
            patterns[key] = TripPattern(trip.line, stop_times, []), times
        pattern, usual = patterns[key]
        pattern.trips.append((arrival, trip))
        if times != usual:
            pattern.own_times[name], pattern.own_rows[name] = own[:, 1:3], row_numbers[first:end]
    return [pattern for pattern, _ in patterns.values()]
