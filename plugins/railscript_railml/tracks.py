"""One track, cut wherever anything changes along it."""

import math
from bisect import bisect_left
from itertools import pairwise

from railscript_railml.element import Element, spell
from railscript_railml.limits import DOWN, UP, Limits
from railscript_railml.remarks import Remarks

SWITCH_REACH = 50.0
"""How far the section of a switch is taken to extend, in a file without detectors."""

_DIRECTIONS = {"up": (UP,), "down": (DOWN,), "both": (UP, DOWN)}
_BOARDS = {"speed", "etcs", "levelCrossing", "milepost", "braking", "trainRadio", "catenary", "line"}


def main_signals(track: Element) -> list[Element]:
    """The other signals count as skipped."""
    signals = track.all("ocsElements/signals/signal")
    for each in signals:
        untyped = not each.get("type") and (each.get("function") or _BOARDS.isdisjoint(c.tag for c in each.children))
        each.read = each.get("type") in ("main", "combined") or bool(untyped)
    return [each for each in signals if each.read]


def detectors(track: Element) -> list[Element]:
    return [
        each
        for tag in ("trainDetector", "trackCircuitBorder")
        for each in track.all(f"ocsElements/trainDetectionElements/{tag}")
    ]


class Track:
    """Piece i lies between the cuts i and i + 1."""

    def __init__(self, element: Element, name: str, limits: Limits, remarks: Remarks) -> None:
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
        for each, position in self._placed(main_signals(element)):
            self.signals += [(each, position, direction) for direction in _DIRECTIONS.get(each.get("dir"), ())]
            if each.get("dir") not in _DIRECTIONS:
                remarks.doubt(each, "skipped {} without a direction", 'add dir="up" or dir="down"')
        self._detectors = [position for _, position in self._placed(detectors(element))]
        self._speeds = {direction: limits.speeds(element, direction) for direction in (UP, DOWN)}
        self.usual_speed, self._gradients = limits.usual_speed(element), limits.gradients(element)
        self.borders: set[float] = set()
        self.cuts: list[float] = []

    def cut(self, branching: list[int], detected: bool) -> None:
        """`branching` names the ends that are legs of a switch. Unless `detected`, each switch gets its own section."""
        busy = {*self.switches.values(), *(self.high if end == UP else self.low for end in branching)}
        marks = sorted({self.low, self.high, *busy})
        borders = {*self._detectors, *(position for _, position, _ in self.signals)}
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
        changes = [at for steps in (*self._speeds[UP], *self._speeds[DOWN], self._gradients) for at in steps.positions]
        inner = {position for position in changes if self.low < position < self.high}
        self.cuts = sorted({*marks, *self.borders, *inner, *(position for _, position, _ in self.signals)})

    def cut_at(self, position: float) -> int:
        return bisect_left(self.cuts, position)

    def end_cut(self, direction: int) -> int:
        return len(self.cuts) - 1 if direction == UP else 0

    def length(self, piece: int) -> float:
        return round(self.cuts[piece + 1] - self.cuts[piece], 3)

    def speed(self, piece: int, direction: int) -> float | None:
        """In km/h, if this track gives one. Infinity where a restriction has ended and nothing else is given."""
        middle = self.cuts[piece] + self.length(piece) / 2
        lowest = min(filter(None, (steps.at(middle) for steps in self._speeds[direction])), default=None)
        return lowest if lowest and lowest < math.inf else self.usual_speed or lowest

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
