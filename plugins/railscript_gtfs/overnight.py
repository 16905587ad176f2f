"""The trains of earlier days that are still under way on the chosen one."""

from collections.abc import Iterator

import polars as pl

from railscript.plugin import ImportContext
from railscript_gtfs.fields import among
from railscript_gtfs.skipped import warn_of
from railscript_gtfs.trips import DAY, DaySchedule, Trip


def without_finished(rows: pl.DataFrame, schedule: DaySchedule) -> pl.DataFrame:
    """Takes the trips of earlier days that end before the chosen one out of the timed rows and the schedule."""
    earlier = {name: trip for name, trip in schedule.trips.items() if not trip.runs_today}
    if not earlier:
        return rows
    times = rows.filter(among("trip_id", earlier)).group_by("trip_id")
    ends = times.agg(pl.col("departure").min().alias("first"), pl.col("arrival").max().alias("last"))
    for name, first, last in ends.drop_nulls().rows():
        trip = earlier[name]
        if max(departures(trip, first)) + last - first >= DAY * trip.days_before[0]:
            del earlier[name]
    for name in earlier:
        del schedule.trips[name]
        schedule.broken.pop(name, None)
    return rows.filter(~among("trip_id", earlier))


def departures(trip: Trip, timetabled: int) -> Iterator[int]:
    """Those of its trains."""
    if not trip.windows:
        yield timetabled
    for start, headway, trains in trip.windows:
        yield from range(start, start + headway * trains, headway)


def skip_broken_of_earlier_days(context: ImportContext, schedule: DaySchedule) -> None:
    """They do not count against `max-skipped`."""
    broken = {name: fault for name, fault in schedule.broken.items() if not schedule.trips[name].runs_today}
    warn_of(context, broken, "earlier-day trip", "skipped")
    for name in broken:
        del schedule.trips[name], schedule.broken[name]
