"""The blocks and tracks that published trains need on sections."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from railscript.derive.evidence.rounding import MOST_ERROR, spread
from railscript.derive.evidence.spacing import Trial, overlap_on_line
from railscript.derive.evidence.stays import Stays, TrackProof
from railscript.derive.evidence.typical import DENSEST_STEP, TYPICAL_STEP
from railscript.derive.evidence.visits import Flags, Visits
from railscript.model.columns import Indices, Seconds, group_starts

_FAR_APART = 420.0
"""No signalling keeps a train out of a section that another has left this many seconds before."""
_OPPOSING_MARGIN = 120.0
_NO_STEP = DENSEST_STEP + 1
BUSY_SECTION, SLIPS = 250, 0.01
"""With that many trains, this share of them is too few to prove the densest step or another track."""

TrialOf = Callable[[int], Trial]
"""By the number of a step."""
_Overlap = Callable[[Trial, Indices, Indices], Seconds]


class Pairs(NamedTuple):
    """Legs on one lane."""

    leader: Indices
    follower: Indices

    def where(self, kept: Flags | Indices) -> "Pairs":
        return Pairs(self.leader[kept], self.follower[kept])


def near_pairs(visits: Visits, stays: Stays) -> Pairs:
    """Each leg with the next on its lane, unless that is far behind."""
    legs = np.flatnonzero(visits.runs)
    legs = legs[visits.key(visits.lane[legs], visits.departure[legs]).argsort(kind="stable")]
    pairs = Pairs(legs[:-1], legs[1:])
    near = visits.departure[pairs.follower] - visits.departure[stays.leaves[pairs.leader + 1]] < _FAR_APART
    return pairs.where(near & (visits.lane[pairs.leader] == visits.lane[pairs.follower]))


def rounding_moves(visits: Visits, stays: Stays, trial_of: TrialOf, movable: Flags) -> Seconds:
    """For each train. Pairs that need another track whatever the rounding move nothing."""
    if not movable.any():
        return np.zeros(len(movable))
    pairs = near_pairs(visits, stays)

    def overlap(step: int, own: Pairs) -> Seconds:
        return np.maximum(overlap_on_line(visits, trial_of(step), *own), stays.overlap(trial_of(step), *own))

    usual = overlap(TYPICAL_STEP, pairs)
    pairs, usual = pairs.where(usual > -2 * MOST_ERROR), usual[usual > -2 * MOST_ERROR]
    least = overlap(DENSEST_STEP, pairs)
    helped = least <= 2 * MOST_ERROR
    trains = visits.train[pairs.leader[helped]], visits.train[pairs.follower[helped]]
    moves = spread(*trains, usual[helped], movable, np.zeros(len(movable)))
    # To need no further track matters more than to need no shorter blocks.
    return spread(*trains, least[helped], movable, moves)


class SectionSteps(NamedTuple):
    """For each section, its step, and the two legs that ask for it where it is not the typical one."""

    step: Indices
    proofs: dict[int, tuple[int, int]]
    slips: Pairs
    """They are still too close."""
    station_slips: Indices
    """The visits among these that are too early for their side's track."""


class LineEvidence:
    """More tracks are proven only by trains that not even the densest signalling lets follow each other."""

    def __init__(self, visits: Visits, stays: Stays, trial_of: TrialOf, tracks: Indices, fixed_stations: Flags) -> None:
        """`tracks` has those that are declared for each section, or 0."""
        self._visits, self._stays, self._trial_of = visits, stays, trial_of
        trains = np.bincount(visits.lane[visits.runs] // 2, minlength=len(tracks))
        self._slips = np.where(trains >= BUSY_SECTION, SLIPS * trains, 0)
        self._near = near = near_pairs(visits, stays)
        self._on_line, self._at_station = on_line, at_station = self._least_steps(trial_of, near)

        self.needs: dict[int, TrackProof] = {}
        """By section, where it needs more than 2 tracks."""
        clashing = near.where((on_line == _NO_STEP) & (tracks[self._section(near)] == 0))
        overtakes = visits.arrival[clashing.follower + 1] < visits.arrival[clashing.leader + 1]
        self._add_tracks(self._beyond_slips(clashing, sure=overtakes))
        self._tracks = np.where(tracks > 0, tracks, 2)
        self._tracks[list(self.needs)] = [each.tracks for each in self.needs.values()]

        crowded = near.where(on_line > TYPICAL_STEP)
        self._one_file = self._tracks <= 2
        # A shared third track cannot take close followers of both directions at once.
        self._one_file[self._opposed(crowded.where(self._tracks[self._section(crowded)] == 3))] = True
        self._outer = self._threes(crowded.where(np.isin(self._tracks[self._section(crowded)], (3, 4))))
        abreast = self._outer.where(overlap_on_line(visits, trial_of(DENSEST_STEP), *self._outer) > 0)
        for first, second in zip(abreast.leader.tolist(), abreast.follower.tolist(), strict=True):
            if not tracks[section := int(visits.lane[first]) // 2]:
                self.needs[section], self._tracks[section] = TrackProof(6, first, second), 6

        clashing = near.where(at_station == _NO_STEP)
        together = visits.arrival[clashing.follower + 1] < visits.departure[stays.leaves[clashing.leader + 1]]
        self._gets_loop = np.zeros(len(visits.places), bool)
        self._gets_loop[visits.place[self._beyond_slips(clashing, sure=together).leader + 1]] = True
        self._gets_loop &= ~fixed_stations

    def steps(self, trial_of: TrialOf | None = None) -> SectionSteps:
        """The least that let the trains run: under typical signalling, or under that of other trials."""
        near, visits = self._near, self._visits
        on_line, at_station = self._least_steps(trial_of, near) if trial_of else (self._on_line, self._at_station)
        one_file = self._one_file[self._section(near)]
        at_station = np.where(self._gets_loop[visits.place[near.leader + 1]] | ~one_file, TYPICAL_STEP, at_station)
        # Trains that take another track ask for no blocks.
        passes = ~one_file | ((on_line == _NO_STEP) & (self._tracks[self._section(near)] > 2))
        pairs = Pairs(*map(np.concatenate, zip(near, self._outer, strict=True)))
        outer = self._least_step(partial(overlap_on_line, visits), trial_of or self._trial_of, self._outer)
        needed = np.r_[np.where(passes, TYPICAL_STEP, np.maximum(on_line, at_station)), outer]
        section, step = self._section(pairs), np.full(len(self._tracks), TYPICAL_STEP)
        for number in range(TYPICAL_STEP + 1, _NO_STEP):
            asked = np.bincount(section[needed == number], minlength=len(step))
            step[asked > (self._slips if number == DENSEST_STEP else 0)] = number
        asking = (needed == step[section]) & (needed > TYPICAL_STEP)
        gap = visits.departure[pairs.follower[asking]] - visits.departure[pairs.leader[asking]]
        return SectionSteps(
            step=step,
            proofs=_worst_of_each(section[asking], pairs.where(asking), -gap),
            slips=pairs.where(needed > step[section]),
            station_slips=near.follower[at_station > step[self._section(near)]] + 1,
        )

    def sparsest(self, steps: Indices) -> Indices:
        """For each section, the sparsest step that its trains do not rule out."""
        sparsest = steps.copy()
        pairs = self._near.where(self._one_file[self._section(self._near)] & (self._on_line == TYPICAL_STEP))
        for step in reversed(range(TYPICAL_STEP)):
            possible = sparsest == step + 1
            pairs = pairs.where(possible[self._section(pairs)])
            possible[self._section(pairs)[overlap_on_line(self._visits, self._trial_of(step), *pairs) > 0]] = False
            sparsest[possible] = step
        return sparsest

    def _section(self, pairs: Pairs) -> Indices:
        section: Indices = self._visits.lane[pairs.leader] // 2
        return section

    def _least_steps(self, trial_of: TrialOf, pairs: Pairs) -> tuple[Indices, Indices]:
        """For the section, and for the station at its end."""
        on_line = self._least_step(partial(overlap_on_line, self._visits), trial_of, pairs)
        return on_line, self._least_step(self._stays.overlap, trial_of, pairs)

    def _least_step(self, overlap: _Overlap, trial_of: TrialOf, pairs: Pairs) -> Indices:
        """For each pair, the first step from the typical one that lets it follow."""
        least = np.full(len(pairs.leader), TYPICAL_STEP)
        stuck = np.flatnonzero(overlap(trial_of(TYPICAL_STEP), *pairs) > 0)
        least[stuck] = _NO_STEP
        # Trains that overtake need not be tried.
        stuck = stuck[self._visits.arrival[pairs.follower[stuck] + 1] > self._visits.arrival[pairs.leader[stuck] + 1]]
        for step in range(TYPICAL_STEP + 1, _NO_STEP):
            clear = overlap(trial_of(step), *pairs.where(stuck)) <= 0
            least[stuck[clear]], stuck = step, stuck[~clear]
        return least

    def _beyond_slips(self, pairs: Pairs, *, sure: Flags) -> Pairs:
        """Those on the sections that have too many for slips of the timetable, or one that is `sure`."""
        section = self._section(pairs)
        proven = np.bincount(section, minlength=len(self._slips)) > self._slips
        proven[section[sure]] = True
        return pairs.where(proven[section])

    def _threes(self, pairs: Pairs) -> Pairs:
        """The outer two of each three trains in a row that are two of these pairs."""
        return Pairs(pairs.leader[:-1], pairs.follower[1:]).where(pairs.follower[:-1] == pairs.leader[1:])

    def _add_tracks(self, clashing: Pairs) -> None:
        """A third track serves both directions, unless they need it at once."""
        overtaken_by = self._visits.arrival[clashing.leader + 1] - self._visits.arrival[clashing.follower + 1]
        proofs = _worst_of_each(self._section(clashing), clashing, overtaken_by)
        self.needs = {section: TrackProof(3, *rows) for section, rows in proofs.items()}
        for section in self._opposed(clashing).tolist():
            self.needs[section] = self.needs[section]._replace(tracks=4)

    def _opposed(self, pairs: Pairs) -> Indices:
        """The sections on which two of these followers meet head on."""
        visits = self._visits
        legs = pairs.follower[visits.key(self._section(pairs), visits.departure[pairs.follower]).argsort(kind="stable")]
        earlier, later = legs[:-1], legs[1:]
        opposing = visits.lane[earlier] == visits.lane[later] ^ 1
        meet = opposing & (visits.departure[later] < visits.arrival[earlier + 1] + _OPPOSING_MARGIN)
        sections: Indices = np.unique(visits.lane[later[meet]] // 2)
        return sections


def _worst_of_each(section: Indices, pairs: Pairs, badness: Seconds) -> dict[int, tuple[int, int]]:
    order = np.lexsort((-badness.round(3), section))
    worst = order[group_starts(section[order])]
    rows = zip(pairs.leader[worst].tolist(), pairs.follower[worst].tolist(), strict=True)
    return dict(zip(section[worst].tolist(), rows, strict=True))
