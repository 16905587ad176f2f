"""The headways between the kinds of train at a node, and their means between routes."""

from collections.abc import Sequence
from functools import lru_cache

import attrs
import numpy as np
from numpy.typing import NDArray

from railscript.derive import describe_runs, minimum_headways, run_route
from railscript.model import Hold, Model, Node, Route, Stock
from railscript.plugin import InputError, format_duration, listed
from railscript_nodes.demand import Demand, Kind

Matrix = NDArray[np.float64]


@attrs.frozen(kw_only=True, eq=False)
class Headways:
    """Entry [i, j] is what a train of i imposes on one of j. It is 0 where they do not conflict."""

    conflicts: NDArray[np.bool_]
    least: Matrix
    restart: Matrix
    supplement: Matrix
    notes: tuple[str, ...]

    @property
    def planned(self) -> Matrix:
        return self.least + self.supplement

    def between_routes(self, demand: Demand) -> "Headways":
        """Averaged over both routes' mixes. A route without trains conflicts with none."""
        weights = np.zeros((len(demand.node.routes), len(demand.volumes)))
        weights[[kind.route for kind in demand.volumes], range(len(demand.volumes))] = list(demand.volumes.values())
        totals = weights.sum(axis=1, keepdims=True)
        weights /= np.where(totals > 0, totals, 1)
        least, restart, supplement, meeting = (
            weights @ matrix @ weights.T for matrix in (self.least, self.restart, self.supplement, self.conflicts)
        )
        return attrs.evolve(self, conflicts=meeting > 0, least=least, restart=restart, supplement=supplement)

    def without_negatives(self) -> "Headways":
        """Formulas take a headway for a time of waiting. Moving a pair's two against each other keeps their sum."""
        if self.least.min(initial=0) >= 0:
            return self
        shift = np.maximum(-self.least, 0)
        shift -= shift.T
        note = "Where a headway is negative, it is taken as 0, and the pair's other headway is shortened by as much."
        restart = np.maximum(self.restart + shift, 0)
        return attrs.evolve(self, least=self.least + shift, restart=restart, notes=(*self.notes, note))


def headways_of(demand: Demand, model: Model) -> Headways:
    """Between the kinds of train that the demand has, in its order."""
    node, kinds = demand.node, tuple(demand.volumes)
    if node.headways:
        return _given(node, kinds)
    if node.passages:
        return _at_a_junction(node, kinds)
    routes = tuple(model.routes[node.routes[kind.route]] for kind in kinds)
    return _derived(node, kinds, routes, tuple(model.stock.get(kind.stock or "") for kind in kinds))


@lru_cache(maxsize=4)
def _given(node: Node, kinds: tuple[Kind, ...]) -> Headways:
    routes = [kind.route for kind in kinds]
    least, restart = np.zeros((2, len(kinds), len(kinds)))
    plain: dict[str, None] = {}
    for row, (route, stock) in enumerate(kinds):
        own = node.headways[stock if stock in node.headways else None]
        stopped = node.restart.get(stock, node.restart.get(None))
        least[row], restart[row] = own[route, routes], (own if stopped is None else stopped)[route, routes]
        plain |= {stock or "trains without a stock": None} if stopped is None else {}
    notes = [f"No restart headways are given for {listed(list(plain))}, so the minimum ones stand in."] * bool(plain)
    return _with_supplements(node, kinds, least > 0, least, restart, notes)


@lru_cache(maxsize=4)
def _at_a_junction(node: Node, kinds: tuple[Kind, ...]) -> Headways:
    times = minimum_headways([node.passages[node.routes[route], stock].holds for route, stock in kinds]).time
    note = (
        f"Conflicts and headways are derived from the holds of the junction {node.name} alone, between the times of "
        "passing it. Restart headways equal the minimum ones."
    )
    return _with_supplements(node, kinds, ~np.isnan(times), np.nan_to_num(times), np.nan_to_num(times), [note])


@lru_cache(maxsize=4)
def _derived(
    node: Node, kinds: tuple[Kind, ...], routes: tuple[Route, ...], stock: tuple[Stock | None, ...]
) -> Headways:
    runs = list(zip(routes, stock, strict=True))
    running = [_holds(route, each) for route, each in runs]
    stopped = [_holds(attrs.evolve(route, start_speed=0.0), each) for route, each in runs]
    times = minimum_headways([*running, *stopped]).time[:, : len(kinds)]
    least, restart = np.nan_to_num(times[: len(kinds)]), np.nan_to_num(times[len(kinds) :])
    physical = [(route, each) for route, each in runs if route.blocks and each]
    notes = ["Conflicts and headways are derived from the routes, between the trains' 'at' times."]
    notes += ["Restart headways are those of a start from rest at the route's first signal."] * bool(physical)
    notes += ["On routes that are given by holds, restart headways equal the minimum ones."] * (
        len(physical) < len(runs)
    )
    return _with_supplements(
        node, kinds, ~np.isnan(times[: len(kinds)]), least, restart, [*notes, *describe_runs(physical)]
    )


def _holds(route: Route, stock: Stock | None) -> Sequence[Hold]:
    if not (route.blocks and stock):
        return route.holds
    try:
        return run_route(route, stock).holds
    except InputError as error:
        cause = error.diagnostics[0]
        when = " after a stop at its first signal" * (route.start_speed == 0)
        raise InputError(f"on the route '{route.name}'{when}, {cause.message}", hint=cause.hint) from None


def _with_supplements(
    node: Node, kinds: Sequence[Kind], conflicts: NDArray[np.bool_], least: Matrix, restart: Matrix, notes: list[str]
) -> Headways:
    own = np.array([node.supplements.get(kind.stock or "", -1.0) for kind in kinds])
    larger = np.maximum.outer(own, own)
    special = [f"{format_duration(time)} with {stock}" for stock, time in node.supplements.items()]
    note = (
        f"The headway supplement is {listed([format_duration(node.supplement), *special])}; it counts in utilisation."
    )
    return Headways(
        conflicts=conflicts,
        least=least,
        restart=restart,
        supplement=np.where(larger < 0, node.supplement, larger) * conflicts,
        notes=(*notes, note if node.supplement or special else "The headways have no supplement."),
    )
