"""A train's speed along its way, as pieces of constant acceleration."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from railscript.model.columns import Indices, Seconds

Metres = NDArray[np.float64]

MICROMETRE = 1e-6
"""Positions are rounded to it, so that a tail which ends on a boundary has cleared it."""


class SpeedProfile:
    """Each piece is (start, end, speed at the start, speed at the end). Beyond both ends, the speed stays."""

    def __init__(self, pieces: Sequence[tuple[float, float, float, float]] | Metres) -> None:
        self._pieces = np.asarray(pieces, np.float64)
        self._start, self._end, self._entry, self._exit = np.ascontiguousarray(self._pieces.T)
        self._time = np.concatenate(([0.0], (2 * (self._end - self._start) / (self._entry + self._exit)).cumsum()))

    @classmethod
    def chained(cls, profiles: Sequence["SpeedProfile"], offsets: Metres) -> "SpeedProfile":
        """One after another. Each begins at its offset, where the one before it ends."""
        pieces = np.concatenate([each._pieces for each in profiles])
        pieces[:, :2] += offsets.repeat([len(each._pieces) for each in profiles])[:, None]
        return cls(pieces[pieces[:, 1] > pieces[:, 0]])

    def speed_at(self, position: Metres) -> NDArray[np.float64]:
        """For positions between its ends."""
        return self._speed(self._start.searchsorted(position, side="right") - 1, position)

    def _speed(self, piece: Indices, position: Metres) -> NDArray[np.float64]:
        start = self._start[piece]
        share = np.minimum((position - start) / (self._end[piece] - start), 1.0)
        speed: NDArray[np.float64] = np.sqrt(self._entry[piece] ** 2 * (1 - share) + self._exit[piece] ** 2 * share)
        return speed

    def time_at(self, position: Metres) -> Seconds:
        """The time in motion from the start to each position."""
        inside = np.minimum(np.maximum(position, self._start[0]), self._end[-1])
        piece = self._start.searchsorted(inside, side="right") - 1
        start, entry, speed = self._start[piece], self._entry[piece], self._speed(piece, inside)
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
