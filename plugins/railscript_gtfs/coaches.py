"""Leaving out the trips whose stops show that they are coaches, and the notes on all trips of another mode."""

from collections import Counter
from collections.abc import Iterator

from railscript.plugin import InputError, counted, listed
from railscript_gtfs.lines import FeedRoutes
from railscript_gtfs.modes import mode_of
from railscript_gtfs.options import GtfsOptions
from railscript_gtfs.road import REPLACEMENT_BUS
from railscript_gtfs.stop_times import TripPattern
from railscript_gtfs.trips import DaySchedule

_COACH_STOP = "StopPoint:OCECar "
"""SNCF has a stop for each kind of vehicle at a station."""


def without_coaches(
    patterns: list[TripPattern], schedule: DaySchedule, options: GtfsOptions
) -> tuple[list[TripPattern], int]:
    """Also takes their trips out of the schedule, and counts them."""
    if REPLACEMENT_BUS in options.codes():
        return patterns, 0
    trains, coaches = [], 0
    for pattern in patterns:
        if pattern.line.mode == "bus" or not all(call.stop.startswith(_COACH_STOP) for call in pattern.calls):
            trains.append(pattern)
            continue
        coaches += sum(trip.runs_today for _, trip in pattern.trips)
        for _, trip in pattern.trips:
            del schedule.trips[trip.id]
    if coaches and not any(trip.runs_today for trip in schedule.trips.values()):
        hint = f"choose another date or other routes, or include them with: {_types(options, REPLACEMENT_BUS)}"
        raise InputError(f"all trips on {schedule.day} call only at coach stops", hint=hint)
    return trains, coaches


def bus_notes(lines: FeedRoutes, coaches: int, options: GtfsOptions) -> Iterator[str]:
    back = _types(options, REPLACEMENT_BUS)
    if names := lines.named_as_buses:
        routes = f"{counted(len(names), 'route')} ({listed(names, 3)})"
        yield f"Routes whose names show that they are buses are left out: {routes}. '{back}' includes them."
    if codes := Counter(lines.trips_left_out.values()):
        counts = listed([f"{count:,} {mode_of(code)}" for code, count in codes.most_common()])
        yield (
            f"Some trips of the chosen routes are left out by their own type or name, on all days: {counts}. "
            f"'{_types(options, *sorted(codes))}' includes them."
        )
    if coaches:
        yield f"Trips that call only at coach stops are left out: {counted(coaches, 'trip')}. '{back}' includes them."


def _types(options: GtfsOptions, *more: int) -> str:
    return f"types {', '.join([*options.types, *map(str, more)])}"
