"""The fastest run along a way with speed limits, gradients and stops."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Sequence
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from railscript.derive.profile import Metres, SpeedProfile
from railscript.derive.traction import acceleration
from railscript.model import Stock

TIME_STEP = 0.25
_STALL_SPEED = 1 / 3.6
_STALL_RATE = 1e-4
_BALANCED_RATE = 1e-8
_SLACK = 1e-9

_Piece = tuple[float, float, float, float]


class UniformStretch(NamedTuple):
    length: float
    speed: float
    gradient: float


class Stalled(Exception):
    """The train comes to a stand on stretch number `stretch`, or cannot start there."""

    def __init__(self, stretch: int) -> None:
        self.stretch = stretch


class CannotBrake(Exception):
    """From its speed at the start, the train cannot slow to `speed` at `position`. It could from `possible`."""

    def __init__(self, position: float, speed: float, possible: float) -> None:
        self.position, self.speed, self.possible = position, speed, possible


def boundaries(lengths: Sequence[float]) -> tuple[float, ...]:
    return _boundaries(tuple(lengths))


@lru_cache(maxsize=2048)
def _boundaries(lengths: tuple[float, ...]) -> tuple[float, ...]:
    return tuple([round(position, 6) for position in accumulate(lengths, initial=0.0)])


def steady_run(way: Sequence[UniformStretch]) -> SpeedProfile:
    """For a train whose rates are not known: each stretch at its speed."""
    ends = pairwise(boundaries([stretch.length for stretch in way]))
    return SpeedProfile([(start, end, each.speed, each.speed) for (start, end), each in zip(ends, way, strict=True)])


def fastest_run(
    stock: Stock, way: Sequence[UniformStretch], stops: Collection[int], entry: float | None
) -> SpeedProfile:
    """The train stands at the boundaries numbered in `stops`. Without an `entry` speed, it enters as fast as it can.

    The stock needs its braking rate, and its acceleration or effort. Raises Stalled or CannotBrake.
    """
    bounds = boundaries([stretch.length for stretch in way])
    braking, standing = stock.braking or 0.0, {bounds[stop] for stop in stops}
    cuts, limits = _limits_at_the_head(way, bounds, stock.length or 0.0, standing)
    allowed = [
        0.0 if cut in standing else min(before, after)
        for cut, before, after in zip(cuts, [math.inf, *limits], [*limits, math.inf], strict=True)
    ]
    # Squared speeds, which change linearly with distance.
    ceiling, decider = [speed**2 for speed in allowed], list(range(len(cuts)))
    for index in reversed(range(len(limits))):
        if (slowing := ceiling[index + 1] + 2 * braking * (cuts[index + 1] - cuts[index])) < ceiling[index]:
            ceiling[index], decider[index] = slowing, decider[index + 1]
    if entry is not None and entry**2 > ceiling[0] * (1 + _SLACK):
        raise CannotBrake(cuts[decider[0]], allowed[decider[0]], math.sqrt(ceiling[0]))

    parts: list[Metres] = []
    square = ceiling[0] if entry is None else min(entry**2, ceiling[0])
    for (start, end), limit, at_end in zip(pairwise(cuts), limits, ceiling[1:], strict=True):
        gradient = way[bisect_right(bounds, start) - 1].gradient
        pieces, square = _between_cuts(stock, gradient, start, end, limit, square, at_end)
        if square < 0:
            reached = max(start, pieces[-1, 1]) if len(pieces) else start
            raise Stalled(min(bisect_right(bounds, reached), bisect_left(bounds, end)) - 1)
        parts.append(pieces)
    return SpeedProfile(np.concatenate(parts))


@lru_cache(maxsize=8192)
def _between_cuts(
    stock: Stock, gradient: float, start: float, end: float, limit: float, square: float, at_end: float
) -> tuple[Metres, float]:
    """The pieces, and the last square or -1. Stopping patterns differ in few stops, so most of these runs recur."""
    pieces: list[_Piece] = []
    braking = stock.braking or 0.0
    top = min(limit**2, at_end + 2 * braking * (end - start))
    brakes_from = start if top < limit**2 else max(start, end - (top - at_end) / (2 * braking))
    square = _drive(stock, gradient, square, (start, brakes_from, top, top), pieces)
    if square >= 0:
        square = _drive(stock, gradient, square, (brakes_from, end, top, at_end), pieces)
    return np.array(pieces, np.float64).reshape(-1, 4), min(square, at_end)


def _limits_at_the_head(
    way: Sequence[UniformStretch], bounds: Sequence[float], length: float, standing: set[float]
) -> tuple[list[float], list[float]]:
    """Where anything changes for the head, and its limit between each two. A limit holds until the tail has left."""
    firsts = [0, *(n for n in range(1, len(way)) if way[n][1:] != way[n - 1][1:])]
    starts = [bounds[first] for first in firsts]
    cleared = [min(round(end + length, 6), bounds[-1]) for end in (*starts[1:], bounds[-1])]
    cuts = sorted({*starts, *cleared, *standing})
    limits = [math.inf] * (len(cuts) - 1)
    for first, start, end in zip(firsts, starts, cleared, strict=True):
        covered = slice(bisect_left(cuts, start), bisect_left(cuts, end))
        limits[covered] = [min(limit, way[first].speed) for limit in limits[covered]]
    return cuts, limits


def _drive(stock: Stock, gradient: float, square: float, ceiling: _Piece, pieces: list[_Piece]) -> float:
    """Run at full power under a straight ceiling of squared speed. Returns the last square, or -1 after a stall."""
    position, end, first, last = ceiling
    slope = (last - first) / (end - position) if end > position else 0.0
    while position < end:
        speed = math.sqrt(square)
        rate, reach = _full_power(stock, speed, gradient)
        room = last - slope * (end - position) - square
        if room <= _SLACK * first and 2 * rate >= slope:
            # A train that can hold its limit once can hold it throughout.
            until = end if slope == 0 else min(end, position + reach)
            reached = last - slope * (end - until)
        elif speed < _STALL_SPEED and rate < _STALL_RATE and stock.effort:
            return -1.0
        else:
            meets = room / (2 * rate - slope) if 2 * rate > slope else math.inf
            until = min(end, max(position + min(reach, meets), math.nextafter(position, math.inf)))
            reached = min(square + 2 * rate * (until - position), last - slope * (end - until))
            if reached <= 0 and (until < end or last > 0):
                return -1.0
        square = max(reached, 0.0)
        if speed or square:
            pieces.append((position, until, speed, math.sqrt(square)))
        position = until
    return square


def _full_power(stock: Stock, speed: float, gradient: float) -> tuple[float, float]:
    """An acceleration, and the distance over which it holds. With forces, that is one midpoint step."""
    if not stock.effort:
        return stock.acceleration or 0.0, math.inf
    halfway = max(0.0, speed + acceleration(stock, speed, gradient) * TIME_STEP / 2)
    rate = acceleration(stock, halfway, gradient)
    if abs(rate) < _BALANCED_RATE:
        return 0.0, math.inf
    return rate, max(speed + rate * TIME_STEP / 2, speed / 2) * TIME_STEP
