"""From hops to sections, so that an express runs over the sections of the trains that stop on its way.

Hops are laid shortest first. One that can follow the sections laid so far does, and the rest of it is a new section.
"""

from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from railscript_gtfs.evidence import StoppingClues, is_high_speed
from railscript_gtfs.geometry import Curve, Points, distance
from railscript_gtfs.hops import NEAR_SHAPE, CallSequence, StationHop, StationPair, pair
from railscript_gtfs.laid import Laid, SectionChain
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
LEAST_RUN_BETWEEN_TERMINI = 200_000.0
NEAR_TERMINUS = 0.03
"""As a share of the run's length."""
_COARSE_STEP = 2_000.0
_MOST_ROUNDS = 10


class InferredNetwork(NamedTuple):
    sections: dict[StationPair, StationHop]
    ways: dict[StationPair, list[str]]
    """The stations from one stop to the next, with both. Each hop is here in both directions."""
    fast: frozenset[StationPair] = frozenset()
    """The sections whose trains are too fast for the sections beside them."""


def infer_network(
    hops: Mapping[StationPair, StationHop],
    points: Mapping[str, Points],
    runs: Sequence[CallSequence],
    direct: Collection[StationPair],
) -> InferredNetwork:
    """`direct` are the hops that are sections whatever lies beside them."""
    sections, ways = dict(hops), {key: list(key) for key in hops}
    evidence = StoppingClues(runs, hops)
    speeds = LineSpeeds(hops, evidence)
    fast: set[StationPair] = set()
    for _ in range(_MOST_ROUNDS):
        laying, steps = _Laying(points, evidence, speeds), {}
        for key in sorted(sections, key=lambda key: (max(sections[key].length, evidence.way_of_local(key)), key)):
            hop = sections[key]
            way = laying.laid.add(hop) if key in direct or key in laying.laid.sections else laying.lay(hop)
            steps[hop.ends], steps[hop.ends[::-1]] = way, way[::-1]
        ways = {key: _joined([steps[step] for step in pairwise(way)]) for key, way in ways.items()}
        fast |= laying.fast
        # A new section may split one that was laid before it.
        settled, sections = laying.laid.sections.keys() <= sections.keys(), laying.laid.sections
        if settled:
            break
    used = {pair(*step) for way in ways.values() for step in pairwise(way)}
    both_ways = ways | {(end, start): way[::-1] for (start, end), way in ways.items()}
    return InferredNetwork(
        {key: hop for key, hop in sections.items() if key in used}, both_ways, frozenset(fast & used)
    )


def _joined(parts: list[list[str]]) -> list[str]:
    """Without any excursion that comes back to a station."""
    way: list[str] = []
    for station in (station for part in parts for station in part):
        way[way.index(station) if station in way else len(way) :] = [station]
    return way


class _Laying:
    def __init__(self, points: Mapping[str, Points], evidence: StoppingClues, speeds: LineSpeeds) -> None:
        self._points, self._evidence, self._speeds = points, evidence, speeds
        self.laid = Laid(points, evidence, speeds)
        self.fast: set[StationPair] = set()

    def lay(self, hop: StationHop) -> list[str]:
        """The stations on its way."""
        if pair(*hop.ends) in self.laid.sections:
            return list(hop.ends)
        way = self._whole_way(hop)
        if way and self.laid.allows(hop, way, way.length):
            self._speeds.record(hop, way.stations, way.length)
            return way.stations
        stations = self._lay_in_parts(hop, too_fast=way is not None) or self.laid.add(hop)
        if way:
            # What is left of it runs beside the line that was too slow.
            old = {pair(*step) for step in pairwise(way.stations)}
            self.fast |= {key for step in pairwise(stations) if (key := pair(*step)) not in old}
        return stations

    def _lay_in_parts(self, hop: StationHop, *, too_fast: bool) -> list[str] | None:
        if found := self._first_part(hop, too_fast):
            return found[0][:-1] + self.lay(found[1])
        if self.laid.neighbours[hop.ends[1]] and (found := self._first_part(hop.reversed(), too_fast)):
            return (found[0][:-1] + self.lay(found[1]))[::-1]
        return self._between_own_termini(hop)

    def _whole_way(self, hop: StationHop) -> SectionChain | None:
        (start, end), points = hop.ends, self._points
        if shape := hop.drawn:
            most = _most_on_shape(hop)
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

        return self.laid.search(hop, most, is_beside).get(end)

    def _first_part(self, hop: StationHop, too_fast: bool) -> tuple[list[str], StationHop] | None:
        """The way to the furthest station that the hop passes on known sections, and the hop from there on.

        A fast train leaves the known sections at the end of a fast one. One that is `too_fast` for the rest has to.
        """
        (start, end), points, shape = hop.ends, self._points, hop.drawn
        # Most hops lie beside no other, and this finds that out sooner.
        if all(distance(points[name], points[end]) >= hop.length for name in self.laid.neighbours[start]):
            return None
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

        ways = self.laid.search(hop, hop.length, lambda name: is_on_the_way(name) or is_passed(name))
        reached = [(curve.foot(points[name]).along, name) for name in ways if is_passed(name)]
        if too_fast or is_high_speed(hop):
            on_fast = [each for each in reached if self._ends_fast(ways[each[1]])]
            reached = on_fast if on_fast or too_fast else reached
        for along, last in sorted(reached, reverse=True):
            if pair(last, end) in self.laid.sections and not self._may_finish(hop, ways[last]):
                continue
            way, rest = ways[last], shape and shape.between(along, shape.length)
            length = rest.length if rest else distance(points[last], points[end])
            whole = way.length + length
            is_direct = way.length <= DETOUR * along + NEAR_SHAPE and (
                whole <= DETOUR_IN_PART * hop.length or all(map(is_passed, way.stations[1:]))
            )
            if is_direct and self.laid.allows(hop, way, whole):
                return way.stations, self._speeds.part(hop, StationHop((last, end), length, rest, hop.rail), whole)
        return None

    def _ends_fast(self, way: SectionChain) -> bool:
        return self._speeds.is_fast(self.laid.sections[pair(*way.stations[-2:])])

    def _may_finish(self, hop: StationHop, way: SectionChain) -> bool:
        """On the section from the end of that way to the end of the hop."""
        length = way.length + self.laid.neighbours[way.stations[-1]][hop.ends[1]]
        if hop.drawn and length > _most_on_shape(hop):
            return False
        return self.laid.allows(hop, SectionChain([*way.stations, hop.ends[1]], length), length)

    def _between_own_termini(self, hop: StationHop) -> list[str] | None:
        """A long run, like that of a car train, may have a terminus of its own beside a line at each end."""
        if hop.length < LEAST_RUN_BETWEEN_TERMINI or not hop.rail or hop.drawn:
            return None
        (start, end), points = hop.ends, self._points
        if self.laid.neighbours[start] or self.laid.neighbours[end] or self._evidence.has_high_speed_train(hop.ends):
            return None

        def nearest(terminus: str, other: str) -> tuple[float, str]:
            ahead = (name for name in points if distance(points[name], points[other]) < hop.length)
            gaps = ((distance(points[terminus], points[name]), name) for name in ahead if self.laid.neighbours[name])
            return min(gaps, default=(hop.length, other))

        (first_gap, first), (last_gap, last) = nearest(start, end), nearest(end, start)
        if max(first_gap, last_gap) > NEAR_TERMINUS * hop.length:
            return None
        way = self._whole_way(StationHop((first, last), distance(points[first], points[last]), None, hop.rail))
        if not way or not self.laid.allows(hop, way, whole := first_gap + way.length + last_gap):
            return None
        for ends, gap in (((start, first), first_gap), ((last, end), last_gap)):
            self.laid.add(self._speeds.part(hop, StationHop(ends, gap, None, hop.rail), whole))
        return [start, *way.stations, end]


def _most_on_shape(hop: StationHop) -> float:
    """Long steps of the shape are no better than straight lines."""
    coarse = hop.shape.length_in_steps_over(_COARSE_STEP) if hop.shape else 0.0
    return DETOUR_ON_SHAPE * (hop.length - coarse) + DETOUR * coarse + NEAR_SHAPE


def _is_on(shape: Curve, point: Points) -> bool:
    """A coarse shape cuts corners."""
    foot = shape.foot(point)
    return foot.off <= max(NEAR_SHAPE, foot.step / 10)
