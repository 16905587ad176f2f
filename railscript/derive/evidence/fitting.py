"""How a published train moves, where only its times are known."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from railscript.derive.evidence.typical import Mode, completed
from railscript.derive.motion import boundaries
from railscript.derive.network.schedule import filled_in
from railscript.derive.network.trajectory import Trajectory
from railscript.derive.profile import MICROMETRE, Metres, SpeedProfile
from railscript.model import Network, Stock
from railscript.model.columns import Seconds

_LEAST_RUN = 1.0


def published_run(
    network: Network,
    places: tuple[str, ...],
    stops: tuple[bool, ...],
    stock: Stock,
    mode: Mode,
    given: Seconds,
    dwell: Seconds,
) -> tuple[Trajectory, Seconds]:
    """The trajectory for these rows of times, and the times with those of the stops filled in, if no speed is known.

    Between two stops, the train then runs at the one speed that takes it there on time.
    """
    sections = [network.neighbours[start][end] for start, end in pairwise(places)]
    limits = np.array([min(stock.speed or np.inf, section.speed or np.inf) for section in sections])
    has_speeds = bool(np.isfinite(limits).all())
    has_end_times = not (np.isnan(given[0, :2]).all() or np.isnan(given[0, -2:]).all())
    if has_speeds and (stock.acceleration or stock.effort or not has_end_times):
        return Trajectory(network, places, stops, stock, completed=completed(stock, mode.at(limits.max()))), given
    positions, standing = np.array(boundaries([section.length for section in sections])), np.array(stops)
    events = filled_in(given, np.diff(positions), dwell, None)
    ends = np.flatnonzero(np.r_[True, standing[1:-1], True])
    times = np.maximum((events[:, 2 * ends[1:]] - events[:, 2 * ends[:-1] + 1]).mean(axis=0), _LEAST_RUN)
    # Short runs are left out, since their times may be rounded.
    speeds = np.diff(positions[ends]) / np.maximum(times, 300.0)
    whole = completed(stock, mode.at(speeds.max()))
    if has_speeds:
        enough = _cruising_speeds(positions[ends], standing[ends], times, whole)
        # Where a lower limit costs time, the train may need its full speed elsewhere.
        enough[enough > np.minimum.reduceat(limits, ends[:-1])] = np.inf
        cruising = enough.repeat(np.diff(ends)).tolist()
        return Trajectory(network, places, stops, stock, completed=whole, cruising=cruising), given
    profile = _fitted(positions[ends], standing[ends], times, whole)
    trajectory = Trajectory(network, places, stops, stock, completed=whole, fitted=profile)
    return trajectory, np.where(standing.repeat(2), events, given)


def _ramps(standing: NDArray[np.bool_], stock: Stock) -> tuple[Seconds, Seconds]:
    """Speeding up and braking take the distances `up` v² and `down` v², and lose the time (up + down) v."""
    return standing[:-1] / (2 * (stock.acceleration or 0.5)), standing[1:] / (2 * (stock.braking or 0.5))


def _cruising_speeds(ends: Metres, standing: NDArray[np.bool_], times: Seconds, stock: Stock) -> NDArray[np.float64]:
    """From each end to the next. Too short a time gives the top speed of the fastest run."""
    length, (up, down) = np.diff(ends), _ramps(standing, stock)
    times = np.maximum(times, 2 * np.sqrt((up + down) * length))
    speeds: NDArray[np.float64] = 2 * length / (times + np.sqrt(np.maximum(times**2 - 4 * (up + down) * length, 0.0)))
    return speeds


def _fitted(ends: Metres, standing: NDArray[np.bool_], times: Seconds, stock: Stock) -> SpeedProfile:
    """From each end to the next: speeding up, cruising and braking."""
    speed, (up, down) = _cruising_speeds(ends, standing, times, stock), _ramps(standing, stock)
    cruises = (ends[:-1] + up * speed**2).round(6)
    brakes = np.maximum((ends[1:] - down * speed**2).round(6), cruises)
    rest = np.zeros(len(speed))
    phases = [(ends[:-1], cruises, rest, speed), (cruises, brakes, speed, speed), (brakes, ends[1:], speed, rest)]
    pieces = np.array(phases).transpose(2, 0, 1).reshape(-1, 4)
    return SpeedProfile(pieces[pieces[:, 1] - pieces[:, 0] > MICROMETRE / 2])
