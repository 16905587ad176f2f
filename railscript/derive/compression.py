"""Moving every train as early as its order allows."""

from collections.abc import Collection

import attrs
import numpy as np

from railscript.derive.paths import Arcs, relax
from railscript.derive.precedence import Precedence, loop_error, precedence
from railscript.derive.ticks import ticks
from railscript.language.units import MAX_SECONDS, TICKS_PER_SECOND
from railscript.model import Timetable
from railscript.model.columns import Indices, Ticks
from railscript.plugin import RunError

_FEW_PARTS = 120
"""Up to here, plain Python is about as quick as a call of scipy, and spares importing it."""


def compress(timetable: Timetable, *, buffer: float = 0.0, flexible: Collection[str] = ()) -> Timetable:
    """The same holds, row for row, as early as they can be from 0 on. It has no reuses."""
    order = precedence(timetable, buffer=buffer, flexible=flexible)
    start, end = order.shifted(earliest_shifts(order))
    return attrs.evolve(timetable, start=start / TICKS_PER_SECOND, end=end / TICKS_PER_SECOND, reuses=(), lead=None)


def earliest_shifts(order: Precedence) -> Ticks:
    """The least shift of each part that keeps every link, with no hold before 0. Raises OrderLoopError.

    A part can advance to its train's departure, and by no more than the part before it plus their gap:
    a shortest path. Where no gap is negative, that is one pass of Dijkstra's algorithm.
    """
    links = order.links
    departure = ticks(order.timetable.departures)[order.part_train]
    if not len(links.gap):
        return -departure
    if len(departure) > _FEW_PARTS and links.gap.min() >= 0:
        return -_dijkstra(Arcs.of(len(departure), links.before, links.after, links.gap), departure)
    node = time_order(order, order.end)
    arcs = Arcs.of(len(node), node[links.before], node[links.after], links.gap)
    advance = departure[np.argsort(node)].tolist()
    if loops := relax(arcs, arcs.length.tolist(), advance):
        raise loop_error(order, links, [arcs.link(arc) for arc in min(loops, key=len)])
    if min(advance) < -MAX_SECONDS * TICKS_PER_SECOND:
        raise RunError(
            f"the compressed timetable is longer than the limit of {MAX_SECONDS:,.0f} s",
            hint="check the units of the holds and the buffer",
        )
    return -np.array(advance, np.int64)[node]


def time_order(order: Precedence, end: Ticks) -> Indices:
    """Each part's place by the first release of its holds. Equal parts keep their trains' rank."""
    released = np.full(len(order.part_train), np.iinfo(np.int64).max)
    np.minimum.at(released, order.end_part, end)
    np.minimum.at(released, order.start_part, end)
    return np.argsort(np.lexsort((order.timetable.train_rank[order.part_train], released)))


def _dijkstra(arcs: Arcs, limit: Ticks) -> Ticks:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    # One more node leads to every part. Explicit zeros count as arcs, and floats hold these integers exactly.
    nodes, least = len(limit), limit.min()
    graph = csr_array(
        (
            np.r_[arcs.length, limit - least].astype(np.float64),
            np.r_[arcs.target, np.arange(nodes)].astype(np.int32),
            np.r_[arcs.first, len(arcs.target) + nodes].astype(np.int32),
        ),
        shape=(nodes + 1, nodes + 1),
    )
    advance: Ticks = dijkstra(graph, indices=[nodes])[0, :nodes].astype(np.int64) + least
    return advance
