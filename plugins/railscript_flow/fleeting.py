"""`run flow-fleeting`."""

from itertools import groupby, product

import attrs
import numpy as np
from scipy.sparse import hstack, vstack

from railscript.plugin import Context, Result
from railscript_flow.answer import answer, trains
from railscript_flow.arrays import Floats, Sparse, diagonal, greatest, sparse
from railscript_flow.demand import CorridorDemand
from railscript_flow.estimate import FlowEstimate
from railscript_flow.layout import NetworkPart
from railscript_flow.limits import CapacityLimits
from railscript_flow.optimum import out_of_budget
from railscript_flow.options import ExactOptions
from railscript_flow.shortfall import least_service, shortfall
from railscript_flow.solver import Budget, Solver, Status
from railscript_flow.tracks import dwell_notes, track_limits

_NOTE = (
    "On each path, the stock runs in fleets of at least one train, in the order of declaration, spaced by the slowest "
    "block. Every fleet arrives within the period; dwell counts in the sections' loads, but not in that time. A "
    "timetable that runs on past the period's end can carry more."
)
_SINGLE = "On a path with any single track, the return trains start when all forward trains have arrived."

Arrival = dict[int, tuple[float, float]]
"""When a fleet has arrived: by flow, the seconds for each train and those for running any at all."""


class _Fleets:
    """Eq. 66 to 78 with the earliest starts put in, which leaves one limit for each arrival."""

    def __init__(self, demand: CorridorDemand) -> None:
        self.demand, layout = demand, demand.layout
        arrivals: list[tuple[int, Arrival]] = []
        for _, group in groupby(range(len(demand.flows)), lambda flow: demand.flows[flow].path):
            flows = sorted(group, key=lambda flow: demand.flows[flow].stock)
            forward, back = (self._arrivals([f for f in flows if demand.back[f] == way]) for way in (0, 1))
            arcs, name = demand.arcs[flows[0]], demand.corridors[demand.corridor[flows[0]]].name
            in_turn = (layout.tracks[arcs] == 1).any()
            ends = [one | other for one, other in product(forward, back)] if in_turn else forward + back
            arrivals += [(len(layout.parts), each) for each in ends]
            slowest = layout.sections[arcs[layout.block_running[arcs, demand.stock[flows[0]]].argmax()] // 2].name
            number = int(demand.path_number[flows[0]])
            if number > 1:
                name += f", path {number}"
            layout.parts.append(NetworkPart("fleet", name, f"the fleets of {name} (spaced by {slowest})"))
        entries = [(row, flow, *times) for row, (_, each) in enumerate(arrivals) for flow, times in each.items()]
        rows, columns, each_train, at_all = np.array(entries).T
        shape = (len(arrivals), len(demand.flows))
        self.limits = CapacityLimits.of(
            sparse(each_train, rows, columns, shape), np.array([part for part, _ in arrivals])
        )
        self.limits += track_limits(demand, following=True)
        self.once: Sparse = sparse(at_all, rows, columns, (len(self.limits.part), shape[1]))

    def _arrivals(self, flows: list[int]) -> list[Arrival]:
        ahead: Arrival = {}
        layout, found = self.demand.layout, []
        for flow in flows:
            arcs, stock = self.demand.arcs[flow], self.demand.flows[flow].stock
            blocks = layout.block_running[arcs, stock]
            gap = blocks[0] if stock else 0.0
            found.append(ahead | {flow: (blocks.max(), gap + layout.running[arcs, stock].sum())})
            ahead[flow] = blocks.max(), gap
        return found

    def loads(self, flows: Floats) -> Floats:
        return attrs.evolve(self.limits, fixed=self.once @ (flows > 0).astype(float)).loads(self.demand, flows)


def _maximise(fleets: _Fleets, budget: Budget) -> FlowEstimate:
    """Each unknown has a binary that says whether its fleets run."""
    demand, period = fleets.demand, fleets.demand.period
    seconds, runs = fleets.limits.seconds @ demand.spread, (demand.spread > 0).astype(float)
    once, count, shares = fleets.once @ runs, seconds.shape[1], demand.spread.tocoo()
    has_flows = shares.data > 0
    fewest = np.nan_to_num(greatest(shares.col[has_flows].astype(np.intp), 1 / shares.data[has_flows], count))
    entries = seconds.tocoo()
    room = np.maximum(period - once[entries.row, entries.col], 0) / entries.data
    most = -greatest(entries.col.astype(np.intp), -room, count)
    switched, one = np.flatnonzero(fewest), diagonal(np.ones(count))
    links = [
        hstack([one, diagonal(-np.nan_to_num(most))], format="csr"),
        hstack([-one, diagonal(fewest)], format="csr"),
    ]
    program = demand.rules.with_unknowns(count, binary=True).with_rows(hstack([seconds, once], format="csr"), period)
    outcome = Solver(program.with_rows(vstack([each[switched] for each in links], format="csr"), 0.0)).solve_mip(budget)
    if outcome.status is Status.INFEASIBLE:
        room = np.full(seconds.shape[0], period)
        least = least_service(demand, seconds, room)
        whole = least_service(demand, seconds, room, floor=fewest * (least > 0))
        cause = ", with at least one train in each fleet" if whole.sum() > least.sum() + 1e-6 else ""
        raise shortfall(demand, fleets.loads(demand.flows_of(whole)), cause=cause)
    if outcome.unknowns is None:
        raise out_of_budget(outcome.status)
    running = outcome.unknowns[count:].round()
    program = attrs.evolve(
        demand.rules.with_rows(seconds, period - once @ running),
        lower=fewest * running,
        upper=np.where((fewest > 0) & (running == 0), 0.0, np.inf),
    )
    unknowns = Solver(program).optimum()
    value = demand.value(unknowns)
    return FlowEstimate(
        demand=demand,
        unknowns=unknowns,
        loads=fleets.loads,
        program=program,
        parts=fleets.limits.part,
        status=outcome.verdict(value),
        bound=max(value, outcome.bound) if np.isfinite(outcome.bound) else None,
    )


def run(context: Context, options: ExactOptions) -> Result:
    demand = CorridorDemand(context, options, first_stock_too=True)
    context.progress("choosing the fleets")
    found = _maximise(_Fleets(demand), Budget(options))
    empty = "no train runs: the period is too short for a fleet of each stock and direction to arrive"
    notes = [_NOTE, *dwell_notes(demand.layout)]
    if demand.layout.stretches:
        notes.append(_SINGLE)
    return answer(
        context,
        options,
        {"total": found},
        headline=f"In fleets, the network can carry {trains(found.total)} trains in {context.period}.",
        notes=notes,
        warnings=[empty] if found.total == 0 and found.status is Status.OPTIMAL else [],
    )
