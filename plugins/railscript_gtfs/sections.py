"""From hops to sections, so that an express runs over the sections of the trains that stop on its way.

Hops are laid shortest first. One that can follow the sections laid so far does, and the rest of it is a new section.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import networkx as nx
import numpy as np

from railscript_gtfs.evidence import Evidence
from railscript_gtfs.geometry import Curve, Points, distance
from railscript_gtfs.hops import NEAR_SHAPE, Hop, Pair, Run, pair

# How much longer than a hop its way over other sections may be.
DETOUR_ON_SHAPE = 1.1
DETOUR = 1.3
DETOUR_OF_LOCAL = 2.0
# How far a station may lie beside a straight hop, over its distance from the nearer end.
ASIDE = 0.15
ASIDE_IF_REJOINING = 0.35
_MOST_ROUNDS = 10


class Network(NamedTuple):
    sections: dict[Pair, Hop]
    ways: dict[Pair, list[str]]
    """The stations from one stop to the next, with both. Each hop is here in both directions."""


def infer_network(
    hops: Mapping[Pair, Hop], points: Mapping[str, Points], runs: Sequence[Run], direct: Collection[Pair]
) -> Network:
    """`direct` are the hops that are sections whatever lies beside them."""
    sections, ways = dict(hops), {key: list(key) for key in hops}
    evidence = Evidence(runs, hops)
    for _ in range(_MOST_ROUNDS):
        laying, steps = _Laying(points, evidence), {}
        for key in sorted(sections, key=lambda key: (max(sections[key].length, evidence.way_of_local(key)), key)):
            hop = sections[key]
            way = laying.add(hop) if key in direct or key in laying.sections else laying.lay(hop)
            steps[hop.ends], steps[hop.ends[::-1]] = way, way[::-1]
        ways = {key: _joined([steps[step] for step in pairwise(way)]) for key, way in ways.items()}
        # A new section may split one that was laid before it.
        settled, sections = laying.sections.keys() <= sections.keys(), laying.sections
        if settled:
            break
    used = {pair(*step) for way in ways.values() for step in pairwise(way)}
    both_ways = ways | {(end, start): way[::-1] for (start, end), way in ways.items()}
    return Network({key: hop for key, hop in sections.items() if key in used}, both_ways)


def _joined(parts: list[list[str]]) -> list[str]:
    """Without any excursion that comes back to a station."""
    way: list[str] = []
    for station in (station for part in parts for station in part):
        way[way.index(station) if station in way else len(way) :] = [station]
    return way


class _Laying:
    def __init__(self, points: Mapping[str, Points], evidence: Evidence) -> None:
        self._points, self._evidence = points, evidence
        self._graph: nx.Graph[str] = nx.Graph()
        self._graph.add_nodes_from(points)
        self.sections: dict[Pair, Hop] = {}

    def add(self, hop: Hop) -> list[str]:
        self.sections[pair(*hop.ends)] = hop
        self._graph.add_edge(*hop.ends, length=hop.length)
        return list(hop.ends)

    def lay(self, hop: Hop) -> list[str]:
        """The stations on its way."""
        if pair(*hop.ends) in self.sections:
            return list(hop.ends)
        if way := self._whole_way(hop):
            return way
        if found := self._first_part(hop):
            return found[0][:-1] + self.lay(found[1])
        if found := self._first_part(hop._replace(ends=hop.ends[::-1], shape=hop.shape and hop.shape.reversed())):
            return (found[0][:-1] + self.lay(found[1]))[::-1]
        return self.add(hop)

    def _whole_way(self, hop: Hop) -> list[str] | None:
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

        return self._search(start, most, is_beside)[1].get(end)

    def _first_part(self, hop: Hop) -> tuple[list[str], Hop] | None:
        """The way to the furthest station that the hop passes on known sections, and the hop from there on."""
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

        lengths, ways = self._search(start, hop.length, is_passed)
        reached = [(curve.foot(points[name]).along, name) for name in ways if name != start]
        direct = [(along, name) for along, name in reached if lengths[name] <= DETOUR * along + NEAR_SHAPE]
        if not direct:
            return None
        along, last = max(direct)
        rest = shape and shape.between(along, shape.length)
        length = rest.length if rest else distance(points[last], points[end])
        return ways[last], Hop((last, end), length, rest, hop.rail)

    def _search(
        self, start: str, most: float, allowed: Callable[[str], bool]
    ) -> tuple[dict[str, float], dict[str, list[str]]]:
        """The shortest ways from `start`, up to that length, by allowed stations."""
        known = {start: False}

        def length(_: str, station: str, edge: dict[str, float]) -> float | None:
            if station not in known:
                known[station] = allowed(station)
            return edge["length"] if known[station] else None

        # Most hops lie beside no other, and this finds that out sooner.
        if all(length(start, *step) is None for step in self._graph[start].items()):
            return {}, {}
        lengths, ways = nx.single_source_dijkstra(self._graph, start, cutoff=most, weight=length)
        assert isinstance(lengths, dict)
        assert isinstance(ways, dict)
        return lengths, ways


def _drawn(hop: Hop) -> Curve | None:
    """A shape that only joins the stops says nothing of the way between them."""
    shape = hop.shape
    return shape if shape and shape.length > distance(shape.points[0], shape.points[-1]) + 1.0 else None


def _is_on(shape: Curve, point: Points) -> bool:
    """A coarse shape cuts corners."""
    foot = shape.foot(point)
    return foot.off <= max(NEAR_SHAPE, foot.step / 10)
