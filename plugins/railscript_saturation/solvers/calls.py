"""One run's calls of CP-SAT and HiGHS. A call that fails gives no timetable and no bound, and the run goes on."""

from collections.abc import Callable, Iterator
from functools import partial

from railscript.plugin import counted
from railscript_saturation.solvers.cpsat import solve_with_cpsat
from railscript_saturation.solvers.formulation import Formulation
from railscript_saturation.solvers.highs import solve_with_highs
from railscript_saturation.solvers.processes import SolverError, solve_in_process
from railscript_saturation.solvers.program import IntegerProgram, SolverResult, SolverStatus

CP_SAT, HIGHS = "CP-SAT", "HiGHS"

_MOST_FAILURES = 3
_MOST_NODES_FOR_A_BOUND = 2_000
_OVERTIME = 15.0
"""A solver counts as hung if it is this many seconds late."""
_SECONDS_FOR_A_SMALL_JOB = 45.0
_SECONDS_FOR_EFFORT = 300.0
"""Both are far more than a busy machine needs."""


class Solvers:
    def __init__(self) -> None:
        self.failures: dict[str, list[str]] = {}
        """The causes, by solver."""

    def is_given_up(self, solver: str) -> bool:
        return len(self.failures.get(solver, ())) >= _MOST_FAILURES

    def cpsat(
        self, formulation: Formulation, effort: float, seconds: float, seed: int, *, thorough: bool
    ) -> SolverResult:
        formulation.separate(only_close=True)
        solve = partial(solve_with_cpsat, formulation.program, effort, seconds, seed, thorough=thorough)
        return self._call(CP_SAT, solve, min(seconds, _SECONDS_FOR_A_SMALL_JOB + _SECONDS_FOR_EFFORT * effort))

    def highs(self, formulation: Formulation, seconds: float, gap: float, seed: int) -> SolverResult:
        formulation.separate(only_close=False)
        solve = partial(solve_with_highs, formulation.program, seconds=seconds, gap=gap, seed=seed)
        return self._call(HIGHS, solve, seconds)

    def bound(self, program: IntegerProgram) -> SolverResult:
        """Its work is counted, not timed, so the bound is the same on any machine."""
        solve = partial(solve_with_highs, program, nodes=_MOST_NODES_FOR_A_BOUND)
        return self._call(HIGHS, solve, _SECONDS_FOR_A_SMALL_JOB)

    def warnings(self) -> Iterator[str]:
        for solver, causes in self.failures.items():
            without = " without it" if self.is_given_up(solver) else ""
            yield (
                f"the solver {solver} failed {counted(len(causes), 'time')} ({'; '.join(dict.fromkeys(causes))}); "
                f"the search kept its best timetable and went on{without}, and the count and the bound are valid"
            )

    def _call(self, solver: str, solve: Callable[[], SolverResult], seconds: float) -> SolverResult:
        if not self.is_given_up(solver):
            try:
                return solve_in_process(solve, max(seconds, 0.0) + _OVERTIME)
            except SolverError as error:
                self.failures.setdefault(solver, []).append(str(error))
        return SolverResult(SolverStatus.FAILED)
