"""Mending what a feed's way of writing times does to a train's calls."""

from collections.abc import Mapping
from itertools import groupby, pairwise

from railscript_gtfs.stations import FeedStation
from railscript_gtfs.stop_times import UNTIMED, StopTime

MOST_SHIFT = 30
"""Seconds by which a time that is rounded to the minute may be off."""


def one_call_a_station(calls: list[StopTime], stations: Mapping[str, FeedStation]) -> list[StopTime]:
    """Some feeds give the arrival and the departure a row each."""
    merged = calls[:1]
    for earlier, call in pairwise(calls):
        if stations[earlier.stop] is not stations[call.stop]:
            merged.append(call)
            continue
        last = merged[-1]
        arrival, departure = (
            call.arrival if last.arrival == UNTIMED else last.arrival,
            max(last.departure, call.departure),
        )
        passes = last.passes and call.passes and arrival == departure
        merged[-1] = last._replace(arrival=arrival, departure=departure, passes=passes)
    return merged


def with_running_times(calls: list[StopTime]) -> list[StopTime] | None:
    """Stops that share one time are spread around it. None if every run takes time already.

    The first departure stays, and so does the last arrival, unless the two are the same.
    """
    timed = [number for number, call in enumerate(calls) if call.arrival != UNTIMED]
    if all(calls[a].departure < calls[b].arrival for a, b in pairwise(timed)):
        return None
    events = [(number, time) for number in timed for time in (calls[number].arrival, calls[number].departure)]
    groups = [(time, [number for number, _ in same]) for time, same in groupby(events, lambda event: event[1])]
    times: list[int] = []
    for index, (time, numbers) in enumerate(groups):
        first, last = numbers[0], numbers[-1]
        early = 0 if first == timed[0] else min(MOST_SHIFT, (time - groups[index - 1][0]) // 3)
        room = (groups[index + 1][0] - time) // 3 if index + 1 < len(groups) else MOST_SHIFT
        late = 0 if last == timed[-1] and first != timed[0] else min(MOST_SHIFT, room)
        for number in numbers:
            times.append(time - early + (early + late) * (number - first) // (last - first) if last > first else time)
    spread = list(calls)
    for number, arrival, departure in zip(timed, times[::2], times[1::2], strict=True):
        spread[number] = calls[number]._replace(arrival=arrival, departure=departure)
    return spread
