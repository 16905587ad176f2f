"""From hops to sections, so that an express runs over the sections of the trains that stop on its way.

Hops are laid shortest first. One that can follow the sections laid so far does, and the rest of it is a new section.
"""

import heapq
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from railscript_gtfs.evidence import Evidence, is_high_speed
from railscript_gtfs.geometry import Curve, Points, distance, turn
from railscript_gtfs.hops import NEAR_SHAPE, Hop, Pair, Run, pair
from railscript_gtfs.line_speeds import LineSpeeds

# How much longer than a hop its way over other sections may be.
DETOUR_ON_SHAPE = 1.1
DETOUR = 1.3
DETOUR_OF_LOCAL = 2.0
# How far a station may lie beside a straight hop, over its distance from the nearer end.
ASIDE = 0.15
ASIDE_IF_REJOINING = 0.35
# A hop that follows known sections in part may be this much longer for it, even if they bend away from its line.
DETOUR_IN_PART = 1.1
SHARPEST_TURN = 120
"""Degrees. A train that changed its direction by more at a station would have to stop there."""
LEAST_RUN_BETWEEN_TERMINI = 200_000.0
NEAR_TERMINUS = 0.03
"""As a share of the run's length."""
_LEAP = 20_000.0
_MOST_ROUNDS = 10


class Network(NamedTuple):
    sections: dict[Pair, Hop]
    ways: dict[Pair, list[str]]
    """The stations from one stop to the next, with both. Each hop is here in both directions."""
    fast: frozenset[Pair] = frozenset()
    """The sections whose trains are too fast for the sections beside them."""


class _Way(NamedTuple):
    stations: list[str]
    length: float


def infer_network(
    hops: Mapping[Pair, Hop], points: Mapping[str, Points], runs: Sequence[Run], direct: Collection[Pair]
) -> Network:
    """`direct` are the hops that are sections whatever lies beside them."""
    sections, ways = dict(hops), {key: list(key) for key in hops}
    evidence = Evidence(runs, hops)
    speeds = LineSpeeds(hops, evidence)
    fast: set[Pair] = set()
    for _ in range(_MOST_ROUNDS):
        laying, steps = _Laying(points, evidence, speeds), {}
        for key in sorted(sections, key=lambda key: (max(sections[key].length, evidence.way_of_local(key)), key)):
            hop = sections[key]
            way = laying.add(hop) if key in direct or key in laying.sections else laying.lay(hop)
            steps[hop.ends], steps[hop.ends[::-1]] = way, way[::-1]
        ways = {key: _joined([steps[step] for step in pairwise(way)]) for key, way in ways.items()}
        fast |= laying.fast
        # A new section may split one that was laid before it.
        settled, sections = laying.sections.keys() <= sections.keys(), laying.sections
        if settled:
            break
    used = {pair(*step) for way in ways.values() for step in pairwise(way)}
    both_ways = ways | {(end, start): way[::-1] for (start, end), way in ways.items()}
    return Network({key: hop for key, hop in sections.items() if key in used}, both_ways, frozenset(fast & used))


def _joined(parts: list[list[str]]) -> list[str]:
    """Without any excursion that comes back to a station."""
    way: list[str] = []
    for station in (station for part in parts for station in part):
        way[way.index(station) if station in way else len(way) :] = [station]
    return way


class _Laying:
    def __init__(self, points: Mapping[str, Points], evidence: Evidence, speeds: LineSpeeds) -> None:
        self._points, self._evidence, self._speeds = points, evidence, speeds
        self._neighbours: dict[str, dict[str, float]] = {name: {} for name in points}
        self.sections: dict[Pair, Hop] = {}
        self.fast: set[Pair] = set()

    def add(self, hop: Hop) -> list[str]:
        start, end = hop.ends
        self.sections[pair(start, end)] = hop
        self._neighbours[start][end] = self._neighbours[end][start] = hop.length
        return [start, end]

    def lay(self, hop: Hop) -> list[str]:
        """The stations on its way."""
        if pair(*hop.ends) in self.sections:
            return list(hop.ends)
        way = self._whole_way(hop)
        if way and self._allows(hop, way, way.length):
            self._speeds.record(hop, way.stations, way.length)
            return way.stations
        stations = self._lay_in_parts(hop, too_fast=way is not None) or self.add(hop)
        if way:
            # What is left of it runs beside the line that was too slow.
            old = {pair(*step) for step in pairwise(way.stations)}
            self.fast |= {key for step in pairwise(stations) if (key := pair(*step)) not in old}
        return stations

    def _lay_in_parts(self, hop: Hop, *, too_fast: bool) -> list[str] | None:
        if found := self._first_part(hop, too_fast):
            return found[0][:-1] + self.lay(found[1])
        if found := self._first_part(_reversed(hop), too_fast):
            return (found[0][:-1] + self.lay(found[1]))[::-1]
        return self._between_own_termini(hop)

    def _allows(self, hop: Hop, way: _Way, whole: float) -> bool:
        """The hop, if it is `whole` metres long in all, is not too fast for that part of it."""
        steps = [self.sections[pair(*step)] for step in pairwise(way.stations)]
        return self._speeds.allow(hop, steps, whole, on_shape=_drawn(hop) is not None)

    def _whole_way(self, hop: Hop) -> _Way | None:
        (start, end), points = hop.ends, self._points
        if shape := _drawn(hop):
            most = DETOUR_ON_SHAPE * hop.length + NEAR_SHAPE
        elif self._evidence.locals_of(hop.ends):
            most = max(DETOUR_OF_LOCAL * hop.length, DETOUR_ON_SHAPE * self._evidence.way_of_local(hop.ends))
        elif hop.rail:
            most = DETOUR * hop.length
        else:
            # The lines of a metro cross all the time without sharing track.
            return None

        def is_beside(name: str) -> bool:
            if distance(points[start], points[name]) + distance(points[name], points[end]) > most:
                return False
            return name == end or not shape or _is_on(shape, points[name])

        return self._search(hop, most, is_beside).get(end)

    def _first_part(self, hop: Hop, too_fast: bool) -> tuple[list[str], Hop] | None:
        """The way to the furthest station that the hop passes on known sections, and the hop from there on.

        A fast train leaves the known sections at the end of a fast one. One that is `too_fast` for the rest has to.
        """
        (start, end), points, shape = hop.ends, self._points, _drawn(hop)
        curve = shape or Curve(np.array([points[start], points[end]]))

        def is_passed(name: str) -> bool:
            if name == end or distance(points[name], points[end]) >= hop.length:
                return False
            if not (rejoins := self._evidence.rejoin(start, name, end)) and not hop.rail:
                return False
            along, off, _ = curve.foot(points[name])
            room = min(along, curve.length - along)
            beside = _is_on(shape, points[name]) if shape else off <= room * (ASIDE_IF_REJOINING if rejoins else ASIDE)
            return room > NEAR_SHAPE and beside

        def is_on_the_way(name: str) -> bool:
            by_it = distance(points[start], points[name]) + distance(points[name], points[end])
            return name != end and hop.rail and not shape and by_it <= DETOUR_IN_PART * hop.length

        ways = self._search(hop, hop.length, lambda name: is_on_the_way(name) or is_passed(name))
        reached = [(curve.foot(points[name]).along, name) for name in ways if is_passed(name)]
        if too_fast or is_high_speed(hop):
            on_fast = [each for each in reached if self._speeds.is_fast(pair(*ways[each[1]].stations[-2:]))]
            reached = on_fast if on_fast or too_fast else reached
        for along, last in sorted(reached, reverse=True):
            way, rest = ways[last], shape and shape.between(along, shape.length)
            length = rest.length if rest else distance(points[last], points[end])
            whole = way.length + length
            is_direct = way.length <= DETOUR * along + NEAR_SHAPE and (
                whole <= DETOUR_IN_PART * hop.length or all(map(is_passed, way.stations[1:]))
            )
            if is_direct and self._allows(hop, way, whole):
                return way.stations, self._speeds.part(hop, Hop((last, end), length, rest, hop.rail), whole)
        return None

    def _between_own_termini(self, hop: Hop) -> list[str] | None:
        """A long run, like that of a car train, may have a terminus of its own beside a line at each end."""
        if not hop.rail or _drawn(hop) or any(self._neighbours[name] for name in hop.ends):
            return None
        (start, end), points = hop.ends, self._points
        if hop.length < LEAST_RUN_BETWEEN_TERMINI or self._evidence.has_high_speed_train(hop.ends):
            return None

        def nearest(terminus: str, other: str) -> tuple[float, str]:
            ahead = (name for name in points if distance(points[name], points[other]) < hop.length)
            gaps = ((distance(points[terminus], points[name]), name) for name in ahead if self._neighbours[name])
            return min(gaps, default=(hop.length, other))

        (first_gap, first), (last_gap, last) = nearest(start, end), nearest(end, start)
        if max(first_gap, last_gap) > NEAR_TERMINUS * hop.length:
            return None
        way = self._whole_way(Hop((first, last), distance(points[first], points[last]), None, hop.rail))
        if not way or not self._allows(hop, way, whole := first_gap + way.length + last_gap):
            return None
        for ends, gap in (((start, first), first_gap), ((last, end), last_gap)):
            self.add(self._speeds.part(hop, Hop(ends, gap, None, hop.rail), whole))
        return [start, *way.stations, end]

    def _search(self, hop: Hop, most: float, allowed: Callable[[str], bool]) -> dict[str, _Way]:
        """The best ways from the start of the hop, up to that length, by allowed stations.

        This is Dijkstra's search, in which the next step also depends on the last one.
        """
        ways: dict[str, _Way] = {}
        start, may_turn, is_allowed = hop.ends[0], _drawn(hop) is not None, cache(allowed)
        queue = [(0.0, _Way([start], 0.0))]
        while queue:
            cost, way = heapq.heappop(queue)
            if (last := way.stations[-1]) in ways:
                continue
            ways[last] = way
            for name, length in self._neighbours[last].items():
                if name in ways or way.length + length > most or not is_allowed(name):
                    continue
                if may_turn or last == start or not self._turns_back(way.stations[-2], last, name):
                    step = self._speeds.cost(hop, self.sections[pair(last, name)])
                    heapq.heappush(queue, (cost + step, _Way([*way.stations, name], way.length + length)))
        del ways[start]
        return ways

    def _turns_back(self, before: str, at: str, after: str) -> bool:
        """Unless a train shows that the line runs so."""
        if self._evidence.is_run(before, at, after):
            return False
        return bool(turn(self._points[before], self._points[at], self._points[after]) > SHARPEST_TURN)


def _reversed(hop: Hop) -> Hop:
    return hop._replace(ends=hop.ends[::-1], shape=hop.shape and hop.shape.reversed())


def _drawn(hop: Hop) -> Curve | None:
    """A shape that only joins the stops, or leaps most of a long way, says nothing of the way between them."""
    shape = hop.shape
    if not shape or shape.length <= distance(shape.points[0], shape.points[-1]) + 1.0:
        return None
    is_leap = shape.length > _LEAP and shape.longest_step > max(_LEAP, 0.75 * shape.length)
    return None if is_leap else shape


def _is_on(shape: Curve, point: Points) -> bool:
    """A coarse shape cuts corners."""
    foot = shape.foot(point)
    return foot.off <= max(NEAR_SHAPE, foot.step / 10)
