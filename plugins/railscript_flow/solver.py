"""Linear and mixed-integer programs, solved by HiGHS."""

import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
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
_Status = highspy.HighsModelStatus
_STATUS = {
    _Status.kOptimal: "optimal",
    _Status.kInfeasible: "infeasible",
    _Status.kUnboundedOrInfeasible: "infeasible",
    _Status.kTimeLimit: "time limit",
    _Status.kSolutionLimit: "branch limit",
}


def breakdown(cause: str) -> RunError:
    hint = "look for lengths, speeds, weights or a period that are far out of scale"
    return RunError(f"the solver gave no sound answer: {cause}", hint=hint)


@contextmanager
def _native() -> Iterator[None]:
    """HiGHS's C++ exceptions arrive as several of Python's."""
    try:
        yield
    except MemoryError:
        hint = "ask for fewer 'paths' or 'branches', or join stock of like speed"
        raise RunError("the solver ran out of memory", hint=hint) from None
    except (RuntimeError, ValueError, IndexError, OverflowError) as error:
        raise breakdown(f"it failed with '{error}'") from None


@attrs.frozen(kw_only=True, eq=False)
class Program:
    """Make `worth @ x` greatest, with `lower <= matrix @ x <= upper` and `least <= x <= most`."""

    worth: Floats
    matrix: Sparse
    lower: Floats
    upper: Floats
    least: Floats
    most: Floats
    whole: Flags

    @classmethod
    def of(cls, *, worth: Floats, matrix: Sparse, lower: Floats, upper: Floats) -> "Program":
        least, most, whole = np.zeros(len(worth)), np.full(len(worth), np.inf), np.zeros(len(worth), bool)
        return cls(worth=worth, matrix=matrix, lower=lower, upper=upper, least=least, most=most, whole=whole)

    def with_rows(self, matrix: Sparse, upper: ArrayLike) -> "Program":
        return attrs.evolve(
            self,
            matrix=vstack([self.matrix, matrix], format="csr"),
            lower=np.append(self.lower, np.full(matrix.shape[0], -np.inf)),
            upper=np.append(self.upper, np.broadcast_to(upper, matrix.shape[0])),
        )

    def with_unknowns(self, count: int, *, worth: float = 0.0, binary: bool = False) -> "Program":
        old = self.matrix
        return attrs.evolve(
            self,
            matrix=csr_array((old.data, old.indices, old.indptr), shape=(old.shape[0], old.shape[1] + count)),
            worth=np.append(self.worth, np.full(count, worth)),
            least=np.append(self.least, np.zeros(count)),
            most=np.append(self.most, np.full(count, 1.0 if binary else np.inf)),
            whole=np.append(self.whole, np.full(count, binary)),
        )


class Outcome(NamedTuple):
    status: str
    unknowns: Floats | None
    bound: float
    """No solution is worth more."""

    def verdict(self, value: float) -> str:
        """The status of a solution made from this one, which rounding of the binaries may have left short."""
        if value >= self.bound * (1 - _GAP):
            return "optimal"
        return "feasible" if self.status == "optimal" else self.status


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

    def __init__(self, program: Program | None = None) -> None:
        self._highs = highspy.Highs()  # type: ignore[no-untyped-call]
        self._highs.setOptionValue("output_flag", False)
        self._shape, self._scale, self._least = (0, 0), 1.0, np.zeros(0)
        if program:
            self.load(program)

    @_native()
    def load(self, program: Program) -> "Solver":
        highs, matrix = self._highs, program.matrix
        # HiGHS does not look for NaN, and a crash inside it would end the process.
        bounds = np.concatenate([program.least, program.most, program.lower, program.upper])
        if np.isnan(bounds).any() or not (np.isfinite(program.worth).all() and np.isfinite(matrix.data).all()):
            raise breakdown("some figures are not finite")
        basis = highs.getBasis() if matrix.shape == self._shape else None
        self._shape, self._scale = matrix.shape, float(np.abs(program.worth).max()) or 1.0
        self._least = program.least
        status = highs.passModel(
            *(matrix.shape[1], matrix.shape[0], len(matrix.data)),
            *(int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMaximize), 0.0),
            *(program.worth / self._scale, program.least, program.most, program.lower, program.upper),
            *(matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data),
            program.whole.astype(np.int32),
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
        if self._highs.getModelStatus() != _Status.kOptimal:
            # An old basis or the presolve can go astray among nearly parallel rows, so a failure is tried without both.
            self._highs.clearSolver()
            self._highs.setOptionValue("presolve", "off")
            self._highs.run()
        return self._unknowns() if self._status() == "optimal" else None

    @_native()
    def branch(self, budget: Budget) -> Outcome:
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
        return Outcome(self._status(), found, bound)

    def aim(self, worth: Floats) -> Floats:
        """The optimum for another objective, of a program that is known to have one."""
        self._scale = float(np.abs(worth).max()) or 1.0
        self._highs.changeColsCost(len(worth), np.arange(len(worth), dtype=np.int32), worth / self._scale)
        return self.optimum()

    def optimum(self) -> Floats:
        if (found := self.solve()) is None:
            raise breakdown("it lost a solution that it had found")
        return found

    def allow(self, rows: Indices, upper: Floats) -> None:
        for row, most in zip(rows.tolist(), upper.tolist(), strict=True):
            self._highs.changeRowBounds(row, -np.inf, most)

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
        found = np.maximum(self._highs.getSolution().col_value, self._least)
        return np.where(np.abs(found) < 1e-11, 0.0, found)

    def _status(self) -> str:
        if (status := self._highs.getModelStatus()) not in _STATUS:
            raise breakdown(self._highs.modelStatusToString(status).lower())
        return _STATUS[status]
