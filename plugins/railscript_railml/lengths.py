"""How long the sections between a timetable's places are, and how many tracks they have."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import pairwise
from statistics import median, median_high, median_low
from typing import NamedTuple

import networkx as nx

from railscript.plugin import counted, listed
from railscript_railml.element import MAX_METRES, Element
from railscript_railml.places import OcpPlaces
from railscript_railml.remarks import Remarks
from railscript_railml.states import States
from railscript_railml.trains import DayTrain
from railscript_railml.ways import PlacePair, hops_of, legs_of, pair, short_times

SHORTEST, USUAL_TIME = 100.0, 60.0
MAX_TRACKS = 12
_CREEPING, _TOO_FAST = 1 / 3.6, 400 / 3.6
_TOLERANCE, _TOLERATED_METRES = 0.1, 100.0
_MOST_WARNINGS = 10
_PARALLEL = 1.2
"""A track is beside another if it is at most this many times as long."""


class Survey:
    """The places on the file's tracks. Faults in the tracks are left to the reader of the infrastructure."""

    def __init__(self, root: Element, places: OcpPlaces, states: States, remarks: Remarks) -> None:
        self._states, self._remarks = states, remarks
        self._elements = root.all("infrastructure/tracks/track")
        self._graph: nx.Graph[object] = nx.Graph()
        self._tracks_at: dict[str, dict[int, float]] = defaultdict(dict)
        """A place's position on each of its tracks."""
        links: dict[str, tuple[object, str]] = {}
        for number, track in enumerate(self._elements):
            paths = (
                "trackBegin",
                "trackEnd",
                "connections/switch",
                "connections/crossing",
                "crossSections/crossSection",
            )
            points = [each for path in paths for each in track.all(f"trackTopology/{path}") if each.get("pos")]
            for point in points:
                node = number, point.number("pos")
                links |= {each.get("id"): (node, each.get("ref")) for each in point.all("connection")}
                ocps = filter(None, (each.get("ocpRef") for each in (point, *point.all("macroscopicNode"))))
                for place in map(places.station_of, ocps):
                    self._graph.add_edge(node, place, weight=0.0)
                    self._tracks_at[place][number] = node[1]
            for low, high in pairwise(sorted({point.number("pos") for point in points})):
                self._graph.add_edge((number, low), (number, high), weight=high - low)
        for start, other in links.values():
            if other and other in links:
                self._graph.add_edge(start, links[other][0], weight=0.0)

    def length(self, hop: PlacePair) -> float | None:
        try:
            length, _ = nx.bidirectional_dijkstra(self._graph, *hop)
        except (nx.NodeNotFound, nx.NetworkXNoPath):
            return None
        return float(length) if 1 <= length <= MAX_METRES else None

    def tracks(self, hop: PlacePair) -> int:
        """Those that run through both places, or 0 if there may be another that is cut into pieces."""
        through = self._tracks_at[hop[0]].keys() & self._tracks_at[hop[1]].keys()
        if not through:
            return 0

        def elsewhere(start: object, end: object, edge: dict[str, float]) -> float | None:
            on_them = isinstance(start, tuple) and isinstance(end, tuple) and start[0] == end[0] and start[0] in through
            return None if on_them else edge["weight"]

        reach = _PARALLEL * (self.length(hop) or 0)
        reached = nx.single_source_dijkstra_path_length(self._graph, hop[0], reach, elsewhere)
        if hop[1] in reached:
            return 0
        closed = [self._elements[number] for number in sorted(through) if self._is_closed(number, hop)]
        for track in closed:
            if len(closed) < len(through):
                self._remarks.left_out(track)
            else:
                text = "trains run where the 'state' of {} leaves no track open, so one track is assumed to be open"
                self._remarks.doubt(track, text, "cancel these trains, or correct the state")
        return max(len(through) - len(closed), 1)

    def _is_closed(self, track: int, hop: PlacePair) -> bool:
        low, high = sorted(self._tracks_at[place][track] for place in hop)
        return any(start < high and low < end for start, end in self._states.closed_stretches(self._elements[track]))


class _Distance(NamedTuple):
    metres: float
    speed: float | None
    """What it means for its train, in m/s."""
    element: Element


def given_lengths(
    trains: list[DayTrain], survey: Survey, names: Mapping[str, str], speed: float, remarks: Remarks
) -> dict[PlacePair, float]:
    """From the trains' distances, else along the tracks. `speed` is plausible if the file shows no other."""
    distances = _distances(trains)
    example = next((found[0].element for found in distances.values()), None)
    _warn_of_parallel_lines(trains, remarks)
    disputed = {hop: found for hop, found in distances.items() if _differ([each.metres for each in found])}
    agreed = [each.speed for hop, found in distances.items() if hop not in disputed for each in found if each.speed]
    usual = median([each for each in agreed if _CREEPING <= each <= _TOO_FAST] or [speed])
    lengths = {hop: max(_likeliest(found, usual), 1.0) for hop, found in distances.items()}
    legs = [leg for train in trains for leg in legs_of(train.calls) if leg.time] if lengths else []
    speeds = [sum(lengths.get(pair(hop), math.nan) for hop in hops) / time for hops, time in legs]
    if example and median([speed for speed in speeds if not math.isnan(speed)] or [math.inf]) < _CREEPING:
        message = f"skipped the distances of {len(lengths):,} sections: as metres, they mean less than 1 km/h"
        remarks.context.warn(message, hint="give them in metres", span=example.span("distance"))
        lengths = {}
    else:
        _warn_of_disputes(disputed, lengths, names, remarks)
    for hop in dict.fromkeys(pair(hop) for train in trains for hop in hops_of(train.calls)):
        if hop not in lengths and (length := survey.length(hop)):
            lengths[hop] = length
    return lengths


def _distances(trains: list[DayTrain]) -> dict[PlacePair, list[_Distance]]:
    """Each `sectionTT` counts once, though its train may also run on the day before."""
    found: dict[PlacePair, dict[Element, _Distance]] = defaultdict(dict)
    times = short_times(trains)
    for train in trains:
        steps = list(zip(train.calls, hops_of(train.calls), strict=False))
        own = {hop: call.distance for call, hop in steps if call.distance}
        speeds = {hop: metres / times[pair(hop)] for hop, metres in own.items() if pair(hop) in times}
        for hops, time in legs_of(train.calls):
            if time and all(hop in own for hop in hops):
                speeds |= dict.fromkeys(hops, sum(own[hop] for hop in hops) / time)
        for call, hop in steps:
            if call.distance and (section := call.element.first("sectionTT")):
                found[pair(hop)][section] = _Distance(call.distance, speeds.get(hop), section)
    return {hop: list(each.values()) for hop, each in found.items()}


def _differ(metres: list[float]) -> bool:
    return max(metres) - min(metres) > max(_TOLERANCE * min(metres), _TOLERATED_METRES)


def _likeliest(found: list[_Distance], usual: float) -> float:
    """The median of those that a train can run. Of two that differ much, the one nearer to the usual speed."""
    if not _differ([each.metres for each in found]):
        return median_low(each.metres for each in found)
    possible = {each.metres for each in found if each.speed is None or _CREEPING <= each.speed <= _TOO_FAST}
    values = [each.metres for each in found if each.metres in possible or not possible]
    middle = [median_low(values), median_high(values)]

    def misfit(metres: float) -> float:
        speeds = [each.speed for each in found if each.metres == metres and each.speed]
        return abs(math.log(median(speeds) / usual)) if speeds else math.inf

    return min(middle, key=misfit) if _differ(middle) else middle[0]


def _warn_of_disputes(
    disputed: Mapping[PlacePair, list[_Distance]],
    lengths: Mapping[PlacePair, float],
    names: Mapping[str, str],
    remarks: Remarks,
) -> None:
    titles = {hop: f"{names[hop[0]]} -- {names[hop[1]]}" for hop in disputed}
    hint = "correct the file, or give the length in 'network railml { }', like: section A -- B 8.2km"
    for hop, found in list(disputed.items())[:_MOST_WARNINGS]:
        length, metres = lengths[hop], [each.metres for each in found]
        _, furthest = max((abs(each - length), number) for number, each in enumerate(metres))
        message = (
            f"the trains' distances for {titles[hop]} differ, from {min(metres):,.0f} m to {max(metres):,.0f} m; "
            f"{length:,.0f} m is used"
        )
        remarks.context.warn(message, hint=hint, span=found[furthest].element.span("distance"))
    if rest := list(titles.values())[_MOST_WARNINGS:]:
        message = f"the trains' distances also differ for {counted(len(rest), 'other section')}: {listed(rest)}"
        remarks.context.warn(message, hint=hint)


def _warn_of_parallel_lines(trains: list[DayTrain], remarks: Remarks) -> None:
    lines: dict[PlacePair, str] = {}
    for train in trains:
        for call, hop in zip(train.calls, hops_of(train.calls), strict=False):
            for section in call.element.peek("sectionTT"):
                if (line := section.get("lineRef")) and lines.setdefault(pair(hop), line) != line:
                    text = (
                        "the result ignores the 'lineRef' of {}, so two lines between the same places are one section"
                    )
                    remarks.doubt(section, text, "declare its tracks: section A -- B { tracks 4 }", "lineRef")


def assumed_lengths(trains: list[DayTrain], given: dict[PlacePair, float], speed: float) -> dict[PlacePair, float]:
    """For the other sections: what a train covers at that speed, in m/s, in their running time."""
    times, slowest = short_times(trains), dict[PlacePair, float]()
    for train in trains:
        own = train.formation.speed / 3.6 if train.formation and train.formation.speed else speed
        for hop in map(pair, hops_of(train.calls)):
            slowest[hop] = min(slowest.get(hop, speed), own)
    return {
        hop: min(max(round(times.get(hop, USUAL_TIME) * limit, -1), SHORTEST), MAX_METRES)
        for hop, limit in slowest.items()
        if hop not in given
    }


def track_counts(trains: list[DayTrain], survey: Survey) -> dict[PlacePair, int]:
    """Where the file tells: by the tracks that the trains of both directions name, or that run through both places."""
    used: dict[PlacePair, set[frozenset[str]]] = defaultdict(set)
    for train in trains:
        for call, hop in zip(train.calls, hops_of(train.calls), strict=False):
            used[hop] |= {call.line_tracks} if call.line_tracks else set()
    counts = Counter[PlacePair]()
    for hop, ways in used.items():
        back = used.get((hop[1], hop[0]), set())
        # Ways that share a track, as those to different platforms do, are one.
        apart: list[frozenset[str]] = []
        for way in sorted(ways | back, key=lambda way: (len(way), sorted(way))) if ways and back else ():
            if all(way.isdisjoint(other) for other in apart):
                apart.append(way)
        counts[pair(hop)] = min(max(len(apart), survey.tracks(hop)), MAX_TRACKS)
    return +counts
