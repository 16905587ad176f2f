"""Array routines behind the timetable's canonical form."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.intp]
Seconds = NDArray[np.float64]
Ticks = NDArray[np.int64]


def read_only(array: NDArray[Any]) -> NDArray[Any]:
    array.setflags(write=False)
    return array


def running_maximum(group: NDArray[Any], values: Seconds) -> Seconds:
    """The greatest value so far, which starts again with each group. `group` is sorted."""
    greatest, distance = values.copy(), 1
    # Each pass doubles the number of rows that a maximum covers.
    while (same := group[distance:] == group[:-distance]).any():
        later = greatest[distance:]
        later[:] = np.where(same, np.maximum(later, greatest[:-distance]), later)
        distance *= 2
    return greatest


def search_in_groups(
    group: Indices, values: Seconds, wanted_group: Indices, wanted: Seconds, side: Literal["left", "right"] = "left"
) -> Indices:
    """`np.searchsorted` for rows that are sorted by group and then by value. The wanted ones come group by group."""
    starts = group_starts(wanted_group)
    first, stop = group.searchsorted(wanted_group[starts], "left"), group.searchsorted(wanted_group[starts], "right")
    return search_in_parts(values, first, stop, wanted, np.append(starts, len(wanted)), side)


def search_in_parts(
    values: Seconds, first: Indices, stop: Indices, wanted: Seconds, bounds: Indices, side: Literal["left", "right"]
) -> Indices:
    """`np.searchsorted` in the rows from `first[n]` up to `stop[n]`, of `wanted[..., bounds[n] : bounds[n + 1]]`."""
    found = np.empty(wanted.shape, np.intp)
    for low, high, (start, end) in zip(first.tolist(), stop.tolist(), pairwise(bounds.tolist()), strict=True):
        found[..., start:end] = values[low:high].searchsorted(wanted[..., start:end], side)
    found += first.repeat(np.diff(bounds))
    return found


def distinct_pairs(first: Indices, second: Indices, size: int) -> tuple[Indices, Indices, Indices]:
    """The distinct pairs of numbers below `size` as two sorted columns, and which of them each given pair is."""
    # As cells of a matrix, they sort much faster than as rows.
    cells, order = sorted_with_order(first * size + second)
    starts, which = group_starts(cells), np.empty_like(order)
    which[order] = np.arange(len(starts)).repeat(np.diff(starts, append=len(cells)))
    return first[order[starts]], second[order[starts]], which


def ranges(first: Indices, stop: Indices) -> Indices:
    """All of `range(first[i], stop[i])`, one after another."""
    sizes = stop - first
    offsets: Indices = np.repeat(first - (np.cumsum(sizes) - sizes), sizes)
    return offsets + np.arange(len(offsets))


def group_starts(*keys: NDArray[Any]) -> Indices:
    """Where each run of equal rows begins in sorted columns."""
    changes = np.zeros(len(keys[0]), bool)
    changes[:1] = True
    for key in keys:
        changes[1:] |= key[1:] != key[:-1]
    return np.flatnonzero(changes)


def sorted_with_order(key: Ticks) -> tuple[Ticks, Indices]:
    """A stable sort. It merges the sorted runs that timetables are full of, which is quicker than the default."""
    order = key.argsort(kind="stable")
    return key[order], order


def order_on_resources(
    resource: Indices, start: NDArray[Any], end: NDArray[Any], last_key: Callable[[Indices], Indices]
) -> Indices:
    """The order by resource, start, end and `last_key(rows)`."""
    if not len(resource):
        return np.empty(0, np.intp)
    # One coarse key sorts several times faster than four exact ones. It can only add ties, settled below.
    steps = 2 ** (62 - int(resource.max()).bit_length())
    earliest = start.min()
    key = ((start - earliest) * (0.99 * steps / (float(start.max() - earliest) + 1))).astype(np.int64)
    key += resource * steps
    key, order = sorted_with_order(key)
    tied = np.flatnonzero(key[1:] == key[:-1])
    if len(tied):
        marked = np.zeros(len(key), bool)
        marked[tied] = marked[tied + 1] = True
        rows = order[marked]
        order[marked] = rows[np.lexsort((last_key(rows), end[rows], start[rows], resource[rows]))]
    return order


def join_own_holds(train: Indices, resource: Indices, start: Seconds, end: Seconds) -> tuple[Indices, Seconds] | None:
    """Join a train's holds of one resource that overlap or touch: the rows left, and their new ends.

    The columns are in order on each resource. None means that there is nothing to join.
    """
    reaches_next = np.flatnonzero((resource[1:] == resource[:-1]) & (start[1:] <= end[:-1]))
    # To reach its own train, a hold must be right before it, or reach past the next one.
    beyond = np.minimum(reaches_next + 2, len(train) - 1)
    past_next = (beyond > reaches_next + 1) & (start[beyond] <= end[reaches_next])
    past_next &= resource[beyond] == resource[reaches_next]
    if not (past_next | (train[reaches_next] == train[reaches_next + 1])).any():
        return None
    pair, order = sorted_with_order(resource * (train.max() + 1) + train)
    reach = running_maximum(pair, end[order])
    first = np.flatnonzero(np.r_[True, (pair[1:] != pair[:-1]) | (start[order[1:]] > reach[:-1])])
    if len(first) == len(order):
        return None
    return order[first], reach[np.r_[first[1:], len(order)] - 1]
