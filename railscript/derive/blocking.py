"""The parts of a blocking time that routes and networks share."""

from collections.abc import Sequence

import numpy as np

from railscript.derive.profile import Metres, Rates, SpeedProfile
from railscript.model import Signalling, Stock
from railscript.model.columns import Indices, Seconds


class Signals:
    """The signalling of each hold, as columns. Hold i has `systems[index[i]]`."""

    def __init__(self, systems: Sequence[Signalling], index: Indices) -> None:
        distinct = {id(system): system for system in systems}
        numbers = {key: number for number, key in enumerate(distinct)}
        index = np.array([numbers[id(system)] for system in systems])[index]
        columns = np.array([_row(system) for system in distinct.values()], np.float64).T.take(index, axis=1)
        self._setup, self._sight, self._release, self.overlap, self._distance = columns[:5]
        self.by_block, self._by_braking = columns[5:] > 0

    def approach_points(
        self, profile: SpeedProfile, braking: Rates, signal: Metres, previous: Metres, stood: Metres
    ) -> Metres:
        """`previous` is the signal before each, and `stood` the last stop. No approach begins before that stop."""
        point = np.where(self.by_block, previous, signal - self._distance)
        if self._by_braking.any():
            point = np.where(self._by_braking, profile.braking_point(signal, braking), point)
        return np.maximum(point, stood).round(6)

    def marks(self, times: Seconds, set_off: Seconds, holds: slice = slice(None)) -> Seconds:
        """A journey's marks, from four rows of times: at the approach point, at the signal, at the end, and clear.

        `set_off` is the departure from the last stop before each hold. The driver needs no sight of a signal before it.
        """
        # In memory, the holds follow each other for each mark, which numpy works through several times faster.
        marks = np.empty((*times.shape[:-2], 7, times.shape[-1]))
        start, setup, sight, approach, running, clearing, release = marks.swapaxes(0, -2)
        sight[:] = times[..., 0, :]
        np.maximum(sight, times[..., 1, :], out=approach)
        np.maximum(approach, times[..., 2, :], out=running)
        np.maximum(running, times[..., 3, :], out=clearing)
        np.minimum(np.maximum(set_off, sight - self._sight[holds]), sight, out=setup)
        np.subtract(setup, self._setup[holds], out=start)
        np.add(clearing, self._release[holds], out=release)
        return marks.round(6, out=marks).swapaxes(-1, -2)


def braking_beyond_warning(
    profile: SpeedProfile, braking: Rates, signal: Metres, previous: Metres, stood: Metres
) -> Metres:
    """How far before each signal the train must begin to brake, where that is before the previous signal; else 0.

    Under three-aspect signals, only that signal warns of a stop.
    """
    point = np.maximum(profile.braking_point(signal, braking), stood)
    return np.where(point < previous - 1.0, signal - point, 0.0)


def _row(system: Signalling) -> tuple[float, ...]:
    approach = system.approach == "block", system.approach == "braking"
    distance = 0.0 if isinstance(system.approach, str) else system.approach
    return system.setup, system.sight, system.release, system.overlap, distance, *approach


def missing_dynamics(stock: Stock) -> list[str]:
    """The properties that a stock lacks for a run with acceleration and braking."""
    given = {"speed": stock.speed, "acceleration": stock.acceleration or stock.effort, "braking": stock.braking}
    return [name for name, value in given.items() if not value]
