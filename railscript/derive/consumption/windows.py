"""The window in which a section's trains consume most."""

import numpy as np

from railscript.derive.compression import earliest_shifts
from railscript.derive.consumption.occupation import SingleFile, occupation
from railscript.derive.consumption.order import single_file
from railscript.derive.precedence import precedence
from railscript.derive.ticks import ticks
from railscript.language.units import TICKS_PER_SECOND
from railscript.model import Timetable
from railscript.model.columns import Seconds

_CELLS_PER_BATCH = 4_000_000


def busiest_window(timetable: Timetable, starts: Seconds, length: float, added: Seconds, *, closed: bool) -> int:
    """The number of the earliest window with the most occupation plus `added`. Every window has a train."""
    ends = (starts + length).round(6)
    if len(timetable.train) == len(timetable.trains):
        return _first_greatest(_fullest_resource(timetable, starts, ends) + added)
    order = single_file(timetable) if closed else None
    if order is not None and (np.diff(entries := timetable.entries[order]) >= 0).all():
        times = SingleFile(timetable).closed(entries.searchsorted(starts), entries.searchsorted(ends) - 1)
        return _first_greatest(times / TICKS_PER_SECOND + added)
    bounds = (_to_last(timetable, starts, ends) + added).round(6)
    if not closed:
        return _first_greatest(bounds)
    # The closed measure is never the longer one, so most windows need not be tried.
    found = np.full(len(starts), -np.inf)
    for window in np.argsort(-bounds, kind="stable").tolist():
        if (bounds[window], -window) < (found.max(), -found.argmax()):
            break
        trains = timetable.departing(starts[window], ends[window])
        found[window] = round(occupation(trains).closed + added[window], 6)
    return _first_greatest(found)


def _first_greatest(times: Seconds) -> int:
    return int(times.round(6).argmax())


def _fullest_resource(timetable: Timetable, starts: Seconds, ends: Seconds) -> Seconds:
    entry, held = timetable.entries[timetable.train], ticks(timetable.end) - ticks(timetable.start)
    most = np.zeros(len(starts), np.int64)
    for first, stop in zip(timetable.first_holds[:-1].tolist(), timetable.first_holds[1:].tolist(), strict=True):
        rows = first + entry[first:stop].argsort()
        total = np.append(0, held[rows].cumsum())
        most = np.maximum(most, total[entry[rows].searchsorted(ends)] - total[entry[rows].searchsorted(starts)])
    return most / TICKS_PER_SECOND


def _to_last(timetable: Timetable, starts: Seconds, ends: Seconds) -> Seconds:
    """Many windows are compressed in one go, each on its own copy of the resources."""
    per_batch, found = max(1, _CELLS_PER_BATCH // len(timetable.train)), np.zeros(len(starts), np.int64)
    for first in range(0, len(starts), per_batch):
        batch = slice(first, first + per_batch)
        inside = (timetable.entries >= starts[batch, None]) & (timetable.entries < ends[batch, None])
        train = np.nonzero(inside)[1]
        copy, row = np.nonzero(inside[:, timetable.train])
        copies = Timetable(
            trains=tuple(np.array(timetable.trains, object)[train]),
            resources=timetable.resources * len(inside),
            train=(np.cumsum(inside).reshape(inside.shape) - 1)[copy, timetable.train[row]],
            resource=copy * len(timetable.resources) + timetable.resource[row],
            start=timetable.start[row],
            end=timetable.end[row],
            train_rank=timetable.train_rank[train],
        )
        order = precedence(copies)
        np.maximum.at(found, first + copy, order.shifted(earliest_shifts(order))[1])
    return found / TICKS_PER_SECOND
