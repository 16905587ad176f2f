"""Whether trains could follow each other under a signalling that is being tried.

These are the blocking times of `Course`, for single pairs of trains, which is far quicker than deriving all holds.
"""

from typing import NamedTuple

import numpy as np

from railscript.derive.evidence.visits import Visits
from railscript.derive.profile import Metres
from railscript.model.columns import Indices, Seconds, ranges


class Trial(NamedTuple):
    """A signalling for each section."""

    block: Metres
    approach: Metres
    overlap: Metres
    setup: Seconds
    sight: Seconds
    release: Seconds


def overlap_on_line(visits: Visits, trial: Trial, leader: Indices, follower: Indices) -> Seconds:
    """For two legs on one lane: how much too early the follower is at the worst block. It is negative if at none."""
    if not len(leader):
        return np.empty(0)
    # Trains of one trajectory meet a signal at the same share of their time, so that is found once.
    legs, which = visits.alike(np.concatenate((leader, follower)))
    section, length = visits.lane[legs] // 2, visits.position[legs + 1] - visits.position[legs]
    blocks = np.maximum(np.ceil((length / trial.block[section]).round(6)), 1).astype(np.intp)
    firsts = blocks.cumsum() - blocks
    legs, section, block = legs.repeat(blocks), section.repeat(blocks), (length / blocks).repeat(blocks)
    signal = visits.position[legs] + (np.arange(len(legs)) - firsts.repeat(blocks)) * block
    sizes = blocks[which[: len(leader)]]
    ahead, behind = (ranges(firsts[each], firsts[each] + sizes) for each in np.split(which, 2))
    cleared = _released(visits, trial, section, legs, signal + block, leader.repeat(sizes), ahead)
    taken = _taken(visits, trial, section, legs, signal, follower.repeat(sizes), behind)
    worst: Seconds = np.maximum.reduceat(cleared - taken, sizes.cumsum() - sizes)
    return worst


def station_taken(visits: Visits, trial: Trial, rows: Indices) -> Seconds:
    """When the hold of each visit's track begins."""
    examples, which = visits.alike(rows)
    begins = visits.lane[examples - 1] < 0
    legs = examples - ~begins
    section = visits.lane[legs] // 2
    approaching = _taken(visits, trial, section, legs, visits.position[examples], rows - ~begins[which], which)
    return np.where(begins[which], visits.arrival[rows] - trial.setup[section][which], approaching)


def station_released(visits: Visits, trial: Trial, rows: Indices) -> Seconds:
    examples, which = visits.alike(rows)
    begins, ends = visits.lane[examples - 1] < 0, visits.lane[examples] < 0
    section = visits.lane[examples - ~begins] // 2
    cleared = _released(visits, trial, section, examples - ends, visits.position[examples], rows - ends[which], which)
    released: Seconds = np.maximum(cleared, visits.departure[rows] + trial.release[section][which])
    return released


def _taken(
    visits: Visits, trial: Trial, section: Indices, legs: Indices, signal: Metres, rows: Indices, which: Indices
) -> Seconds:
    """When the train of each row takes the track beyond that one of the signals."""
    point = np.maximum(signal - trial.approach[section], visits.position[visits.last_stop[legs]])
    approaching, stop = visits.time_at(rows, visits.locate(legs, point, "right"), which), visits.last_stop[rows]
    set_off = np.where(visits.stops[stop], visits.departure[stop], -np.inf)
    taken: Seconds = np.maximum(approaching - trial.sight[section][which], set_off) - trial.setup[section][which]
    return taken


def _released(
    visits: Visits, trial: Trial, section: Indices, legs: Indices, end: Metres, rows: Indices, which: Indices
) -> Seconds:
    tail = end + trial.overlap[section] + visits.length[visits.train[legs]]
    point = np.minimum(tail, visits.position[visits.next_stop[legs + 1]])
    released: Seconds = visits.time_at(rows, visits.locate(legs, point, "left"), which) + trial.release[section][which]
    return released
