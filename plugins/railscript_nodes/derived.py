"""Headways from blocking times, measured at the first track that two routes share."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import attrs
import numpy as np
from numpy.typing import NDArray

from railscript.derive import minimum_headways, run_route
from railscript.model import Block, Hold, Journey, Resource, Route, Stock
from railscript.plugin import InputError
from railscript_nodes.extent import entry_block, entry_time, holds_inside

Matrix = NDArray[np.float64]


class RouteStockHolds(NamedTuple):
    """The holds of one kind of train, all on one clock."""

    running: Sequence[Hold]
    """Those inside the node."""
    restarted: Sequence[Hold]
    """The same, if it starts from rest at the node's signal when the running train would pass it."""
    outside: Sequence[Hold] = ()


def stairway_of(route: Route, stock: Stock | None, shared: frozenset[str]) -> RouteStockHolds:
    if not (route.blocks and stock):
        inside = holds_inside(route.holds, shared)
        return RouteStockHolds(inside, inside, _without(route.holds, inside))
    journey = _run(route, stock, f"on the route '{route.name}'")
    inside, signal = holds_inside(journey.holds, shared), entry_block(route, shared)
    resources, passing = {hold.resource for hold in inside}, float(journey.departures[signal])
    restarted = [
        Hold(hold.resource, hold.start + passing, hold.end + passing)
        for hold in _from_rest(route, stock, signal)
        if hold.resource in resources
    ]
    return RouteStockHolds(inside, restarted, _without(journey.holds, inside))


def headways_between(stairways: Sequence[RouteStockHolds], shared: frozenset[str]) -> tuple[Matrix, Matrix]:
    """The minimum and the restart headways, with NaN where two share no track."""
    count, running = len(stairways), [each.running for each in stairways]
    times = minimum_headways([*running, *(each.restarted for each in stairways)]).time[:, :count]
    meeting = _meeting_times(running, shared)
    shift = meeting.T - meeting
    least = (times[:count] + shift).round(6)
    return least, np.fmax(least, (times[count:] + shift).round(6))


def _meeting_times(stairways: Sequence[Sequence[Hold]], shared: frozenset[str]) -> Matrix:
    """Entry [i, j] is when i first reserves track that j uses too. On one route, it is when i enters the node."""
    numbers = defaultdict[str, list[int]](list)
    for number, holds in enumerate(stairways):
        for hold in holds:
            numbers[hold.resource].append(number)
    users = {resource: np.array(each) for resource, each in numbers.items()}
    meeting = np.full((len(stairways), len(stairways)), np.nan)
    for own, holds in zip(meeting, stairways, strict=True):
        entry = entry_time(holds, shared)
        for hold in holds:
            if hold.start >= entry:
                others = users[hold.resource]
                own[others] = np.fmin(own[others], hold.start)
    return meeting


def _from_rest(route: Route, stock: Stock, signal: int) -> list[Hold]:
    """After a stop at the signal with that number, counted from the departure there."""
    blocks = (*route.blocks[signal:], _run_out(route, stock))
    if signal:
        # The run up to the signal only shows when the tail clears this block, so it need not climb.
        waiting = route.blocks[signal - 1]
        level = tuple(attrs.evolve(resource, gradient=0.0) for resource in waiting.resources)
        blocks = (attrs.evolve(waiting, resources=level, stop=0.0), *blocks)
    where = f"on the route '{route.name}' after a stop at the signal before '{route.blocks[signal].resources[0].name}'"
    journey = _run(attrs.evolve(route, blocks=blocks, start_speed=0.0), stock, where)
    departure = float(journey.departures[min(signal, 1)])
    return [Hold(hold.resource, hold.start - departure, hold.end - departure) for hold in journey.holds]


def _run_out(route: Route, stock: Stock) -> Block:
    """Level track past the route's end, so that a train still gathers speed while its tail clears the node."""
    last = route.blocks[-1]
    overlap = max(route.signalling.overlap, *(block.overlap or 0.0 for block in route.blocks))
    track = Resource("", length=(stock.length or 0.0) + overlap + 1, speed=last.resources[-1].speed)
    return Block(resources=(track,), speed=last.speed)


def _run(route: Route, stock: Stock, where: str) -> Journey:
    try:
        return run_route(route, stock)
    except InputError as error:
        cause = error.diagnostics[0]
        raise InputError(f"{where}, {cause.message}", hint=cause.hint) from None


def _without(holds: Sequence[Hold], inside: Sequence[Hold]) -> list[Hold]:
    return [hold for hold in holds if hold not in inside]
