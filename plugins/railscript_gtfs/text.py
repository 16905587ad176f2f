"""The day as `.rail` declarations."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import pairwise

from railscript.plugin import ImportContext, spell_clock, spell_name
from railscript_gtfs.sections import Network
from railscript_gtfs.stations import Station, printable, unused
from railscript_gtfs.stop_times import UNTIMED, Call, Pattern
from railscript_gtfs.trips import Trip

USUAL_TRACKS = 2


class Writer:
    def __init__(
        self, context: ImportContext, stations: Mapping[str, Station], network: Network, keep_platforms: bool
    ) -> None:
        self._context, self._stations, self._network = context, stations, network
        self._keep_platforms = keep_platforms
        self._name, self._clock = cache(spell_name), cache(spell_clock)

    def text(self, patterns: Sequence[Pattern]) -> str:
        """`patterns` are in the order in which they are to appear."""
        lines = list(self._network_block(patterns))
        trains = {self._context.normal_name(trip.id) for pattern in patterns for _, trip in pattern.trips}
        stems = {match[1] for name in trains if (match := re.fullmatch(r"(.*)\.[0-9]+", name))}
        titles: Counter[str] = Counter()
        routes: set[str] = set()
        for pattern in patterns:
            first, last = (self._stations[pattern.calls[end].stop].name for end in (0, -1))
            titles[title := f"{printable(self._context, pattern.line.name)}: {first} to {last}".lstrip()] += 1
            route = spell_name(unused(title + f" ({titles[title]})" * (titles[title] > 1), routes))
            lines += "", f"route {route} {{", *self._calls(pattern.calls), "}"
            for start, trip in pattern.trips:
                name = self._context.normal_name(trip.id)
                if not trip.windows:
                    at = self._clock(start + pattern.calls[0].departure)
                    lines.append(f"train {spell_name(name)} {{ route {route}; at {at} }}")
                else:
                    # Another trip may have the name of one of the series.
                    lines += self._series(unused(f"{name} (series)", trains) if name in stems else name, trip, route)
        return "\n".join(lines) + "\n"

    def _network_block(self, patterns: Sequence[Pattern]) -> Iterator[str]:
        """In the order in which trains meet its parts."""
        by_name = {station.name: station for station in self._stations.values()}
        runs = dict.fromkeys(tuple(self._stations[call.stop].name for call in each.calls) for each in patterns)
        hops = dict.fromkeys(hop for run in sorted(runs, key=len, reverse=True) for hop in pairwise(run))
        steps: dict[frozenset[str], tuple[str, str]] = {}
        for hop in hops:
            for step in pairwise(self._network.ways[hop]):
                steps.setdefault(frozenset(step), step)
        yield "network gtfs {"
        for name in dict.fromkeys(name for step in steps.values() for name in step):
            yield f"  station {self._name(name)}{self._tracks(by_name[name])}"
        for start, end in steps.values():
            metres = max(1, round(self._network.sections[min(start, end), max(start, end)].length))
            yield f"  section {self._name(start)} -- {self._name(end)} {metres / 1000:.3f}km"
        yield "}"

    def _tracks(self, station: Station) -> str:
        tracks = sorted(set(station.platforms.values()), key=lambda track: (len(track), track))
        if self._keep_platforms and tracks:
            tracks += [unused("other", set(tracks))] * (len(tracks) < USUAL_TRACKS)
            return f" {{ tracks {', '.join(map(spell_name, tracks))} }}"
        return f" {{ tracks {len(tracks)} }}" if len(tracks) > USUAL_TRACKS else ""

    def _calls(self, calls: list[Call]) -> Iterator[str]:
        names = [self._stations[call.stop].name for call in calls]
        ways = [self._network.ways[hop] for hop in pairwise(names)]
        for number, call in enumerate(calls):
            is_last = number == len(ways)
            # A train turns back only where it stops.
            passes = call.passes and ways[number - 1][-2] != ways[number][1]
            if call.arrival == UNTIMED:
                times = ""
            elif call.arrival != call.departure:
                times = f" arrive {self._clock(call.arrival)} depart {self._clock(call.departure)}"
            else:
                # With one time only, the study's `dwell` can say how long the train stands.
                times = f" {'at' if passes else 'arrive' if is_last else 'depart'} {self._clock(call.arrival)}"
            if self._keep_platforms and (track := self._stations[call.stop].platforms.get(call.stop)):
                times += f" track {self._name(track)}"
            yield f"  {'pass' if passes else 'call'} {self._name(names[number])}{times}"
            for name in () if is_last else ways[number][1:-1]:
                yield f"  pass {self._name(name)}"

    def _series(self, name: str, trip: Trip, route: str) -> Iterator[str]:
        """The trains of a trip are numbered through all its headways."""
        if len(trip.windows) == 1:
            start, headway, trains = trip.windows[0]
            every = f"{headway // 60}min" if headway % 60 == 0 else f"{headway}s"
            series = f"every {every}; count {trains}"
            yield f"train {spell_name(name)} {{ route {route}; at {self._clock(start)}; {series} }}"
            return
        starts = (start + headway * number for start, headway, trains in trip.windows for number in range(trains))
        for number, start in enumerate(starts, 1):
            yield f"train {spell_name(f'{name}.{number}')} {{ route {route}; at {self._clock(start)} }}"
