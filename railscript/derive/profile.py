"""A train's speed along its way, as pieces of constant acceleration."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from railscript.model.columns import Indices, Seconds, search_in_parts

Metres = NDArray[np.float64]
Rates = float | NDArray[np.float64]
"""One for a whole profile, or one for each of its pieces."""

MICROMETRE = 1e-6
"""Positions are rounded to it, so that a tail which ends on a boundary has cleared it."""


class SpeedProfile:
    """Each piece is (start, end, speed at the start, speed at the end). Beyond both ends, the speed stays."""

    def __init__(self, pieces: Sequence[tuple[float, float, float, float]] | Metres) -> None:
        self._columns = np.ascontiguousarray(np.asarray(pieces, np.float64).T)
        self._start, self._end, self._entry, self._exit = self._columns
        self._first: int | Indices = 0
        self._last: int | Indices = len(self._start) - 1
        self._time = np.zeros(len(self._start))
        """At the start of each piece."""
        (2 * (self._end - self._start) / (self._entry + self._exit))[:-1].cumsum(out=self._time[1:])

    @classmethod
    def chained(cls, profiles: Sequence["SpeedProfile"], offsets: Metres) -> "SpeedProfile":
        """One after another. Each begins at its offset, where the one before it ends."""
        columns = np.concatenate([each._columns for each in profiles], axis=1)
        columns[:2] += offsets.repeat([len(each._start) for each in profiles])
        return cls(columns[:, columns[1] > columns[0]].T)

    def speed_at(self, position: Metres) -> NDArray[np.float64]:
        """For positions between its ends."""
        return self._speed(self._search(self._start, position, "right") - 1, position)

    def _speed(self, piece: Indices, position: Metres) -> NDArray[np.float64]:
        start = self._start[piece]
        share = np.minimum((position - start) / (self._end[piece] - start), 1.0)
        speed: NDArray[np.float64] = np.sqrt(self._entry[piece] ** 2 * (1 - share) + self._exit[piece] ** 2 * share)
        return speed

    def time_at(self, position: Metres) -> Seconds:
        """The time in motion from the start to each position."""
        inside = np.minimum(np.maximum(position, self._start[self._first]), self._end[self._last])
        piece = self._search(self._start, inside, "right") - 1
        start, entry, speed = self._start[piece], self._entry[piece], self._speed(piece, inside)
        beyond = position - inside
        time: Seconds = self._time[piece] + _duration(inside - start, (entry + speed) / 2) + _duration(beyond, speed)
        return time

    def braking_point(self, signal: Metres, braking: Rates) -> Metres:
        """Where the train would first have to brake in order to stop at each signal."""
        first, last = self._start + self._entry**2 / (2 * braking), self._end + self._exit**2 / (2 * braking)
        # The point at which braking would end moves linearly within a piece.
        reach = self._greatest_so_far(np.maximum(first, last))
        piece = np.minimum(self._search(reach, signal - MICROMETRE, "left"), self._last)
        share = (signal - first[piece]) / np.maximum(last[piece] - first[piece], MICROMETRE)
        inside = self._start[piece] + np.clip(share, 0, 1) * (self._end[piece] - self._start[piece])
        nearest = first[self._first]
        point: Metres = np.where(signal < nearest, self._start[self._first] + signal - nearest, inside)
        return point

    def _search(self, column: Metres, position: Metres, side: Literal["left", "right"]) -> Indices:
        return column.searchsorted(position, side)

    def _greatest_so_far(self, column: Metres) -> Metres:
        return np.maximum.accumulate(column)


class SeparateProfiles(SpeedProfile):
    """Several at once, each on its own way. Positions from number `firsts[n]` up to `firsts[n + 1]` are on way n."""

    def __init__(self, profiles: Sequence[SpeedProfile], firsts: Indices) -> None:
        self._columns = np.concatenate([each._columns for each in profiles], axis=1)
        self._start, self._end, self._entry, self._exit = self._columns
        self._time = np.concatenate([each._time for each in profiles])
        self._first_piece, self._firsts = np.cumsum([0, *(len(each._time) for each in profiles)]), firsts
        self._first = self._first_piece[:-1].repeat(np.diff(firsts))
        self._last = (self._first_piece[1:] - 1).repeat(np.diff(firsts))

    def for_pieces(self, values: Sequence[float]) -> NDArray[np.float64]:
        """From a value for each profile."""
        return np.repeat(values, np.diff(self._first_piece))

    def _search(self, column: Metres, position: Metres, side: Literal["left", "right"]) -> Indices:
        return search_in_parts(column, self._first_piece[:-1], self._first_piece[1:], position, self._firsts, side)

    def _greatest_so_far(self, column: Metres) -> Metres:
        return np.concatenate([np.maximum.accumulate(column[a:b]) for a, b in pairwise(self._first_piece.tolist())])


def _duration(distance: Metres, speed: NDArray[np.float64]) -> Seconds:
    time: Seconds = distance / np.where(distance == 0, 1.0, speed)
    return time
