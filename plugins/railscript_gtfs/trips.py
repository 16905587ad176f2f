"""trips.txt and frequencies.txt: the trips of the chosen day."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from typing import NamedTuple

import attrs
import polars as pl

from railscript.plugin import ImportContext, InputError
from railscript_gtfs.days import MOST_DAYS_BEFORE, Day, ServiceCalendar
from railscript_gtfs.feed import Feed
from railscript_gtfs.fields import TIME_HINT, among, dangling, invalid, repeated, seconds, whole
from railscript_gtfs.lines import FeedRoute, FeedRoutes
from railscript_gtfs.options import GtfsOptions
from railscript_gtfs.skipped import skip_broken, warn_of
from railscript_gtfs.table import Check, Fault, FeedTable

DAY = 86_400
MAX_TRAINS = 1_000_000
MAX_TRAINS_PER_WINDOW = 100_000


class Frequency(NamedTuple):
    """A row of frequencies.txt."""

    start: int
    headway: int
    trains: int


class Trip(NamedTuple):
    id: str
    row: int
    line: FeedRoute
    shape: str
    windows: list[Frequency]
    block: str = ""
    runs_today: bool = True
    days_before: tuple[int, ...] = ()
    """The earlier days on which it runs, the latest first."""

    @property
    def trains(self) -> int:
        return sum(window.trains for window in self.windows) if self.windows else 1


@attrs.frozen
class DaySchedule:
    day: Day
    trips: dict[str, Trip]
    """With those of earlier days."""
    broken: dict[str, Fault]
    """Those of `trips` that cannot be used. Each later step adds to them."""
    table: FeedTable

    def fault(self, trip: Trip, column: str, cause: str, hint: str) -> Fault:
        return Fault(self.table, trip.row, column, cause, hint)


def read_trips(feed: Feed) -> FeedTable:
    optional = ("shape_id", "trip_route_type", "trip_short_name", "block_id")
    return feed.table("trips.txt", ("trip_id", "route_id", "service_id"), optional)


def read_schedule(
    context: ImportContext,
    feed: Feed,
    table: FeedTable,
    lines: FeedRoutes,
    options: GtfsOptions,
    read_ends: Callable[[set[str]], Mapping[str, tuple[int, int]]],
) -> DaySchedule:
    wanted = table.frame.filter(~among("route_id", lines.left_out), ~among("trip_id", lines.trips_left_out))
    calendar = ServiceCalendar(feed, wanted["service_id"].unique())
    checks = [
        dangling("route_id", lines.chosen, "routes.txt"),
        dangling("service_id", calendar.services, "calendar.txt or calendar_dates.txt"),
    ]
    # Whether these are trains of the day cannot be known.
    strays = table.faults(wanted, "trip_id", checks)
    skip_broken(context, strays, wanted["trip_id"].n_unique(), "of the chosen routes", options.max_skipped)
    wanted = wanted.filter(~among("trip_id", strays))
    windows, bad_windows = _read_windows(context, feed, table.frame["trip_id"], wanted["trip_id"])
    rows: dict[str, list[tuple[str, str, str, int, str]]] = defaultdict(list)
    for service, *cells in wanted.select("service_id", "trip_id", "route_id", "shape_id", "row", "block_id").rows():
        rows[service].append(tuple(cells))
    trains = {name: sum(window.trains for window in own) for name, own in windows.items()}

    def nights(services: set[str]) -> int:
        if not options.evidence:
            return 0
        ends = read_ends({row[0] for service in services & rows.keys() for row in rows[service]})
        return max((_last_arrival(windows.get(name, []), *times) // DAY for name, times in ends.items()), default=0)

    sizes = {name: sum(trains.get(row[0], 1) for row in rows[name]) for name in rows}
    day = calendar.choose(options.day(), sizes, nights)
    back = range(1, MOST_DAYS_BEFORE + 1) if options.evidence else ()
    earlier = {days: calendar.services_on(day.date - datetime.timedelta(days)) for days in back}
    trips: dict[str, Trip] = {}
    for service in sorted(rows, key=lambda service: service not in day.services):
        today, days_before = service in day.services, tuple(days for days in earlier if service in earlier[days])
        for name, route, shape, row, block in rows[service] if today or days_before else ():
            if today or name not in trips:
                line = lines.of_trips.get(name) or lines.chosen[route]
                trips[name] = Trip(name, row, line, shape, windows.get(name, []), block, today, days_before)
    if sum(trip.trains for trip in trips.values() if trip.runs_today) > MAX_TRAINS:
        hint = "check headway_secs in frequencies.txt, or choose fewer routes"
        raise InputError(f"the day has more than the limit of {MAX_TRAINS:,} trains", hint=hint)
    broken = {name: fault for name, fault in bad_windows.items() if name in trips}
    unprintable = ~pl.col("trip_id").str.contains(r"^[^\p{Cc}\u2028\u2029]+$")
    no_name = Check(unprintable, "trip_id", "trip_id is empty, or holds a control character", "give the trip an id")
    broken |= table.faults(table.frame.filter(among("trip_id", trips)), "trip_id", [no_name, repeated("trip_id")])
    schedule = DaySchedule(day, trips, broken, table)
    spellings = Counter(map(context.normal_name, trips))
    for trip in trips.values():
        if spellings[context.normal_name(trip.id)] > 1:
            cause = f"trip_id '{trip.id}' looks the same as another"
            broken[trip.id] = schedule.fault(trip, "trip_id", cause, "give each trip an id of its own")
    return schedule


def _last_arrival(windows: list[Frequency], departure: int, arrival: int) -> int:
    latest = max((start + headway * (trains - 1) for start, headway, trains in windows), default=departure)
    return latest + arrival - departure


def _read_windows(
    context: ImportContext, feed: Feed, known: pl.Series, wanted: pl.Series
) -> tuple[dict[str, list[Frequency]], dict[str, Fault]]:
    table = feed.table("frequencies.txt", ("trip_id", "start_time", "end_time", "headway_secs"))
    unknown = dangling("trip_id", known, "trips.txt")
    strays = table.faults(table.frame.filter(unknown.failed), "trip_id", [unknown])
    warn_of(context, strays, "unknown trip", "skipped the frequencies of")
    rows = table.frame.filter(among("trip_id", wanted))
    start, end, headway = pl.col("start"), pl.col("end"), pl.col("headway")
    rows = (
        rows.with_columns(start=seconds(rows["start_time"]), end=seconds(rows["end_time"]))
        .with_columns(headway=whole("headway_secs"))
        # No train leaves at end_time: that is when the next headway begins.
        .with_columns(trains=(end - start - 1) // headway + 1)
        .sort("trip_id", "start", "row")
    )
    overlaps = (pl.col("trip_id") == pl.col("trip_id").shift()) & (start < end.shift())
    too_many = f"it makes {{trains:,}} trains, and the limit is {MAX_TRAINS_PER_WINDOW:,}"
    checks = [
        invalid(start.is_null(), "start_time", "a time", TIME_HINT),
        invalid(end.is_null(), "end_time", "a time", TIME_HINT),
        invalid(headway.fill_null(0) == 0, "headway_secs", "a whole number above 0", "give seconds, like 600"),
        invalid(end <= start, "end_time", "after start_time {start_time}", "after midnight, count on: 24:05:00"),
        Check(overlaps, "start_time", "it starts before the trip's last headway ends", "give one headway at a time"),
        Check(pl.col("trains") > MAX_TRAINS_PER_WINDOW, "headway_secs", too_many, "check the times and the headway"),
    ]
    faults = table.faults(rows, "trip_id", checks)
    windows: dict[str, list[Frequency]] = defaultdict(list)
    for name, *values in rows.filter(~among("trip_id", faults)).select("trip_id", start, headway, "trains").rows():
        windows[name].append(Frequency(*values))
    return windows, faults
