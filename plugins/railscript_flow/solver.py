"""Linear and mixed-integer programs, solved by HiGHS."""

import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from enum import StrEnum
from typing import NamedTuple

import attrs
import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array, vstack

from railscript.plugin import RunError
from railscript_flow.arrays import Flags, Floats, Indices, Sparse
from railscript_flow.options import ExactOptions

_GAP = 1e-6
"""A relative gap up to this counts as optimal."""

_BRANCHES_BY_UNKNOWNS = 500_000


class Status(StrEnum):
    """How a solver, or an iteration around it, has ended. Results show the values."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    LOCAL_OPTIMUM = "local optimum"
    FIXED_POINT = "fixed point"
    TIME_LIMIT = "time limit"
    BRANCH_LIMIT = "branch limit"
    ITERATION_LIMIT = "iteration limit"


_STATUS = {
    highspy.HighsModelStatus.kOptimal: Status.OPTIMAL,
    highspy.HighsModelStatus.kInfeasible: Status.INFEASIBLE,
    highspy.HighsModelStatus.kUnboundedOrInfeasible: Status.INFEASIBLE,
    highspy.HighsModelStatus.kTimeLimit: Status.TIME_LIMIT,
    highspy.HighsModelStatus.kSolutionLimit: Status.BRANCH_LIMIT,
}


def breakdown(cause: str) -> RunError:
    hint = "look for lengths, speeds, weights or a period that are far out of scale"
    return RunError(f"the solver gave no valid answer: {cause}", hint=hint)


@contextmanager
def _native() -> Iterator[None]:
    """HiGHS's C++ exceptions arrive as several of Python's."""
    try:
        yield
    except MemoryError:
        hint = "ask for fewer 'paths' or 'branches', or merge stock of similar speed"
        raise RunError("the solver ran out of memory", hint=hint) from None
    except (RuntimeError, ValueError, IndexError, OverflowError) as error:
        raise breakdown(f"it failed with '{error}'") from None


@attrs.frozen(kw_only=True, eq=False)
class LinearProgram:
    """Maximise `objective @ x`, with `row_lower <= matrix @ x <= row_upper` and `lower <= x <= upper`."""

    objective: Floats
    matrix: Sparse
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    integrality: Flags

    @classmethod
    def of(cls, *, objective: Floats, matrix: Sparse, row_lower: Floats, row_upper: Floats) -> "LinearProgram":
        """With unknowns that are continuous and not negative."""
        count = len(objective)
        return cls(
            objective=objective,
            matrix=matrix,
            row_lower=row_lower,
            row_upper=row_upper,
            lower=np.zeros(count),
            upper=np.full(count, np.inf),
            integrality=np.zeros(count, bool),
        )

    def with_rows(self, matrix: Sparse, upper: ArrayLike) -> "LinearProgram":
        return attrs.evolve(
            self,
            matrix=vstack([self.matrix, matrix], format="csr"),
            row_lower=np.append(self.row_lower, np.full(matrix.shape[0], -np.inf)),
            row_upper=np.append(self.row_upper, np.broadcast_to(upper, matrix.shape[0])),
        )

    def with_unknowns(self, count: int, *, objective: float = 0.0, binary: bool = False) -> "LinearProgram":
        old = self.matrix
        return attrs.evolve(
            self,
            matrix=csr_array((old.data, old.indices, old.indptr), shape=(old.shape[0], old.shape[1] + count)),
            objective=np.append(self.objective, np.full(count, objective)),
            lower=np.append(self.lower, np.zeros(count)),
            upper=np.append(self.upper, np.full(count, 1.0 if binary else np.inf)),
            integrality=np.append(self.integrality, np.full(count, binary)),
        )


class MipResult(NamedTuple):
    status: Status
    unknowns: Floats | None
    bound: float
    """An upper bound on the objective."""

    def verdict(self, value: float) -> Status:
        """The status of a solution made from this one, which rounding of the binaries may have left short."""
        if value >= self.bound * (1 - _GAP):
            return Status.OPTIMAL
        return Status.FEASIBLE if self.status is Status.OPTIMAL else self.status


class Budget:
    """What a run may spend on its mixed-integer programs."""

    def __init__(self, options: ExactOptions) -> None:
        self.branches = options.branches
        self._deadline = time.monotonic() + options.time_limit

    @property
    def seconds(self) -> float:
        return max(0.0, self._deadline - time.monotonic())


class Solver:
    """Each solution starts from the basis of the one before, if the program has kept its shape."""

    def __init__(self, program: LinearProgram | None = None) -> None:
        self._highs = highspy.Highs()  # type: ignore[no-untyped-call]
        self._highs.setOptionValue("output_flag", False)
        self._shape, self._scale, self._lower = (0, 0), 1.0, np.zeros(0)
        if program:
            self.load(program)

    @_native()
    def load(self, program: LinearProgram) -> "Solver":
        highs, matrix = self._highs, program.matrix
        # HiGHS does not look for NaN, and a crash inside it would end the process.
        bounds = np.concatenate([program.lower, program.upper, program.row_lower, program.row_upper])
        if np.isnan(bounds).any() or not (np.isfinite(program.objective).all() and np.isfinite(matrix.data).all()):
            raise breakdown("some figures are not finite")
        basis = highs.getBasis() if matrix.shape == self._shape else None
        self._shape, self._scale = matrix.shape, float(np.abs(program.objective).max()) or 1.0
        self._lower = program.lower
        status = highs.passModel(
            *(matrix.shape[1], matrix.shape[0], len(matrix.data)),
            *(int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMaximize), 0.0),
            *(program.objective / self._scale, program.lower, program.upper, program.row_lower, program.row_upper),
            *(matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data),
            program.integrality.astype(np.int32),
        )
        if status == highspy.HighsStatus.kError:
            raise breakdown("it refused the figures")
        if basis and basis.valid:
            highs.setBasis(basis)
        return self

    @_native()
    def solve(self) -> Floats | None:
        """The optimum of a linear program, or None if it has no solution."""
        self._highs.run()
        if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            # An old basis or the presolve can go astray among nearly parallel rows, so a failure is tried without both.
            self._highs.clearSolver()
            self._highs.setOptionValue("presolve", "off")
            self._highs.run()
        return self._unknowns() if self._status() is Status.OPTIMAL else None

    @_native()
    def solve_mip(self, budget: Budget) -> MipResult:
        """The best solution of a mixed-integer program that the budget finds."""
        highs = self._highs
        highs.setOptionValue("time_limit", budget.seconds)
        highs.setOptionValue("mip_max_nodes", budget.branches or max(50, _BRANCHES_BY_UNKNOWNS // self._shape[1]))
        highs.setOptionValue("mip_rel_gap", _GAP / 2)
        # In a thread of its own, so that this one can take a Ctrl-C.
        highs.HandleUserInterrupt = True
        with ThreadPoolExecutor(1) as thread:
            try:
                thread.submit(self._run_in_thread).result()
            except BaseException:
                highs.cancelSolve()  # type: ignore[no-untyped-call]
                raise
        found = self._unknowns() if highs.getSolution().value_valid else None
        bound = highs.getInfo().mip_dual_bound * self._scale if found is not None else np.inf
        return MipResult(self._status(), found, bound)

    def maximise(self, objective: Floats) -> Floats:
        """The optimum for another objective, of a program that is known to have one."""
        self._scale = float(np.abs(objective).max()) or 1.0
        self._highs.changeColsCost(len(objective), np.arange(len(objective), dtype=np.int32), objective / self._scale)
        return self.optimum()

    def optimum(self) -> Floats:
        if (found := self.solve()) is None:
            raise breakdown("it lost a solution that it had found")
        return found

    def set_row_upper(self, rows: Indices, upper: Floats) -> None:
        for row, bound in zip(rows.tolist(), upper.tolist(), strict=True):
            self._highs.changeRowBounds(row, -np.inf, bound)

    def prices(self) -> tuple[Floats, Floats]:
        """The duals of the rows and of the unknowns."""
        solution = self._highs.getSolution()
        return np.array(solution.row_dual) * self._scale, np.array(solution.col_dual) * self._scale

    def _run_in_thread(self) -> None:
        """highspy's own thread would print a failure as a traceback, and not pass it on."""
        try:
            self._highs.run()
        finally:
            # HiGHS's workers belong to this thread, which can hang on Windows if it ends before them.
            highspy.Highs.resetThreadScheduler(False)

    def _unknowns(self) -> Floats:
        found = np.maximum(self._highs.getSolution().col_value, self._lower)
        return np.where(np.abs(found) < 1e-11, 0.0, found)

    def _status(self) -> Status:
        if (status := self._highs.getModelStatus()) not in _STATUS:
            raise breakdown(self._highs.modelStatusToString(status).lower())
        return _STATUS[status]
