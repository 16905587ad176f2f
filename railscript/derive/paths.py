"""Shortest paths where arcs may be negative, with the loops that rule them out.

scipy's Bellman-Ford always makes a pass for every node, and does not say which loop it found.
"""

from heapq import heappop, heappush

import attrs
import numpy as np

from railscript.model.columns import Indices, Ticks, group_starts, sorted_with_order

# Time runs mostly forward through a timetable, so taking the earliest node first settles each local loop
# before its result spreads. The cap on repeats keeps Bellman-Ford's worst case.
_SCANS_PER_ROUND = 6


@attrs.frozen(eq=False)
class Arcs:
    """The shortest of each set of parallel links, sorted by source."""

    first: Indices
    """The arcs of node n are those from `first[n]` up to `first[n + 1]`."""
    source: Indices
    target: Indices
    length: Ticks
    _members: Indices
    _bounds: Indices
    _link_lengths: Ticks

    @classmethod
    def of(cls, nodes: int, source: Indices, target: Indices, length: Ticks, kind: Indices | None = None) -> "Arcs":
        """Links of different `kind` are not parallel."""
        pair = source * nodes + target
        if kind is None:
            pair, members = sorted_with_order(pair)
            starts = group_starts(pair)
        else:
            members = np.lexsort((kind, pair))
            starts = group_starts(pair[members], kind[members])
        shortest = np.minimum.reduceat(length[members], starts) if len(starts) else length
        sources = source[members[starts]]
        first = np.searchsorted(sources, np.arange(nodes + 1))
        return cls(first, sources, target[members[starts]], shortest, members, np.r_[starts, len(members)], length)

    def any_link(self) -> Indices:
        """For each arc, one of its parallel links."""
        return self._members[self._bounds[:-1]]

    def link(self, arc: int) -> int:
        """The first of the shortest links behind an arc."""
        members = self._members[self._bounds[arc] : self._bounds[arc + 1]]
        return int(members[self._link_lengths[members] == self.length[arc]].min())


def relax(arcs: Arcs, lengths: list[int], distance: list[int]) -> list[list[int]]:
    """Lower `distance` until no arc shortens it. If that never ends, return some negative loops of arcs.

    It is quickest if the nodes are numbered in time order.
    """
    first, target = arcs.first.tolist(), arcs.target.tolist()
    parent = [-1] * len(distance)
    queued = [True] * len(distance)
    heap = list(range(len(distance)))
    while heap:
        scans = [0] * len(distance)
        postponed = []
        while heap:
            node = heappop(heap)
            if scans[node] == _SCANS_PER_ROUND:
                postponed.append(node)
                continue
            scans[node] += 1
            queued[node] = False
            here = distance[node]
            for arc in range(first[node], first[node + 1]):
                there = target[arc]
                if here + lengths[arc] < distance[there]:
                    distance[there] = here + lengths[arc]
                    parent[there] = arc
                    if not queued[there]:
                        queued[there] = True
                        heappush(heap, there)
        if postponed and (loops := _loops(parent, arcs.source.tolist())):
            return loops
        heap = sorted(postponed)
    return []


def _loops(parent: list[int], source: list[int]) -> list[list[int]]:
    """A loop among the arcs that last lowered each node is a negative one."""
    walk_of = [-1] * len(parent)
    loops = []
    for walk in range(len(parent)):
        node = walk
        while walk_of[node] < 0 and parent[node] >= 0:
            walk_of[node] = walk
            node = source[parent[node]]
            if walk_of[node] == walk:
                loop = [parent[node]]
                while source[loop[-1]] != node:
                    loop.append(parent[source[loop[-1]]])
                loop.reverse()
                earliest = min(range(len(loop)), key=loop.__getitem__)
                loops.append(loop[earliest:] + loop[:earliest])
    return loops
