"""Points on the earth, as vectors in metres, which have no seam at the date line."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

EARTH_RADIUS = 6_371_008.8

Points = NDArray[np.float64]


def on_earth(latitude: ArrayLike, longitude: ArrayLike) -> Points:
    north, east = np.radians(latitude), np.radians(longitude)
    unit: Points = np.stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)], -1)
    return EARTH_RADIUS * unit


def distance(first: Points, second: Points) -> float:
    """Along the great circle."""
    return 2 * EARTH_RADIUS * math.asin(min(1.0, math.dist(first.tolist(), second.tolist()) / (2 * EARTH_RADIUS)))


class Foot(NamedTuple):
    """The nearest point of a curve."""

    along: float
    off: float
    step: float
    """The length of the curve's straight piece there."""


class Curve:
    """Two or more points, joined by straight pieces."""

    def __init__(self, points: Points) -> None:
        self.points = points
        self._vectors = np.diff(points, axis=0)
        self._steps = np.linalg.norm(self._vectors, axis=1)
        self._marks = np.append(0.0, self._steps.cumsum())
        self.length = float(self._marks[-1])

    def reversed(self) -> "Curve":
        return Curve(self.points[::-1])

    def between(self, start: float, end: float) -> "Curve":
        inner = self.points[self._marks.searchsorted(start, "right") : self._marks.searchsorted(end)]
        ends = np.array([np.interp([start, end], self._marks, axis) for axis in self.points.T]).T
        return Curve(np.vstack([ends[0], inner, ends[1]]))

    def foot(self, point: Points) -> Foot:
        along, off = self._feet(point)
        piece = off.argmin()
        return Foot(float(along[piece]), float(off[piece]), float(self._steps[piece]))

    def feet_in_order(self, points: list[Points]) -> list[Foot]:
        """Those with the least total distance that keep their order, since a curve may pass a place twice."""
        feet = [self._feet(point) for point in points]
        # Of two fits that are about as close, the shorter wins.
        thrift = 0.01
        costs = [feet[0][1] - thrift * feet[0][0]]
        for (earlier, _), (along, off) in pairwise(feet):
            on_earlier_piece = np.append(np.inf, np.minimum.accumulate(costs[-1])[:-1])
            costs.append(off + np.minimum(on_earlier_piece, costs[-1] + (earlier - along).clip(min=0)))
        piece, found = int((costs[-1] + thrift * feet[-1][0]).argmin()), list[Foot]()
        for (along, off), cost in zip(feet[::-1], costs[::-1], strict=True):
            if found:
                piece = int((cost + (along - found[-1].along).clip(min=0))[: piece + 1].argmin())
            found.append(Foot(float(along[piece]), float(off[piece]), float(self._steps[piece])))
        return found[::-1]

    def _feet(self, point: Points) -> tuple[Points, Points]:
        """On each piece: how far along the curve, and how far from the point."""
        towards = point - self.points[:-1]
        share = (np.einsum("ij,ij->i", towards, self._vectors) / np.maximum(self._steps**2, 1e-9)).clip(0, 1)
        rest = towards - share[:, None] * self._vectors
        return self._marks[:-1] + share * self._steps, np.sqrt(np.einsum("ij,ij->i", rest, rest))
