"""Making room for one more train: put it in although it overlaps, then move trains until none does.

A cell of a track costs more each time that two trains want it, so those with a choice learn to go elsewhere. Chip
designers route wires in this way, and call it negotiated congestion.
"""

from collections.abc import Sequence
from random import Random
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from railscript.derive import TICKS_PER_SECOND
from railscript_saturation.problem.occupancy import ANY_TIME, Occupancy, TrainPath
from railscript_saturation.problem.question import Interval, Problem
from railscript_saturation.search.grid import BLOCKED, Router, cells_of

_MOST_CELLS = 6_000
_MOST_CELLS_OF_ALL_TRACKS = 3_000_000
_ROUND_CELLS = (1, 2, 5, 10, 15, 30, 60, 120, 300)
_FREE_SHARE = 0.1
"""Of a cell's price, what a train pays even if nobody else is there."""
_RISE, _NOISE = 0.6, 0.01
_ROUNDS_TO_FADE, _FADE = 20, 0.98
_LEEWAY = 8
"""How far a train may move at a time, in lengths of its longest passing hold."""
_OTHER_SERVICE, _FAR = 0.4, 0.12
"""The shares of moves that also try another service, and the whole period."""


class _Placed(NamedTuple):
    path: TrainPath
    cells: NDArray[np.intp]
    """Numbered through all tracks."""


class Negotiation:
    def __init__(self, problem: Problem, random: Random) -> None:
        self._problem, self._random = problem, random
        self._numbers = np.random.default_rng(random.getrandbits(32))
        self._timetabled = Occupancy(problem)
        self._cell = cell = _cell_size(problem)
        self._routers = [Router(demand, cell, problem.horizon) for demand in problem.demands]
        claims = ([c for leg in demand.legs for run in leg for c in run.claims] for demand in problem.demands)
        self._leeway = [_LEEWAY * max(cell, *(claim.end - claim.start for claim in own)) for own in claims]
        self._blocked = np.full((len(problem.resources), problem.horizon // cell + 1), BLOCKED)
        for track, gaps in enumerate(problem.gaps):
            for start, end in gaps:
                self._blocked[track, -(-start // cell) : end // cell] = 0.0
        self._trains, self._price, self._costs = np.zeros((3, *self._blocked.shape))
        self._all: list[_Placed] = []
        self._counts = [0] * len(problem.demands)
        self._waiting: list[int] = []
        self._rounds = 0

    def start_from(self, paths: Sequence[TrainPath]) -> None:
        """The prices stay."""
        for train in self._all:
            self._book(train, -1)
        self._all, self._waiting = list(map(self._placed, paths)), []
        for train in self._all:
            self._book(train, 1)
        self._refresh()

    def add(self, entries: Sequence[int]) -> bool:
        """Put in the cheapest train of these, if a cap and the timetabled trains allow any, with all of its round."""
        strategy = self._problem.strategy
        entries = [n for n in entries if strategy.has_room(n, self._counts)]
        while path := self._cheapest(entries, ANY_TIME):
            others = [self._cheapest([n], ANY_TIME) for n in strategy.rounds[path.demand] if n != path.demand]
            if all(others):
                for train in map(self._placed, filter(None, [path, *others])):
                    self._all.append(train)
                    self._book(train, 1)
                return True
            entries = [n for n in entries if n not in strategy.rounds[path.demand]]
        return False

    def move(self) -> list[TrainPath] | None:
        """Move one train that overlaps another. If none does, return them all."""
        if not self._waiting and not self._begin_round():
            return [train.path for train in self._all]
        number, random = self._waiting.pop(), self._random
        path, strategy = self._all[number].path, self._problem.strategy
        if self._shares_a_cell(self._all[number]):
            self._book(self._all[number], -1)
            entries, leeway = [path.demand], self._leeway[path.demand]
            if random.random() < _OTHER_SERVICE and not strategy.is_balanced(path.demand):
                peers = [n for n in strategy.steps[strategy.entries[path.demand].step] if not strategy.is_balanced(n)]
                other = random.choices(peers, [self._counts[n] + 2 for n in peers])[0]
                counts = [count + (n == other) for n, count in enumerate(self._counts)]
                if other != path.demand and all(cap.room(counts) >= 0 for cap in strategy.caps):
                    entries.append(other)
            times = ANY_TIME if random.random() < _FAR else (path.departure - leeway, path.arrival + leeway)
            self._all[number] = self._placed(self._cheapest(entries, times) or path)
            self._book(self._all[number], 1)
        return None

    def _begin_round(self) -> bool:
        """Raise the prices where trains overlap. That goes by their exact times, whatever the grid."""
        suspects = [(n, train.path) for n, train in enumerate(self._all) if self._shares_a_cell(train)]
        holds = sorted((*booking, n) for n, path in suspects for booking in path.bookings)
        overlapping, on, until, holder = set[int](), -1, 0, 0
        for track, start, end, number in holds:
            if track == on and start < until:
                overlapping |= {holder, number}
                cells = track, slice(*cells_of(start, min(end, until), self._cell))
                self._price[cells] += _RISE
                self._costs[cells] += _RISE * (self._trains[cells] + _FREE_SHARE)
            if track != on or end > until:
                on, until, holder = track, end, number
        self._rounds += 1
        if self._rounds % _ROUNDS_TO_FADE == 0:
            self._price *= _FADE
            self._refresh()
        self._waiting = self._random.sample(sorted(overlapping), len(overlapping))
        return bool(overlapping)

    def _refresh(self) -> None:
        noise = self._numbers.random(self._blocked.shape) * _NOISE
        self._costs = self._blocked + noise + self._trains * (1 + self._price) + _FREE_SHARE * self._price

    def _placed(self, path: TrainPath) -> _Placed:
        width = self._blocked.shape[1]
        spans = [(track * width, *cells_of(start, end, self._cell)) for track, start, end in path.bookings]
        return _Placed(path, np.concatenate([np.arange(row + first, row + stop) for row, first, stop in spans]))

    def _book(self, train: _Placed, sign: int) -> None:
        self._counts[train.path.demand] += sign
        self._trains.ravel()[train.cells] += sign
        self._costs.ravel()[train.cells] += sign * (1 + self._price.take(train.cells))

    def _shares_a_cell(self, train: _Placed) -> bool:
        return bool(self._trains.take(train.cells).max() > 1)

    def _cheapest(self, entries: Sequence[int], times: Interval) -> TrainPath | None:
        offers = []
        for number in entries:
            router, longest = self._routers[number], self._problem.demands[number].longest
            found = router.cheapest(self._costs, *times)
            if found and longest is not None and (excess := found[1].arrival - found[1].departure - longest) > 0:
                departs = found[1].departure + self._random.randint(0, excess) // self._cell * self._cell
                found = router.cheapest(self._costs, departs, departs + longest)
            if not found:
                continue
            path = found[1]
            if (longest is None or path.arrival - path.departure <= longest) and self._timetabled.fits(path):
                offers.append(found)
        return min(offers, key=lambda offer: offer[0])[1] if offers else None


def _cell_size(problem: Problem) -> int:
    """The problem's own unit if that is long enough, or else a round number of seconds."""
    least = problem.horizon / max(1, min(_MOST_CELLS, _MOST_CELLS_OF_ALL_TRACKS // len(problem.resources)))
    if least <= 1:
        return 1
    rounded = (-(-seconds * TICKS_PER_SECOND // problem.unit) for seconds in _ROUND_CELLS)
    return next((cell for cell in rounded if cell >= least), int(least) + 1)
