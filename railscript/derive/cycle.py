"""The shortest period at which a timetable can repeat: a maximum cycle ratio."""

from fractions import Fraction

import attrs
import numpy as np

from railscript.derive.compression import time_order
from railscript.derive.paths import Arcs, relax
from railscript.derive.periodic import phase_order
from railscript.derive.precedence import Links, Precedence, joined, loop_error
from railscript.derive.ticks import tick
from railscript.language.units import TICKS_PER_SECOND
from railscript.model.columns import Indices, Ticks


@attrs.frozen(kw_only=True, eq=False)
class Cycle:
    time: float
    """In seconds."""
    circuit: Links
    """A loop of links, in order, that all touch at that cycle time. Empty if the time is 0."""
    laps: Ticks
    """For each of them, how many repetitions later than its `before` its `after` runs."""


def shortest_cycle(order: Precedence, period: float) -> Cycle:
    """Keep the order that the trains have when they repeat every `period` seconds. Raises OrderLoopError.

    At cycle time c a link's gap is `gap + laps * c`. A loop that is negative shows the least c that mends
    it, so c rises from loop to loop, in exact fractions, until none is left.
    """
    links, laps = _periodic_links(order, tick(period))
    node = time_order(order, order.end % tick(period))
    arcs = Arcs.of(len(node), node[links.before], node[links.after], links.gap, kind=laps)
    gaps, arc_laps = arcs.length.tolist(), laps[arcs.any_link()].tolist()
    time, critical = Fraction(0), []
    while True:
        numerator, denominator = time.as_integer_ratio()
        lengths = [gap * denominator + lap * numerator for gap, lap in zip(gaps, arc_laps, strict=True)]
        loops = relax(arcs, lengths, [0] * len(node))
        if not loops:
            break
        for loop in loops:
            loop_laps = sum(arc_laps[arc] for arc in loop)
            if loop_laps <= 0:
                # A longer cycle does not help this loop, and every shorter one is ruled out.
                raise loop_error(order, links, [arcs.link(arc) for arc in loop], cyclic=True)
            if (needed := Fraction(-sum(gaps[arc] for arc in loop), loop_laps)) > time:
                time, critical = needed, loop
    rows = np.array([arcs.link(arc) for arc in critical], np.intp)
    circuit = Links(before=links.before[rows], after=links.after[rows], gap=links.gap[rows], hold=links.hold[rows])
    return Cycle(time=float(time / TICKS_PER_SECOND), circuit=circuit, laps=laps[rows])


def _periodic_links(order: Precedence, period: int) -> tuple[Links, Indices]:
    timetable = order.timetable
    earlier = phase_order(timetable, order.start, order.end, period)
    first, stop = timetable.first_holds[:-1], timetable.first_holds[1:]
    first, last = first[stop > first], stop[stop > first] - 1
    later = np.roll(earlier, -1)
    later[last] = earlier[first]
    laps = order.start[earlier] // period - order.start[later] // period
    laps[last] += 1
    # Two holds in a row by one repetition of one train are kept apart by the train itself.
    linked = (timetable.train[earlier] != timetable.train[later]) | (laps != 0)
    earlier, later = earlier[linked], later[linked]
    on_track = Links(
        before=order.end_part[earlier],
        after=order.start_part[later],
        gap=order.start[later] - order.end[earlier] - order.buffer,
        hold=later,
    )
    # The stock takes the first repetition that leaves once it has arrived.
    reuse_laps = [max(0, -((tick(r.departure) - tick(r.arrival)) // period)) for r in timetable.reuses]
    waits = order.wait_links()
    all_laps = np.r_[laps[linked], np.array(reuse_laps, np.int64), np.zeros(len(waits.gap), np.int64)]
    return joined(on_track, order.reuse_links(), waits), all_laps
