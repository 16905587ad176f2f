"""The corridors as unknowns, and the rules that their traffic obeys."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import vstack

from railscript.model import Corridor
from railscript.plugin import Context
from railscript_flow.arrays import Floats, Indices, Sparse, sparse, sums, times
from railscript_flow.inputs import directions, running_stock, today, top_speed
from railscript_flow.layout import ArcLayout
from railscript_flow.options import FlowOptions
from railscript_flow.solver import LinearProgram

TRACE = 1e-9
"""Trains that are added to every flow to give a share a meaning where none run."""


class Flow(NamedTuple):
    """The trains of one stock on one path, in one direction."""

    corridor: int
    path: int
    """Counted over all corridors."""
    back: int
    stock: int
    unknown: int
    share: float
    """Of its unknown."""


class CorridorDemand:
    """Flows in fixed proportion share one unknown of the programs. Growth is one more unknown, the last."""

    def __init__(self, context: Context, options: FlowOptions, *, first_stock_too: bool = False) -> None:
        self.period = context.period.length
        self.corridors = list(context.model.corridors.values())
        self.layout = ArcLayout(context.model, running_stock(context.model))
        self.paths = [path for each in self.corridors for path in each.paths]
        self.growing = options.objective == "growth"
        self.today: Floats = np.array([today(each) for each in self.corridors], float)
        # Slower stock never lets more trains through, except where its turn in the order saves time.
        self._fastest = int(np.argmax([top_speed(each) for each in self.layout.stock]))
        self._free_stock = sorted({self._fastest, 0} if first_stock_too else {self._fastest}, reverse=True)
        self.flows = list(self._flows())
        columns = np.array([flow[:5] for flow in self.flows], np.intp).T
        self.corridor, self.path, self.back, self.stock, self.unknown = columns
        self.path_number = self.path + 1 - np.cumsum([0, *(len(each.paths) for each in self.corridors)])[self.corridor]
        """Within its corridor, from 1."""
        count, unknowns = len(self.flows), self.flows[-1].unknown + 1 + self.growing
        self.spread = sparse([flow.share for flow in self.flows], np.arange(count), self.unknown, (count, unknowns))
        """Turns unknowns into flows."""
        self.by_direction = sparse(1, 2 * self.corridor + self.back, np.arange(count), (self.today.size, count))
        forward = [self.layout.arcs_along(path) for path in self.paths]
        self.arcs = [forward[flow.path][::-1] ^ 1 if flow.back else forward[flow.path] for flow in self.flows]
        self._passed: Indices = np.concatenate(self.arcs)
        self._passer: Indices = np.repeat(np.arange(count), [len(arcs) for arcs in self.arcs])
        self.passages = self.on_arcs(np.ones_like(self.layout.running))
        weights = np.array([1.0 if self.growing else each.weight for each in self.corridors])
        self.weighted = bool((weights != 1).any())
        self._weights: Floats = weights[self.corridor]
        self.rules = self._rules()

    def on_arcs(self, seconds: Floats) -> Sparse:
        """Arcs by flows: what each train takes of an arc that it passes, given as arcs by stock."""
        taken = seconds[self._passed, self.stock[self._passer]]
        return sparse(taken, self._passed, self._passer, (len(seconds), len(self.flows)))

    def along(self, seconds: Floats) -> Floats:
        """For each flow, the sum over its arcs, given as arcs by stock or by arc alone."""
        taken = seconds[self._passed, self.stock[self._passer]] if seconds.ndim == 2 else seconds[self._passed]
        return sums(self._passer, taken, len(self.flows))

    def flows_of(self, unknowns: Floats) -> Floats:
        return times(self.spread, unknowns)

    def trains_on_arcs(self, flows: Floats) -> Floats:
        return times(self.passages, flows)

    def value(self, unknowns: Floats) -> float:
        return float(self.rules.objective @ unknowns)

    def current_flows(self) -> Floats:
        """Today's trains, on each corridor's shortest path, in its mix or with the fastest stock."""
        mixes = [self._mix(each) or {self._fastest: 1.0} for each in self.corridors]
        shares = np.array([mixes[flow.corridor].get(flow.stock, 0.0) for flow in self.flows])
        flows: Floats = self.today[self.corridor, self.back] * shares * (self.path_number == 1)
        return flows

    def _mix(self, corridor: Corridor) -> dict[int, float]:
        shares = dict(corridor.mix)
        return {index: shares[each.name] for index, each in enumerate(self.layout.stock) if shares.get(each.name)}

    def _flows(self) -> Iterator[Flow]:
        path = unknown = 0
        for number, corridor in enumerate(self.corridors):
            mix = self._mix(corridor)
            if corridor.forward is None:
                bundles = [[(back, stock, 1.0)] for back in (0, 1) for stock in mix or self._free_stock]
            else:
                ways = list(enumerate([corridor.forward, 1 - corridor.forward]))
                mixes = [mix] if mix else [{stock: 1.0} for stock in self._free_stock]
                bundles = [[(back, k, way * share) for back, way in ways for k, share in m.items()] for m in mixes]
            for _ in corridor.paths:
                for bundle in bundles:
                    yield from (Flow(number, path, back, stock, unknown, share) for back, stock, share in bundle)
                    unknown += 1
                path += 1

    def _rules(self) -> LinearProgram:
        """The minimum services (eq. 65), the mixes that no unknown fixes (eq. 1), and growth in proportion."""
        minimum = np.array([each.minimum for each in self.corridors], float).ravel()
        each_way = self.by_direction @ self.spread
        equal = [self._mix_rules() @ self.spread]
        if self.growing:
            split = [
                now if share is None else share * sum(today(each))
                for each in self.corridors
                for share, now in zip(directions(each), today(each), strict=True)
            ]
            shape = each_way.shape
            equal.append(each_way - sparse(np.array(split) / sum(split), np.arange(shape[0]), shape[1] - 1, shape))
        shares = np.array([flow.share for flow in self.flows])
        zeros, least = np.zeros(sum(each.shape[0] for each in equal)), np.flatnonzero(minimum)
        return LinearProgram.of(
            objective=sums(self.unknown, shares * self._weights, self.spread.shape[1]),
            matrix=vstack([each_way[least], *equal], format="csr"),
            row_lower=np.concatenate([minimum[least], zeros]),
            row_upper=np.concatenate([np.full(len(least), np.inf), zeros]),
        )

    def _mix_rules(self) -> Sparse:
        rules: dict[tuple[int, int], int] = {}
        entries: list[tuple[float, int, int]] = []
        mixes = [self._mix(each) if each.forward is None else {} for each in self.corridors]
        for index, flow in enumerate(self.flows):
            # The first stock has what the others leave.
            for stock, share in list(mixes[flow.corridor].items())[1:]:
                entries.append(((stock == flow.stock) - share, rules.setdefault((flow.path, stock), len(rules)), index))
        values, rows, columns = np.array(entries).reshape(-1, 3).T
        return sparse(values, rows, columns, (len(rules), len(self.flows)))
