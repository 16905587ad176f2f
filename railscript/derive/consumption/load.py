"""One section's capacity consumption."""

from typing import Self

import attrs
import numpy as np
from numpy.typing import NDArray

from railscript.derive.conflicts import find_conflicts
from railscript.derive.consumption.limits import Limit, limit_for, window_type
from railscript.derive.consumption.occupation import occupations, window_occupations
from railscript.derive.consumption.options import ConsumptionOptions, Kind
from railscript.derive.consumption.passages import Passages
from railscript.derive.consumption.sections import LineSection, automatic_sections, named_section, network_nodes
from railscript.derive.precedence import OrderLoopError
from railscript.language.diagnostics import InputError
from railscript.language.units import format_duration
from railscript.model import Model, Period, Timetable


@attrs.frozen(kw_only=True)
class Load:
    """k = A + B + C + D. Where the section cannot be compressed, `loop` names the trains and A means nothing."""

    section: LineSection
    window: Period
    limit: Limit
    trains: int
    movements: int
    """Trains, shunting and possessions."""
    conflicts: int
    busiest_resource: str | None
    buffer: float
    single_track: float
    maintenance: float
    to_last: float = 0.0
    to_repeat: float = 0.0
    occupation: float = 0.0
    indirect: float = 0.0
    """The part of A that shunting and possessions add."""
    loop: tuple[str, ...] = ()

    @property
    def consumed(self) -> float:
        return round(self.occupation + self.buffer + self.single_track + self.maintenance, 6)

    @property
    def consumption(self) -> float:
        return self.consumed / self.window.length

    @property
    def verdict(self) -> str:
        return "not compressible" if self.loop else self.limit.verdict(self.consumption)

    @property
    def spare(self) -> float:
        return round(self.limit.high * self.window.length - self.consumed, 6)

    @property
    def spare_trains(self) -> int | None:
        """At the time that one of its present trains takes on average. It is negative over the limit."""
        each = (self.occupation - self.indirect + self.buffer) / self.trains if self.trains else 0
        return int(np.floor(round(self.spare / each, 9))) if each > 0 else None

    def __lt__(self, other: Self) -> bool:
        """The worst comes first."""
        return self._rank < other._rank

    @property
    def _rank(self) -> tuple[bool, float, str]:
        return not self.loop, -round(self.consumption / self.limit.high, 12), self.section.name


class Rater:
    """Rates sections for one timetable, period and set of options."""

    def __init__(self, model: Model, period: Period, options: ConsumptionOptions) -> None:
        """Raises InputError if the options do not suit the period."""
        if options.busiest and options.busiest > period.length:
            message = f"a window of {format_duration(options.busiest)} does not fit into the period {period}"
            raise InputError(message, hint="shorten the window, or lengthen the period", option="busiest")
        self._model, self._period, self._options = model, period, options
        self._timetable = attrs.evolve(model.timetable, reuses=())
        self._passages = Passages(model)
        self._indirect = {train.name: train.kind for train in model.trains.values() if train.kind != "train"}

    def sections(self) -> list[LineSection]:
        """Those that the options name, or else the automatic ones."""
        if named := self._options.named:
            return [named_section(kind, area, self._model) for kind, area in named]
        trains = self._running_in_period()
        return automatic_sections(trains, self._model) if trains.trains else []

    def nodes(self) -> list[LineSection]:
        """The network's stations and junctions."""
        return network_nodes(self._model)

    def limit(self, kind: Kind) -> Limit:
        return limit_for(kind, self._options, self._options.busiest or self._period.length)

    @property
    def window_type(self) -> str:
        return window_type(self._options, self._options.busiest or self._period.length)

    def _running_in_period(self) -> Timetable:
        """The trains, without shunting and possessions, that hold any track during the period."""
        timetable, period = self._timetable, self._period
        kept = self._is(timetable, "train")
        if period.start is not None and period.end is not None:
            kept &= (timetable.arrivals >= period.start) & (timetable.departures < period.end)
        return timetable.of_trains(kept)

    def load(self, section: LineSection) -> Load:
        options, whole = self._options, self._within(section)
        try:
            window, loop = self._busiest(whole, options.busiest) if options.busiest else self._period, None
        except OrderLoopError as error:
            window, loop = self._period, error.trains
        timetable = self._during(whole, window)
        is_train, share = self._is(timetable, "train"), window.length / self._period.length
        held = np.bincount(timetable.resource, timetable.end - timetable.start)
        load = Load(
            section=section,
            window=window,
            limit=self.limit(section.kind),
            trains=int(is_train.sum()),
            movements=len(is_train),
            conflicts=find_conflicts(timetable, most=0).count,
            busiest_resource=timetable.resources[int(held.round(6).argmax())] if len(held) else None,
            buffer=round(options.buffer * int(is_train.sum()), 6),
            single_track=round(options.single_track * share, 6) if self._may_be_single(section) else 0.0,
            maintenance=round(options.maintenance * share, 6),
        )
        try:
            return attrs.evolve(load, loop=loop) if loop else self._compressed(load, timetable, is_train)
        except OrderLoopError as error:
            return attrs.evolve(load, loop=error.trains)

    def timetable(self, load: Load) -> Timetable:
        """The holds that were compressed for it."""
        return self._during(self._within(load.section), load.window)

    def _within(self, section: LineSection) -> Timetable:
        return self._passages.split(self._timetable.within(section.resources))

    def _compressed(self, load: Load, timetable: Timetable, is_train: NDArray[np.bool_]) -> Load:
        both = _measures(timetable)
        direct = both if is_train.all() else _measures(timetable.of_trains(is_train))
        edition = int(self._options.repeat_first)
        indirect = max(0.0, round(both[edition] - direct[edition], 6))
        return attrs.evolve(load, to_last=both[0], to_repeat=both[1], occupation=both[edition], indirect=indirect)

    def _is(self, timetable: Timetable, kind: str) -> NDArray[np.bool_]:
        if not self._indirect:
            return np.full(len(timetable.trains), kind == "train")
        trains = (self._passages.train_of.get(name, name) for name in timetable.trains)
        return np.array([self._indirect.get(name, "train") == kind for name in trains], bool)

    def _may_be_single(self, section: LineSection) -> bool:
        """Only a network tells single track from double."""
        resources = [self._model.resources[name] for name in section.resources]
        return section.kind == "line" and any(not each.place or (each.track and not each.one_way) for each in resources)

    def _during(self, timetable: Timetable, window: Period) -> Timetable:
        """Whole trains, by their first hold. A possession counts for as long as it lies in the window."""
        if window.start is None or window.end is None:
            return timetable
        closes = self._is(timetable, "possession")
        if not closes.any():
            return timetable.departing(window.start, window.end)
        begun = np.where(closes, timetable.arrivals > window.start, timetable.departures >= window.start)
        kept = timetable.of_trains(begun & (timetable.departures < window.end))
        cut = self._is(kept, "possession")[kept.train]
        start, end = (np.where(cut, times.clip(window.start, window.end), times) for times in (kept.start, kept.end))
        return Timetable.from_columns(
            trains=kept.trains, resources=kept.resources, train=kept.train, resource=kept.resource, start=start, end=end
        )

    def _busiest(self, timetable: Timetable, length: float) -> Period:
        """The earliest of the windows in which trains and shunting consume most. One begins with a train."""
        period = self._period
        timetable = self._during(timetable.of_trains(~self._is(timetable, "possession")), period)
        if not timetable.trains:
            return Period(length, period.start or 0.0)
        starts = np.unique(
            timetable.departures.clip(max=np.inf if period.end is None else round(period.end - length, 6))
        )
        departures = np.sort(timetable.departures[self._is(timetable, "train")])
        trains = np.searchsorted(departures, (starts + length).round(6)) - np.searchsorted(departures, starts)
        occupation = window_occupations(timetable, starts, length)[int(self._options.repeat_first)]
        return Period(length, float(starts[(occupation + trains * self._options.buffer).round(6).argmax()]))


def _measures(timetable: Timetable) -> tuple[float, float]:
    if not timetable.trains:
        return 0.0, 0.0
    to_last, to_repeat = occupations(timetable)
    return float(to_last[0]), float(to_repeat[0])
