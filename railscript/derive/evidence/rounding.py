"""Times that are rounded to the minute may put trains closer than they are."""

from collections.abc import Mapping

import numpy as np

from railscript.derive.evidence.visits import Flags, Visits
from railscript.model.columns import Indices, Seconds, distinct_pairs

MOST_ERROR = 30.0
_ROUNDED_SHARE = 0.9
_SWEEPS = 40
_SPARE = 1.5


def movable_trains(visits: Visits, turns: Mapping[int, int]) -> Flags:
    """All, if the trains start at whole minutes; but not those whose stock has no time to spare."""
    starts = np.array([each.at for each in visits.movements])
    movable = np.full(len(starts), np.mean(starts % 60 == 0) >= _ROUNDED_SHARE)
    for arriving, departing in turns.items():
        if visits.movements[departing].at - visits.movements[arriving].arrival < 2 * MOST_ERROR:
            movable[[arriving, departing]] = False
    return movable


def spread(leader: Indices, follower: Indices, overlap: Seconds, movable: Flags, moves: Seconds) -> Seconds:
    """From these moves of the trains to others, in whole seconds, that even out the overlaps of pairs of trains."""
    if not (overlap + moves[leader] - moves[follower] > 0).any():
        return moves
    leader, follower, which = distinct_pairs(leader, follower, len(movable))
    worst = np.full(len(leader), -np.inf)
    np.maximum.at(worst, which, overlap)
    for _ in range(_SWEEPS):
        left = worst + moves[leader] - moves[follower]
        # A little more than is needed, so that it is reached.
        left += _SPARE * (left > -1.0)
        later, earlier = np.zeros((2, len(movable)))
        np.maximum.at(later, follower, left)
        np.maximum.at(earlier, leader, left)
        moves = (moves + movable * (later - earlier) / 2).clip(-MOST_ERROR, MOST_ERROR)
    return moves.round()
