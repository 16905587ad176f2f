"""What is out of use: closed, disabled or not yet built, for good or on one day."""

import math
from collections import defaultdict
from functools import cached_property

from railscript_railml.calendar import OperatingCalendar
from railscript_railml.element import Element
from railscript_railml.remarks import Remarks

_CLOSED, _UNBUILT = ("disabled", "closed"), ("planned", "conceptual")
_WHOLE_TRACK = -math.inf, math.inf


def closes(state: Element) -> bool:
    """What is planned counts as built only if the state says that it is not disabled."""
    status = state.get("status")
    return state.flag("disabled") or status in _CLOSED or (status in _UNBUILT and not state.denies("disabled"))


def has_hours(element: Element) -> bool:
    """Whether it holds for only a part of its days."""
    from_midnight = element.get("startTime")[:5] in ("", "00:00")
    to_midnight = element.get("endTime")[:5] in ("", "23:59", "24:00")
    return not (from_midnight and to_midnight and element.get("endDayOffset") in ("", "0"))


class States:
    def __init__(self, root: Element, day: int | None, wanted: bool, remarks: Remarks) -> None:
        """Unless `wanted`, everything is in use."""
        self._root, self._day, self._wanted, self._remarks = root, day, wanted, remarks
        self._lines: dict[str, list[Element]] = defaultdict(list)
        for line in root.peek("infrastructure/trackGroups/line"):
            for reference in line.peek("trackRef") if line.peek("states/state") else ():
                self._lines[reference.get("ref")].append(line)
        tracks = root.peek("infrastructure/tracks/track")
        if tracks and all(_WHOLE_TRACK in self.closed_stretches(track) for track in tracks):
            self._wanted = False
            for track in tracks:
                text = "the result ignores the 'state' of {}, because it would close every track"
                remarks.doubt(track, text, "to study a plan, add the option 'states false'")

    def is_closed(self, element: Element) -> bool:
        return bool(self._closing(element))

    def closed_stretches(self, track: Element) -> list[tuple[float, float]]:
        """From one position to another. A line's state holds for all its tracks."""
        stretches = []
        for owner in (track, *self._lines.get(track.get("id"), ())):
            for state in self._closing(owner):
                start, end = state.first("from"), state.first("to")
                ends = start.number("pos") if start else -math.inf, end.number("pos") if end else math.inf
                stretches.append((round(min(ends), 3), round(max(ends), 3)))
        return stretches

    def in_use(self, elements: list[Element]) -> list[Element]:
        kept = []
        for each in elements:
            if self.is_closed(each):
                self._remarks.left_out(each)
            else:
                kept.append(each)
        return kept

    def holds(self, element: Element) -> bool | None:
        """For a state or a speed profile: whether it holds all day, or not at all. None if neither is sure."""
        on_the_day: bool | None = True
        if name := element.get("operatingPeriodRef"):
            on_the_day = None if self._day is None else self._calendar.holds(name, self._day)
        lasts_longer = element.get("endDayOffset") not in ("", "0")
        return None if lasts_longer or (on_the_day and has_hours(element)) else on_the_day

    @cached_property
    def _calendar(self) -> OperatingCalendar:
        return OperatingCalendar(self._root)

    def _closing(self, element: Element) -> list[Element]:
        states = [each for each in element.all("states/state") if self._wanted and closes(each)]
        if any(self.holds(each) is None for each in states):
            hint = "name a day with the option 'date', or add a possession for its hours"
            self._remarks.doubt(element, "the result ignores the 'state' that closes {} only at certain times", hint)
        return [each for each in states if self.holds(each)]
