"""Overlapping holds of different trains."""

import attrs
import numpy as np

from railscript.derive.periodic import phase_order
from railscript.derive.ticks import tick, ticks
from railscript.language.units import TICKS_PER_SECOND
from railscript.model import Timetable
from railscript.model.columns import Indices, Seconds, ranges, search_in_groups


@attrs.frozen(kw_only=True, eq=False)
class Conflicts:
    """Hold `second[i]` starts before hold `first[i]` ends. They overlap from `start[i]` to `end[i]`."""

    count: int
    """Of all overlapping pairs, which may be more than are listed."""
    first: Indices
    second: Indices
    start: Seconds
    end: Seconds


def find_conflicts(timetable: Timetable, *, period: float | None = None, most: int = 100_000) -> Conflicts:
    """List at most `most` pairs, by resource. Holds that only touch do not conflict.

    With `period`, the timetable repeats: each conflict counts once, at the time of its first hold, and a
    hold longer than the period conflicts with its own repetition.
    """
    resource, rows = timetable.resource, np.arange(len(timetable.resource))
    if period is None:
        start, end, origins = timetable.start, timetable.end, rows
    else:
        length = tick(period)
        whole_start, whole_end = ticks(timetable.start), ticks(timetable.end)
        once = phase_order(timetable, whole_start, whole_end, length)
        # Each resource's holds, followed by their next repetition.
        twice = np.argsort(np.r_[resource, resource], kind="stable")
        repeated = twice >= len(once)
        rows, resource = once[twice % max(1, len(once))], np.r_[resource, resource][twice]
        phase = whole_start[rows] % length + repeated * length
        start, end = phase / TICKS_PER_SECOND, (phase + (whole_end - whole_start)[rows]) / TICKS_PER_SECOND
        origins = np.flatnonzero(~repeated)

    overlaps_next = np.zeros(len(rows), bool)
    overlaps_next[:-1] = (resource[1:] == resource[:-1]) & (start[1:] < end[:-1])
    origins = np.flatnonzero(overlaps_next) if period is None else origins[overlaps_next[origins]]
    stop = origins
    if len(origins):
        stop = search_in_groups(resource, start, resource[origins], end[origins])
        stop = np.minimum(stop, origins + 1 + np.diff(timetable.first_holds)[resource[origins]])
    sizes = stop - origins - 1
    listed = np.clip(most - (np.cumsum(sizes) - sizes), 0, sizes)
    first, second = np.repeat(origins, listed), ranges(origins + 1, origins + 1 + listed)
    to_clock = timetable.start[rows[first]] - start[first]
    return Conflicts(
        count=int(sizes.sum()),
        first=rows[first],
        second=rows[second],
        start=(start[second] + to_clock).round(6),
        end=(np.minimum(end[first], end[second]) + to_clock).round(6),
    )
