"""The day as `.rail` declarations."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import pairwise

import numpy as np

from railscript.plugin import ImportContext, spell_clock, spell_name
from railscript_gtfs.options import Options
from railscript_gtfs.overnight import departures
from railscript_gtfs.sections import Network
from railscript_gtfs.stations import Station, printable, unused
from railscript_gtfs.stop_times import UNTIMED, Call, Pattern
from railscript_gtfs.trips import DAY, Trip
from railscript_gtfs.turnarounds import Working

USUAL_TRACKS = 2
_TYPICAL = {"metro": "metro", "monorail": "metro", "tram": "tram", "funicular": "tram", "bus": "tram"}
"""The mode whose typical values each takes. All others take those of rail."""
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
        self._evidence = options.evidence
        self._trains: set[str] = set()
        self._stems: set[str] = set()
        self.workings: list[Working] = []
        """The trains that have been written, without those of frequencies.txt."""
        self.of_earlier_days = 0

    def text(self, patterns: Sequence[Pattern]) -> str:
        """`patterns` are in the order in which they are to appear."""
        lines = list(self._network_block(patterns))
        self._trains = {self._context.normal_name(trip.id) for pattern in patterns for _, trip in pattern.trips}
        self._stems = {match[1] for name in self._trains if (match := re.fullmatch(r"(.*)\.[0-9]+", name))}
        titles: Counter[str] = Counter()
        routes: set[str] = set()
        for pattern in patterns:
            first, last = (self._stations[pattern.calls[end].stop].name for end in (0, -1))
            titles[title := f"{printable(self._context, pattern.line.name)}: {first} to {last}".lstrip()] += 1
            route = spell_name(unused(title + f" ({titles[title]})" * (titles[title] > 1), routes))
            lines += "", f"route {route} {{", *self._calls(pattern.calls), "}"
            lines += self._trains_on(route, pattern)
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
        if len(tracks) <= USUAL_TRACKS:
            return ""
        return f" {{ tracks {len(tracks)}{' or more' if self._evidence else ''} }}"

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

    def _trains_on(self, route: str, pattern: Pattern) -> Iterator[str]:
        published = f"published {_TYPICAL.get(pattern.line.mode, 'rail')}" if self._evidence else ""
        own = dict(self._own_times(pattern)) if pattern.own_times else {}
        ends = self._stations[pattern.calls[0].stop].name, self._stations[pattern.calls[-1].stop].name
        rows: dict[int, list[str]] = defaultdict(list)
        for start, trip in pattern.trips:
            name, times = self._context.normal_name(trip.id), pattern.own_times.get(trip.id)
            leaves = pattern.calls[0].departure if times is None else int(times[0, 1])
            duration = (pattern.calls[-1].arrival if times is None else int(times[-1, 0])) - leaves
            if trip.windows and name in self._stems:
                # Another trip has the name of one of the series.
                name = unused(f"{name} (series)", self._trains)
            if is_series := trip.runs_today and len(trip.windows) == 1:
                yield self._series(name, trip, route, published)
            for number, departure in enumerate(departures(trip, start + leaves), 1):
                for days in _days_under_way(trip, departure + duration):
                    if days == 0 and is_series:
                        continue
                    train = self._train_name(f"{name}.{number}" if trip.windows else name, days)
                    rows[days].append(f"  {spell_name(train)} {own.get(trip.id) or self._clock(departure)}")
                    if not trip.windows:
                        moved = departure - days * DAY
                        self.workings.append(Working(moved, moved + duration, train, trip, days, *ends))
        for days, own_rows in sorted(rows.items()):
            words = [
                "timetable",
                route,
                self._stock and f"with {self._stock}",
                published,
                days and f"days-before {days}",
            ]
            yield from (" ".join(map(str, filter(None, words))) + " {", *own_rows, "}")

    def _train_name(self, name: str, days_before: int) -> str:
        if not days_before:
            return name
        self.of_earlier_days += 1
        return unused(f"{name} ({'day' if days_before == 1 else f'{days_before} days'} before)", self._trains)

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

    def _series(self, name: str, trip: Trip, route: str, published: str) -> str:
        start, headway, trains = trip.windows[0]
        every = f"{headway // 60}min" if headway % 60 == 0 else f"{headway}s"
        way = "; ".join(filter(None, [f"route {route}", self._stock and f"stock {self._stock}", published]))
        return f"train {spell_name(name)} {{ {way}; at {self._clock(start)}; every {every}; count {trains} }}"


def _days_under_way(trip: Trip, arrival: int) -> list[int]:
    """How many days before the chosen one each of its trains that count has begun."""
    earlier = [days for days in trip.days_before if arrival >= days * DAY] if arrival >= DAY else []
    return [0, *earlier] if trip.runs_today else earlier


def reuse_lines(pairs: Sequence[tuple[str, str]]) -> str:
    return "".join(f"reuse {spell_name(first)} -> {spell_name(second)} published\n" for first, second in pairs)
