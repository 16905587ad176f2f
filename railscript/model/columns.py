"""Array routines behind the timetable's canonical form."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.intp]
Seconds = NDArray[np.float64]
Ticks = NDArray[np.int64]


def read_only(array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array


def paired(major: NDArray[Any], minor: NDArray[Any]) -> NDArray[np.complex128]:
    """Two keys as one: numpy compares complex numbers by real part first, and nothing can overflow."""
    pairs = np.empty(len(major), np.complex128)
    pairs.real, pairs.imag = major, minor
    return pairs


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


def order_on_resources(
    resource: Indices, start: NDArray[Any], end: NDArray[Any], last_key: Callable[[Indices], Indices]
) -> Indices:
    """The order by resource, start, end and `last_key(rows)`."""
    if not len(resource):
        return np.empty(0, np.intp)
    # One float key sorts several times faster than four. Rounding can only make ties, which are then settled.
    earliest = start.min()
    key = resource * (2.0 * float(start.max() - earliest) + 1)
    key += start - earliest
    order = np.argsort(key)
    key = key[order]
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
    if not ((resource[1:] == resource[:-1]) & (start[1:] <= end[:-1])).any():
        return None
    pair = resource * (train.max() + 1) + train
    if len(group_starts(np.sort(pair))) == len(pair):
        return None
    order = np.argsort(pair, kind="stable")
    pair = pair[order]
    reach = np.maximum.accumulate(paired(pair, end[order])).imag
    first = np.flatnonzero(np.r_[True, (pair[1:] != pair[:-1]) | (start[order[1:]] > reach[:-1])])
    return order[first], reach[np.r_[first[1:], len(order)] - 1]
