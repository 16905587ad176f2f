"""A program on CP-SAT. This runs in a solver's process."""

import math
import time
from importlib import import_module
from typing import Any

from railscript_saturation.solvers.coarse import coarsened, near, safe_step
from railscript_saturation.solvers.program import IntegerProgram, Moment, SolverResult, SolverStatus, Terms
from railscript_saturation.solvers.serving import until_stopped


def solve_with_cpsat(
    program: IntegerProgram, effort: float, seconds: float, seed: int, *, thorough: bool
) -> SolverResult:
    """`effort` is in the solver's own measure of work, so it stops at the same point on any machine."""
    deadline = time.monotonic() + seconds
    if not thorough or (step := safe_step(program)) == 1:
        return _solve(program, effort, deadline, seed, thorough=thorough, cuts=thorough)
    coarse = _solve(coarsened(program, step), effort, deadline, seed, thorough=True, cuts=True)
    if coarse.values is None or coarse.bound is None:
        return coarse
    if values := _solve(near(program, coarse.values, step), effort, deadline, seed, thorough=True).values:
        return SolverResult(SolverStatus.FEASIBLE, values, coarse.bound)
    # Only rounding made those trains fit.
    exact = _solve(program, effort, deadline, seed, thorough=True)
    if exact.status is SolverStatus.INFEASIBLE:
        return exact
    return exact._replace(bound=coarse.bound if exact.bound is None else min(exact.bound, coarse.bound))


def _solve(
    program: IntegerProgram, effort: float, deadline: float, seed: int, *, thorough: bool, cuts: bool = False
) -> SolverResult:
    cp_model = import_module("ortools.sat.python.cp_model")
    model = cp_model.CpModel()
    variables = [
        model.new_int_var_from_domain(cp_model.Domain.from_intervals([list(span) for span in spans]), "")
        for spans in program.domains
    ]

    def at(moment: Moment) -> Any:
        return variables[moment.variable] + moment.offset

    def summed(terms: Terms) -> Any:
        return cp_model.LinearExpr.weighted_sum([variables[each] for each in terms], list(terms.values()))

    for terms, lower, upper in program.rows:
        low = cp_model.INT_MIN if lower is None else lower
        high = cp_model.INT_MAX if upper is None else upper
        model.add_linear_constraint(summed(terms), low, high)
    for first, second, switches in program.orders:
        model.add(at(first) <= at(second)).only_enforce_if([variables[switch] for switch in switches])
    for uses, taken, (start, end) in program.no_overlaps:
        intervals = [model.new_fixed_size_interval_var(first, last - first, "") for first, last in taken]
        for use in uses:
            rigid = use.start.variable == use.end.variable
            size = use.length if rigid else model.new_int_var(use.length, max(use.length, end - start), "")
            intervals.append(
                model.new_optional_interval_var(at(use.start), size, at(use.end), variables[use.switch], "")
            )
        model.add_no_overlap(intervals)
    model.maximize(summed(program.objective))

    solver = cp_model.CpSolver()
    settings = solver.parameters
    settings.num_workers, settings.random_seed, settings.catch_sigint_signal = 1, seed, False
    settings.max_deterministic_time, settings.max_time_in_seconds = effort, max(deadline - time.monotonic(), 0.0)
    if thorough:
        # Its cuts for no-overlap constraints are what closes the gap.
        settings.linearization_level = 2 if cuts else 1
    else:
        # A neighbourhood is solved sooner than all this would be prepared.
        settings.cp_model_presolve, settings.max_size_to_create_precedence_literals_in_disjunctive = False, 0
        settings.linearization_level = settings.cp_model_probing_level = settings.symmetry_level = 0
    status = until_stopped(lambda: solver.solve(model), solver.stop_search)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return SolverResult(SolverStatus.INFEASIBLE if status == cp_model.INFEASIBLE else SolverStatus.UNKNOWN)
    values = [solver.value(variable) for variable in variables]
    return SolverResult(SolverStatus.FEASIBLE, values, math.floor(solver.best_objective_bound + 1e-6))
