"""A, the infrastructure occupation. Timetables here are in an order that shifting can keep."""

from typing import NamedTuple

import attrs
import numpy as np

from railscript.derive.compression import compress
from railscript.derive.conflicts import find_conflicts
from railscript.derive.consumption.order import single_file
from railscript.derive.cycle import shortest_cycle
from railscript.derive.precedence import precedence
from railscript.derive.ticks import ticks
from railscript.language.units import TICKS_PER_SECOND
from railscript.model import Timetable
from railscript.model.columns import Indices, Ticks


class Occupation(NamedTuple):
    to_last: float
    """To the end of the last hold."""
    closed: float
    """The least period in which the trains could follow themselves for ever."""


def occupation(timetable: Timetable) -> Occupation:
    if not timetable.trains:
        return Occupation(0.0, 0.0)
    if len(timetable.train) == len(timetable.trains):
        # With one hold each, as on a station's tracks, no resource waits for another.
        held = np.bincount(timetable.resource, ticks(timetable.end) - ticks(timetable.start)).max()
        return Occupation(float(held) / TICKS_PER_SECOND, float(held) / TICKS_PER_SECOND)
    if single_file(timetable) is not None:
        file = SingleFile(timetable)
        closed = file.closed(np.array([0]), np.array([len(timetable.trains) - 1]))[0]
        return Occupation(file.to_last() / TICKS_PER_SECOND, int(closed) / TICKS_PER_SECOND)
    compressed = compress(timetable)
    to_last = float(compressed.end.max())
    # In a longer period than they take, all trains come before the first of the next.
    return Occupation(to_last, round(shortest_cycle(precedence(compressed), to_last + 1).time, 6))


def interleaved(timetable: Timetable, period: float) -> float | None:
    """The cycle time in the order that the trains have when they repeat every period, if they can.

    None also where that is no other order, since no train is still under way when those of the next period come.
    """
    first, stop = timetable.first_holds[:-1], timetable.first_holds[1:]
    first, last = first[stop > first], stop[stop > first] - 1
    if not (timetable.start[last] - timetable.start[first] >= period).any():
        return None
    if find_conflicts(timetable, period=period, most=0).count:
        return None
    return round(shortest_cycle(precedence(attrs.evolve(timetable, reuses=())), period).time, 6)


class SingleFile:
    """Trains that all hold the same resources in one order. Each follows the one before at its minimum headway."""

    def __init__(self, timetable: Timetable) -> None:
        start, end = (ticks(times).reshape(-1, len(timetable.trains)) for times in (timetable.start, timetable.end))
        departure = start.min(axis=0)
        self._start, self._end = start - departure, end - departure
        headways = (self._end[:, :-1] - self._start[:, 1:]).max(axis=0)
        self._departure = np.append(0, headways.cumsum())

    def to_last(self) -> int:
        return int((self._departure + self._end.max(axis=0)).max())

    def closed(self, first: Indices, last: Indices) -> Ticks:
        """For each pair of places in the file: the trains from the first to the last, and then the first again."""
        again = (self._end[:, last] - self._start[:, first]).max(axis=0)
        time: Ticks = self._departure[last] - self._departure[first] + again
        return time
