"""Moving interpolated passing times, so that trains keep clear of each other.

A run lasts from one fixed time of a train to the next. Its passing times are chosen on a grid, as a shortest path
whose costs are the other trains in the way.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from railscript.derive.evidence.visits import Flags, Visits
from railscript.model.columns import Indices, Seconds, ranges

MOST_GAIN = 0.25
"""The share of a section's interpolated time that a train may save there, and lose elsewhere."""
MOST_MOVE = 900.0
_FINEST_STEP = 10.0
_GRID_REACHES = (2, 4, 10, 30)
_ROUNDS = 2
_CELLS_PER_BATCH = 2_000_000

# What it costs: to need another track, to come nearer than the usual headway, and to move at all.
_CLASH, _NEARNESS, _MOVE = 1000.0, 300.0, 0.01
# On single track, opposing trains should be this many seconds apart.
_CROSSING_MARGINS = ((0.0, _CLASH), (20.0, _CLASH / 2), (75.0, _NEARNESS))

_Costs = NDArray[np.float64]


class Room(NamedTuple):
    """For each section: its declared tracks or else 2, and the headways of its usual and its densest signalling."""

    tracks: Indices
    usual: Seconds
    least: Seconds
    no_loop: Flags
    """For each place: no train can pass another that stands there."""


def use_slack(visits: Visits, room: Room) -> Indices:
    """Changes the visits' times. Returns the trains that were moved."""
    first, last = visits.runs_between(~visits.timetabled & ~visits.stops)
    if not len(first):
        return np.empty(0, np.intp)
    planned = visits.departure.copy()
    # Two trains that are in each other's way should not both give way, so neighbours take turns.
    order = visits.key(visits.lane[first], visits.departure[first]).argsort(kind="stable")
    first, last, turn = first[order], last[order], np.arange(len(first)) % 2
    troubled, traffic = np.ones(len(first), bool), _Traffic(visits, room)
    for number in range(2 * _ROUNDS):
        if not len(runs := np.flatnonzero(troubled & (turn == number % 2))):
            continue
        traffic.update()
        sizes = (last - first)[runs]
        legs = ranges(first[runs], last[runs])
        cost = traffic.costs(legs, visits.departure[legs, None], visits.arrival[legs + 1, None])[:, 0, 0]
        cost = np.add.reduceat(cost, sizes.cumsum() - sizes)
        # A later round is only for those that still clash.
        troubled[runs] = cost > (0 if number < 2 else _CLASH)
        _move(visits, traffic, planned, first[runs[troubled[runs]]], last[runs[troubled[runs]]])
    return np.unique(visits.train[visits.departure != planned])


def _move(visits: Visits, traffic: "_Traffic", planned: Seconds, first: Indices, last: Indices) -> None:
    most = np.minimum(MOST_GAIN * (visits.arrival[last] - visits.departure[first]), MOST_MOVE)
    grid = np.searchsorted(_GRID_REACHES[:-1], most / _FINEST_STEP)
    for number, reach in enumerate(_GRID_REACHES):
        runs = np.flatnonzero(grid == number)
        runs = runs[np.argsort(first[runs] - last[runs], kind="stable")]
        size = _CELLS_PER_BATCH // (2 * reach + 1) ** 2
        for batch in (runs[start : start + size] for start in range(0, len(runs), size)):
            step = np.maximum(np.ceil(most[batch] / reach), 1.0)
            _best_paths(
                visits, traffic, planned, first[batch], last[batch], step[:, None] * np.arange(-reach, reach + 1)
            )


def _best_paths(
    visits: Visits, traffic: "_Traffic", planned: Seconds, first: Indices, last: Indices, moves: Seconds
) -> None:
    """The runs with the most legs come first. Each has a row of `moves`, with 0 in the middle."""
    legs, middle = last - first, moves.shape[1] // 2
    step = moves[:, 1] - moves[:, 0]
    total = np.zeros((len(first), 1))
    came_from: list[Indices] = []
    final = np.zeros(len(first), np.intp)
    for leg in range(legs[0]):
        going_on, running = np.count_nonzero(legs > leg + 1), np.count_nonzero(legs > leg)
        totals = []
        for runs, ends in ((slice(going_on), False), (slice(going_on, running), True)):
            rows = first[runs] + leg
            due = visits.arrival[rows + 1] if ends else planned[rows + 1]
            out = moves[runs, middle : middle + 1] if leg == 0 else moves[runs]
            into = moves[runs, middle : middle + 1] if ends else moves[runs]
            lost = into[:, None, :] - out[:, :, None]
            gain = _most_gain(planned[rows] - planned[first[runs]], due - planned[rows], step[runs])
            cost = traffic.costs(rows, planned[rows, None] + out, due[:, None] + into) + _MOVE * np.abs(lost)
            totals.append(total[runs, :, None] + np.where(lost < -gain[:, None, None], np.inf, cost))
        came_from.append(totals[0].argmin(axis=1))
        total = totals[0].min(axis=1)
        final[going_on:running] = totals[1][:, :, 0].argmin(axis=1)
    for place in range(legs[0] - 1, 0, -1):
        runs_here = np.arange(np.count_nonzero(legs > place))
        rows = first[runs_here] + place
        visits.arrival[rows] = visits.departure[rows] = (planned[rows] + moves[runs_here, final[runs_here]]).round(6)
        final[runs_here] = came_from[place - 1][runs_here, final[runs_here]]


def _most_gain(elapsed: Seconds, time: Seconds, step: Seconds) -> Seconds:
    """In whole steps. What is left over on a short leg is carried to the next."""
    steps = np.floor(MOST_GAIN * (elapsed + time) / step) - np.floor(MOST_GAIN * elapsed / step)
    gain: Seconds = np.minimum(steps * step, 2 * MOST_GAIN * time)
    return gain


class _Traffic:
    """When all trains enter and leave each lane."""

    def __init__(self, visits: Visits, room: Room) -> None:
        self._visits, self._room = visits, room
        self._legs = np.flatnonzero(visits.runs)

    def update(self) -> None:
        """To the times as they are now."""
        visits, legs = self._visits, self._legs
        self._entries = _Passages(visits.key(visits.lane[legs], visits.departure[legs]), legs, len(visits.runs))
        # The keys are nearly sorted from here on, which is much quicker.
        legs = self._legs = self._entries.legs
        lane = visits.lane[legs]
        self._exits = _Passages(visits.key(lane, visits.arrival[legs + 1]), legs, len(visits.runs))
        self._gone = np.sort(visits.key(lane, visits.departure[legs + 1])) if self._room.no_loop.any() else np.empty(0)

    def costs(self, legs: Indices, entry: Seconds, leaving: Seconds) -> _Costs:
        """For each leg, with each of its row of entries and each of its row of exits."""
        visits, room = self._visits, self._room
        lane = visits.lane[legs, None]
        tracks, usual, least = (column[lane // 2] for column in room[:3])
        ranks, near = [], []
        for passages, times in ((self._entries, entry), (self._exits, leaving)):
            rank, gap = passages.among(legs, visits.key(lane, times))
            ranks.append(rank)
            near.append(_NEARNESS * np.maximum(1 - gap / usual, 0.0) ** 2 + _CLASH * (gap < least))
        overtakings = np.abs(ranks[0][:, :, None] - ranks[1][:, None, :])
        cost: _Costs = (_CLASH * overtakings + near[0][:, :, None] + near[1][:, None, :]) * (tracks <= 2)[:, :, None]
        if len(single := np.flatnonzero(tracks[:, 0] == 1)):
            cost[single] += self._meetings(lane[single] ^ 1, entry[single], leaving[single])
        if len(halts := np.flatnonzero(room.no_loop[visits.place[legs + 1]] & ~visits.stops[legs + 1])):
            cost[halts] += _CLASH * self._standing(legs[halts], leaving[halts])[:, None, :]
        return cost

    def _meetings(self, opposite: Indices, entry: Seconds, leaving: Seconds) -> _Costs:
        key, cost = self._visits.key, np.zeros((len(entry), entry.shape[1], leaving.shape[1]))
        for margin, weight in _CROSSING_MARGINS:
            entered = self._entries.keys.searchsorted(key(opposite, leaving + margin))
            left = self._exits.keys.searchsorted(key(opposite, entry - margin), "right")
            cost += weight * np.maximum(entered[:, None, :] - left[:, :, None], 0)
        return cost

    def _standing(self, legs: Indices, passing: Seconds) -> Indices:
        """The trains that stand in the way at the end of each leg."""
        visits = self._visits

        def came_by(lane: Indices) -> Indices:
            keys = visits.key(lane[:, None], passing)
            still_there: Indices = self._exits.keys[1:-1].searchsorted(keys) - self._gone.searchsorted(keys)
            return still_there

        onward = visits.lane[legs + 1]
        on_single_track = (onward >= 0) & (self._room.tracks[onward // 2] == 1)
        standing: Indices = came_by(visits.lane[legs]) + came_by(onward ^ 1) * on_single_track[:, None]
        return standing


class _Passages:
    def __init__(self, keys: Seconds, legs: Indices, rows: int) -> None:
        order = keys.argsort(kind="stable")
        self.keys, self.legs = np.r_[-np.inf, keys[order], np.inf], legs[order]
        self._own = np.zeros(rows, np.intp)
        self._own[self.legs] = np.arange(1, len(legs) + 1)

    def among(self, legs: Indices, keys: Seconds) -> tuple[Indices, Seconds]:
        """How many others come before each key, and how far off the nearest is."""
        own, after = self._own[legs, None], self.keys.searchsorted(keys)
        before = after - 1 - (after - 1 == own)
        gap = np.minimum(keys - self.keys[before], self.keys[after + (after == own)] - keys)
        return after - (own < after), gap
