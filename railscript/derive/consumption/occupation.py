"""A, the infrastructure occupation, by the measures of both editions."""

import numpy as np

from railscript.derive.compression import earliest_shifts
from railscript.derive.precedence import Precedence, precedence
from railscript.language.units import TICKS_PER_SECOND
from railscript.model import Timetable
from railscript.model.columns import Indices, Seconds

_CELLS_PER_BATCH = 4_000_000


def components(nodes: int, first: Indices, second: Indices) -> Indices:
    """A number for each node, the same for those that a chain of pairs joins."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    graph = coo_array((np.ones(len(first), bool), (first, second)), shape=(nodes, nodes))
    return connected_components(graph, directed=False)[1].astype(np.intp)


def occupations(timetable: Timetable, window: Indices | None = None) -> tuple[Seconds, Seconds]:
    """To the end of the last hold (2004), and to the start of the first train, repeated after the last (2013).

    Both have a value for each `window`, a number for each train. Raises OrderLoopError.

    Trains that never meet, like those of two tracks, each get their own first train. Even so, that train may miss
    the busiest resource, so the second measure is never less than the time for which any resource is held.
    """
    order, train, resource = precedence(timetable), timetable.train, timetable.resource
    window = np.zeros(len(timetable.trains), np.intp) if window is None else window
    shifts = earliest_shifts(order)
    start, end = order.shifted(shifts)
    to_last, to_repeat = np.zeros((2, window.max() + 1), np.int64)
    np.maximum.at(to_last, window[train], end)

    free_from = np.zeros(len(timetable.resources), np.int64)
    np.maximum.at(free_from, resource, end)
    held = np.bincount(resource, end - start).astype(np.int64)
    np.maximum.at(to_repeat, window[train], held[resource])
    by_departure = np.lexsort((timetable.train_rank, timetable.departures))
    is_first = np.zeros(len(window), bool)
    is_first[by_departure[_first_of_each_group(order, by_departure)]] = True
    rows = np.flatnonzero(is_first[train])
    lead = order.start[rows] - np.rint(timetable.departures[train[rows]] * TICKS_PER_SECOND).astype(np.int64)
    np.maximum.at(to_repeat, window[train[rows]], free_from[resource[rows]] - lead)
    return to_last / TICKS_PER_SECOND, to_repeat / TICKS_PER_SECOND


def _first_of_each_group(order: Precedence, trains: Indices) -> Indices:
    """The positions in `trains` of the first of each group that meets."""
    timetable = order.timetable
    if len(timetable.train) == len(trains):
        # With one hold each, as on a station's tracks, a group is a resource.
        return np.unique(timetable.resource[timetable.train.argsort()][trains], return_index=True)[1]
    busiest = int(np.diff(timetable.first_holds).argmax())
    if len(set(timetable.train[slice(*timetable.first_holds[busiest : busiest + 2])].tolist())) == len(trains):
        return np.zeros(1, np.intp)
    return np.unique(components(len(trains), order.links.before, order.links.after)[trains], return_index=True)[1]


def window_occupations(timetable: Timetable, starts: Seconds, length: float) -> tuple[Seconds, Seconds]:
    """As `occupations`, for the trains that depart in each window. Every window has one.

    Many windows are compressed in one go, each on its own copy of the resources.
    """
    per_batch, found = max(1, _CELLS_PER_BATCH // len(timetable.train)), []
    for first in range(0, len(starts), per_batch):
        batch = starts[first : first + per_batch, None]
        inside = (timetable.departures >= batch) & (timetable.departures < (batch + length).round(6))
        window, train = np.nonzero(inside)
        copy, row = np.nonzero(inside[:, timetable.train])
        copies = Timetable(
            trains=tuple(np.array(timetable.trains, object)[train]),
            resources=timetable.resources * len(batch),
            train=(np.cumsum(inside).reshape(inside.shape) - 1)[copy, timetable.train[row]],
            resource=copy * len(timetable.resources) + timetable.resource[row],
            start=timetable.start[row],
            end=timetable.end[row],
            train_rank=timetable.train_rank[train],
        )
        found.append(occupations(copies, window))
    to_last, to_repeat = np.concatenate(found, axis=1)
    return to_last, to_repeat
