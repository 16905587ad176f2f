"""The tracks that published trains need at stations."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from railscript.derive.evidence.spacing import Trial, station_released, station_taken
from railscript.derive.evidence.visits import Visits
from railscript.derive.network.joints import Joint, shared_visits
from railscript.derive.network.sides import Sides
from railscript.model.columns import Indices, Seconds, group_starts


class TrackProof(NamedTuple):
    """A station or section needs that many tracks, because of the trains of two rows."""

    tracks: int
    first: int
    second: int


class Stays:
    """A stay on a track begins with the visit `comes` and ends with the visit `leaves`. Most are one visit."""

    def __init__(self, visits: Visits, sides: Sides, joints: Sequence[Joint], turns: Mapping[int, int]) -> None:
        self._visits, firsts = visits, visits.firsts
        self.comes, self.leaves = np.arange(len(visits.train)), np.arange(len(visits.train))
        self.holds = np.ones(len(visits.train), bool)
        for joint in joints:
            self.holds[firsts[joint.portion] + joint.portion_place :][: joint.legs + 1] = False
        for (portion, portion_place), (leader, place) in shared_visits(joints):
            own, other = firsts[leader] + place, firsts[portion] + portion_place
            if visits.arrival[other] < visits.arrival[self.comes[own]]:
                self.comes[own] = other
            if visits.departure[other] > visits.departure[self.leaves[own]]:
                self.leaves[own] = other
        for arriving, departing in turns.items():
            last, first = firsts[arriving + 1] - 1, firsts[departing]
            if self.holds[last] and self.holds[first]:
                self.leaves[last], self.holds[first] = self.leaves[first], False
        along = [side for each in visits.trajectories for side in sides.along(each)]
        self.side = np.array([side.number for side in along], np.intp)[visits.point]
        self.binding = np.array([side.binding for side in along], bool)[visits.point]

    def overlap(self, trial: Trial, leader: Indices, follower: Indices) -> Seconds:
        """For two legs on one lane: how much too early the follower is for its side's track at their end."""
        overlap = np.full(len(leader), -np.inf)
        bound = np.flatnonzero(self.binding[leader + 1] & self.binding[follower + 1])
        released = station_released(self._visits, trial, self.leaves[leader[bound] + 1])
        overlap[bound] = released - station_taken(self._visits, trial, self.comes[follower[bound] + 1])
        return overlap

    def needs(self, trial: Trial, tracks: Indices, slips: Indices) -> dict[int, TrackProof]:
        """By place, where the `tracks` are too few. Those with 0 are left alone, and so are the visits `slips`."""
        visits = self._visits
        counts = self.holds & (tracks[visits.place] > 0)
        counts[slips] = False
        rows = np.flatnonzero(counts)
        place = visits.place[rows]
        start = visits.key(place, station_taken(visits, trial, self.comes[rows]))
        end = visits.key(place, station_released(visits, trial, self.leaves[rows]))
        order = start.argsort(kind="stable")
        rows, place, start, end = rows[order], place[order], start[order], end[order]
        present = np.arange(1, len(rows) + 1) - np.sort(end, kind="stable").searchsorted(start, "right")
        # For each visit, the earlier one that stays longest.
        other = np.roll(np.maximum.accumulate(np.where(end == np.maximum.accumulate(end), np.arange(len(rows)), 0)), 1)
        over = np.flatnonzero(present > tracks[place])
        over = over[np.lexsort((-present[over], place[over]))]
        found = {
            int(place[each]): TrackProof(int(present[each]), int(rows[other[each]]), int(rows[each]))
            for each in over[group_starts(place[over])].tolist()
        }
        second = np.flatnonzero((present == 2) & (tracks[place] == 2) & ~np.isin(place, list(found)))
        for first, row in self._without_a_side(rows[other[second]], rows[second]):
            found.setdefault(int(visits.place[row]), TrackProof(3, first, row))
        return found

    def _without_a_side(self, earlier: Indices, later: Indices) -> Iterator[tuple[int, int]]:
        """On two tracks, trains that meet take turns. Yields the pairs at which that puts one on the wrong side."""
        settled = self.binding[earlier] & self.binding[later] & (self.side[earlier] != self.side[later])
        chains: dict[int, tuple[int, int]] = {}
        side_of_first: dict[int, int] = {}
        for first, second in zip(earlier[~settled].tolist(), later[~settled].tolist(), strict=True):
            origin, turn = chains.setdefault(first, (first, 0))
            chains[second] = origin, 1 - turn
            for row in (first, second):
                wanted = int(self.side[row]) ^ chains[row][1]
                if self.binding[row] and side_of_first.setdefault(origin, wanted) != wanted:
                    yield first, second
