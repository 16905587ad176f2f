"""A trajectory on tracks and signals: all that the holds of its trains share, whatever their times."""

from collections.abc import Sequence
from itertools import pairwise, starmap
from typing import NamedTuple

import numpy as np

from railscript.derive.blocking import Signals, braking_beyond_warning, missing_dynamics
from railscript.derive.network.layout import Layout, TrackResources
from railscript.derive.network.trajectory import Timing, Trajectory
from railscript.derive.profile import MICROMETRE, Metres
from railscript.model import Journey, Section
from railscript.model.columns import Indices, Seconds


class TrackChoice(NamedTuple):
    """The holds from number `hold` on may lie on any of `tracks`, at the place with that number or just after it."""

    hold: int
    place: int
    tracks: Sequence[TrackResources]


class Course:
    """A train's events are its arrival and its departure at each place, in turn.

    A station or junction is a block without length. Every mark of a hold lies a fixed share of the way from one
    event to the next, by the trajectory, so it follows from a train's times by one multiplication.
    """

    def __init__(self, layout: Layout, trajectory: Trajectory) -> None:
        self.trajectory, self._layout = trajectory, layout
        self.sections = [layout.network.neighbours[start][end] for start, end in pairwise(trajectory.places)]
        self.stations: list[TrackChoice] = []
        self.lines: list[TrackChoice] = []
        """The sections with several tracks in this direction."""
        self.too_short: tuple[Section, float] | None = None
        """A section in whose blocks the train cannot stop, and the distance that it needs."""
        self._fastest = None if trajectory.fastest is None else round(float(trajectory.fastest.sum()), 6)
        self._lay_out(layout)

    def marks(self, events: Seconds) -> Seconds:
        """Those of a journey, for each row of events."""
        earlier = events[:, self._event]
        times = earlier + self._share * (events[:, self._event + 1] - earlier)
        times[..., 0] = np.minimum(times[..., 0], times[..., 1])
        times[..., 3] = np.maximum(times[..., 3], times[..., 1] + self._least_occupation)
        return self._signals.marks(times, np.where(self._set_off < 0, -np.inf, events[:, self._set_off]))

    def journey(
        self, timing: Timing, row: int, resources: tuple[str, ...], marks: Seconds, choices: frozenset[int]
    ) -> Journey:
        trajectory, events = self.trajectory, timing.events[row]
        return Journey(
            places=trajectory.places,
            positions=trajectory.positions,
            arrivals=events[0::2],
            departures=events[1::2],
            stops=trajectory.stops,
            timetabled=timing.timetabled,
            fastest=self._fastest,
            resources=resources,
            marks=marks,
            choices=choices,
        )

    def on_first_tracks(self, timing: Timing, row: int) -> Journey:
        """With the first of each choice of tracks."""
        resources = tuple(map(self._layout.names.__getitem__, self.resources.tolist()))
        return self.journey(timing, row, resources, self.marks(timing.events[row : row + 1])[0], frozenset())

    def holds_at(self, place: int) -> slice:
        """The numbers of the holds at the place with that number."""
        return slice(self._firsts[2 * place], self._firsts[2 * place + 1])

    def _lay_out(self, layout: Layout) -> None:
        """Holds come in groups: a place, a section, a place and so on."""
        places = self.trajectory.places
        resources: list[int] = []
        counts: list[int] = []
        occupations: list[float] = []
        around = zip((None, *places), places, (*places[1:], None), strict=False)
        for number, (tracks, least_occupation, line_tracks) in enumerate(starmap(layout.step, around)):
            if len(tracks) > 1:
                self.stations.append(TrackChoice(len(resources), number, tracks))
            resources += tracks[0]
            counts.append(len(tracks[0]))
            occupations += least_occupation, 0.0
            if len(line_tracks) > 1:
                self.lines.append(TrackChoice(len(resources), number, line_tracks))
            if line_tracks:
                resources += line_tracks[0]
                counts.append(len(line_tracks[0]))
        self.resources: Indices = np.array(resources, np.intp)
        """The first of each choice of tracks."""
        self._firsts: list[int] = np.cumsum([0, *counts]).tolist()
        group = np.arange(len(counts)).repeat(counts)
        self._least_occupation = np.array(occupations)[group]
        # A place has the signalling of the section that leads to it.
        self._signals = Signals([section.signalling for section in self.sections], np.maximum(group - 1, 0) // 2)
        self._locate(np.array(counts), group)

    def _locate(self, counts: Indices, group: Indices) -> None:
        trajectory, stock, profile = self.trajectory, self.trajectory.stock, self.trajectory.profile
        positions, stops, last = trajectory.positions, trajectory.stops, len(trajectory.places) - 1
        number = np.arange(len(group)) - (counts.cumsum() - counts)[group]
        place, on_line = group // 2, group % 2 == 1
        # Entry p is the length of a block just before place p, and entry p + 1 of one just after it.
        block = (positions[1:] - positions[:-1]) / counts[1::2]
        block = np.concatenate((block[:1], block, block[-1:]))
        length = block[place + 1] * on_line
        signal = (positions[place] + number * length).round(6)
        end = np.where(on_line & (number == counts[group] - 1), positions[place + on_line], (signal + length).round(6))
        previous = signal - block[place + (on_line & (number > 0))]
        standing, stops_so_far = np.concatenate(([-np.inf], positions[stops], [np.inf])), stops.cumsum()[place]
        stops_before = stops_so_far - (stops[place] & ~on_line)
        behind, ahead = standing[stops_before], standing[stops_so_far + 1]
        approach = self._signals.approach_points(profile, stock, signal, previous, behind)
        # A train that stands at a place has cleared all that lies behind it.
        clear = np.minimum((end + self._signals.overlap + (stock.length or 0.0)).round(6), ahead)
        begins, ends = slice(counts[0] * stops[0]), slice(len(group) - counts[-1] * stops[-1], None)
        approach[begins], clear[ends] = 0.0, positions[last]
        # At a place itself, a mark is the departure if it is moved a little ahead, and else the arrival.
        ahead_by = np.array([[1, 0, 1, 0], [1, 1, 0, 0]])[group % 2] * (MICROMETRE / 2)
        marks = np.array((approach, signal, end, clear)).T
        section = positions[1:-1].searchsorted(marks + ahead_by)
        self._event = 2 * section + 1
        self._share = (profile.time_at(marks) - trajectory.passing[section]) / trajectory.running[section]
        self._event[begins, :2], self._share[begins, :2] = 0, 0.0
        self._event[ends, 2:], self._share[ends, 2:] = 2 * last, 1.0
        # The event at which the train leaves its last stop, or -1.
        self._set_off = np.append(-1, 2 * np.flatnonzero(stops) + 1)[stops_before]
        self._set_off[begins] = 0
        self._check_braking(place[on_line], signal[on_line], end[on_line], behind[on_line])

    def _check_braking(self, section: Indices, signal: Metres, end: Metres, stood: Metres) -> None:
        trajectory = self.trajectory
        three_aspect = np.array([each.signalling.approach == "block" for each in self.sections])
        if not three_aspect.any() or missing_dynamics(trajectory.declared):
            return
        needed = braking_beyond_warning(trajectory.profile, trajectory.stock, end, signal, stood)
        if (needed := needed * three_aspect[section]).any():
            self.too_short = self.sections[section[needed.argmax()]], float(needed.max())
