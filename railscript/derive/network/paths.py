"""Shortest paths between the places of a network."""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import islice, pairwise, product
from typing import TYPE_CHECKING, NamedTuple

from railscript.model import Network

if TYPE_CHECKING:
    import networkx as nx


MAX_PATHS_TRIED = 500


class SearchTooLong(Exception):
    """Too many combinations of paths would have to be tried."""


class Path(NamedTuple):
    places: tuple[str, ...]
    tied: bool
    """Another path is just as short."""


class PathFinder:
    def __init__(self, network: Network) -> None:
        self._network = network
        self._searched: dict[tuple[str, str | None], dict[str, list[str]]] = {}

    def between(self, start: str, end: str, *, not_via: str | None = None) -> Path | None:
        """A section that joins the two, or else the shortest path. It does not begin by going to `not_via`."""
        if end in self._network.neighbours[start] and end != not_via:
            return Path((start, end), tied=False)
        path = self._shortest(start, end, None)
        return self._shortest(start, end, not_via) if path and path.places[1] == not_via else path

    def through(self, places: Sequence[str], most: int) -> list[tuple[str, ...]]:
        """Up to `most` paths by these places that meet none twice, shortest first. Raises SearchTooLong."""
        import networkx as nx

        def leg(start: str, end: str) -> list[tuple[int, list[str]]]:
            others = [place for place in places if place not in (start, end)]
            graph = nx.restricted_view(self._graph, others, []) if others else self._graph
            wanted = most if len(places) == 2 else min(most * tries, MAX_PATHS_TRIED)
            try:
                found = list(islice(nx.shortest_simple_paths(graph, start, end, "weight"), wanted))
            except nx.NetworkXNoPath:
                return []
            return [(nx.path_weight(graph, path, "weight"), path) for path in found]

        # The best of each leg may cross each other, so more are tried until no untried one could be shorter.
        tries = 1
        while True:
            legs = [leg(start, end) for start, end in pairwise(places)]
            if not all(legs):
                return []
            if math.prod(map(len, legs)) > MAX_PATHS_TRIED**2:
                raise SearchTooLong
            joined = (
                (sum(length for length, _ in parts), (places[0], *(place for _, path in parts for place in path[1:])))
                for parts in product(*legs)
            )
            simple = sorted(each for each in joined if len(set(each[1])) == len(each[1]))[:most]
            least = sum(each[0][0] for each in legs)
            untried = [
                least - each[0][0] + each[-1][0] for each in legs if len(each) >= min(most * tries, MAX_PATHS_TRIED)
            ]
            if len(places) == 2 or not untried or (len(simple) == most and simple[-1][0] <= min(untried)):
                return [path for _, path in simple]
            if most * tries >= MAX_PATHS_TRIED:
                raise SearchTooLong
            tries *= 4

    def _shortest(self, start: str, end: str, not_via: str | None) -> Path | None:
        # Imported here, because trains that name every place need no search.
        import networkx as nx

        predecessors = self._searched.get((start, not_via), {})
        if end not in predecessors:
            graph = self._graph if not_via is None else nx.restricted_view(self._graph, [], [(start, not_via)])
            try:
                length = nx.bidirectional_dijkstra(graph, start, end)[0]
            except nx.NetworkXNoPath:
                return None
            # Further than needed, since other trains from here are likely to skip a little more.
            predecessors = nx.dijkstra_predecessor_and_distance(graph, start, cutoff=3 * length)[0]
            self._searched[start, not_via] = predecessors
        places = [end]
        while places[-1] != start:
            places.append(min(predecessors[places[-1]]))
        return Path(tuple(reversed(places)), tied=any(len(predecessors[place]) > 1 for place in places))

    @cached_property
    def _graph(self) -> "nx.Graph[str]":
        import networkx as nx

        graph: nx.Graph[str] = nx.Graph()
        graph.add_nodes_from(self._network.places)
        # Whole micrometres, so that equal lengths compare as equal.
        graph.add_weighted_edges_from(
            (*each.ends, round(each.length * 1e6)) for each in self._network.sections.values()
        )
        return graph
