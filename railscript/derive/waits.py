"""Cutting trains into rigid parts at the holds where they may wait."""

from collections.abc import Collection

import numpy as np

from railscript.model import Timetable
from railscript.model.columns import Indices, group_starts, running_maximum, search_in_groups


def rigid_parts(timetable: Timetable, flexible: Collection[str]) -> tuple[Indices, Indices, Indices]:
    """The train of each part, and the parts with which each hold's start and end move.

    A train's parts are numbered in running order, with a wait between each two. A wait stretches its own
    hold, and any other that equals it or spans it on both sides. Holds released earlier lie before the
    wait, and the rest after it.
    """
    train, start, end = timetable.train, timetable.start, timetable.end
    may_wait = np.zeros(len(timetable.resources), bool)
    may_wait[[timetable.resource_index[name] for name in flexible if name in timetable.resource_index]] = True
    if not may_wait[timetable.resource].any():
        return np.arange(len(timetable.trains)), train, train

    order = np.lexsort((start, end, train))
    # Equal holds of a train are one step of its stairway, and share one wait.
    firsts = group_starts(train[order], end[order], start[order])
    step_of_hold = np.empty(len(order), np.intp)
    step_of_hold[order] = np.repeat(np.arange(len(firsts)), np.diff(np.r_[firsts, len(order)]))
    waits = np.logical_or.reduceat(may_wait[timetable.resource[order]], firsts)
    step_train, step_start = train[order[firsts]], start[order[firsts]]

    # Counting over all trains works because each train adds one part to its waits.
    waits_before_end = np.cumsum(waits)
    latest_wait_start = running_maximum(step_train[waits], step_start[waits])
    begun = search_in_groups(step_train[waits], latest_wait_start, step_train, step_start, side="right")
    waits_before_start = np.minimum(waits_before_end - waits, begun)
    sizes = np.bincount(step_train[waits], minlength=len(timetable.trains)) + 1
    return (
        np.repeat(np.arange(len(sizes)), sizes),
        (waits_before_start + step_train)[step_of_hold],
        (waits_before_end + step_train)[step_of_hold],
    )
