"""The limits of `flow-absolute`: running times, with allowances that depend on the shares of the traffic."""

from typing import Literal

import numpy as np

from railscript_flow.arrays import Floats, Sparse, diagonal, ratio, sums, times
from railscript_flow.demand import TRACE, Demand
from railscript_flow.limits import Limits, track_rows

Order = Literal["free", "fleeted", "alternating"]


def running_limits(demand: Demand, dwell: str, order: Order, flows: Floats) -> Limits:
    """Eq. 64, with the allowances that these flows call for."""
    layout, flows = demand.layout, flows + TRACE
    rows, parts = track_rows(demand, stretches=False)
    # A train counts for 1 / λ of those that would pass without dwell, so minimum services apply to real trains.
    counted = diagonal(1 / _path_factors(demand, dwell, flows))
    stretched = np.ones(len(parts))
    if dwell == "section":
        moving = demand.on_arcs(layout.running / (layout.running + layout.dwell[:, None]))
        stretched = ratio(times(rows, demand.trains_on_arcs(flows)), times(rows @ moving, flows), 1.0)
    limits = Limits.of(diagonal(stretched) @ rows @ demand.on_arcs(layout.running) @ counted, parts)
    if order == "free" or all(len(arcs) == 1 for arcs in layout.stretches):
        return limits
    arcs = np.concatenate([each for each in layout.stretches if len(each) > 1])
    own = np.zeros(len(layout.sections), np.intp)
    own[parts] = np.arange(len(parts))
    running, stretched, sections = limits.seconds[own[arcs // 2]], stretched[own[arcs // 2]], arcs // 2
    before, after = (stretched * each[arcs] for each in _enforced_headways(demand, flows))
    headway = before + after if order == "alternating" else np.minimum(before, after)
    one, other = (
        Limits.of(running + diagonal(headway) @ demand.passages[way] @ counted, sections) for way in (arcs, arcs ^ 1)
    )
    # The headway is paid min(Y, Y') times (eq. 3), or once, unless one direction has less than a train (eq. 4).
    return limits + (one | other if order == "alternating" else one | other | Limits.of(running, sections, headway))


def _path_factors(demand: Demand, dwell: str, flows: Floats) -> Floats:
    """λ of each flow's path, by eq. 9 to 12 or by eq. 14 to 18."""
    if dwell not in ("train", "corridor"):
        return np.ones(len(flows))
    running = demand.along(demand.layout.running)
    journey = running + demand.along(demand.layout.dwell)
    above, below = (running / journey, np.ones(len(flows))) if dwell == "train" else (running, journey)
    count = len(demand.paths)
    factors: Floats = ratio(sums(demand.path, flows * above, count), sums(demand.path, flows * below, count), 1.0)[
        demand.path
    ]
    return factors


def _enforced_headways(demand: Demand, flows: Floats) -> tuple[Floats, Floats]:
    """Eq. 6: the mean train of each direction, between an arc and the loop before it, and the loop after it."""
    layout = demand.layout
    before, after = np.zeros_like(layout.running), np.zeros_like(layout.running)
    for arcs in layout.stretches:
        passed = layout.running[arcs].cumsum(axis=0)
        before[arcs] = before[arcs ^ 1] = passed - layout.running[arcs]
        after[arcs] = after[arcs ^ 1] = passed[-1] - passed

    def both_ways(seconds: Sparse) -> Floats:
        mean = ratio(times(seconds, flows), demand.trains_on_arcs(flows), 0.0)
        return np.repeat(mean[::2] + mean[1::2], 2)

    return both_ways(demand.on_arcs(before)), both_ways(demand.on_arcs(after))
