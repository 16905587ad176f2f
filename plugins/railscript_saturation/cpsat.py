"""A formulation on CP-SAT."""

import math
from itertools import pairwise
from typing import Any

from railscript_saturation.formulation import Formulation
from railscript_saturation.program import Moment, Outcome, Terms
from railscript_saturation.waiting import await_solver, library


def solve_with_cpsat(formulation: Formulation, effort: float, seconds: float, seed: int, *, thorough: bool) -> Outcome:
    """`effort` is in the solver's own measure of work, so it stops at the same point on any machine."""
    cp_model = library("ortools.sat.python.cp_model")
    formulation.separate(only_close=True)
    program = formulation.program
    model = cp_model.CpModel()
    variables = [
        model.new_int_var_from_domain(cp_model.Domain.from_intervals([list(span) for span in spans]), "")
        for spans in program.domains
    ]

    def at(moment: Moment) -> Any:
        return variables[moment.variable] + moment.offset

    def summed(terms: Terms) -> Any:
        return cp_model.LinearExpr.weighted_sum([variables[each] for each in terms], list(terms.values()))

    for terms, least, most in program.rows:
        low, high = cp_model.INT_MIN if least is None else least, cp_model.INT_MAX if most is None else most
        model.add_linear_constraint(summed(terms), low, high)
    for first, second, switches in program.orders:
        model.add(at(first) <= at(second)).only_enforce_if([variables[switch] for switch in switches])
    for track, all_uses in formulation.uses.items():
        if uses := [use for use in all_uses if not use.close]:
            start, end = formulation.extent(uses)
            gaps = [(start - 1, start - 1), *formulation.gaps(track, uses), (end + 1, end + 1)]
            intervals = [model.new_fixed_size_interval_var(a[1], b[0] - a[1], "") for a, b in pairwise(gaps)]
            for use in uses:
                rigid = use.start.variable == use.end.variable
                size = use.length if rigid else model.new_int_var(use.length, max(use.length, end - start), "")
                switch = variables[use.switch]
                intervals.append(model.new_optional_interval_var(at(use.start), size, at(use.end), switch, ""))
            model.add_no_overlap(intervals)
    model.maximize(summed(program.objective))

    solver = cp_model.CpSolver()
    settings = solver.parameters
    settings.num_workers, settings.random_seed, settings.catch_sigint_signal = 1, seed, False
    settings.max_deterministic_time, settings.max_time_in_seconds = effort, max(seconds, 0.0)
    if thorough:
        # Its cuts for no-overlap constraints are what closes the gap.
        settings.linearization_level = 2
    else:
        # A neighbourhood is solved sooner than all this would be prepared.
        settings.cp_model_presolve, settings.max_size_to_create_precedence_literals_in_disjunctive = False, 0
        settings.linearization_level = settings.cp_model_probing_level = settings.symmetry_level = 0
    status, interrupted = await_solver(lambda: solver.solve(model), solver.stop_search)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Outcome(None, -1 if status == cp_model.INFEASIBLE else None, interrupted)
    values = [solver.value(variable) for variable in variables]
    return Outcome(values, math.floor(solver.best_objective_bound + 1e-6), interrupted)
