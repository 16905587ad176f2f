"""The day as `.rail` declarations."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import pairwise

import numpy as np

from railscript.plugin import ImportContext, spell_clock, spell_name
from railscript_gtfs.options import Options
from railscript_gtfs.sections import Network
from railscript_gtfs.stations import Station, printable, unused
from railscript_gtfs.stop_times import UNTIMED, Call, Pattern
from railscript_gtfs.trips import Trip

USUAL_TRACKS = 2
_LONG = 2**24
"""Seconds beyond any time of a feed, so that one number can hold an arrival and a dwell."""


class Writer:
    def __init__(
        self, context: ImportContext, stations: Mapping[str, Station], network: Network, options: Options
    ) -> None:
        self._context, self._stations, self._network = context, stations, network
        self._keep_platforms = options.keep_platforms
        self._stock = None if options.stock is None else spell_name(options.stock)
        self._name, self._clock, self._cell = cache(spell_name), cache(spell_clock), cache(self._spell_cell)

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
            rows = list(self._rows(pattern))
            for _, trip in pattern.trips:
                if trip.windows:
                    # Another trip may have the name of one of the series.
                    name = self._context.normal_name(trip.id)
                    name = unused(f"{name} (series)", trains) if name in stems else name
                    if len(trip.windows) == 1:
                        lines.append(self._series(name, trip, route))
                    else:
                        rows += self._numbered(name, trip)
            if rows:
                lines += f"timetable {route}{f' with {self._stock}' if self._stock else ''} {{", *rows, "}"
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

    def _ways(self, calls: list[Call]) -> tuple[list[list[str]], list[bool]]:
        """From each call to the next, and whether the train passes at each. It turns back only where it stops."""
        ways = [self._network.ways[hop] for hop in pairwise(self._stations[call.stop].name for call in calls)]
        return ways, [call.passes and ways[n - 1][-2] != ways[n][1] for n, call in enumerate(calls)]

    def _calls(self, calls: list[Call]) -> Iterator[str]:
        names, (ways, passing) = [self._stations[call.stop].name for call in calls], self._ways(calls)
        for number, (call, passes) in enumerate(zip(calls, passing, strict=True)):
            is_last = number == len(ways)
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

    def _rows(self, pattern: Pattern) -> Iterator[str]:
        own = dict(self._own_times(pattern)) if pattern.own_times else {}
        for start, trip in pattern.trips:
            if not trip.windows:
                times = own.get(trip.id) or self._clock(start + pattern.calls[0].departure)
                yield f"  {spell_name(self._context.normal_name(trip.id))} {times}"

    def _own_times(self, pattern: Pattern) -> Iterator[tuple[str, str]]:
        """The cells of each trip that has some."""
        calls, starts = pattern.calls, {trip.id: start for start, trip in pattern.trips}
        shown = [
            not passes or call.arrival != UNTIMED for call, passes in zip(calls, self._ways(calls)[1], strict=True)
        ]
        times = np.array(list(pattern.own_times.values()), np.int64)[:, shown]
        arrival = times[..., 0] + np.array([[starts[trip]] for trip in pattern.own_times])
        cells = np.where(times[..., 0] == UNTIMED, UNTIMED, arrival * _LONG + times[..., 1] - times[..., 0])
        rows = (" ".join(map(self._cell, row)) for row in cells.tolist())
        return zip(pattern.own_times, rows, strict=True)

    def _spell_cell(self, cell: int) -> str:
        arrival, stands = divmod(cell, _LONG)
        if cell == UNTIMED:
            return "."
        return f"{self._clock(arrival)}/{self._clock(arrival + stands)}" if stands else self._clock(arrival)

    def _series(self, name: str, trip: Trip, route: str) -> str:
        start, headway, trains = trip.windows[0]
        every = f"{headway // 60}min" if headway % 60 == 0 else f"{headway}s"
        way = f"route {route}" + f"; stock {self._stock}" * bool(self._stock)
        return f"train {spell_name(name)} {{ {way}; at {self._clock(start)}; every {every}; count {trains} }}"

    def _numbered(self, name: str, trip: Trip) -> Iterator[str]:
        """The trains of a trip are numbered through all its headways."""
        starts = (start + headway * number for start, headway, trains in trip.windows for number in range(trains))
        return (f"  {spell_name(f'{name}.{number}')} {self._clock(start)}" for number, start in enumerate(starts, 1))
