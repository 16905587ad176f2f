"""Checking added trains against the model as it was written. Nothing here is shared with the solvers."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise, product
from typing import NamedTuple

from railscript.model import Model, Period, Service, Way
from railscript.plugin import RunError
from railscript_saturation.options import Add

_Spans = dict[str, list[tuple[int, int]]]


class AddedLeg(NamedTuple):
    route: str
    start: float
    departure: float
    arrival: float
    ends_on: str


class Held(NamedTuple):
    resource: str
    start: float
    end: float


class AddedTrain(NamedTuple):
    name: str
    service: Service
    add: Add
    legs: list[AddedLeg]
    holds: list[Held]


def verify(
    trains: Sequence[AddedTrain], model: Model, period: Period, adds: Sequence[Add], buffer: float | Fraction
) -> None:
    """Raises RunError rather than let a faulty timetable out."""
    faults = [f"{train.name} {fault}" for train in trains for fault in _own_faults(train, period)]
    if faults := faults or [*_meetings(trains, model, buffer), *_caps_passed(trains, adds), *_unbalanced(trains, adds)]:
        raise RunError(f"the timetable that was found fails its check: {faults[0]}", hint="tell the plugin's authors")


def _micro(*seconds: float) -> int:
    """Their sum, in the model's resolution."""
    return sum(round(each * 1e6) for each in seconds)


def _by_resource(train: AddedTrain) -> _Spans:
    held: _Spans = defaultdict(list)
    for resource, start, end in train.holds:
        held[resource].append((_micro(start), _micro(end)))
    return held


def _holds(held: _Spans, resources: Sequence[str], start: int, end: int) -> bool:
    return any(a <= start and end <= b for resource in resources for a, b in held[resource])


def _ways_taken(train: AddedTrain, held: _Spans) -> list[list[Way]]:
    """For each leg, those that agree with its times and holds."""

    def follows(leg: AddedLeg, way: Way) -> bool:
        times = (_micro(leg.start, way.departure), _micro(leg.start, way.arrival))
        return (way.route, *times) == (leg.route, _micro(leg.departure), _micro(leg.arrival)) and all(
            _holds(held, hold.choices, _micro(leg.start, hold.start), _micro(leg.start, hold.end)) for hold in way.holds
        )

    return [
        [way for way in ways if follows(leg, way)] for leg, ways in zip(train.legs, train.service.legs, strict=False)
    ]


def _own_faults(train: AddedTrain, period: Period) -> Iterator[str]:
    service, legs, via = train.service, train.legs, {route.name for route in train.add.via}
    for _, start, end in train.holds:
        if _micro(start) < _micro(period.start or 0) or _micro(end) > _micro(period.start or 0, period.length):
            yield "leaves the period"

    held = _by_resource(train)
    taken = _ways_taken(train, held)
    if len(legs) != len(service.legs) or not all(taken):
        yield "does not hold what the routes of its legs need"
        return
    for leg, ways in zip(legs, service.legs, strict=True):
        if leg.route not in via and any(way.route in via for way in ways):
            yield f"takes {leg.route}, against 'via'"
    for (before, after), (ins, outs), (least, most) in zip(pairwise(legs), pairwise(taken), service.stays, strict=True):
        if not _micro(least) <= _micro(after.departure, -before.arrival) <= _micro(most):
            yield f"stays too long or too briefly after {before.route}"
        if not any(
            before.ends_on in set(last.choices) & set(first.choices)
            and _holds(held, [before.ends_on], _micro(before.start, last.start), _micro(after.start, first.end))
            for last in (way.holds[-1] for way in ins)
            for first in (way.holds[0] for way in outs)
        ):
            yield f"does not hold one track throughout its stay after {before.route}"
    if service.windows and not any(_micro(a) <= _micro(legs[0].departure) <= _micro(b) for a, b in service.windows):
        yield "departs outside its windows"
    if service.longest is not None and _micro(legs[-1].arrival, -legs[0].departure) > _micro(service.longest):
        yield "takes longer than its journey may"


def _free_after(train: AddedTrain, share: Fraction) -> list[int]:
    """When each hold's buffer ends. A stay counts with the shortest hold that the service could have there."""
    service, stays = train.service, []
    for (ins, outs), (least, _) in zip(pairwise(service.legs), service.stays, strict=True):
        joined = (pair for pair in product(ins, outs) if set(pair[0].holds[-1].choices) & set(pair[1].holds[0].choices))
        stays.append(min(_micro(a.arrival, -a.holds[-1].start, least, b.holds[0].end, -b.departure) for a, b in joined))
    ends: list[int] = []
    for number, (leg, (way, *_)) in enumerate(zip(train.legs, _ways_taken(train, _by_resource(train)), strict=True)):
        for place, hold in enumerate(way.holds):
            after_stay, before_stay = number > 0 and place == 0, number < len(stays) and place == len(way.holds) - 1
            length = max(
                _micro(hold.end, -hold.start),
                stays[number - 1] if after_stay else 0,
                stays[number] if before_stay else 0,
            )
            end = _micro(leg.start, hold.end) + round(share * length)
            ends.append(max(ends.pop(), end) if after_stay else end)
    return ends


def _meetings(trains: Sequence[AddedTrain], model: Model, buffer: float | Fraction) -> Iterator[str]:
    def free_after(start: float, end: float) -> int:
        if isinstance(buffer, Fraction):
            return _micro(end) + round(buffer * _micro(end, -start))
        return _micro(end, buffer)

    on: dict[str, list[tuple[int, int, str, bool]]] = defaultdict(list)
    for train in trains:
        if isinstance(buffer, Fraction):
            frees = _free_after(train, buffer)
        else:
            frees = [free_after(start, end) for _, start, end in train.holds]
        for hold, free in zip(train.holds, frees, strict=True):
            on[hold.resource].append((_micro(hold.start), free, train.name, True))
    fixed = model.timetable.within(on)
    for number, track, start, end in zip(
        *(c.tolist() for c in (fixed.train, fixed.resource, fixed.start, fixed.end)), strict=True
    ):
        on[fixed.resources[track]].append((_micro(start), free_after(start, end), fixed.trains[number], False))
    for resource, holds in on.items():
        present: list[tuple[int, str, bool]] = []
        for begins, ends, name, is_added in sorted(holds):
            present = [each for each in present if each[0] > begins]
            for _, other, other_is_added in present:
                if other != name and (is_added or other_is_added):
                    yield f"{name} comes too close to {other} on {resource}"
            present.append((ends, name, is_added))


def _caps_passed(trains: Sequence[AddedTrain], adds: Sequence[Add]) -> Iterator[str]:
    for add in adds:
        own = sum(train.add is add for train in trains)
        earlier = [train.service.name for train in trains if train.add.rank < add.rank]
        counting, match = (
            sum(map(earlier.count, {service.name for service in services})) for services in (add.counting, add.match)
        )
        if own and ((add.max is not None and own + counting > add.max) or (add.match and own > match)):
            yield f"{add.services[0].name} passes its cap"


def _unbalanced(trains: Sequence[AddedTrain], adds: Sequence[Add]) -> Iterator[str]:
    for add in adds:
        own = [train.service.name for train in trains if train.add is add]
        if add.balance and len({own.count(service.name) for service in add.services}) > 1:
            yield f"{add.services[0].name} is out of balance"
