"""The limits of `flow-absolute`: running times, with allowances that depend on the shares of the traffic."""

from typing import Literal

import numpy as np

from railscript_flow.arrays import Floats, Sparse, diagonal, ratio, sums, times
from railscript_flow.demand import TRACE, CorridorDemand
from railscript_flow.layout import ArcLayout
from railscript_flow.limits import CapacityLimits
from railscript_flow.tracks import section_rows

TrainOrder = Literal["free", "fleeted", "alternating"]


def changes_of_direction_cost(layout: ArcLayout) -> bool:
    """Whether some stretch has more than one block."""
    return any(layout.blocks[arcs].sum() > 1 for arcs in layout.stretches)


def running_limits(demand: CorridorDemand, dwell: str, order: TrainOrder, flows: Floats) -> CapacityLimits:
    """Eq. 64, with the allowances that these flows call for."""
    layout, flows = demand.layout, flows + TRACE
    rows = section_rows(layout)

    def stretched(running: Floats, standing: Sparse) -> Floats:
        """1 / λ of each row, by eq. 19 to 21."""
        if dwell != "section":
            return np.ones(len(rows.arc))
        passing = times(rows.running, demand.trains_on_arcs(flows))
        stopped = demand.on_arcs(layout.dwell[:, None] / (running + layout.dwell[:, None]))
        return ratio(passing, passing - times(standing @ stopped, flows), 1.0)

    # A train counts for 1 / λ of those that would pass without dwell, so minimum services apply to real trains.
    counted = diagonal(1 / _path_factors(demand, dwell, flows))
    seconds = rows.running @ demand.on_arcs(layout.block_running) @ counted
    if dwell == "section":
        # Each row has the value that λ gives it at these flows, but a train's part in it includes its dwell. With
        # one λ for all, trains that stand longer would seem no worse, and the order of statements would pick them.
        taken = stretched(layout.block_running, rows.standing) * times(seconds, flows)
        seconds = seconds + rows.standing @ demand.on_arcs(layout.dwell[:, None] + np.zeros_like(layout.running))
        seconds = diagonal(ratio(taken, times(seconds, flows), 1.0)) @ seconds
    limits = CapacityLimits.of(seconds, rows.arc // 2)
    if order == "free" or not changes_of_direction_cost(layout):
        return limits
    before, after, within = (each[rows.arc] for each in _enforced_headways(demand, flows))
    whole = stretched(layout.running, rows.running)
    headways = whole * (before + after) + within if order == "alternating" else whole * np.minimum(before, after)
    waiting = np.flatnonzero(before + after + within)
    running, headway, arcs = limits.seconds[waiting], headways[waiting], rows.arc[waiting]
    one, other = (
        CapacityLimits.of(running + diagonal(headway) @ demand.passages[way] @ counted, arcs // 2)
        for way in (arcs, arcs ^ 1)
    )
    # The headway is paid min(Y, Y') times (eq. 3), or once, unless one direction has less than a train (eq. 4).
    return limits + (
        one | other if order == "alternating" else one | other | CapacityLimits.of(running, arcs // 2, headway)
    )


def _path_factors(demand: CorridorDemand, dwell: str, flows: Floats) -> Floats:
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


def _enforced_headways(demand: CorridorDemand, flows: Floats) -> tuple[Floats, Floats, Floats]:
    """Eq. 6: the mean train of each direction, from the loop before an arc, to the next, and in its other blocks."""
    layout = demand.layout
    before, after = np.zeros_like(layout.running), np.zeros_like(layout.running)
    within = np.where(layout.tracks[:, None] == 1, layout.running - layout.block_running, 0.0)
    for arcs in layout.stretches:
        passed = layout.running[arcs].cumsum(axis=0)
        before[arcs] = before[arcs ^ 1] = passed - layout.running[arcs]
        after[arcs] = after[arcs ^ 1] = passed[-1] - passed

    def both_ways(seconds: Sparse) -> Floats:
        mean = ratio(times(seconds, flows), demand.trains_on_arcs(flows), 0.0)
        return np.repeat(mean[::2] + mean[1::2], 2)

    return both_ways(demand.on_arcs(before)), both_ways(demand.on_arcs(after)), both_ways(demand.on_arcs(within))
