"""The order in which a section's trains are compressed. It is that of the timetable's rows."""

import attrs
import numpy as np
from numpy.typing import NDArray

from railscript.derive.compression import earliest_shifts
from railscript.derive.precedence import OrderLoopError, precedence
from railscript.model import Timetable
from railscript.model.columns import Indices

_MOST_REPAIRS = 20


def queues(timetable: Timetable) -> Indices | None:
    """If every train holds every resource once: a row for each resource, with its trains in order."""
    sizes = np.diff(timetable.first_holds)
    if not len(timetable.trains) or (sizes[sizes > 0] != len(timetable.trains)).any():
        return None
    found = timetable.train.reshape(-1, len(timetable.trains))
    if (found == found[0]).all() or (np.sort(found) == np.arange(len(timetable.trains))).all():
        return found
    return None


def single_file(timetable: Timetable) -> Indices | None:
    """The trains in order, if all of them hold all resources in that one order."""
    found = queues(timetable)
    return found[0] if found is not None and (found == found[0]).all() else None


def feasible_order(timetable: Timetable, *, may_change: bool) -> tuple[Timetable, bool]:
    """The same holds in an order that shifting can keep, and whether that is another than the timetabled one.

    Trains that still overlap after any shift keep the order in which they enter. Unless the order `may_change`
    on the way, so do all trains that run from end to end.
    """
    if len(timetable.train) == len(timetable.trains) or single_file(timetable) is not None:
        return timetable, False
    everyone = np.ones(len(timetable.trains), bool)
    if not may_change and queues(timetable) is not None:
        return _by_entry(timetable, everyone), True
    stuck, repaired = ~everyone, timetable
    for _ in range(_MOST_REPAIRS):
        try:
            earliest_shifts(precedence(repaired))
            return repaired, repaired is not timetable
        except OrderLoopError as error:
            stuck[[timetable.train_index[name] for name in error.trains]] = True
            repaired = _by_entry(timetable, stuck)
    return _by_entry(timetable, everyone), True


def _by_entry(timetable: Timetable, chosen: NDArray[np.bool_]) -> Timetable:
    """The chosen trains swap their places on each resource. The others keep theirs."""
    rank = np.argsort(np.lexsort((timetable.train_rank, timetable.entries)))
    rows, moved = np.arange(len(timetable.train)), np.flatnonzero(chosen[timetable.train])
    rows[moved] = moved[np.lexsort((rank[timetable.train[moved]], timetable.resource[moved]))]
    lead = None if timetable.lead is None else timetable.lead[rows]
    return attrs.evolve(
        timetable, train=timetable.train[rows], start=timetable.start[rows], end=timetable.end[rows], lead=lead
    )
