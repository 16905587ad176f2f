"""All that one run computes, before it is put into words and tables."""

from collections.abc import Callable
from functools import cached_property

import attrs
import numpy as np
from numpy.typing import NDArray

from railscript.derive import (
    TICKS_PER_SECOND,
    Conflicts,
    Cycle,
    OrderLoopError,
    Precedence,
    earliest_shifts,
    find_conflicts,
    precedence,
    shortest_cycle,
)
from railscript.model import Area, Period, Timetable
from railscript.plugin import Context, InputError
from railscript_maxplus.automaton import by_contour, by_matrix
from railscript_maxplus.critical import Critical, critical_paths
from railscript_maxplus.options import MaxPlusOptions
from railscript_maxplus.pieces import Word, spell_word

Ticks = NDArray[np.int64]

MAX_TIES_LISTED = 50_000


@attrs.frozen(kw_only=True)
class AreaLoad:
    """An area compressed by itself. The times are None if it has no trains, or an order loop."""

    name: str
    trains: int
    occupation: float | None = None
    cycle_time: float | None = None
    loop: tuple[str, ...] = ()

    @property
    def need(self) -> float | None:
        return self.occupation if self.cycle_time is None else self.cycle_time


@attrs.frozen(kw_only=True, eq=False)
class Compression:
    options: MaxPlusOptions
    period: Period
    timetable: Timetable
    order: Precedence
    shifts: Ticks
    start: Ticks
    """Of each hold, once compressed."""
    end: Ticks
    word: Word | None
    critical: Critical
    conflicts: Conflicts
    cycle: Cycle | None
    areas: list[AreaLoad]

    @cached_property
    def occupation(self) -> float:
        return int(self.end.max()) / TICKS_PER_SECOND

    @cached_property
    def held(self) -> NDArray[np.float64]:
        """For how long each resource is held in all, as timetabled."""
        sums = np.bincount(self.timetable.resource, self.order.end - self.order.start, len(self.timetable.resources))
        return sums / TICKS_PER_SECOND

    @cached_property
    def touches(self) -> NDArray[np.intp]:
        """How often two trains on a critical path touch on each resource."""
        critical = self.critical
        between_trains = (critical.paths > 0) & (critical.hold >= 0) & (critical.before != critical.ground)
        resources = self.timetable.resource[critical.hold[between_trains]]
        return np.bincount(resources, minlength=len(self.timetable.resources))

    @cached_property
    def critical_resources(self) -> NDArray[np.intp]:
        """Most paths first. Those that are critical only because a train starts there come last."""
        found = np.flatnonzero(self.critical.resource_paths)
        touches = self.touches[found]
        return found[np.lexsort((-self.held[found], -touches, -self.critical.resource_paths[found], touches == 0))]

    @cached_property
    def deciding_links(self) -> NDArray[np.intp]:
        """A chain of critical links from time 0 to the last hold, without the waits."""
        critical = self.critical
        links = np.array(critical.chain(int(self.order.end_part[critical.top_holds[0]])), np.intp)
        return links[~self.is_wait(critical.before[links], critical.after[links], critical.hold[links])]

    @cached_property
    def critical_links(self) -> NDArray[np.intp]:
        """The links on any critical path, without the waits. Past a limit, one for each two trains that touch."""
        critical = self.critical
        links = critical.first_links if self.too_many_ties else np.arange(len(critical.hold))
        links = links[critical.paths[links] > 0]
        return links[~self.is_wait(critical.before[links], critical.after[links], critical.hold[links])]

    @property
    def too_many_ties(self) -> bool:
        """Like trains in a row may touch on every resource, which makes as many links as holds."""
        return len(self.critical.hold) - len(self.critical.first_links) > MAX_TIES_LISTED

    def is_wait(self, before: NDArray[np.intp], after: NDArray[np.intp], hold: NDArray[np.intp]) -> NDArray[np.bool_]:
        train = np.r_[self.order.part_train, -1]
        same: NDArray[np.bool_] = train[before] == train[after]
        return same & (hold < 0)


def analyse(context: Context, options: MaxPlusOptions) -> Compression:
    timetable, period = context.timetable(options.area), context.period
    order, cycle = _prepare(timetable, options, period, context.progress)
    context.progress("compressing")
    shifts, word = solve(order, options.algorithm, context.progress)
    start, end = order.shifted(shifts)
    context.progress("finding conflicts and critical paths")
    return Compression(
        options=options,
        period=period,
        timetable=timetable,
        order=order,
        shifts=shifts,
        start=start,
        end=end,
        word=word,
        critical=critical_paths(order, shifts, start, end),
        conflicts=find_conflicts(timetable, period=period.length if options.cyclic else None),
        cycle=cycle,
        areas=[] if options.area else _ranked_areas(context, options),
    )


def solve(order: Precedence, algorithm: str, progress: Callable[[str], None]) -> tuple[Ticks, Word | None]:
    if algorithm == "graph":
        return earliest_shifts(order), None
    if (order.links.gap < 0).any():
        # The automaton would need a pass for every split to notice a hopeless loop, and could not name it.
        earliest_shifts(order)
    word = spell_word(order)
    shifts = np.empty(len(order.part_train), np.int64)
    shifts[[piece.part for piece in word.pieces]] = (by_matrix if algorithm == "matrix" else by_contour)(word, progress)
    return shifts, word


def _prepare(
    timetable: Timetable, options: MaxPlusOptions, period: Period, progress: Callable[[str], None]
) -> tuple[Precedence, Cycle | None]:
    """The order for a single run of the trains, and their cycle if one is asked for."""
    order = precedence(
        timetable, buffer=options.buffer, flexible=options.flexible.resources if options.flexible else ()
    )
    if not options.cyclic:
        return order, None
    progress("finding the cycle time")
    cycle = shortest_cycle(order, period.length)
    # A reuse into the next repetition does not bind within this one.
    within = tuple(reuse for reuse in timetable.reuses if reuse.departure >= reuse.arrival)
    return attrs.evolve(order, timetable=attrs.evolve(timetable, reuses=within)), cycle


def _ranked_areas(context: Context, options: MaxPlusOptions) -> list[AreaLoad]:
    loads = [_area_load(context, options, area) for area in context.model.areas.values()]
    return sorted(loads, key=lambda load: (not load.loop, -(load.need or 0), load.name))


def _area_load(context: Context, options: MaxPlusOptions, area: Area) -> AreaLoad:
    context.progress(f"compressing the area {area.name}")
    try:
        timetable = context.timetable(area)
    except InputError:
        return AreaLoad(name=area.name, trains=0)
    load = AreaLoad(name=area.name, trains=len(timetable.trains))
    try:
        order, cycle = _prepare(timetable, options, context.period, lambda _: None)
        end = order.shifted(earliest_shifts(order))[1]
    except OrderLoopError as error:
        return attrs.evolve(load, loop=error.trains)
    return attrs.evolve(load, occupation=int(end.max()) / TICKS_PER_SECOND, cycle_time=cycle.time if cycle else None)
