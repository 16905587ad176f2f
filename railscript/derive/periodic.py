"""The order of holds when a timetable repeats."""

import numpy as np

from railscript.derive.ticks import ticks
from railscript.model import Timetable
from railscript.model.columns import Indices, Ticks, order_on_resources


def phase_order(timetable: Timetable, start: Ticks, end: Ticks, period: int) -> Indices:
    """The holds by resource and by their start modulo the period.

    Equal holds go by their repetitions' departures, as they would if every repetition were written out.
    """
    phase = start % period
    return order_on_resources(
        timetable.resource, phase, phase + (end - start), lambda rows: _rank(timetable, start, period, rows)
    )


def _rank(timetable: Timetable, start: Ticks, period: int, rows: Indices) -> Indices:
    train = timetable.train[rows]
    departure = ticks(timetable.departures)[train] - start[rows] // period * period
    return np.argsort(np.lexsort((timetable.train_rank[train], departure)))
