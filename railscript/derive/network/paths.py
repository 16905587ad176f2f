"""Shortest paths between the places of a network."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property
from heapq import heappop, heappush
from itertools import islice, pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

from railscript.model import Network, Section

if TYPE_CHECKING:
    import networkx as nx


MAX_PATHS_TRIED = 500
MAX_COMBINATIONS = 100_000


class SearchTooLong(Exception):
    """Too many combinations of paths would have to be tried."""


class FoundPath(NamedTuple):
    places: tuple[str, ...]
    tied: bool
    """Another path is just as short."""


class PathFinder:
    def __init__(self, network: Network) -> None:
        self._network = network
        self._searches: dict[tuple[str, str | None], _ShortestPaths] = {}

    def between(self, start: str, end: str, *, not_via: str | None = None) -> FoundPath | None:
        """A section that joins the two, or else the shortest path. It does not begin by going to `not_via`."""
        if end in self._network.neighbours[start] and end != not_via:
            return FoundPath((start, end), tied=False)
        path = self._shortest(start, end, None)
        return self._shortest(start, end, not_via) if path and path.places[1] == not_via else path

    def through(self, places: Sequence[str], most: int) -> list[FoundPath]:
        """Up to `most` paths by these places that meet none twice, shortest first. Raises SearchTooLong.

        The last is `tied` if one that is left out is just as short.
        """
        found: list[FoundPath] = []
        with self._skeleton.including(places) as whole:
            graph = whole if len(places) == 2 and most == 1 else _usable(whole, places)
            if not all(place in graph for place in places):
                return []
            last = 0
            for length, path in _joined(graph, places):
                if len(found) == most and length > last:
                    break
                if len(set(path)) < len(path):
                    continue
                if len(found) == most:
                    return [*found[:-1], found[-1]._replace(tied=True)]
                found.append(FoundPath(self._skeleton.in_full(path), tied=False))
                last = length
        return found

    def _shortest(self, start: str, end: str, not_via: str | None) -> FoundPath | None:
        if (start, not_via) not in self._searches:
            self._searches[start, not_via] = _ShortestPaths(self._lengths, start, not_via)
        search = self._searches[start, not_via]
        if not search.reaches(end):
            return None
        predecessors = search.predecessors
        places = [end]
        while places[-1] != start:
            places.append(min(predecessors[places[-1]]))
        return FoundPath(tuple(reversed(places)), tied=any(len(predecessors[place]) > 1 for place in places))

    @cached_property
    def _skeleton(self) -> "_Skeleton":
        return _Skeleton(self._graph)

    @cached_property
    def _lengths(self) -> dict[str, dict[str, int]]:
        return {
            name: {other: _micrometres(section) for other, section in around.items()}
            for name, around in self._network.neighbours.items()
        }

    @cached_property
    def _graph(self) -> "nx.Graph[str]":
        import networkx as nx

        graph: nx.Graph[str] = nx.Graph()
        graph.add_nodes_from(self._network.places)
        graph.add_weighted_edges_from((*each.ends, _micrometres(each)) for each in self._network.sections.values())
        return graph


def _micrometres(section: Section) -> int:
    """Whole ones, so that equal lengths compare as equal."""
    return round(section.length * 1e6)


class _ShortestPaths:
    """Dijkstra's, which goes on from where it has stopped. networkx takes longer to import than all searches take."""

    def __init__(self, lengths: Mapping[str, Mapping[str, int]], start: str, not_via: str | None) -> None:
        self._lengths, self._barred = lengths, (start, not_via)
        self._distance, self._waiting = {start: 0}, [(0, start)]
        self.predecessors: dict[str, list[str]] = {start: []}
        """On all shortest paths to each place that it `reaches`."""

    def reaches(self, end: str) -> bool:
        distance, waiting = self._distance, self._waiting
        while waiting and waiting[0][0] <= distance.get(end, math.inf):
            so_far, place = heappop(waiting)
            if so_far > distance[place]:
                continue
            for other, length in self._lengths[place].items():
                if (place, other) == self._barred:
                    continue
                if so_far + length < distance.get(other, math.inf):
                    distance[other], self.predecessors[other] = so_far + length, [place]
                    heappush(waiting, (so_far + length, other))
                elif so_far + length == distance[other]:
                    self.predecessors[other].append(place)
        return end in distance


def _joined(graph: "nx.Graph[str]", places: Sequence[str]) -> Iterator[tuple[int, list[str]]]:
    """Every way to join a path for each leg, with its length, shortest first. The legs may cross each other."""
    import networkx as nx

    def leg(start: str, end: str) -> Iterator[tuple[int, list[str]]]:
        own = graph if len(places) == 2 else graph.copy()
        own.remove_nodes_from(place for place in places if place not in (start, end))
        with suppress(nx.NetworkXNoPath):
            for path in nx.shortest_simple_paths(own, start, end, "weight"):
                yield sum(own[one][other]["weight"] for one, other in pairwise(path)), path

    searches = [leg(start, end) for start, end in pairwise(places)]
    legs = [list(islice(search, 1)) for search in searches]
    # Each entry has the rank of every leg's path, and the first leg whose rank may still rise.
    waiting = [(sum(each[0][0] for each in legs), (0,) * len(legs), 0)] if all(legs) else []
    for _ in range(MAX_COMBINATIONS):
        if not waiting:
            return
        length, ranks, first = heappop(waiting)
        yield (
            length,
            [places[0], *(place for each, rank in zip(legs, ranks, strict=True) for place in each[rank][1][1:])],
        )
        for number in range(first, len(legs)):
            known, rank = legs[number], ranks[number] + 1
            if rank == MAX_PATHS_TRIED:
                raise SearchTooLong
            known += islice(searches[number], int(rank == len(known)))
            if rank < len(known):
                longer = length + known[rank][0] - known[rank - 1][0]
                heappush(waiting, (longer, (*ranks[:number], rank, *ranks[number + 1 :]), number))
    raise SearchTooLong


def _usable(graph: "nx.Graph[str]", places: Sequence[str]) -> "nx.Graph[str]":
    """What a path between the first and the last place can use: what lies on a circuit with a link between the two."""
    import networkx as nx

    ends = places[0], places[-1]
    closed: nx.Graph[str] = nx.Graph([ends, *graph.edges])
    components: Iterator[Any] = nx.biconnected_components(closed)
    inside = next(each for each in components if each.issuperset(ends))
    return nx.Graph([edge for edge in graph.edges(data=True) if edge[0] in inside and edge[1] in inside])


class _Skeleton:
    """A network without most places on plain line, in which a search for several paths is far shorter."""

    def __init__(self, full: "nx.Graph[str]") -> None:
        import networkx as nx

        self._full = full
        self._graph: nx.Graph[str] = nx.Graph()
        self._passed: dict[tuple[str, str], list[str]] = {}
        self._left_out: dict[str, tuple[str, ...]] = {}
        seen: set[tuple[str, str]] = set()
        # Plain places come last, and begin a line only on a ring without branches.
        for start in sorted(full, key=lambda place: len(full[place]) == 2):
            for line in ([start, second] for second in full[start] if (start, second) not in seen):
                while len(full[line[-1]]) == 2 and line[-1] != start:
                    line.append(next(place for place in full[line[-1]] if place != line[-2]))
                seen.update(pairwise(line), pairwise(reversed(line)))
                # A line keeps its second place, and a ring its third too, so that no two edges join the same places.
                kept = 1 + (line[0] == line[-1])
                self._add(line, line[: kept + 1])
                self._left_out.update(dict.fromkeys(line[kept + 1 : -1], tuple(line[kept:])))

    @contextmanager
    def including(self, places: Sequence[str]) -> Iterator["nx.Graph[str]"]:
        added = [place for place in places if place not in self._graph]
        lines = dict.fromkeys(self._left_out[place] for place in added if place in self._left_out)
        self._graph.add_nodes_from(added)
        for line in lines:
            self._graph.remove_edge(line[0], line[-1])
            self._add(line, added)
        try:
            yield self._graph
        finally:
            self._graph.remove_nodes_from(added)
            for line in lines:
                self._add(line, ())

    def in_full(self, path: Sequence[str]) -> tuple[str, ...]:
        return (path[0], *(place for ends in pairwise(path) for place in self._passed[ends]))

    def _add(self, line: Sequence[str], kept: Sequence[str]) -> None:
        cuts = [index for index, place in enumerate(line) if index in (0, len(line) - 1) or place in kept]
        for first, second in pairwise(cuts):
            part = list(line[first : second + 1])
            self._passed[part[0], part[-1]], self._passed[part[-1], part[0]] = part[1:], part[-2::-1]
            weight = sum(self._full[one][other]["weight"] for one, other in pairwise(part))
            self._graph.add_edge(part[0], part[-1], weight=weight)
