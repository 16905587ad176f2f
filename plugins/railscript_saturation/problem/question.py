"""The question in whole numbers.

Times count from the period's start, in the longest unit that divides them all, so nothing is rounded. Every hold is
lengthened by its buffer, after which two trains' holds need only not overlap.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import attrs

from railscript.derive import TICKS_PER_SECOND
from railscript.model import Model, Period, Service, Timetable, Way
from railscript_saturation.options import Add
from railscript_saturation.problem.buffers import Buffer, buffer_after, buffers_of, tick
from railscript_saturation.problem.strategy import Strategy, offered_ways

Interval = tuple[int, int]
"""Both ends are included."""


class Claim(NamedTuple):
    """A hold on any one of `tracks`, counted from the leg's start."""

    tracks: tuple[int, ...]
    start: int
    end: int


class LegRun(NamedTuple):
    """One way to run a leg."""

    route: str
    claims: tuple[Claim, ...]
    passing: tuple[int, ...]
    """The numbers of the claims that belong to no stay."""
    tightest: tuple[Claim, ...]
    """Those claims, the hardest to place first."""
    departure: int
    arrival: int
    buffers: tuple[int, ...]
    """By how much each claim is longer than its hold."""
    last_start: int
    """After this, a hold would leave the period. Only its buffer may."""


class ServiceDemand(NamedTuple):
    """One service of one `add`."""

    number: int
    legs: tuple[tuple[LegRun, ...], ...]
    stays: tuple[Interval, ...]
    windows: tuple[Interval, ...]
    longest: int | None
    remaining: tuple[int, ...]
    """The least time from each leg's arrival to the last."""

    @property
    def quickest(self) -> int:
        return min(run.arrival - run.departure for run in self.legs[0]) + self.remaining[0]

    @property
    def pools(self) -> set[tuple[int, ...]]:
        return {tuple(sorted(claim.tracks)) for leg in self.legs for run in leg for claim in run.claims}

    @property
    def size(self) -> int:
        return sum(len(claim.tracks) for leg in self.legs for run in leg for claim in run.claims)


@attrs.frozen(kw_only=True, eq=False)
class Problem:
    strategy: Strategy
    demands: tuple[ServiceDemand, ...]
    resources: tuple[str, ...]
    """Those that a service may hold."""
    gaps: tuple[tuple[Interval, ...], ...]
    """When the timetabled trains leave each of them free."""
    horizon: int
    """The period's end, with `buffer`."""
    buffer: int
    """The longest of an added train."""
    origin: int
    unit: int
    """This and `origin` are in ticks."""

    def seconds(self, duration: float) -> float:
        return duration * self.unit / TICKS_PER_SECOND

    def clock(self, time: int) -> float:
        return (self.origin + time * self.unit) / TICKS_PER_SECOND


def window_of(period: Period) -> Period:
    """A period that is only a length starts at midnight."""
    return period if period.start is not None else attrs.evolve(period, start=0.0)


def pose(model: Model, period: Period, adds: Sequence[Add], buffer: Buffer) -> Problem:
    strategy = Strategy.of(adds)
    offers = [(entry.service, offered_ways(entry)) for entry in strategy.entries]
    ways = [way for _, legs in offers for leg in legs for way in leg]
    names = tuple(dict.fromkeys(name for way in ways for hold in way.holds for name in hold.choices))
    buffers = [
        time
        for service, legs in offers
        for place, leg in enumerate(legs)
        for way in leg
        for time in buffers_of(service, place, way, buffer)
    ]
    origin, pad = tick(period.start or 0.0), max(buffers, default=0)
    horizon = tick(period.length) + pad
    gaps = [list(_gaps(model.timetable, name, origin, horizon, buffer)) for name in names]
    lengths = [time for way in ways for hold in way.holds for time in (hold.start, hold.end)]
    lengths += [time for way in ways for time in (way.departure, way.arrival)]
    lengths += [time for service, _ in offers for stay in (*service.stays, [service.longest or 0]) for time in stay]
    edges = [tick(time) - origin for service, _ in offers for window in service.windows for time in window]
    unit = math.gcd(horizon, *buffers, *map(tick, lengths), *edges, *(t for each in gaps for gap in each for t in gap))
    scale = _Scale(
        {name: number for number, name in enumerate(names)}, origin, unit or 1, buffer, horizon - pad, horizon
    )
    return Problem(
        strategy=strategy,
        demands=tuple(scale.demand(number, *offer) for number, offer in enumerate(offers)),
        resources=names,
        gaps=tuple(tuple((a // scale.unit, b // scale.unit) for a, b in each) for each in gaps),
        horizon=horizon // scale.unit,
        buffer=pad // scale.unit,
        origin=origin,
        unit=scale.unit,
    )


def _gaps(timetable: Timetable, resource: str, origin: int, horizon: int, buffer: Buffer) -> Iterator[Interval]:
    """Trains outside the period count too, since their buffers may reach into it."""
    number, free_from = timetable.resource_index[resource], 0
    rows = slice(*timetable.first_holds[number : number + 2])
    for start, end in zip(timetable.start[rows].tolist(), timetable.end[rows].tolist(), strict=True):
        if tick(start) - origin >= horizon:
            break
        if tick(start) - origin >= free_from:
            yield free_from, tick(start) - origin
        free_from = max(free_from, tick(end) - origin + buffer_after(tick(end) - tick(start), buffer))
    if free_from <= horizon:
        yield free_from, horizon


class _Scale(NamedTuple):
    numbers: dict[str, int]
    origin: int
    unit: int
    buffer: Buffer
    period: int
    horizon: int

    def of(self, seconds: float, shift: int = 0) -> int:
        return (tick(seconds) + shift) // self.unit

    def demand(self, number: int, service: Service, ways: list[list[Way]]) -> ServiceDemand:
        legs = tuple(
            tuple(run for way in leg for run in self._runs(service, place, way)) for place, leg in enumerate(ways)
        )
        stays = tuple((self.of(least), self.of(most)) for least, most in service.stays)
        remaining = [0]
        for leg, (least, _) in zip(legs[:0:-1], stays[::-1], strict=True):
            remaining.insert(0, remaining[0] + least + min(run.arrival - run.departure for run in leg))
        windows = [(self.of(a, -self.origin), self.of(b, -self.origin)) for a, b in service.windows]
        # A route may place its holds before or after its departure.
        reach = max(abs(time - run.departure) for run in legs[0] for time in run.claims[0][1:])
        return ServiceDemand(
            number=number,
            legs=legs,
            stays=stays,
            windows=tuple(merged(windows or [(-reach, self.horizon // self.unit + reach)])),
            longest=None if service.longest is None else self.of(service.longest),
            remaining=tuple(remaining),
        )

    def _runs(self, service: Service, leg: int, way: Way) -> Iterator[LegRun]:
        stays_before, stays_after = leg > 0, leg < len(service.stays)
        buffers = buffers_of(service, leg, way, self.buffer)
        claims = tuple(
            Claim(tuple(self.numbers[name] for name in hold.choices), self.of(hold.start), self.of(hold.end, pad))
            for hold, pad in zip(way.holds, buffers, strict=True)
        )
        passing = tuple(range(stays_before, len(claims) - stays_after))
        tightest = sorted((claims[n] for n in passing), key=lambda claim: (len(claim.tracks), claim.start - claim.end))
        run = LegRun(
            route=way.route,
            claims=claims,
            passing=passing,
            tightest=tuple(tightest),
            departure=self.of(way.departure),
            arrival=self.of(way.arrival),
            buffers=tuple(pad // self.unit for pad in buffers),
            last_start=self.period // self.unit - max(self.of(hold.end) for hold in way.holds),
        )
        if len(claims) == 1 and stays_before and stays_after:
            # Both stays are on its only hold, so they must agree on the track.
            yield from (run._replace(claims=(claims[0]._replace(tracks=(track,)),)) for track in claims[0].tracks)
        else:
            yield run


def merged(spans: list[Interval]) -> list[Interval]:
    """In order, and joined where they meet."""
    spans.sort()
    if all(before[1] < after[0] for before, after in pairwise(spans)):
        return spans
    found = [spans[0]]
    for span in spans:
        if span[0] > found[-1][1]:
            found.append(span)
        elif span[1] > found[-1][1]:
            found[-1] = found[-1][0], span[1]
    return found
