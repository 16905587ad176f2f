"""What more capacity would gain, and which corridors could share it otherwise."""

from typing import NamedTuple

import attrs
import numpy as np

from railscript_flow.arrays import Flags, Floats, Indices, sums, times
from railscript_flow.estimate import FlowEstimate
from railscript_flow.options import FlowOptions
from railscript_flow.solver import Solver

_BINDING = 1 - 1e-4
_MOVED = 1e-4
_FREE = 1e-9


class Bottlenecks(NamedTuple):
    """The fully loaded parts, the greatest gain first."""

    parts: Indices
    gains: Floats
    """NaN beyond `rank`."""
    prices: Floats
    """The shadow price of 1 % more time."""


class Split(NamedTuple):
    """By corridor."""

    movable: Flags
    least: Floats
    most: Floats


def examine(estimate: FlowEstimate, loads: Floats, options: FlowOptions) -> tuple[Bottlenecks, Split]:
    solver = Solver(estimate.program)
    optimum = solver.optimum()
    row_prices, unknown_prices = solver.prices()
    split = _split(estimate, optimum, row_prices, unknown_prices, options)
    return _bottlenecks(estimate, loads, solver, optimum, row_prices, options), split


def _bottlenecks(
    estimate: FlowEstimate, loads: Floats, solver: Solver, optimum: Floats, row_prices: Floats, options: FlowOptions
) -> Bottlenecks:
    """A shadow price alone would promise a gain where the next section is just as full, so each is solved again."""
    demand, upper = estimate.demand, estimate.program.row_upper
    first = len(upper) - len(estimate.parts)
    prices = sums(estimate.parts, np.abs(row_prices[first:]), len(loads)) * demand.period / 100
    priced = prices > _FREE * demand.value(optimum)
    parts = np.flatnonzero((loads >= _BINDING) | priced)
    parts = parts[np.argsort(-prices[parts].round(9), kind="stable")]
    gains = np.where(priced[parts], np.nan, 0.0)
    for index in np.flatnonzero(priced[parts])[: options.rank]:
        rows = first + np.flatnonzero(estimate.parts == parts[index])
        solver.set_row_upper(rows, upper[rows] + options.extra * demand.period)
        gains[index] = max(0.0, round(demand.value(solver.optimum()) - demand.value(optimum), 7))
        solver.set_row_upper(rows, upper[rows])
    order = np.argsort(-np.nan_to_num(gains, nan=_FREE), kind="stable")
    return Bottlenecks(parts[order], gains[order], prices[parts][order])


def _split(
    estimate: FlowEstimate, optimum: Floats, row_prices: Floats, unknown_prices: Floats, options: FlowOptions
) -> Split:
    """All optima keep tight what has a price. Among them, random objectives find each direction that can move."""
    demand, program = estimate.demand, estimate.program
    small = _FREE * program.objective.max()
    tight, pinned, taken = np.abs(row_prices) > small / 100, np.abs(unknown_prices) > small, program.matrix @ optimum
    # The unknowns here are moves from the optimum, so that staying there is feasible without rounding.
    moves = attrs.evolve(
        program,
        row_lower=np.where(tight, 0, np.minimum(program.row_lower - taken, 0)),
        row_upper=np.where(tight, 0, np.maximum(program.row_upper - taken, 0)),
        lower=np.where(pinned, 0, np.minimum(program.lower - optimum, 0)),
        upper=np.where(pinned, 0, np.maximum(program.upper - optimum, 0)),
    )
    solver, each_way = Solver(moves), demand.by_direction @ demand.spread
    random, moved = np.random.default_rng(0), np.zeros(each_way.shape[0], bool)
    while not moved.all():
        objective = times(each_way.T.tocsr(), random.normal(size=len(moved)) * ~moved)
        found = np.abs(times(each_way, solver.maximise(objective) - solver.maximise(-objective))) > _MOVED
        if not (found & ~moved).any():
            break
        moved |= found
    movable = np.asarray(moved.reshape(-1, 2).any(axis=1))
    trains = sums(demand.corridor, estimate.flows, len(movable))
    least, most = (np.where(movable | (not estimate.exact), np.nan, trains) for _ in range(2))
    ranged = options.rank if estimate.exact else 0
    for corridor in np.flatnonzero(movable)[:ranged]:
        objective = each_way[[2 * corridor, 2 * corridor + 1]].sum(axis=0)
        least[corridor], most[corridor] = (objective @ (optimum + solver.maximise(way * objective)) for way in (-1, 1))
    return Split(movable, least, most)
