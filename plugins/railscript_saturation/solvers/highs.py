"""A program on HiGHS. This runs in a solver's process."""

import math
from collections.abc import Iterator, Mapping
from importlib import import_module

import numpy as np

from railscript_saturation.solvers.program import IntegerProgram, Moment, SolverResult, SolverStatus, total
from railscript_saturation.solvers.serving import until_stopped

_SPAN_OF_TIMES = 1e5
_TOLERANCE = 1e-5

_ScaledRow = tuple[Mapping[int, float], float, float]


def solve_with_highs(
    program: IntegerProgram, *, seconds: float = math.inf, gap: float = 0.0, seed: int = 0, nodes: int | None = None
) -> SolverResult:
    """Times are continuous, and an order that may be off is a row with a big M."""
    highspy = import_module("highspy")
    low, high = np.array([(spans[0][0], spans[-1][1]) for spans in program.domains], float).T
    is_time = np.isin(np.arange(len(low)), list(program.times))
    # Microseconds would be too much for the solver's tolerances.
    scale = max(1.0, float(np.abs(np.r_[low[is_time], high[is_time]]).max()) / _SPAN_OF_TIMES)
    rows = list(_rows(program, scale))
    model = highspy.HighsLp()
    model.num_col_, model.num_row_, model.sense_ = len(low), len(rows), highspy.ObjSense.kMaximize
    model.col_cost_ = np.array([program.objective.get(variable, 0) for variable in range(len(low))], float)
    model.col_lower_, model.col_upper_ = (np.where(is_time, ends / scale, ends) for ends in (low, high))
    model.row_lower_, model.row_upper_ = np.array([row[1] for row in rows]), np.array([row[2] for row in rows])
    kinds = highspy.HighsVarType
    model.integrality_ = [kinds.kContinuous if time else kinds.kInteger for time in is_time]
    model.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    model.a_matrix_.start_ = np.cumsum([0, *(len(terms) for terms, _, _ in rows)])
    model.a_matrix_.index_ = np.array([variable for terms, _, _ in rows for variable in terms], int)
    model.a_matrix_.value_ = np.array([factor for terms, _, _ in rows for factor in terms.values()], float)

    solver = highspy.Highs()
    settings = {"output_flag": False, "time_limit": max(seconds, 0.0), "mip_rel_gap": gap, "random_seed": seed}
    for name, value in (settings | ({"mip_max_nodes": nodes} if nodes else {})).items():
        solver.setOptionValue(name, value)
    solver.passModel(model)
    solver.HandleUserInterrupt = True
    until_stopped(solver.run, solver.cancelSolve)
    status, statuses, info = solver.getModelStatus(), highspy.HighsModelStatus, solver.getInfo()
    if status == statuses.kInfeasible:
        return SolverResult(SolverStatus.INFEASIBLE)
    ended = status in (statuses.kOptimal, statuses.kTimeLimit, statuses.kSolutionLimit, statuses.kInterrupt)
    solved = ended and info.primal_solution_status == highspy.kSolutionStatusFeasible
    has_bound = (solved or (ended and info.mip_node_count > 0)) and math.isfinite(info.mip_dual_bound)
    values = _exact(program, [round(value) for value in solver.getSolution().col_value]) if solved else None
    bound = math.floor(info.mip_dual_bound + _TOLERANCE) if has_bound else None
    return SolverResult(SolverStatus.UNKNOWN if values is None else SolverStatus.FEASIBLE, values, bound)


def _rows(program: IntegerProgram, scale: float) -> Iterator[_ScaledRow]:
    for terms, lower, upper in program.rows:
        size = max([1, *map(abs, terms.values())])
        size = size if size > _SPAN_OF_TIMES else 1
        low = -math.inf if lower is None else lower / size
        high = math.inf if upper is None else upper / size
        yield {variable: factor / size for variable, factor in terms.items() if factor}, low, high
    for first, second, switches in program.orders:
        big_m = program.latest(first) - program.earliest(second)
        times = {each: float(f) for each, f in total([(first.variable, 1), (second.variable, -1)]).items() if f}
        upper = second.offset - first.offset + big_m * len(switches)
        yield times | dict.fromkeys(switches, big_m / scale), -math.inf, upper / scale


def _exact(program: IntegerProgram, values: list[int]) -> list[int] | None:
    """The earliest whole times that keep the chosen orders. None if only the solver's tolerance allowed these."""
    for variable in program.times:
        values[variable] = program.earliest(Moment(variable))
    orders = [(first, second) for first, second, switches in program.orders if all(values[s] for s in switches)]
    for _ in range(len(program.times) + 1):
        moved = False
        for first, second in orders:
            if (earliest := values[first.variable] + first.offset - second.offset) > values[second.variable]:
                if earliest > program.latest(Moment(second.variable)):
                    return None
                values[second.variable], moved = earliest, True
        if not moved:
            return values
    return None
