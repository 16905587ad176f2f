"""The conflicts at each place (eq. 30 to 34 and 40), reduced to one equation in its occupation.

For one approach, let a be the share of the period that its trains would occupy the place if all only stood, and b if
all waited. It occupies P = a (1 - q) + b q, where q = P (S - P) / (1 - S + P) of its trains are delayed and S is the
sum of P at the place. Given S, that is a quadratic with one positive root. Flows fit if some S <= 1 is at least the
sum of those roots. A place's load is the shortest period in which they fit, over the real one.
"""

from typing import NamedTuple

import numpy as np

from railscript_flow.arrays import Flags, Floats, Indices, times
from railscript_flow.demand import TRACE, CorridorDemand

_FULL = 1 - 1e-12
_TRACE = 10 * TRACE
_SPACING = 1.0
_LOG_ODDS = np.arange(-4.0, 6.5, _SPACING)


class Pressure(NamedTuple):
    """By place: its load, and the occupation that it has in the shortest period. By approach: the load's slopes."""

    load: Floats
    occupation: Floats
    by_standing: Floats
    by_waiting: Floats


class DwellPlaces:
    """Those with a dwell that trains approach. Without a dwell, no conflict is a solution."""

    def __init__(self, demand: CorridorDemand) -> None:
        layout = demand.layout
        arcs = np.flatnonzero(layout.approaches & (layout.dwell > 0) & (np.diff(demand.passages.indptr) > 0))
        self.arcs = arcs[np.argsort(layout.entered[arcs], kind="stable")]
        found = np.unique(layout.place_part(self.arcs), return_index=True, return_inverse=True)
        self.parts: Indices = found[0]
        self._first, self.place = found[1:]
        self.dwell = layout.dwell[self.arcs]
        self.passages, self.waits = demand.passages[self.arcs], demand.on_arcs(layout.onward)[self.arcs]
        self._period = demand.period

    def shares(self, flows: Floats) -> tuple[Floats, Floats]:
        """a and b."""
        flows = (flows + _TRACE) / self._period
        return self.dwell * times(self.passages, flows), times(self.waits, flows)

    def total(self, by_approach: Floats) -> Floats:
        return np.add.reduceat(by_approach, self._first)

    def pressure(self, flows: Floats) -> Pressure:
        a, b = (each[:, None] for each in self.shares(flows))
        places = np.arange(len(self.parts))
        # Any S proves that the flows fit at its load, so missing the best S errs on the safe side.
        tried = np.tile(np.append(1 / (1 + np.exp(-_LOG_ODDS)), _FULL), (len(places), 1))
        loads = self._shortest(a, b, tried, None, 1e-4)
        middle = loads[:, :-1].argmin(axis=1).clip(1, len(_LOG_ODDS) - 2)
        around = loads[places[:, None], middle[:, None] + [-1, 0, 1]]
        odds = _LOG_ODDS[middle] + _SPACING * _vertex(around)
        near = 1 / (1 + np.exp(-odds[:, None] - [-0.1, 0, 0.1]))
        odds += 0.1 * _vertex(self._shortest(a, b, near, around.min(axis=1, keepdims=True), 1e-5))
        tried = np.column_stack([tried[places, loads.argmin(axis=1)], 1 / (1 + np.exp(-odds))])
        loads = self._shortest(a, b, tried, loads.min(axis=1, keepdims=True), 1e-9)
        load, whole = loads.min(axis=1), tried[places, loads.argmin(axis=1)]
        own = _occupied(a[:, 0], b[:, 0], whole[self.place], load[self.place])
        slope = _slope(a[:, 0], b[:, 0], whole[self.place], own)
        weight, delayed = slope / self.total(slope)[self.place] / own, _delayed(own, whole[self.place])
        return Pressure(load, whole, weight * (1 - delayed), weight * delayed)

    def conflicts(self, flows: Floats) -> tuple[Floats, Floats]:
        """Each place's occupation and each approach's share delayed, in the least solution for flows that fit."""
        (a, b), pressure = self.shares(flows), self.pressure(flows)
        period = np.maximum(pressure.load, 1.0)[self.place]

        def enough(whole: Floats) -> Flags:
            return self.total(_occupied(a, b, whole[self.place], period)) <= whole

        high = pressure.occupation
        for share in np.linspace(1, 0, 17)[1:-1]:
            high = np.where(enough(share * pressure.occupation), share * pressure.occupation, high)
        low = high - pressure.occupation / 16
        for _ in range(40):
            middle = (low + high) / 2
            low, high = np.where(fits := enough(middle), low, middle), np.where(fits, middle, high)
        return high, _delayed(_occupied(a, b, high[self.place], period), high[self.place])

    def _shortest(self, a: Floats, b: Floats, whole: Floats, guess: Floats | None, tolerance: float) -> Floats:
        """The period in which the approaches' occupations sum to each `whole`, by Newton's method on the inverse."""
        floor, spread = np.maximum.reduceat(a, self._first) / whole, whole[self.place]
        period = floor if guess is None else np.maximum(floor, guess)
        for _ in range(100):
            own = _occupied(a, b, spread, period[self.place])
            total = self.total(own)
            change = (total / whole - 1) * total / self.total(_slope(a, b, spread, own))
            before, period = period, np.maximum(period + change, floor)
            if (np.abs(period - before) <= tolerance * period).all():
                break
        return period


def _occupied(a: Floats, b: Floats, whole: Floats, period: Floats) -> Floats:
    """P, in the form of the root that loses no digits."""
    free = 1 - whole
    square, linear, constant = period - a + b, (period - a) * free - b * whole, a * free
    size = np.abs(linear) + np.sqrt(linear * linear + 4 * square * constant)
    own: Floats = np.where(linear >= 0, 2 * constant / size, size / (2 * square))
    return own


def _slope(a: Floats, b: Floats, whole: Floats, own: Floats) -> Floats:
    """How fast P falls as the period grows."""
    free = 1 - whole
    room = free + own
    return room * room / (a * free * (own + room) / (own * own) + b)


def _delayed(own: Floats, whole: Floats) -> Floats:
    return own * np.maximum(whole - own, 0) / (1 - whole + own)


def _vertex(values: Floats) -> Floats:
    """The lowest point of the parabola through three values, in steps from the middle one."""
    left, middle, right = values.T
    offset: Floats = (left - right) / np.maximum(2 * (left + right - 2 * middle), 1e-12 * middle)
    return offset.clip(-2, 2)
