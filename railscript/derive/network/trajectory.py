"""A way through the network with its stops, and how a train moves along it. Tracks and signals play no part."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise

import attrs
import numpy as np
from numpy.typing import NDArray

from railscript.derive.blocking import missing_dynamics
from railscript.derive.motion import Stalled, UniformStretch, boundaries, fastest_run, steady_run
from railscript.derive.profile import SpeedProfile
from railscript.derive.routes import lacking, stall_error
from railscript.language.wording import quoted
from railscript.model import Network, Section, Stock
from railscript.model.columns import Seconds


class Trajectory:
    def __init__(
        self,
        network: Network,
        places: tuple[str, ...],
        stops: tuple[bool, ...],
        stock: Stock,
        *,
        completed: Stock | None = None,
        fitted: SpeedProfile | None = None,
        cruising: Sequence[float] = (),
    ) -> None:
        """Raises RouteError if the stock cannot run here.

        A published train runs as its stock `completed` with typical values, and where no speed is known, as `fitted`
        to its times. `cruising` has a speed for each section, which it need not exceed to be on time.
        """
        self.places, self.stops = places, np.array(stops)
        self.declared, self.stock = stock, completed or stock
        neighbours = network.neighbours
        sections = [neighbours[start][end] for start, end in pairwise(places)]
        self.without_speed = None if stock.speed else next((each.name for each in sections if not each.speed), None)
        """A section on which neither the track nor the stock has a speed. Only the timetable then gives times."""
        if any(section.signalling.approach == "braking" for section in sections):
            if self.stock.braking is None:
                raise lacking(stock, ["braking"], "under signalling with 'approach braking'")
            if self.without_speed and fitted is None:
                raise lacking(stock, ["speed"], f"on {quoted(self.without_speed)}, which has none")
        self.positions = np.array(boundaries([section.length for section in sections]))
        self.profile = fitted or self._run(sections, self.stock, cruising)
        self.passing = self.profile.time_at(self.positions)
        self.running: Seconds = self.passing[1:] - self.passing[:-1]
        """The time for each section, which a train's own times stretch."""
        self.fastest: Seconds | None = None if self.without_speed else self.running
        """The least time for each section, by what is declared alone."""
        if self.fastest is not None and self.stock != stock:
            self.fastest = np.diff(self._run(sections, stock).time_at(self.positions))

    def _run(self, sections: list[Section], stock: Stock, cruising: Sequence[float] = ()) -> SpeedProfile:
        top = stock.speed or math.inf
        way = [
            UniformStretch(
                section.length,
                1.0 if self.without_speed else min(section.speed or top, top),
                section.gradient if section.ends[0] == start else -section.gradient,
            )
            for start, section in zip(self.places, sections, strict=False)
        ]
        if cruising:
            way = [each._replace(speed=min(each.speed, speed)) for each, speed in zip(way, cruising, strict=True)]
        if stock != self.declared and not stock.speed:
            stock = attrs.evolve(stock, speed=max(each.speed for each in way))
        if missing_dynamics(stock):
            return steady_run(way)
        try:
            return fastest_run(stock, way, self.stops.nonzero()[0].tolist(), None)
        except Stalled as stall:
            raise stall_error(stock, sections[stall.stretch].name, way[stall.stretch].gradient) from None


@attrs.frozen(eq=False)
class Timing:
    """The times of trains on one trajectory."""

    trajectory: Trajectory
    events: Seconds
    """A row for each set of times: the arrival and the departure at each place in turn, from the first departure."""
    timetabled: NDArray[np.bool_]
    """Whether the file gives a time at each place."""
    named: Mapping[int, str]
    """The station tracks that the file names, by the number of their place."""


@attrs.define(eq=False)
class Movement:
    """One train on the network, with the times of one `row` of its timing."""

    name: str
    at: float
    timing: Timing
    row: int
    offset: float = 0.0
    """How much later than by its times it holds the track, where those are rounded."""

    @property
    def trajectory(self) -> Trajectory:
        return self.timing.trajectory

    @property
    def arrival(self) -> float:
        return round(self.at + float(self.timing.events[self.row, -2]), 6)
