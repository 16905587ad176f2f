"""Whether trains could follow each other under a signalling that is being tried.

These are the blocking times of `Course`, for single pairs of trains, which is far quicker than deriving all holds.
"""

from typing import NamedTuple

import numpy as np

from railscript.derive.evidence.visits import Visits
from railscript.derive.profile import Metres
from railscript.model.columns import Indices, Seconds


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
    section = visits.lane[leader] // 2
    length = visits.position[leader + 1] - visits.position[leader]
    blocks = np.maximum(np.ceil((length / trial.block[section]).round(6)), 1).astype(np.intp)
    firsts = blocks.cumsum() - blocks
    pair = np.arange(len(blocks)).repeat(blocks)
    leader, follower, section, block = leader[pair], follower[pair], section[pair], (length / blocks)[pair]
    signal = (np.arange(len(pair)) - firsts[pair]) * block
    taken = _taken(visits, trial, section, follower, visits.position[follower] + signal)
    cleared = _cleared(visits, trial, section, leader, visits.position[leader] + signal + block)
    worst: Seconds = np.maximum.reduceat(cleared + trial.release[section] - taken, firsts)
    return worst


def station_taken(visits: Visits, trial: Trial, rows: Indices) -> Seconds:
    """When the hold of each visit's track begins."""
    begins = visits.lane[rows - 1] < 0
    leg = np.where(begins, rows, rows - 1)
    section = visits.lane[leg] // 2
    approaching = _taken(visits, trial, section, leg, visits.position[rows])
    return np.where(begins, visits.arrival[rows] - trial.setup[section], approaching)


def station_released(visits: Visits, trial: Trial, rows: Indices) -> Seconds:
    begins, ends = visits.lane[rows - 1] < 0, visits.lane[rows] < 0
    section = visits.lane[np.where(begins, rows, rows - 1)] // 2
    cleared = _cleared(visits, trial, section, np.where(ends, rows - 1, rows), visits.position[rows])
    released: Seconds = np.maximum(cleared, visits.departure[rows]) + trial.release[section]
    return released


def _taken(visits: Visits, trial: Trial, section: Indices, leg: Indices, signal: Metres) -> Seconds:
    stop = visits.last_stop[leg]
    approaching = visits.time_at(leg, np.maximum(signal - trial.approach[section], visits.position[stop]), "right")
    set_off = np.where(visits.stops[stop], visits.departure[stop], -np.inf)
    taken: Seconds = np.maximum(approaching - trial.sight[section], set_off) - trial.setup[section]
    return taken


def _cleared(visits: Visits, trial: Trial, section: Indices, leg: Indices, end: Metres) -> Seconds:
    tail = end + trial.overlap[section] + visits.length[visits.train[leg]]
    return visits.time_at(leg, np.minimum(tail, visits.position[visits.next_stop[leg + 1]]), "left")
