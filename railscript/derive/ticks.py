"""Whole microseconds, in which ties and overlaps are exact."""

import numpy as np

from railscript.language.units import TICKS_PER_SECOND
from railscript.model.columns import Seconds, Ticks


def tick(seconds: float) -> int:
    return round(seconds * TICKS_PER_SECOND)


def ticks(seconds: Seconds) -> Ticks:
    scaled = seconds * TICKS_PER_SECOND
    return np.rint(scaled, out=scaled).astype(np.int64)
