"""How fast trains run on each section, which tells a high-speed line from the old line beside it."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

from railscript_gtfs.evidence import LEAST_FAST_LINE, StoppingClues, is_timed
from railscript_gtfs.hops import StationHop, StationPair, pair
from railscript_gtfs.speeds import HIGH_SPEED, KMH, MAIN_LINE_SPEED, TOP_SPEED, credible_speed, cruising_speed

_ROUNDING = 30.0
_SHORT_CUT = 1.2
"""A line of its own explains a short run's time only if the other way is this much longer."""
_SLOW_SHARE, _TOO_SLOW_SHARE = 0.6, 0.45
"""Of a fast line's speed. Below the first a train keeps to an old line if there is one, below the second always."""
_CRAWL = 30 * KMH


class LineSpeeds:
    def __init__(self, hops: Mapping[StationPair, StationHop], evidence: StoppingClues) -> None:
        self._known = {key: cruising_speed(hop.length, hop.time) for key, hop in hops.items() if hop.time}
        self._high_speed = {key for key in hops if evidence.has_high_speed_train(key)}

    def is_fast(self, section: StationHop) -> bool:
        return section.length >= LEAST_FAST_LINE and self._speed(section) > HIGH_SPEED

    def allow(self, hop: StationHop, sections: Sequence[StationHop], whole: float) -> bool:
        """Whether the hop can keep its time on those sections, as a part of a way that is `whole` metres long."""
        if hop.length > TOP_SPEED * hop.time:
            return True
        if whole < LEAST_FAST_LINE:
            return whole < _SHORT_CUT * hop.length or whole <= HIGH_SPEED * (hop.time + 2 * _ROUNDING)
        high_speed, on_shape = pair(*hop.ends) in self._high_speed, hop.drawn is not None
        least_time = sum(
            each.length / credible_speed(self._speed(each), high_speed_train=high_speed, on_shape=on_shape)
            for each in sections
        )
        return least_time <= sum(each.length for each in sections) / cruising_speed(whole, hop.time + _ROUNDING)

    def cost(self, hop: StationHop, section: StationHop) -> float | None:
        """Of that section on the hop's way, or None. Fast trains choose fast lines, and slow trains slow ones."""
        if not is_timed(hop) or not (known := self._speed(section)):
            return section.length
        own = cruising_speed(hop.length, hop.time)
        if own > MAIN_LINE_SPEED:
            return section.length * max(1.0, own / max(known, _CRAWL))
        if not self.is_fast(section) or own >= _SLOW_SHARE * known:
            return section.length
        is_ordinary = pair(*hop.ends) not in self._high_speed and not hop.drawn
        return None if is_ordinary and own < _TOO_SLOW_SHARE * known else section.length * known / own

    def record(self, hop: StationHop, stations: Sequence[str], length: float) -> None:
        """An ordinary express shows that a line allows more than its locals do."""
        if is_timed(hop) and pair(*hop.ends) not in self._high_speed:
            speed = min(cruising_speed(length, hop.time), MAIN_LINE_SPEED)
            for step in pairwise(stations):
                key = pair(*step)
                self._known[key] = max(speed, self._known.get(key, 0.0))

    def part(self, hop: StationHop, part: StationHop, whole: float) -> StationHop:
        """A part of the hop, with the time in which it would be run at the hop's speed."""
        if not hop.time or not part.length:
            return part
        key, speed = pair(*part.ends), cruising_speed(whole, hop.time)
        self._known.setdefault(key, speed)
        if pair(*hop.ends) in self._high_speed:
            self._high_speed.add(key)
        return part._replace(time=hop.time - (whole - part.length) / speed)

    def _speed(self, section: StationHop) -> float:
        return self._known.get(pair(*section.ends), 0.0)
