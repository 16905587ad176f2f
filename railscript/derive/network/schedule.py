"""Filling in the times that a timetable leaves out."""

import numpy as np

from railscript.model.columns import Seconds


def filled_in(given: Seconds, running: Seconds, dwell: Seconds, supplement: float | None) -> Seconds:
    """A row of `given` has a train's arrival and departure at each place, or NaN. All have the same gaps, and a time.

    Between two given times, stops take their `dwell`, and the sections share the rest as they share the fastest
    run, `running`. If that is too little, stops and runs shrink alike. Before the first time and after the last,
    the train makes the fastest run with its supplement. Without a supplement, `running` is only a proportion.
    """
    known, size = (~np.isnan(given[0])).nonzero()[0], given.shape[1]
    if len(known) == size:
        return given
    stands, runs = np.zeros((2, size - 1))
    stands[0::2], runs[1::2] = dwell, running
    elapsed = np.zeros_like(given)
    steps = elapsed[:, 1:]
    steps[:] = stands + runs * (1 + (supplement or 0.0))
    if len(known) > 1:
        inner, starts, sizes = slice(known[0], known[-1]), known[:-1] - known[0], known[1:] - known[:-1]
        span = given[:, known[1:]] - given[:, known[:-1]]
        stand, run = np.add.reduceat(stands[inner], starts), np.add.reduceat(runs[inner], starts)
        # With no speed to go by, stops get at most half the time.
        needed = stand + (stand if supplement is None else run)
        stand_scale = np.minimum(1.0, span / np.where(needed > 0, needed, 1.0))
        run_scale = (span - stand * stand_scale) / np.where(run > 0, run, 1.0)
        steps[:, inner] = stands[inner] * stand_scale.repeat(sizes, 1) + runs[inner] * run_scale.repeat(sizes, 1)
    elapsed = elapsed.cumsum(axis=1)
    anchor = known[np.maximum(known.searchsorted(np.arange(size), side="right") - 1, 0)]
    times: Seconds = (given[:, anchor] + (elapsed - elapsed[:, anchor])).round(6)
    return times
