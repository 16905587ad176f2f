"""The calls of a pattern as the records of a `route`."""

from collections.abc import Iterator, Mapping
from functools import cache
from itertools import pairwise

from railscript.plugin import ImportedRecord, spell_clock, spell_name
from railscript_gtfs.feed import Feed
from railscript_gtfs.places import LazySpan
from railscript_gtfs.sections import InferredNetwork
from railscript_gtfs.stations import FeedStation
from railscript_gtfs.stop_times import UNTIMED, StopTime


class CallRecords:
    def __init__(
        self, feed: Feed, stations: Mapping[str, FeedStation], network: InferredNetwork, *, keep_platforms: bool
    ) -> None:
        self._stops, self._stop_times = feed.places["stops.txt"], feed.places["stop_times.txt"]
        self._stations, self._network, self._keep_platforms = stations, network, keep_platforms
        self._name, self._clock = cache(spell_name), cache(spell_clock)

    def of(self, calls: list[StopTime]) -> Iterator[ImportedRecord]:
        """A station that has no stop time points at the next one that has."""
        ways = self._ways(calls)
        for number, (call, passes) in enumerate(zip(calls, _passing(calls, ways), strict=True)):
            place, station = self._stop_times.of(call.row), self._stations[call.stop]
            for name in ways[number - 1][1:-1] if number else ():
                yield ImportedRecord("pass", self._name(name), span=place)
            details = *self._times(call, passes=passes, is_last=number == len(ways)), *self._track(station, call.stop)
            yield ImportedRecord("pass" if passes else "call", self._name(station.name), *details, span=place)

    def have_cells(self, calls: list[StopTime]) -> list[bool]:
        """For each, whether a timetable's row has a cell for it."""
        passing = _passing(calls, self._ways(calls))
        return [not passes or call.arrival != UNTIMED for call, passes in zip(calls, passing, strict=True)]

    def _ways(self, calls: list[StopTime]) -> list[list[str]]:
        """From each call to the next."""
        return [self._network.ways[hop] for hop in pairwise(self._stations[call.stop].name for call in calls)]

    def _times(self, call: StopTime, *, passes: bool, is_last: bool) -> tuple[str, ...]:
        if call.arrival == UNTIMED:
            return ()
        if call.arrival != call.departure:
            return "arrive", self._clock(call.arrival), "depart", self._clock(call.departure)
        if passes:
            return "at", self._clock(call.arrival)
        # With one time only, the study's `dwell` can say how long the train stands.
        return "arrive" if is_last else "depart", self._clock(call.arrival)

    def _track(self, station: FeedStation, stop: str) -> tuple[str | tuple[str, LazySpan], ...]:
        if not self._keep_platforms or stop not in station.platforms:
            return ()
        place = self._stops.of(station.platform_rows[stop], "platform_code")
        return "track", (self._name(station.platforms[stop]), place)


def _passing(calls: list[StopTime], ways: list[list[str]]) -> list[bool]:
    """Whether the train passes at each call. It turns back only where it stops."""
    return [call.passes and ways[number - 1][-2] != ways[number][1] for number, call in enumerate(calls)]
