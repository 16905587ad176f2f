"""One track, cut wherever anything changes along it."""

import math
from bisect import bisect_left
from itertools import pairwise

from railscript_railml.element import Element, spell
from railscript_railml.limits import DOWN, UP, Limits, Profile
from railscript_railml.remarks import Remarks
from railscript_railml.states import States

SWITCH_REACH = 50.0
"""How far the section of a switch is taken to extend, in a file without detectors."""

_DIRECTIONS = {"up": (UP,), "down": (DOWN,), "both": (UP, DOWN)}
_BOARDS = {"speed", "etcs", "levelCrossing", "milepost", "braking", "trainRadio", "catenary", "line"}
_FUNCTIONS = ("exit", "home", "blocking", "intermediate")


def main_signals(track: Element) -> list[Element]:
    """The other signals count as skipped."""
    signals = track.all("ocsElements/signals/signal")
    for each in signals:
        each.read = each.get("type") in ("main", "combined") if each.get("type") else _acts_as_main(each)
    return [each for each in signals if each.read]


def _acts_as_main(signal: Element) -> bool:
    """For a signal without a type."""
    if signal.get("function"):
        return signal.get("function") in _FUNCTIONS
    is_board = any(each.tag in _BOARDS or each.tag == "board of another schema" for each in signal.children)
    return not (is_board or signal.denies("switchable"))


def detectors(track: Element) -> list[Element]:
    """Those that detect obstacles count as skipped."""
    tags = "trainDetector", "trackCircuitBorder"
    found = [each for tag in tags for each in track.all(f"ocsElements/trainDetectionElements/{tag}")]
    for each in found:
        each.read = each.get("detectionObject") != "obstacle"
    return [each for each in found if each.read]


class Track:
    """Piece i lies between the cuts i and i + 1."""

    def __init__(self, element: Element, name: str, limits: Limits, states: States, remarks: Remarks) -> None:
        self.element, self.name, self._remarks = element, name, remarks
        begin, end = element.first("trackTopology/trackBegin"), element.first("trackTopology/trackEnd")
        if not (begin and end):
            raise element.error("the track lacks its trackBegin or its trackEnd", "add both, in a trackTopology")
        self.ends = {DOWN: begin, UP: end}
        self.low, self.high = round(begin.optional("pos") or 0, 3), round(end.number("pos"), 3)
        if not 0 <= self.high - self.low <= 5e6:
            cause = "ends before it begins" if self.high < self.low else "is longer than 5,000 km"
            raise end.error(f"the track {cause}", "'pos' counts metres from its begin", "pos")
        kinds = [each for tag in ("switch", "crossing") for each in element.all(f"trackTopology/connections/{tag}")]
        self.switches = {each: round(each.number("pos"), 3) for each in kinds}
        """With the crossings."""
        for each, position in self.switches.items():
            if not self.low <= position <= self.high:
                hint = f"the track runs from {spell(self.low)} to {spell(self.high)}"
                raise each.error(f"the {each.tag} lies beyond its track's ends", hint, "pos")
        self.signals: list[tuple[Element, float, int]] = []
        for each, position in self._placed(states.in_use(main_signals(element))):
            if not (each.get("type") or each.get("function")):
                remarks.doubt(each, "treated {} without a type as a main signal", 'add type="main" or its real type')
            self.signals += [(each, position, direction) for direction in _DIRECTIONS.get(each.get("dir"), ())]
            if each.get("dir") not in _DIRECTIONS:
                remarks.doubt(each, "skipped {} without a direction", 'add dir="up" or dir="down"')
        self.detectors = [position for _, position in self._placed(states.in_use(detectors(element)))]
        self._closed = states.closed_stretches(element)
        if self._closed:
            remarks.left_out(element)
        self._speeds = {direction: limits.speeds(element, direction) for direction in (UP, DOWN)}
        self.usual_speed, self._gradients = limits.usual_speed(element), limits.gradients(element)
        self.borders: set[float] = set()
        self.cuts: list[float] = []

    def cut(self, branching: list[int], detected: bool) -> None:
        """`branching` names the ends that are legs of a switch. Unless `detected`, each switch gets its own section."""
        busy = {*self.switches.values(), *(self.high if end == UP else self.low for end in branching)}
        marks = sorted({self.low, self.high, *busy})
        borders = {*self.detectors, *(position for _, position, _ in self.signals)}
        for low, high in () if detected else pairwise(marks):
            reach = min(SWITCH_REACH, (high - low) / 2)
            borders |= {position for end, position in ((low, low + reach), (high, high - reach)) if end in busy}
        # A border right at a switch would part its legs from each other, so it moves to the side of the trunk.
        trailing = {
            at for each, at in self.switches.items() if any(c.get("orientation") == "incoming" for c in each.children)
        }
        for position in borders & busy if len(marks) > 1 else ():
            side = UP if position == self.low or (position in trailing and position < self.high) else DOWN
            borders.remove(position)
            borders.add(position + side * min(1.0, abs(marks[marks.index(position) + side] - position) / 2))
        self.borders = {round(position, 3) for position in borders} - busy
        series = [self._gradients, *(steps for found in self._speeds.values() for _, steps in found)]
        changes = [at for steps in series for at in steps.positions] + [at for ends in self._closed for at in ends]
        inner = {position for position in changes if self.low < position < self.high}
        self.cuts = sorted({*marks, *self.borders, *inner, *(position for _, position, _ in self.signals)})

    def cut_at(self, position: float) -> int:
        return bisect_left(self.cuts, position)

    def end_cut(self, direction: int) -> int:
        return len(self.cuts) - 1 if direction == UP else 0

    def length(self, piece: int) -> float:
        return round(self.cuts[piece + 1] - self.cuts[piece], 3)

    def is_closed(self, piece: int) -> bool:
        return any(start < self.cuts[piece + 1] and self.cuts[piece] < end for start, end in self._closed)

    def speeds(self, piece: int, direction: int) -> dict[Profile, float]:
        """In km/h, as far as this track gives them. Infinity where a restriction has ended."""
        middle = self.cuts[piece] + self.length(piece) / 2
        found: dict[Profile, float] = {}
        for profile, steps in self._speeds[direction]:
            if speed := steps.at(middle):
                found[profile] = min(speed, found.get(profile, math.inf))
        return found

    def ending_first(self, direction: int) -> set[Profile]:
        """The profiles whose first change on it is the end of a restriction."""
        return {profile for profile, steps in self._speeds[direction] if steps.values[0] == math.inf}

    def gradient(self, piece: int, direction: int) -> float:
        return (self._gradients.at(self.cuts[piece] + self.length(piece) / 2) or 0.0) * direction + 0.0

    def _placed(self, elements: list[Element]) -> list[tuple[Element, float]]:
        found = []
        for each in elements:
            if self.low <= (position := round(each.number("pos"), 3)) <= self.high:
                found.append((each, position))
            else:
                self._remarks.doubt(each, "skipped {} beyond the track's ends", "'pos' counts metres from its begin")
        return found
