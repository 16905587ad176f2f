"""Relative differences between two series."""

import statistics
from collections.abc import Iterable
from typing import NamedTuple


class Spread(NamedTuple):
    points: int
    mean: float | None
    median: float | None
    deviation: float | None


def relative_differences(references: Iterable[float | None], others: Iterable[float | None]) -> Spread:
    """(reference - other) / reference, wherever both have a value and the reference is not 0."""
    found = [(a - b) / a for a, b in zip(references, others, strict=True) if a and b is not None]
    if not found:
        return Spread(0, None, None, None)
    deviation = statistics.stdev(found) if len(found) > 1 else None
    return Spread(len(found), statistics.fmean(found), statistics.median(found), deviation)
