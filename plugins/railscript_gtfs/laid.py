"""The sections that have been laid so far, and the ways that a hop could take over them."""

import heapq
from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import NamedTuple

from railscript_gtfs.evidence import StoppingClues
from railscript_gtfs.geometry import Points, turn
from railscript_gtfs.hops import StationHop, StationPair, pair
from railscript_gtfs.line_speeds import LineSpeeds

SHARPEST_TURN = 120
"""Degrees. A train that changed its direction by more at a station would have to stop there."""


class SectionChain(NamedTuple):
    stations: list[str]
    length: float


class Laid:
    def __init__(self, points: Mapping[str, Points], evidence: StoppingClues, speeds: LineSpeeds) -> None:
        self._points, self._evidence, self._speeds = points, evidence, speeds
        self.neighbours: dict[str, dict[str, float]] = {name: {} for name in points}
        self.sections: dict[StationPair, StationHop] = {}

    def add(self, hop: StationHop) -> list[str]:
        start, end = hop.ends
        self.sections[pair(start, end)] = hop
        self.neighbours[start][end] = self.neighbours[end][start] = hop.length
        return [start, end]

    def allows(self, hop: StationHop, way: SectionChain, whole: float) -> bool:
        """The hop, if it is `whole` metres long in all, is not too fast for that part of it."""
        steps = [self.sections[pair(*step)] for step in pairwise(way.stations)]
        return self._speeds.allow(hop, steps, whole)

    def search(self, hop: StationHop, most: float, allowed: Callable[[str], bool]) -> dict[str, SectionChain]:
        """The best ways from the start of the hop, up to that length, by allowed stations.

        This is Dijkstra's search, in which the next step also depends on the last one.
        """
        ways: dict[str, SectionChain] = {}
        is_allowed: dict[str, bool] = {}
        start, may_turn = hop.ends[0], hop.drawn is not None
        queue = [(0.0, SectionChain([start], 0.0))]
        while queue:
            cost, way = heapq.heappop(queue)
            if (last := way.stations[-1]) in ways:
                continue
            ways[last] = way
            for name, length in self.neighbours[last].items():
                if name in ways or way.length + length > most:
                    continue
                if name not in is_allowed:
                    is_allowed[name] = allowed(name)
                if not is_allowed[name]:
                    continue
                if not may_turn and last != start and self._turns_back(way.stations[-2], last, name):
                    continue
                if (step := self._speeds.cost(hop, self.sections[pair(last, name)])) is not None:
                    heapq.heappush(queue, (cost + step, SectionChain([*way.stations, name], way.length + length)))
        del ways[start]
        return ways

    def _turns_back(self, before: str, at: str, after: str) -> bool:
        """Unless a train shows that the line runs so."""
        if self._evidence.is_run(before, at, after):
            return False
        return bool(turn(self._points[before], self._points[at], self._points[after]) > SHARPEST_TURN)
