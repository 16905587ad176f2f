"""All published trains at all their places, as columns."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from railscript.derive.network.trajectory import Movement, Timing
from railscript.derive.profile import Metres, SpeedProfile
from railscript.model import Network
from railscript.model.columns import Indices, Seconds, ranges

Flags = NDArray[np.bool_]

_MOST_OVER_MEAN = 1.4


class Located(NamedTuple):
    """Positions, as they lie for all trains of a trajectory: so many legs ahead, after that share of the leg's time."""

    ahead: Indices
    share: NDArray[np.float64]


class Visits:
    """A row for each train at each place, in running order. The row also stands for the leg to the next place.

    A lane is one direction of a section: twice the section's number, plus 1 if it runs from the second end.
    Positions are on one axis, along which all trajectories follow each other.
    """

    def __init__(self, network: Network, movements: Sequence[Movement]) -> None:
        self.movements = movements
        self.trajectories = list(dict.fromkeys(each.trajectory for each in movements))
        self.places, self.sections = list(network.places.values()), list(network.sections.values())
        self._lay_axis()
        number = {trajectory: index for index, trajectory in enumerate(self.trajectories)}
        own = np.array([number[each.trajectory] for each in movements])
        self.point = ranges(self._first_point[own], self._first_point[own + 1])
        """Where each row lies among the places of all trajectories."""
        sizes = np.diff(self._first_point)[own]
        self.firsts: Indices = np.append(0, sizes.cumsum())
        self.train = np.arange(len(movements)).repeat(sizes)
        self.length = np.array([each.stock.length or 0.0 for each in self.trajectories])[own]
        self.place, self.lane = self._place[self.point], self._lane[self.point]
        self.position, self.stops = self._position[self.point], self._stops[self.point]
        self.timetabled: Flags = np.concatenate([each.timing.timetabled for each in movements])
        events = np.concatenate([each.timing.events[each.row] for each in movements]).reshape(-1, 2)
        self._at = np.array([each.at for each in movements])[self.train]
        self.arrival, self.departure = (events[:, 0] + self._at).round(6), (events[:, 1] + self._at).round(6)
        self.runs: Flags = self.lane >= 0
        """There is a leg, and the train does not run in another there."""
        rows = np.arange(len(self.train))
        is_first, is_last = np.roll(~self.runs, 1), ~self.runs
        self.last_stop = np.maximum.accumulate(np.where(self.stops | is_first, rows, 0))
        """At or before the row; or else the train's first row."""
        self.next_stop = np.minimum.accumulate(np.where(self.stops | is_last, rows, len(rows))[::-1])[::-1]
        """At or after the row; or else the train's last row."""
        self._era = float(self.departure.max() - self.arrival.min()) + 100_000
        self._origin = float(self.arrival.min()) - 50_000

    def _lay_axis(self) -> None:
        places = {place.name: number for number, place in enumerate(self.places)}
        lanes = {section.ends: 2 * number for number, section in enumerate(self.sections)}
        lanes |= {(second, first): lane + 1 for (first, second), lane in lanes.items()}
        all_of = self.trajectories
        offsets = np.cumsum([0.0, *(each.positions[-1] for each in all_of[:-1])]).round(6)
        self._first_point = np.cumsum([0, *(len(each.places) for each in all_of)])
        self._place = np.array([places[name] for each in all_of for name in each.places])
        self._lane = np.array([lane for each in all_of for lane in (*map(lanes.get, pairwise(each.places)), -1)])
        self._stops = np.concatenate([each.stops for each in all_of])
        self._position = np.concatenate([each.positions for each in all_of]) + offsets.repeat(
            np.diff(self._first_point)
        )
        self._profile = SpeedProfile.chained([each.profile for each in all_of], offsets)
        self._passing = self._profile.time_at(self._position)

    def key(self, group: Indices, time: Seconds) -> Seconds:
        """One number that sorts by a lane or place, and then by time."""
        key: Seconds = group * self._era + (time - self._origin)
        return key

    def runs_between(self, inner: Flags) -> tuple[Indices, Indices]:
        """The rows before and after each stretch of `inner` rows. A train's first and last place are in none."""
        inner = inner & self.runs & np.roll(self.runs, 1)
        return np.flatnonzero(~inner[:-1] & inner[1:]), np.flatnonzero(inner[:-1] & ~inner[1:]) + 1

    def alike(self, rows: Indices) -> tuple[Indices, Indices]:
        """One of the rows for each place of a trajectory among them, and the number of that one for each row."""
        point, example = self.point[rows], np.full(len(self._position), -1)
        example[point] = rows
        return example[example >= 0], (np.cumsum(example >= 0) - 1)[point]

    def locate(self, rows: Indices, position: Metres, side: Literal["left", "right"]) -> Located:
        """For positions on the way of the rows' trains. At a place, `left` is the arrival and `right` the departure."""
        train, own = self.train[rows], self.point[rows]
        row = rows + (self._position.searchsorted(position, side) - 1 - own)
        ahead = np.minimum(np.maximum(row, self.firsts[train]), self.firsts[train + 1] - 2) - rows
        passed = self._passing[own + ahead]
        return Located(ahead, (self._profile.time_at(position) - passed) / (self._passing[own + ahead + 1] - passed))

    def time_at(self, rows: Indices, located: Located, which: Indices) -> Seconds:
        """When each row's train is at that one of the positions."""
        leg = rows + located.ahead[which]
        departure = self.departure[leg]
        time: Seconds = departure + located.share[which] * (self.arrival[leg + 1] - departure)
        return time

    def speeds(self, legs: Indices) -> NDArray[np.float64]:
        """Half-way along each, but not far above the mean, since a time that is rounded down suggests too much."""
        middle = self._profile.speed_at((self._position[:-1] + self._position[1:]) / 2) * np.diff(self._passing)
        distance = np.minimum(middle, _MOST_OVER_MEAN * np.diff(self._position))[self.point[legs]]
        speed: NDArray[np.float64] = distance / np.maximum(self.arrival[legs + 1] - self.departure[legs], 1)
        return speed

    def name(self, row: int) -> str:
        return self.movements[int(self.train[row])].name

    def offset(self, offsets: Seconds) -> None:
        """Move each train's times here, and with them its holds."""
        self.arrival, self.departure = self.arrival + offsets[self.train], self.departure + offsets[self.train]
        for train in np.flatnonzero(offsets).tolist():
            self.movements[train].offset = float(offsets[train])

    def write_back(self, trains: Indices) -> None:
        """Give these trains the times that they have here."""
        by_timing: dict[Timing, list[int]] = {}
        for train in trains.tolist():
            by_timing.setdefault(self.movements[train].timing, []).append(train)
        events = (np.column_stack((self.arrival, self.departure)) - self._at[:, None]).round(6)
        for old, own in by_timing.items():
            rows = self.firsts[own, None] + np.arange(len(old.timetabled))
            timing = Timing(old.trajectory, events[rows].reshape(len(own), -1), old.timetabled, old.named)
            for row, train in enumerate(own):
                self.movements[train].timing, self.movements[train].row = timing, row
