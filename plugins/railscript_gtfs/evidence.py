"""What the stopping patterns and their times say of the way between two stations."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise

from railscript_gtfs.hops import CallSequence, StationHop, StationPair, pair
from railscript_gtfs.speeds import HIGH_SPEED, TOP_SPEED

LEAST_TIME_OF_EXPRESS = 0.5
"""As a share of the local's time over the same way."""
LEAST_FAST_LINE = 20_000.0
"""Metres. On less, times that are rounded to the minute say too little of the speed."""


class StoppingClues:
    def __init__(self, runs: Sequence[CallSequence], hops: Mapping[StationPair, StationHop]) -> None:
        self._runs, self._hops = runs, hops
        self._calling: dict[str, set[int]] = defaultdict(set)
        self._hopping: dict[StationPair, set[int]] = defaultdict(set)
        self._next: dict[str, set[str]] = defaultdict(set)
        self._turns: set[tuple[str, str, str]] = set()
        for number, run in enumerate(runs):
            self._turns.update(zip(run.stations, run.stations[1:], run.stations[2:], strict=False))
            for start, end in pairwise(run.stations):
                self._hopping[pair(start, end)].add(number)
                for one, other in ((start, end), (end, start)):
                    self._calling[one].add(number)
                    self._next[one].add(other)
        fast = (key for key, hop in hops.items() if is_high_speed(hop))
        self._high_speed = {number for key in fast for number in self._hopping[key]}

    def has_high_speed_train(self, ends: StationPair) -> bool:
        """One of the trains of the hop averages a high speed somewhere."""
        return not self._high_speed.isdisjoint(self._hopping[pair(*ends)])

    def is_run(self, before: str, at: str, after: str) -> bool:
        """Some train calls at the three in a row."""
        return (before, at, after) in self._turns or (after, at, before) in self._turns

    def locals_of(self, ends: StationPair) -> set[int]:
        """The runs that call at both, and at others between them. One that closes a ring does not count."""
        return (self._calling[ends[0]] & self._calling[ends[1]]) - self._hopping[pair(*ends)]

    def way_of_local(self, ends: StationPair) -> float:
        """The length of a local's way, if the train without a stop is slow enough to take it too, and else 0."""
        lengths, hop = [], self._hops.get(pair(*ends))
        for run in (self._runs[number] for number in self.locals_of(ends)):
            first, last = sorted(map(run.stations.index, ends))
            if hop and 0 < LEAST_TIME_OF_EXPRESS * run.time(first, last) <= hop.time:
                lengths.append(sum(self._hops[pair(*step)].length for step in pairwise(run.stations[first : last + 1])))
        return min(lengths, default=0.0)

    def rejoin(self, start: str, first: str, second: str) -> bool:
        """Trains from `start` that call at one or the other meet again, as with alternate stops."""
        return bool((self._next[first] & self._next[second]) - {start})


def is_high_speed(hop: StationHop) -> bool:
    return is_timed(hop) and hop.length > HIGH_SPEED * hop.time


def is_timed(hop: StationHop) -> bool:
    """Its time says how fast its line is. One that no train could keep is a mistake."""
    return LEAST_FAST_LINE <= hop.length <= TOP_SPEED * hop.time
