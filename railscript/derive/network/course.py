"""A way through the network with its stops: all that trains on it share, whatever their times."""

import math
from collections.abc import Sequence
from itertools import pairwise, starmap
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from railscript.derive.blocking import Signals, missing_dynamics
from railscript.derive.motion import Stalled, Stretch, boundaries, fastest_run, steady_run
from railscript.derive.network.layout import Layout, Track
from railscript.derive.profile import MICROMETRE, Profile
from railscript.derive.routes import lacking, stall_error
from railscript.language.wording import quoted
from railscript.model import Journey, Stock
from railscript.model.columns import Indices, Seconds


class Choice(NamedTuple):
    """The holds from number `hold` on may lie on any of `tracks`, at the station or section `where`."""

    hold: int
    where: str
    tracks: Sequence[Track]
    side: int | None


class Course:
    """A train's events are its arrival and its departure at each place, in turn.

    A station or junction is a block without length. Every mark of a hold lies a fixed share of the way from one
    event to the next, by the fastest run, so it follows from a train's times by one multiplication.
    """

    def __init__(self, layout: Layout, places: tuple[str, ...], stops: tuple[bool, ...], stock: Stock) -> None:
        """Raises RouteError if the stock cannot run here."""
        self.places, self.stops = places, np.array(stops)
        self.sections = [layout.network.neighbours[start][end] for start, end in pairwise(places)]
        if stock.braking is None and any(section.signalling.approach == "braking" for section in self.sections):
            raise lacking(stock, ["braking"], "under signalling with 'approach braking'")
        self.without_speed = None if stock.speed else next((s for s in self.sections if not s.speed), None)
        """A section on which neither the track nor the stock has a speed. Times then go by distance."""
        self._positions = np.array(boundaries([section.length for section in self.sections]))
        self._profile = self._run(stock)
        self._passing = self._profile.time_at(self._positions)
        self.running: Seconds = self._passing[1:] - self._passing[:-1]
        """The fastest run over each section."""
        self.choices: list[Choice] = []
        self.place_holds: list[int] = []
        """The number of the first hold at each place."""
        self.starts_at_station = layout.network.places[places[0]].kind == "station"
        self._lay_out(layout, stock)

    def journeys(self, events: Seconds, timetabled: NDArray[np.bool_]) -> list[Journey]:
        """One for each row of events, on the first of each choice of tracks."""
        earlier = events[:, self._event]
        times = earlier + self._share * (events[:, self._event + 1] - earlier)
        times[..., 0] = np.minimum(times[..., 0], times[..., 1])
        times[..., 3] = np.maximum(times[..., 3], times[..., 1] + self._least_occupation)
        fastest = None if self.without_speed else round(float(self._passing[-1]), 6)
        return [
            Journey(
                places=self.places,
                positions=self._positions,
                arrivals=own[0::2],
                departures=own[1::2],
                stops=self.stops,
                timetabled=timetabled,
                fastest=fastest,
                resources=self.resources,
                marks=marks,
            )
            for own, marks in zip(events, self._signals.marks(times, self._from_rest), strict=True)
        ]

    def holds_at(self, place: int) -> slice:
        """The numbers of the holds at the place with that number."""
        return slice(self.place_holds[place], self.place_holds[place] + self._counts[2 * place])

    def _run(self, stock: Stock) -> Profile:
        way = [
            Stretch(
                section.length,
                1.0 if self.without_speed else min(section.speed or math.inf, stock.speed or math.inf),
                section.gradient if section.ends[0] == start else -section.gradient,
            )
            for start, section in zip(self.places, self.sections, strict=False)
        ]
        if self.without_speed and any(section.signalling.approach == "braking" for section in self.sections):
            raise lacking(stock, ["speed"], f"on {quoted(self.without_speed.name)}, which has none")
        if missing_dynamics(stock):
            return steady_run(way)
        try:
            return fastest_run(stock, way, np.flatnonzero(self.stops).tolist(), None)
        except Stalled as stall:
            raise stall_error(stock, self.sections[stall.stretch].name, way[stall.stretch].gradient) from None

    def _lay_out(self, layout: Layout, stock: Stock) -> None:
        """Holds come in groups: a place, a section, a place and so on."""
        resources: list[str] = []
        counts: list[int] = []
        occupations: list[float] = []
        around = zip((None, *self.places), self.places, (*self.places[1:], None), strict=False)
        for number, (tracks, side, least_occupation, line_tracks) in enumerate(starmap(layout.step, around)):
            self.place_holds.append(len(resources))
            if len(tracks) > 1:
                self.choices.append(Choice(len(resources), self.places[number], tracks, side))
            resources += tracks[0]
            counts.append(len(tracks[0]))
            occupations += least_occupation, 0.0
            if len(line_tracks) > 1:
                self.choices.append(Choice(len(resources), self.sections[number].name, line_tracks, None))
            if line_tracks:
                resources += line_tracks[0]
                counts.append(len(line_tracks[0]))
        self.resources, self._counts = tuple(resources), counts
        group = np.arange(len(counts)).repeat(counts)
        self._least_occupation = np.array(occupations)[group]
        # A place has the signalling of the section that leads to it.
        self._signals = Signals([section.signalling for section in self.sections], np.maximum(group - 1, 0) // 2)
        self._locate(np.array(counts), group, stock)

    def _locate(self, counts: Indices, group: Indices, stock: Stock) -> None:
        positions, stops, last = self._positions, self.stops, len(self.places) - 1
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
        behind, ahead = standing[stops_so_far - (stops[place] & ~on_line)], standing[stops_so_far + 1]
        approach = self._signals.approach_points(self._profile, stock, signal, previous, behind)
        # A train that stands at a place has cleared all that lies behind it.
        clear = np.minimum((end + self._signals.overlap + (stock.length or 0.0)).round(6), ahead)
        begins, ends = slice(counts[0] * stops[0]), slice(len(group) - counts[-1] * stops[-1], None)
        approach[begins], clear[ends] = 0.0, positions[last]
        # At a place itself, a mark is the departure if it is moved a little ahead, and else the arrival.
        ahead_by = np.array([[1, 0, 1, 0], [1, 1, 0, 0]])[group % 2] * (MICROMETRE / 2)
        marks = np.array((approach, signal, end, clear)).T
        section = positions[1:-1].searchsorted(marks + ahead_by)
        self._event = 2 * section + 1
        self._share = (self._profile.time_at(marks) - self._passing[section]) / self.running[section]
        self._event[begins, :2], self._share[begins, :2] = 0, 0.0
        self._event[ends, 2:], self._share[ends, 2:] = 2 * last, 1.0
        self._from_rest = on_line & (number == 0) & stops[place]
        self._from_rest[begins] = True
