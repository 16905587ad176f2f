"""What the stopping patterns and their times say of the way between two stations."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise

from railscript_gtfs.hops import Hop, Pair, Run, pair
from railscript_gtfs.stop_times import UNTIMED

LEAST_TIME_OF_EXPRESS = 0.5
"""As a share of the local's time over the same way."""


class Evidence:
    def __init__(self, runs: Sequence[Run], hops: Mapping[Pair, Hop]) -> None:
        self._runs, self._hops = runs, hops
        self._calling: dict[str, set[int]] = defaultdict(set)
        self._hopping: dict[Pair, set[int]] = defaultdict(set)
        self._next: dict[str, set[str]] = defaultdict(set)
        self._quickest: dict[Pair, int] = {}
        for number, run in enumerate(runs):
            for index, (start, end) in enumerate(pairwise(run.stations)):
                self._hopping[key := pair(start, end)].add(number)
                if time := _time(run, index, index + 1):
                    self._quickest[key] = min(time, self._quickest.get(key, time))
                for one, other in ((start, end), (end, start)):
                    self._calling[one].add(number)
                    self._next[one].add(other)

    def locals_of(self, ends: Pair) -> set[int]:
        """The runs that call at both, and at others between them. One that closes a ring does not count."""
        return (self._calling[ends[0]] & self._calling[ends[1]]) - self._hopping[pair(*ends)]

    def way_of_local(self, ends: Pair) -> float:
        """The length of a local's way, if the train without a stop is slow enough to take it too, and else 0."""
        lengths = []
        for run in (self._runs[number] for number in self.locals_of(ends)):
            first, last = sorted(map(run.stations.index, ends))
            if 0 < LEAST_TIME_OF_EXPRESS * _time(run, first, last) <= self._quickest.get(pair(*ends), 0):
                lengths.append(sum(self._hops[pair(*step)].length for step in pairwise(run.stations[first : last + 1])))
        return min(lengths, default=0.0)

    def rejoin(self, start: str, first: str, second: str) -> bool:
        """Trains from `start` that call at one or the other meet again, as with alternate stops."""
        return bool((self._next[first] & self._next[second]) - {start})


def _time(run: Run, first: int, last: int) -> int:
    """From one of its calls to a later one, or 0 if that is not known."""
    departure, arrival = run.calls[first].departure, run.calls[last].arrival
    return 0 if UNTIMED in (departure, arrival) else arrival - departure
