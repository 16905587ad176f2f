"""The ways from each main signal, or end of the layout, to the next."""

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from railscript.plugin import InputError
from railscript_railml.element import Element
from railscript_railml.layout import Heading, TrackLayout
from railscript_railml.limits import DOWN, UP
from railscript_railml.names import distinct, plain_labels
from railscript_railml.remarks import Remarks

MAX_STEPS = 3_000_000


class Step(NamedTuple):
    """The piece ahead of `heading`. `limit` is that of a switch at its start, in km/h."""

    heading: Heading
    piece: int
    limit: float
    crossed: tuple[object, ...] = ()
    """The sections of the switches that lie at its start, on any track."""


class SignalRoute(NamedTuple):
    name: str
    start: Element
    """The signal, or the end of the layout."""
    steps: list[Step]
    from_rest: bool
    to_rest: bool


class _Trail(NamedTuple):
    """A way so far, linked backwards."""

    heading: Heading
    before: "_Trail | None" = None
    step: Step | None = None
    limit: float = math.inf
    entered: Element | None = None
    crossed: tuple[object, ...] = ()

    def backwards(self) -> Iterator["_Trail"]:
        trail: _Trail | None = self
        while trail:
            yield trail
            trail = trail.before


class RouteFinder:
    def __init__(self, layout: TrackLayout, variants: int, remarks: Remarks) -> None:
        self._layout, self._variants, self._remarks = layout, variants, remarks
        self._signals: dict[Heading, Element] = {}
        self._ends: dict[Heading, Element] = {}
        self._steps = 0
        for track in layout.tracks:
            for signal, position, direction in track.signals:
                if self._signals.setdefault(Heading(track, track.cut_at(position), direction), signal) is not signal:
                    remarks.doubt(signal, "skipped {} at the same position as another", "keep one main signal there")
            for direction in (DOWN, UP):
                heading, end = Heading(track, track.end_cut(direction), direction), track.ends[direction]
                kind = end.first("openEnd") or end.first("macroscopicNode") or end.first("bufferStop")
                if not end.all("connection") and (kind or not layout.moves.get(heading)):
                    self._ends[heading] = kind or end
        self._names = plain_labels(list(dict.fromkeys([*self._signals.values(), *self._ends.values()])), "name", "code")
        for heading, end in self._ends.items():
            if not any(map(end.get, ("id", "name", "code"))):
                self._names[end] = f"{heading.track.name}.{'end' if heading.direction == UP else 'begin'}"

    def ways(self) -> list[SignalRoute]:
        starts = list(self._signals.items())
        entries = [(heading._replace(direction=-heading.direction), end) for heading, end in self._ends.items()]
        starts += [(heading, end) for heading, end in entries if heading not in self._signals]
        found, thinned = [], []
        for heading, start in starts:
            for end, trails in self._from(heading).items():
                name = f"{self._names[start]}-{self._names[end]}"
                if len(trails) > self._variants:
                    thinned.append(name)
                found += [
                    SignalRoute(name, start, steps, _is_dead(start), _is_dead(end))
                    for steps in trails[: self._variants]
                ]
        text = f"only the {self._variants} straightest ways are kept between {{}} of ends"
        self._remarks.about(thinned, "pair", text)
        unknown = [self._names[end] for end in self._ends.values() if end.tag.startswith("track")]
        self._remarks.about(unknown, "track end", "a buffer stop is assumed at {} without a description")
        names = distinct(way.name for way in found)
        return [way._replace(name=name) for way, name in zip(found, names, strict=True)]

    def _from(self, start: Heading) -> dict[Element, list[list[Step]]]:
        """By fewest turns, then by length. Each heading is left one time more than there may be variants."""
        found: dict[Element, list[list[Step]]] = defaultdict(list)
        visits, order = Counter[Heading](), count(1)
        waiting = [(0, 0.0, 0, _Trail(start))]
        while waiting:
            turns, length, _, trail = heapq.heappop(waiting)
            heading = trail.heading
            self._count(1)
            if visits[heading] > self._variants or (visits[heading] and self._circles(trail)):
                continue
            visits[heading] += 1
            signal = self._signals.get(heading) if trail.before else None
            if end := signal or self._ends.get(heading):
                steps = [each.step for each in trail.backwards() if each.step][::-1]
                self._count(len(steps))
                if steps and steps not in found[end]:
                    found[end].append(steps)
                if signal:
                    continue
            if (piece := heading.piece) is not None and not heading.track.is_closed(piece):
                ahead = heading._replace(cut=heading.cut + heading.direction)
                onward = _Trail(ahead, trail, Step(heading, piece, trail.limit, trail.crossed))
                heapq.heappush(waiting, (turns, length + heading.track.length(piece), next(order), onward))
            for move in self._layout.moves.get(heading, ()):
                # Straight over a double slip is one move, not two turns.
                if move.leaves is not trail.entered or move.leaves.tag != "crossing":
                    crossed = (*trail.crossed, *(self._layout.section_at(*point) for point in move.points))
                    onward = _Trail(move.to, trail, None, min(trail.limit, move.limit), move.enters, crossed)
                    heapq.heappush(waiting, (turns + move.turns, length, next(order), onward))
        return found

    def _circles(self, trail: _Trail) -> bool:
        """On a ring, a way may end at the signal where it began."""
        if trail.heading in self._signals or not trail.before:
            return False
        headings = [each.heading for each in trail.before.backwards()]
        self._count(len(headings) // 10)
        return trail.heading in headings

    def _count(self, steps: int) -> None:
        self._steps += steps
        if self._steps > MAX_STEPS:
            hint = "export a smaller area or its signals too, or add the option 'variants 1' or 'only timetable'"
            raise InputError(f"the search for routes exceeds the limit of {MAX_STEPS:,} steps", hint=hint)


def _is_dead(end: Element) -> bool:
    return end.tag in ("bufferStop", "trackBegin", "trackEnd")
