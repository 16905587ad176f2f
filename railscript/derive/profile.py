"""A train's speed along its way, as pieces of constant acceleration."""

from collections.abc import Sequence
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from railscript.model.columns import Seconds

Metres = NDArray[np.float64]

MICROMETRE = 1e-6
"""Positions are rounded to it, so that a tail which ends on a boundary has cleared it."""


class Profile:
    """Each piece is (start, end, speed at the start, speed at the end). Beyond both ends, the speed stays."""

    def __init__(self, pieces: Sequence[tuple[float, float, float, float]]) -> None:
        self._start, self._end, self._entry, self._exit = np.fromiter(chain(*pieces), np.float64).reshape(-1, 4).T
        self._time = np.concatenate(([0.0], (2 * (self._end - self._start) / (self._entry + self._exit)).cumsum()))

    def time_at(self, position: Metres) -> Seconds:
        """The time in motion from the start to each position."""
        inside = np.minimum(np.maximum(position, self._start[0]), self._end[-1])
        piece = self._start.searchsorted(inside, side="right") - 1
        start, entry = self._start[piece], self._entry[piece]
        share = (inside - start) / (self._end[piece] - start)
        speed = np.sqrt(entry**2 * (1 - share) + self._exit[piece] ** 2 * share)
        beyond = position - inside
        time: Seconds = self._time[piece] + _duration(inside - start, (entry + speed) / 2) + _duration(beyond, speed)
        return time

    def braking_point(self, signal: Metres, braking: float) -> Metres:
        """Where the train would first have to brake in order to stop at each signal."""
        first, last = self._start + self._entry**2 / (2 * braking), self._end + self._exit**2 / (2 * braking)
        # The point at which braking would end moves linearly within a piece.
        reach = np.maximum.accumulate(np.maximum(first, last))
        piece = np.minimum(np.searchsorted(reach, signal - MICROMETRE), len(reach) - 1)
        share = (signal - first[piece]) / np.maximum(last[piece] - first[piece], MICROMETRE)
        inside = self._start[piece] + np.clip(share, 0, 1) * (self._end[piece] - self._start[piece])
        point: Metres = np.where(signal < first[0], self._start[0] + signal - first[0], inside)
        return point


def _duration(distance: Metres, speed: NDArray[np.float64]) -> Seconds:
    time: Seconds = distance / np.where(distance == 0, 1.0, speed)
    return time
