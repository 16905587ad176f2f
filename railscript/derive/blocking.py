"""The parts of a blocking time that routes and networks share."""

from collections.abc import Sequence

import numpy as np

from railscript.derive.profile import Metres, SpeedProfile
from railscript.model import Signalling, Stock
from railscript.model.columns import Indices, Seconds


class Signals:
    """The signalling of each hold, as columns. Hold i has `systems[index[i]]`."""

    def __init__(self, systems: Sequence[Signalling], index: Indices) -> None:
        if all(system is systems[0] for system in systems):
            systems, index = systems[:1], index[:1]
        columns = np.array([_row(system) for system in systems])[index].T
        self._setup, self._sight, self._release, self.overlap = np.ascontiguousarray(columns[:4])
        self._by_block, self._by_braking, self._distance = columns[4:]

    def approach_points(
        self, profile: SpeedProfile, stock: Stock, signal: Metres, previous: Metres, stood: Metres
    ) -> Metres:
        """`previous` is the signal before each, and `stood` the last stop. No approach begins before that stop."""
        point = np.where(self._by_block, previous, signal - self._distance)
        if self._by_braking.any():
            point = np.where(self._by_braking, profile.braking_point(signal, stock.braking or 0.0), point)
        return np.maximum(point, stood).round(6)

    def marks(self, times: Seconds, set_off: Seconds) -> Seconds:
        """A journey's marks, from rows of times: at the approach point, at the signal, at the end, and clear.

        `set_off` is the departure from the last stop before each hold. The driver needs no sight of a signal before it.
        """
        marks = np.empty((*times.shape[:-1], 7))
        marks[..., 2:6] = np.maximum.accumulate(times, axis=-1)
        marks[..., 1] = np.clip(set_off, marks[..., 2] - self._sight, marks[..., 2])
        marks[..., 0] = marks[..., 1] - self._setup
        marks[..., 6] = marks[..., 5] + self._release
        return marks.round(6)


def braking_beyond_warning(
    profile: SpeedProfile, stock: Stock, signal: Metres, previous: Metres, stood: Metres
) -> Metres:
    """How far before each signal the train must begin to brake, where that is before the previous signal; else 0.

    Under three-aspect signals, only that signal warns of a stop.
    """
    point = np.maximum(profile.braking_point(signal, stock.braking or 0.0), stood)
    return np.where(point < previous - 1.0, signal - point, 0.0)


def _row(system: Signalling) -> tuple[float, ...]:
    approach = system.approach == "block", system.approach == "braking"
    distance = 0.0 if isinstance(system.approach, str) else system.approach
    return system.setup, system.sight, system.release, system.overlap, *approach, distance


def missing_dynamics(stock: Stock) -> list[str]:
    """The properties that a stock lacks for a run with acceleration and braking."""
    given = {"speed": stock.speed, "acceleration": stock.acceleration or stock.effort, "braking": stock.braking}
    return [name for name, value in given.items() if not value]
