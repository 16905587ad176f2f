"""The places that a train passes without naming them, and the times that it leaves out."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import accumulate, pairwise
from typing import NamedTuple

from railscript_railml.parts import OcpCall
from railscript_railml.trains import DayTrain

PlacePair = tuple[str, str]

_LENGTH_TOLERANCE = 0.05
_SLOWER, _SLACK = 3, 300.0


class TimedHops(NamedTuple):
    """A train's run from one given time to the next."""

    hops: list[PlacePair]
    time: float


def pair(hop: PlacePair) -> PlacePair:
    return min(hop), max(hop)


def hops_of(calls: list[OcpCall]) -> list[PlacePair]:
    return [(first.place, second.place) for first, second in pairwise(calls)]


def legs_of(calls: list[OcpCall]) -> Iterator[TimedHops]:
    timed = [number for number, call in enumerate(calls) if call.times]
    for first, last in pairwise(timed):
        yield TimedHops(hops_of(calls[first : last + 1]), calls[last].times[0] - calls[first].times[-1])


def apply_dwells(calls: list[OcpCall]) -> None:
    """A stop with one time gets the other from its least length, up to half the time to its neighbour's."""
    timed = [call for call in calls if call.times]
    for before, call in pairwise(timed):
        if call.stops and call.dwell and call.arrival is None:
            call.arrival = call.times[0] - min(call.dwell, (call.times[0] - before.times[-1]) / 2)
        if before.stops and before.dwell and before.departure is None:
            before.departure = before.times[0] + min(before.dwell, (call.times[0] - before.times[0]) / 2)


def short_times(trains: list[DayTrain]) -> dict[PlacePair, float]:
    """The running time between neighbours, from the legs with the fewest hops. A leg's hops share its time equally.

    It is the lower quartile, since the least may be one train's wrong time.
    """
    shares: dict[PlacePair, dict[int, list[float]]] = defaultdict(lambda: defaultdict(list))
    for train in trains:
        for hops, time in legs_of(train.calls):
            for hop in map(pair, hops) if time else ():
                shares[hop][len(hops)].append(time / len(hops))
    closest = {hop: sorted(found[min(found)]) for hop, found in shares.items()}
    return {hop: times[len(times) // 4] for hop, times in closest.items()}


class Detours:
    """Finds the places between two that a train names in a row, in the ways of other trains."""

    def __init__(self, trains: list[DayTrain], lengths: Mapping[PlacePair, float]) -> None:
        self._lengths, self._times = lengths, short_times(trains)
        self._ways = list(dict.fromkeys(tuple(call.place for call in train.calls) for train in trains))
        self._visits: dict[str, dict[int, int]] = defaultdict(dict)
        for number, way in enumerate(self._ways):
            for position, place in enumerate(way):
                self._visits[place][number] = position
        self._found: dict[tuple[PlacePair, bool], tuple[str, ...]] = {}

    def fill(self, train: DayTrain) -> list[PlacePair]:
        """Add the passes. Returns the hops that got some."""
        # A file that lists passing points may rightly have others in each direction.
        either_way = all(call.stops for call in train.calls[1:-1])
        named, filled, done = {call.place for call in train.calls}, [], train.calls[:1]
        for goal in train.calls[1:]:
            ahead, added = [goal], set[str]()
            while ahead:
                hop = done[-1].place, ahead[-1].place
                if (
                    (between := self._between(hop, either_way))
                    and named.isdisjoint(between)
                    and added.isdisjoint(between)
                ):
                    filled.append(hop)
                    added.update(between)
                    ahead += [OcpCall(place, goal.element) for place in reversed(between)]
                    done[-1].line_tracks = frozenset()
                else:
                    done.append(ahead.pop())
        train.calls = done
        return filled

    def _between(self, hop: PlacePair, either_way: bool) -> tuple[str, ...]:
        if (hop, either_way) not in self._found:
            starts, ends = self._visits[hop[0]], self._visits[hop[1]]
            found = []
            for number in starts.keys() & ends.keys():
                way, start, end = self._ways[number], starts[number], ends[number]
                if end - start > 1 or (either_way and start - end > 1):
                    found.append(way[start : end + 1] if start < end else way[end : start + 1][::-1])
            fitting = [way for way in found if len(set(way)) == len(way) and self._same_line(hop, way)]
            self._found[hop, either_way] = min(fitting, key=lambda way: (len(way), way), default=())[1:-1]
        return self._found[hop, either_way]

    def _same_line(self, hop: PlacePair, way: tuple[str, ...]) -> bool:
        steps, direct = [pair(each) for each in pairwise(way)], pair(hop)
        if all(each in self._lengths for each in (direct, *steps)):
            length = self._lengths[direct]
            return abs(sum(self._lengths[each] for each in steps) - length) <= _LENGTH_TOLERANCE * length
        return sum(self._times.get(each, 0) for each in steps) <= _SLOWER * self._times.get(direct, 0) + _SLACK


def time_the_ends(calls: list[OcpCall], lengths: Mapping[PlacePair, float], speed: float) -> bool:
    """Give the first and the last place a time, at that speed in m/s. Tells whether one had none."""
    timed = [number for number, call in enumerate(calls) if call.times]
    running = [lengths[pair(hop)] / speed for hop in hops_of(calls)]
    elapsed = list(accumulate(running, initial=0.0))
    first, last = timed[0], timed[-1]
    if first > 0:
        stood = sum(call.dwell or 0 for call in calls[1:first] if call.stops)
        calls[0].departure = calls[first].times[0] - round(elapsed[first] + stood)
    if last < len(calls) - 1:
        stood = sum(call.dwell or 0 for call in calls[last + 1 : -1] if call.stops)
        calls[-1].arrival = calls[last].times[-1] + round(elapsed[-1] - elapsed[last] + stood)
    return first > 0 or last < len(calls) - 1
