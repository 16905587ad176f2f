"""Minimum headways between stairways."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import attrs
import numpy as np

from railscript.model import Hold
from railscript.model.columns import Indices, Seconds


@attrs.frozen(kw_only=True, eq=False)
class Headways:
    """Stairway j may follow stairway i after `time[i, j]` seconds, when they touch on `resources[deciding[i, j]]`.

    Where two share no resource, `deciding` is -1 and `time` is NaN.
    """

    time: Seconds
    deciding: Indices
    resources: tuple[str, ...]


def minimum_headways(stairways: Sequence[Iterable[Hold]]) -> Headways:
    """The follower stays behind on every resource that the two share. Of equal resources, the first met decides."""
    spans: dict[str, dict[int, tuple[float, float]]] = defaultdict(dict)
    for number, holds in enumerate(stairways):
        for hold in holds:
            start, end = spans[hold.resource].get(number, (hold.start, hold.end))
            spans[hold.resource][number] = min(start, hold.start), max(end, hold.end)
    time = np.full((len(stairways), len(stairways)), -np.inf)
    deciding = np.full(time.shape, -1, np.intp)
    for resource, held in enumerate(spans.values()):
        pairs = np.ix_(list(held), list(held))
        starts, ends = np.array(list(held.values())).T
        needed = (ends[:, None] - starts).round(6)
        deciding[pairs] = np.where(needed > time[pairs], resource, deciding[pairs])
        time[pairs] = np.maximum(needed, time[pairs])
    return Headways(time=np.where(deciding < 0, np.nan, time), deciding=deciding, resources=tuple(spans))
