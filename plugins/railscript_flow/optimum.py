"""The most trains within linear limits, of which some have alternatives (eq. 58 to 63)."""

from functools import partial

import numpy as np
from scipy.sparse import hstack

from railscript.plugin import RunError
from railscript_flow.arrays import Floats, Indices, Sparse, diagonal, greatest, sparse
from railscript_flow.demand import CorridorDemand
from railscript_flow.estimate import SLACK, FlowEstimate
from railscript_flow.limits import CapacityLimits
from railscript_flow.shortfall import least_service, shortfall
from railscript_flow.solver import Budget, MipResult, Solver, Status


def out_of_budget(status: Status) -> RunError:
    hint = "raise 'time-limit'" if status is Status.TIME_LIMIT else "raise 'branches'"
    return RunError(f"the search reached its {status} before it found flows with the minimum services", hint=hint)


class DisjunctiveProblem:
    """Binary choices are added only for limits that a solution without them breaks."""

    def __init__(self, demand: CorridorDemand, limits: CapacityLimits) -> None:
        self._demand, self._limits = demand, limits
        self._seconds = limits.seconds @ demand.spread
        self._room = demand.period - limits.fixed
        self._common, self._common_room = self._implied()
        self._relaxed = demand.rules.with_rows(self._common, self._common_room)
        self._ceilings: dict[int, float] = {}

    def least(self) -> Floats:
        return least_service(self._demand, self._common, self._common_room)

    def maximise(self, budget: Budget) -> FlowEstimate:
        demand, limits = self._demand, self._limits
        outcome, guess = self._search(budget)
        if outcome.status is Status.INFEASIBLE or guess is None:
            raise shortfall(demand, limits.loads(demand, demand.flows_of(self.least())))
        found = self._settled(guess, outcome) or self._settled(self.least(), outcome)
        if not found:
            raise out_of_budget(outcome.status)
        return found

    def _implied(self) -> tuple[Sparse, Floats]:
        """For each choice, the least coefficients of its rows: a limit that holds whichever is chosen."""
        choice, count = self._limits.choice, self._limits.choices
        order, sizes = np.argsort(choice, kind="stable"), np.bincount(choice)
        first = np.cumsum(sizes) - sizes
        common = self._seconds[order[first]]
        for other in range(1, sizes.max()):
            common = common.minimum(self._seconds[order[first + np.minimum(other, sizes - 1)]])
        return common, greatest(choice, self._room, count)

    def _search(self, budget: Budget) -> tuple[MipResult, Floats | None]:
        demand, solver = self._demand, Solver(self._relaxed)
        if (guess := solver.solve()) is None:
            return MipResult(Status.INFEASIBLE, None, 0.0), None
        outcome = MipResult(Status.OPTIMAL, guess, demand.value(guess))
        chosen = np.zeros(self._limits.choices, bool)
        while outcome.status is Status.OPTIMAL:
            broken = self._limits.taken(demand.flows_of(guess)) > demand.period * (1 + SLACK)
            if not (broken & ~chosen).any():
                break
            chosen |= broken
            found = self._branch(np.flatnonzero(chosen[self._limits.choice]), solver, budget)
            outcome = found._replace(bound=min(found.bound, outcome.bound))
            guess = guess if found.unknowns is None else found.unknowns[: len(guess)]
        return outcome, guess

    def _branch(self, rows: Indices, relaxed: Solver, budget: Budget) -> MipResult:
        """Each row has a binary that waives it, and not all rows of a choice may be waived."""
        for row in sorted({*rows.tolist()} - self._ceilings.keys()):
            if not budget.seconds:
                return MipResult(Status.TIME_LIMIT, None, np.inf)
            # The most that the row can reach at all is the tightest "big number" for eq. 62 and 63.
            seconds = self._seconds[[row]].toarray()[0]
            self._ceilings[row] = float(seconds @ relaxed.maximise(seconds))
        excess = np.maximum(np.array([self._ceilings[row] for row in rows.tolist()]) - self._room[rows], 0)
        _, choice, sizes = np.unique(self._limits.choice[rows], return_inverse=True, return_counts=True)
        program = self._relaxed.with_unknowns(len(rows), binary=True)
        program = program.with_rows(hstack([self._seconds[rows], diagonal(-excess)], format="csr"), self._room[rows])
        waived = sparse(1, choice, self._seconds.shape[1] + np.arange(len(rows)), (len(sizes), len(program.objective)))
        return Solver(program.with_rows(waived, sizes - 1)).solve_mip(budget)

    def _settled(self, guess: Floats, outcome: MipResult) -> FlowEstimate | None:
        """With every choice made as suits the guess, the limits are linear and all of them hold."""
        demand, limits = self._demand, self._limits
        rows = limits.easiest(demand.flows_of(guess))
        program = demand.rules.with_rows(self._seconds[rows], self._room[rows])
        if (unknowns := Solver(program).solve()) is None:
            return None
        value = demand.value(unknowns)
        return FlowEstimate(
            demand=demand,
            unknowns=unknowns,
            loads=partial(limits.loads, demand),
            program=program,
            parts=limits.part[rows],
            exact=len(rows) == len(limits.part),
            status=outcome.verdict(value),
            bound=max(value, outcome.bound),
        )
