"""Array routines behind the timetable's canonical form."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.intp]
Seconds = NDArray[np.float64]
Ticks = NDArray[np.int64]


def read_only(array: NDArray[Any]) -> NDArray[Any]:
    array.setflags(write=False)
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


def _key_bits(rows: int) -> int:
    return 63 - rows.bit_length()


def sorted_with_order(key: Ticks) -> tuple[Ticks, Indices]:
    """A stable sort of non-negative integers. With the row number in their low bits, it needs no argsort."""
    if len(key) and int(key.max()).bit_length() > _key_bits(len(key)):
        order = np.argsort(key, kind="stable")
        return key[order], order
    bits = len(key).bit_length()
    packed = key << bits
    packed |= np.arange(len(key))
    packed.sort()
    order = packed & (2**bits - 1)
    packed >>= bits
    return packed, order


def order_on_resources(
    resource: Indices, start: NDArray[Any], end: NDArray[Any], last_key: Callable[[Indices], Indices]
) -> Indices:
    """The order by resource, start, end and `last_key(rows)`."""
    if not len(resource):
        return np.empty(0, np.intp)
    # One coarse key sorts several times faster than four exact ones. It can only add ties, settled below.
    steps = 2 ** (_key_bits(len(resource)) - int(resource.max()).bit_length())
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
    reach = np.maximum.accumulate(paired(pair, end[order])).imag
    first = np.flatnonzero(np.r_[True, (pair[1:] != pair[:-1]) | (start[order[1:]] > reach[:-1])])
    if len(first) == len(order):
        return None
    return order[first], reach[np.r_[first[1:], len(order)] - 1]
