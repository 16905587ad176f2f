"""Mending the shape between two stops: points far off the line, and stretches that double back.

Real lines have hairpins and reversals too. So most points go only if the train has no time to run by them.
"""

import math
from collections.abc import Iterator

import numpy as np

from railscript_gtfs.geometry import Curve, Points, turn
from railscript_gtfs.speeds import KMH, TOP_SPEED

_LEAST_FAULT = 200.0
"""Metres. A shape that is too long by less stays as it is."""
_SAME_POINT = 20.0
_MOST_STRAYS_IN_A_ROW = 5
_GROSS_JUMP = 10
"""Times the steps before and after it."""
_KINK, _REVERSAL = 60, 150
"""Degrees by which the direction changes."""
_TIME_TO_REVERSE = 120.0
_ROUNDING = 60.0


def mended(piece: Curve, time: float, top_speed: float) -> Curve | None:
    """The piece itself if it is sound, and None if it is of no use.

    The train has `time` for it. `top_speed` is its highest mean speed between two stops, in a straight line.
    """
    if piece.length < piece.chord + _LEAST_FAULT:
        return piece

    def fits(curve: Curve, least_speed: float, factor: float, lost: float = 0.0) -> bool:
        speed = min(max(least_speed, factor * top_speed), TOP_SPEED)
        return curve.length / speed + lost <= time + _ROUNDING

    curve = _without_excursions(_thinned(piece.points), only_gross=True)
    if not fits(curve, 120 * KMH, 2):
        curve = _without_excursions(curve.points, only_gross=False)
    if reversals := int((_turns(curve.points) > _REVERSAL).sum()):
        forwards = _without_reversals(curve.points)
        if not fits(curve, 60 * KMH, 1.3, reversals * _TIME_TO_REVERSE) or _retraces(curve, forwards):
            curve = forwards
    # If the straight line is hardly shorter, the times are at fault.
    if not fits(curve, 160 * KMH, 2) and curve.length > 1.25 * piece.chord:
        return None
    return curve if curve.length < piece.length - _LEAST_FAULT else piece


def _thinned(points: Points) -> Points:
    """Points that lie together give no direction."""
    first, *inner, last = points.tolist()
    kept = [first]
    for point in inner:
        if min(math.dist(point, kept[-1]), math.dist(point, last)) > _SAME_POINT:
            kept.append(point)
    return np.array([*kept, last])


def _turns(points: Points) -> Points:
    """At each point. The ends have none."""
    return np.pad(turn(points[:-2], points[1:-1], points[2:]), 1)


def _without_excursions(points: Points, *, only_gross: bool) -> Curve:
    keep = np.ones(len(points), bool)
    for leaves, returns in _excursions(points, only_gross):
        keep[leaves + 1 : returns] = False
    return Curve(points[keep])


def _excursions(points: Points, only_gross: bool) -> Iterator[tuple[int, int]]:
    """The points between which the shape jumps away and back. Track would leave the line in a curve."""
    # The step before point n is steps[n], and the one after it steps[n + 1].
    steps = np.pad(np.linalg.norm(np.diff(points, axis=0), axis=1), 1).tolist()
    turns, places, last = _turns(points).tolist(), points.tolist(), 0
    for leaves in range(len(points) - 2):
        if leaves < last or steps[leaves + 1] < _LEAST_FAULT:
            continue
        for returns in range(leaves + 2, min(leaves + 2 + _MOST_STRAYS_IN_A_ROW, len(points))):
            jump, gap = min(steps[leaves + 1], steps[returns]), math.dist(places[leaves], places[returns])
            if only_gross:
                usual = max(steps[leaves], steps[returns + 1], gap / 2)
                is_stray = jump > _GROSS_JUMP * usual and max(turns[leaves], turns[returns]) > _KINK
            else:
                is_stray = jump > gap
            if is_stray:
                yield leaves, returns
                last = returns
                break


def _without_reversals(points: Points) -> Curve:
    kept = [points[0]]
    for point in points[1:]:
        while len(kept) > 1 and (
            math.dist(kept[-1], point) <= _SAME_POINT or turn(kept[-2], kept[-1], point) > _REVERSAL
        ):
            kept.pop()
        kept.append(point)
    return Curve(np.array(kept))


def _retraces(curve: Curve, forwards: Curve) -> bool:
    """It runs back and forth on one track. A real reversal leads on to another."""
    ends = curve.points[_turns(curve.points) > _REVERSAL]
    return all(forwards.foot(point).off <= _SAME_POINT for point in ends)
