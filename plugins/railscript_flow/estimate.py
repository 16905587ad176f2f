"""Flows that a method has found, and how far they can be trusted."""

from collections.abc import Callable
from typing import NamedTuple

import attrs
import numpy as np

from railscript_flow.arrays import Floats, Indices, times
from railscript_flow.demand import CorridorDemand
from railscript_flow.solver import LinearProgram, Status, breakdown

SLACK = 1e-7
"""The load above 1 that rounding may leave."""

Loads = Callable[[Floats], Floats]
"""From flows to the load of each part."""


class Iteration(NamedTuple):
    stage: str
    total: float
    change: float | None
    """The distance from the flows before, over the size of the new ones."""
    peak_load: float


@attrs.frozen(kw_only=True, eq=False)
class FlowEstimate:
    demand: CorridorDemand
    unknowns: Floats
    loads: Loads
    program: LinearProgram
    """A linear program that holds around these flows. Its last rows are limits."""
    parts: Indices
    """The part of each of those rows."""
    exact: bool = False
    """The program is the whole problem."""
    status: Status = Status.OPTIMAL
    bound: float | None = None
    steps: tuple[Iteration, ...] = ()

    @property
    def flows(self) -> Floats:
        return self.demand.flows_of(self.unknowns)

    @property
    def total(self) -> float:
        return float(self.flows.sum())

    @property
    def value(self) -> float:
        return self.demand.value(self.unknowns)

    def verify(self) -> None:
        """The constraints as stated, not as the solver saw them."""
        rules = self.demand.rules
        found, margin = times(rules.matrix, self.unknowns), 1e-6 * max(1.0, self.total)
        broken = (found < rules.row_lower - margin).any() or (found > rules.row_upper + margin).any()
        if broken or overloaded(self.loads(self.flows), 10 * SLACK):
            raise breakdown("its flows break a constraint")


def overloaded(loads: Floats, slack: float = SLACK) -> bool:
    return bool((loads > 1 + slack).any())


def step(stage: str, flows: Floats, before: Floats | None, loads: Floats) -> Iteration:
    change = None if before is None else float(np.linalg.norm(flows - before) / (np.linalg.norm(flows) or 1.0))
    return Iteration(stage, float(flows.sum()), change, float(np.nanmax(loads, initial=0.0)))


def repaired(unknowns: Floats, safe: Floats, loads: Callable[[Floats], Floats]) -> Floats:
    """Draw back towards `safe` until nothing is overloaded. Both ends obey the rules, so all between them do."""
    if not overloaded(now := loads(unknowns)):
        return unknowns
    base = loads(safe)
    for attempt in range(30):
        over = now > 1 + SLACK
        # Loads need not be linear on the way, so each attempt overshoots more.
        needed = ((now[over] - 1) / np.maximum(now[over] - base[over], SLACK)).max() * 1.2**attempt
        unknowns = unknowns + min(1.0, needed) * (safe - unknowns)
        if not overloaded(now := loads(unknowns)):
            return unknowns
    return safe
