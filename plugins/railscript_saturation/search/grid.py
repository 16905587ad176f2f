"""The cheapest path on a grid of time, where each cell of each track has a cost."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from railscript_saturation.problem.occupancy import TrainPath, make_path
from railscript_saturation.problem.question import Interval, LegRun, ServiceDemand

BLOCKED = 1e7
"""The cost of a cell that no path may use."""

Costs = NDArray[np.float64]


def cells_of(start: int, end: int, cell: int) -> Interval:
    """The first that a hold touches, and the one after the last."""
    return start // cell, max(-(-end // cell), start // cell + 1)


def _take_recent_least(costs: Costs, width: int) -> None:
    """Each column becomes the least of the `width` that end with it."""
    covered = 1
    while covered < width:
        step = min(covered, width - covered)
        costs[:, step:] = np.minimum(costs[:, step:], costs[:, :-step])
        covered += step


class _Hold(NamedTuple):
    rows: list[int]
    pick: slice | list[int]
    """The same, as a slice if they follow each other, which numpy need not copy."""
    first: int
    stop: int


class _Turn(NamedTuple):
    """From the run `before` into a run of the next leg, from `least` to `most` cells later than the quickest train."""

    before: int
    hold: _Hold
    least: int
    most: int


class _Lane(NamedTuple):
    run: LegRun
    start: int
    """That of the quickest train, if it departs in cell 0."""
    holds: list[_Hold]
    """For the run's passing claims."""
    turns: list[_Turn]


class Router:
    """Legs depart a whole number of cells after those of the quickest train, so every stay is exactly allowed."""

    def __init__(self, demand: ServiceDemand, cell: int, horizon: int) -> None:
        self._demand, self._cell, self._far = demand, cell, 2 * horizon + cell
        self._tracks = sorted({track for pool in demand.pools for track in pool})
        self._row = {track: row for row, track in enumerate(self._tracks)}
        opens, closes = demand.windows[0]
        self._phase = departs = opens % cell if closes - opens < cell else 0
        self._legs: list[list[_Lane]] = []
        for leg, (least, _) in zip(demand.legs, (*demand.stays, (0, 0)), strict=True):
            self._legs.append([self._lane(run, departs - run.departure) for run in leg])
            departs += min(run.arrival - run.departure for run in leg) + least
        lanes = [lane for leg in self._legs for lane in leg]
        holds = [hold for lane in lanes for hold in (*lane.holds, *(turn.hold for turn in lane.turns))]
        self._first, self._stop = min((h.first for h in holds), default=0), max((h.stop for h in holds), default=0)

    def _hold(self, tracks: tuple[int, ...], start: int, end: int) -> _Hold:
        rows = sorted(self._row[track] for track in tracks)
        pick = slice(rows[0], rows[-1] + 1) if rows[-1] - rows[0] < len(rows) else rows
        # Of a hold that lies outside the period anyway, it does not matter how far.
        start, end = (max(-self._far, min(time, self._far)) for time in (start, end))
        return _Hold(rows, pick, *cells_of(start, end, self._cell))

    def _lane(self, run: LegRun, start: int) -> _Lane:
        claims = [run.claims[number] for number in run.passing]
        holds = [self._hold(claim.tracks, start + claim.start, start + claim.end) for claim in claims]
        return _Lane(run, start, holds, list(self._turns(run, start)) if self._legs else [])

    def _turns(self, run: LegRun, start: int) -> Iterator[_Turn]:
        least, most = self._demand.stays[len(self._legs) - 1]
        for number, before in enumerate(self._legs[-1]):
            last, first = before.run.claims[-1], run.claims[0]
            stay = start + run.departure - before.start - before.run.arrival
            soonest, latest = -((stay - least) // self._cell), (most - stay) // self._cell
            if (tracks := tuple(track for track in last.tracks if track in first.tracks)) and soonest <= latest:
                begins = min(before.start + last.start, start + first.start)
                ends = max(before.start + last.end, start + first.end)
                yield _Turn(number, self._hold(tracks, begins, ends), soonest, latest)

    def cheapest(self, costs: Costs, departs: int, arrives: int) -> tuple[float, TrainPath] | None:
        """It departs at `departs` or later, and arrives by `arrives`. The longest journey is not looked at."""
        cell, demand = self._cell, self._demand
        first = max(-((self._phase - max(departs, demand.windows[0][0])) // cell), -self._stop)
        size = min((arrives - demand.quickest - self._phase) // cell, costs.shape[1] - self._first) - first + 1
        if size < 1:
            return None
        sums = self._sums(costs, first + self._first, size + self._stop - self._first)
        begin = np.full(size, np.inf)
        for opens, closes in demand.windows:
            low, high = -((self._phase - opens) // cell) - first, (closes - self._phase) // cell - first
            begin[max(low, 0) : max(high + 1, 0)] = 0.0
        values: list[list[Costs]] = []
        for leg in self._legs:
            values.append([self._value(lane, sums, values[-1] if values else None, begin) for lane in leg])
            for each, value in zip(leg, values[-1], strict=True):
                value[max(0, (each.run.last_start - each.start) // cell - first + 1) :] = np.inf
        lane, at = divmod(int(np.argmin(values[-1])), size)
        cost = float(values[-1][lane][at])
        return (cost, self._traced(sums, values, lane, at, first)) if cost < BLOCKED / 2 else None

    def _sums(self, costs: Costs, first: int, width: int) -> Costs:
        """Running totals, so that a hold's cost is one difference."""
        sums = np.full((len(self._tracks), width + 1), BLOCKED)
        low, high = max(first, 0), min(first + width, costs.shape[1])
        if low < high:
            sums[:, 1 + low - first : 1 + high - first] = costs[self._tracks, low:high]
        return np.cumsum(sums, axis=1, out=sums)

    def _value(self, lane: _Lane, sums: Costs, earlier: list[Costs] | None, begin: Costs) -> Costs:
        """The least cost up to this leg's last passing claim, for each cell in which it departs."""
        size, shift = len(begin), self._first
        value = begin.copy() if earlier is None else np.full(size, np.inf)
        for before, (_, rows, first, stop), least, most in lane.turns:
            if earlier and (length := size - least) > 0:
                entering = earlier[before][:length] - sums[rows, first - shift : first - shift + length]
                if (width := min(most - least + 1, length)) == length:
                    entering = np.minimum.accumulate(entering, axis=1)
                else:
                    _take_recent_least(entering, width)
                entering += sums[rows, stop - shift + least : stop - shift + size]
                np.minimum(value[least:], entering.min(axis=0), out=value[least:])
        for rows, pick, first, stop in lane.holds:
            own = sums[rows[0]] if len(rows) == 1 else sums[pick]
            cost = own[..., stop - shift : stop - shift + size] - own[..., first - shift : first - shift + size]
            value += cost if len(rows) == 1 else cost.min(axis=0)
        return value

    def _traced(self, sums: Costs, values: list[list[Costs]], number: int, at: int, first: int) -> TrainPath:
        runs, starts, tracks = [], [], []
        shift, stays_on = self._first, None
        for leg in reversed(range(len(self._legs))):
            lane = self._legs[leg][number]
            chosen = [claim.tracks[0] for claim in lane.run.claims]
            for place, (rows, pick, begins, stop) in zip(lane.run.passing, lane.holds, strict=True):
                if len(rows) > 1:
                    row = rows[(sums[pick, stop - shift + at] - sums[pick, begins - shift + at]).argmin()]
                    chosen[place] = self._tracks[row]
            if stays_on is not None:
                chosen[-1] = stays_on
            runs.append(lane.run)
            starts.append(lane.start + (first + at) * self._cell)
            tracks.append(chosen)
            if leg:
                _, number, at, stays_on = min(self._arrivals(lane, sums, values[leg - 1], at))
                chosen[0] = stays_on
        return make_path(self._demand.number, runs[::-1], starts[::-1], tracks[::-1])

    def _arrivals(
        self, lane: _Lane, sums: Costs, earlier: list[Costs], at: int
    ) -> Iterator[tuple[float, int, int, int]]:
        """For each run of the leg before: the least cost, the run, its cell and the track of the stay."""
        for before, (rows, pick, first, stop), least, most in lane.turns:
            if (low := max(at - most, 0)) < (high := at - least + 1):
                begins = first - self._first
                cost = earlier[before][low:high] - sums[pick, begins + low : begins + high]
                cost += sums[pick, stop - self._first + at][:, None]
                row, later = divmod(int(cost.argmin()), high - low)
                yield float(cost[row, later]), before, low + later, self._tracks[rows[row]]
