"""What running times say of a line's speed. Speeds are in m/s."""

import math

KMH = 1 / 3.6
TOP_SPEED = 350 * KMH
HIGH_SPEED = 200 * KMH
"""Old lines seldom allow more."""
MAIN_LINE_SPEED = 160 * KMH
_UPGRADED_SPEED = 230 * KMH
_ACCELERATION = 0.5
"""In m/s², also for braking."""
_MARGIN = 1.25
_MARGIN_OVER_LOCALS = 3.0


def cruising_speed(length: float, time: float) -> float:
    """Of a train that starts and stops within that time: time = length / speed + speed / acceleration."""
    return 2 * length / (time + math.sqrt(max(0.0, time**2 - 4 * length / _ACCELERATION)))


def credible_speed(known: float, *, high_speed_train: bool, on_shape: bool) -> float:
    """The most at which a train may be taken to pass over a section where others cruise at `known`, or 0."""
    if not known:
        return TOP_SPEED
    if on_shape:
        least = _UPGRADED_SPEED
    elif high_speed_train:
        # It has a new line for a part of its way, so another is more likely than an upgraded old one.
        least = MAIN_LINE_SPEED
    else:
        least = min(max(MAIN_LINE_SPEED, _MARGIN_OVER_LOCALS * known), HIGH_SPEED)
    return min(max(least, _MARGIN * known), TOP_SPEED)
