"""The blocks and tracks that published trains need on sections."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from railscript.derive.evidence.spacing import Trial, overlap_on_line
from railscript.derive.evidence.stays import Need, Stays
from railscript.derive.evidence.typical import DENSEST_STEP, TYPICAL_STEP
from railscript.derive.evidence.visits import Flags, Visits
from railscript.model.columns import Indices, Seconds, group_starts

_FAR_APART = 420.0
"""No signalling keeps a train out of a section that another has left this many seconds before."""
_OPPOSING_MARGIN = 120.0
ROUNDING = 30.0
"""How far a train's times may be off, if all are whole minutes."""

TrialOf = Callable[[int], Trial]
"""By the number of a step."""


class Pairs(NamedTuple):
    """Legs on one lane."""

    leader: Indices
    follower: Indices

    def where(self, kept: Flags | Indices) -> "Pairs":
        return Pairs(self.leader[kept], self.follower[kept])


class Lines:
    """More tracks are proven only by trains that not even the densest signalling lets follow each other."""

    def __init__(self, visits: Visits, stays: Stays, trial_of: TrialOf, tracks: Indices, fixed_stations: Flags) -> None:
        """`tracks` has those that are declared for each section, or 0."""
        self._visits, self._stays = visits, stays
        legs = np.flatnonzero(visits.runs)
        legs = legs[np.lexsort((visits.arrival[legs + 1], visits.key(visits.lane[legs], visits.departure[legs])))]
        pairs = Pairs(legs[:-1], legs[1:])
        near = visits.departure[pairs.follower] - visits.departure[stays.leaves[pairs.leader + 1]] < _FAR_APART
        self._near = pairs.where(near & (visits.lane[pairs.leader] == visits.lane[pairs.follower]))
        on_line, at_station = self._overlaps(trial_of(TYPICAL_STEP), self._near)
        crowded = self._near.where(on_line > 0)
        tight = self._near.where((on_line > 0) | (at_station > 0))
        on_line, at_station = self._overlaps(trial_of(DENSEST_STEP), tight)

        self.needs: dict[int, Need] = {}
        """By section, where it needs more than 2 tracks."""
        self._add_tracks(tight.where(self._proves(tight, on_line)), crowded, tracks)
        self._tracks = np.where(tracks > 0, tracks, 2)
        self._tracks[list(self.needs)] = [each.tracks for each in self.needs.values()]
        threes = self._threes(crowded.where(np.isin(self._tracks[self._section(crowded)], (3, 4))))
        outer = overlap_on_line(visits, trial_of(DENSEST_STEP), *threes)
        self._add_third_tracks(threes.where(self._proves(threes, outer)), tracks)
        self._outer = threes.where(outer <= 0)

        proves_loop = self._proves(tight, at_station)
        self.doubtful = set((tight.follower[(at_station > 0) & ~proves_loop] + 1).tolist())
        """The visits that seem too early for their track, though rounding may explain that."""
        gets_loop = np.zeros(len(visits.places), bool)
        gets_loop[visits.place[tight.leader[proves_loop] + 1]] = True
        self._gets_loop = gets_loop & ~fixed_stations
        # A pair that no signalling helps asks for none.
        self._beyond_help = tight.follower[on_line > 0], tight.follower[at_station > 0]
        self._tight = tight

    def steps(self, trial_of: TrialOf, *, typical: bool) -> tuple[Indices, dict[int, tuple[int, int]]]:
        """For each section, the first step from the typical one that lets its trains run, and the two that ask for it.

        If the trials are not those of `typical` signalling, sections for which no step will do stay at the typical one.
        """
        steps, proofs = np.full(len(self._tracks), TYPICAL_STEP), dict[int, tuple[int, int]]()
        pairs, outer = self._in_one_file(self._tight if typical else self._near), self._outer
        for step in range(TYPICAL_STEP, DENSEST_STEP + 1):
            trial = trial_of(step)
            overlap = np.r_[self._worst(trial, pairs), overlap_on_line(self._visits, trial, *outer)]
            stuck = Pairs(*map(np.concatenate, zip(pairs, outer, strict=True))).where(overlap > 0)
            section = self._section(stuck)
            if step == DENSEST_STEP:
                steps[section] = DENSEST_STEP if typical else TYPICAL_STEP
                break
            steps[section] = step + 1
            proofs |= _worst_of_each(section, stuck, overlap[overlap > 0])
            pairs, outer = (each.where(np.isin(self._section(each), section)) for each in (pairs, outer))
        return steps, proofs

    def sparsest(self, trial_of: TrialOf, steps: Indices) -> Indices:
        """For each section, the sparsest step that its trains do not rule out."""
        sparsest, pairs = steps.copy(), self._in_one_file(self._near)
        for step in reversed(range(TYPICAL_STEP)):
            possible = sparsest == step + 1
            pairs = pairs.where(possible[self._section(pairs)])
            possible[self._section(pairs)[self._worst(trial_of(step), pairs, station=False) > 0]] = False
            sparsest[possible] = step
        return sparsest

    def _section(self, pairs: Pairs) -> Indices:
        section: Indices = self._visits.lane[pairs.leader] // 2
        return section

    def _in_one_file(self, pairs: Pairs) -> Pairs:
        return pairs.where(self._tracks[self._section(pairs)] <= 2)

    def _overlaps(self, trial: Trial, pairs: Pairs) -> tuple[Seconds, Seconds]:
        return overlap_on_line(self._visits, trial, *pairs), self._stays.overlap(trial, *pairs)

    def _worst(self, trial: Trial, pairs: Pairs, *, station: bool = True) -> Seconds:
        on_line = overlap_on_line(self._visits, trial, *pairs)
        on_line[np.isin(pairs.follower, self._beyond_help[0])] = 0.0
        if not station:
            return on_line
        at_station = self._stays.overlap(trial, *pairs)
        at_station[np.isin(pairs.follower, self._beyond_help[1])] = 0.0
        at_station[self._gets_loop[self._visits.place[pairs.leader + 1]]] = 0.0
        return np.maximum(on_line, at_station)

    def _proves(self, pairs: Pairs, overlap: Seconds) -> Flags:
        """Rounding may explain a small overlap, but not several in a row."""
        visits = self._visits
        exact = visits.timetabled & (visits.lane >= 0) & (visits.departure % 60 != 0)
        error = ROUNDING * (np.bincount(visits.train, exact) == 0)
        in_a_row = np.isin(pairs.leader, self._threes(pairs.where(overlap > 0), further=True).leader)
        allowed = error[visits.train[pairs.leader]] + error[visits.train[pairs.follower]]
        proves: Flags = (overlap > allowed) | in_a_row
        return proves

    def _threes(self, pairs: Pairs, *, further: bool = False) -> Pairs:
        """The outer two of each three trains in a row that are two of these pairs; `further`, of each four."""
        chained = pairs.follower[:-1] == pairs.leader[1:]
        if further:
            return Pairs(pairs.leader[:-2], pairs.follower[2:]).where(chained[:-1] & chained[1:])
        return Pairs(pairs.leader[:-1], pairs.follower[1:]).where(chained)

    def _add_tracks(self, clashing: Pairs, crowded: Pairs, declared: Indices) -> None:
        """A third track serves both directions, unless they need it at once."""
        visits = self._visits
        clashing = clashing.where(declared[self._section(clashing)] == 0)
        overtaken_by = visits.arrival[clashing.leader + 1] - visits.arrival[clashing.follower + 1]
        proofs = _worst_of_each(self._section(clashing), clashing, overtaken_by)
        self.needs = {section: Need(3, *rows) for section, rows in proofs.items()}
        extra = crowded.follower[np.isin(self._section(crowded), list(proofs))]
        section = visits.lane[extra] // 2
        order = visits.key(section, visits.departure[extra]).argsort(kind="stable")
        earlier, later = extra[order[:-1]], extra[order[1:]]
        opposing = visits.lane[earlier] == visits.lane[later] ^ 1
        meet = opposing & (visits.departure[later] < visits.arrival[earlier + 1] + _OPPOSING_MARGIN)
        for each in np.unique(visits.lane[later[meet]] // 2).tolist():
            self.needs[each] = self.needs[each]._replace(tracks=4)

    def _add_third_tracks(self, clashing: Pairs, declared: Indices) -> None:
        """Where three trains of one direction run abreast."""
        for first, second in zip(*(each.tolist() for each in clashing), strict=True):
            if not declared[section := int(self._visits.lane[first]) // 2]:
                self.needs[section], self._tracks[section] = Need(6, first, second), 6


def _worst_of_each(section: Indices, pairs: Pairs, badness: Seconds) -> dict[int, tuple[int, int]]:
    order = np.lexsort((-badness.round(3), section))
    worst = order[group_starts(section[order])]
    rows = zip(pairs.leader[worst].tolist(), pairs.follower[worst].tolist(), strict=True)
    return dict(zip(section[worst].tolist(), rows, strict=True))
