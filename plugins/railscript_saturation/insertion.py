"""Inserting paths until none fits."""

from collections.abc import Iterable

from railscript.plugin import InputError
from railscript_saturation.occupancy import ANY_TIME, Occupancy, Path
from railscript_saturation.paths import find_path
from railscript_saturation.problem import Span

MOST_TRAINS = 10_000


def fill(occupancy: Occupancy, last_step: int) -> None:
    """Serve the priorities up to `last_step` in turn, until each of their services is capped or has no path."""
    steps = occupancy.problem.strategy.steps[: last_step + 1]
    while any(insert(occupancy, step) for step in steps):
        _trim(occupancy)


def insert(occupancy: Occupancy, entries: Iterable[int], departs: Span = ANY_TIME) -> int:
    """One pass through the period, always taking the path that arrives first. Returns how many it has added."""
    problem, before = occupancy.problem, len(occupancy.paths)
    offers: dict[int, Path | None] = dict.fromkeys(entries)
    while True:
        for number, offer in list(offers.items()):
            if not problem.strategy.has_room(number, occupancy.counts):
                del offers[number]
            elif offer is None or not occupancy.fits(offer):
                since = offer.departure if offer else departs[0]
                offers[number] = find_path(occupancy, problem.demands[number], (since, departs[1]))
        offers = {number: offer for number, offer in offers.items() if offer}
        if not offers:
            return len(occupancy.paths) - before
        path = min(filter(None, offers.values()), key=lambda path: (path.arrival, -path.departure))
        occupancy.add(path)
        require_few(occupancy, path)


def require_few(occupancy: Occupancy, last: Path) -> None:
    if len(occupancy.paths) > MOST_TRAINS:
        service = occupancy.problem.strategy.entries[last.demand].service
        raise InputError(
            f"with the service '{service.name}', more than the limit of {MOST_TRAINS:,} trains would be added",
            span=service.span,
            hint="check the units of its holds, shorten the period, or cap it: add NAME { max 100 }",
        )


def _trim(occupancy: Occupancy) -> None:
    """More trains of an early priority may lower a cap that counts them."""
    while cap := next((cap for cap in occupancy.problem.strategy.caps if cap.room(occupancy.counts) < 0), None):
        occupancy.remove(next(path for path in reversed(occupancy.paths) if path.demand in cap.own))
