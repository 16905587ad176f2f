"""A trainPart's places and times."""

import re
from collections import Counter

import attrs

from railscript.plugin import InputError, Span, format_clock
from railscript_railml.calendar import OperatingCalendar, OperatingPeriod
from railscript_railml.element import DAY, Element, in_order
from railscript_railml.places import OcpPlaces

_SCOPES = ("scheduled", "published", "calculated", "expected", "actual", "earliest", "latest")
_TIME = re.compile(r"([01]?[0-9]|[2-4][0-9]):([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]+)?))?(Z|[-+][01][0-9]:[0-5][0-9])?")
_STOP_TIMES = ("minimalTime", "operationalReserve", "additionalReserve")


@attrs.define
class OcpCall:
    place: str
    """The id of the ocp, or of the station that it is part of."""
    element: Element
    stops: bool = False
    arrival: float | None = None
    departure: float | None = None
    dwell: float | None = None
    track: str = ""
    distance: float | None = None
    """To the next place."""
    line_tracks: frozenset[str] = frozenset()
    arrival_in: Element | None = None
    departure_in: Element | None = None
    """The `times` elements that were read. They differ where two parts of a train meet."""

    @property
    def times(self) -> list[float]:
        return [time for time in (self.arrival, self.departure) if time is not None]

    def time_span(self, event: str) -> Span:
        """Where its "arrival" or "departure" is given, or the other time from which that is derived."""
        if not (times := self.arrival_in if event == "arrival" else self.departure_in):
            return self.element.span("ocpRef")
        return times.span(next(filter(times.get, (event, "arrival", "departure"))))

    def moved(self, seconds: float) -> "OcpCall":
        arrival, departure = (None if time is None else time + seconds for time in (self.arrival, self.departure))
        return attrs.evolve(self, arrival=arrival, departure=departure)


@attrs.frozen(eq=False)
class Part:
    element: Element
    calls: list[OcpCall]
    period: OperatingPeriod | None

    @property
    def times(self) -> list[float]:
        return [time for call in self.calls for time in call.times]


class PartReader:
    def __init__(self, places: OcpPlaces, calendar: OperatingCalendar, scope: str | None) -> None:
        self._places, self._calendar, self._scope = places, calendar, scope
        self._zone: int | None = None
        self.scopes = Counter[str]()
        """How many parts were read with each."""

    def read(self, element: Element) -> Part:
        period = self._calendar.of_part(element)
        points = in_order(element.all("ocpsTT/ocpTT"), "sequence")
        timed = [
            [each for each in point.all("times") if each.get("arrival") or each.get("departure")] for point in points
        ]
        given = dict.fromkeys(each.get("scope") for found in timed for each in found)
        scope = self._scope or next((each for each in (*_SCOPES, *given) if each in given), "")
        if self._scope and scope not in given:
            raise element.error(f"the trainPart has no {scope} times", f"it has: {', '.join(given) or 'none'}")
        calls = [
            self._call(point, next((each for each in found if each.get("scope") == scope), None))
            for point, found in zip(points, timed, strict=True)
        ]
        self.scopes[scope] += bool(given)
        return Part(
            element, [call.moved(period.offset * DAY) for call in calls] if period and period.offset else calls, period
        )

    def on_day(self, call: OcpCall, day: int) -> OcpCall:
        """With the stop and the station track that it has on that day of its part's period."""
        if not (stop := call.element.first("stopDescription")):
            return call
        if self._calendar.holds(stop.get("operatingPeriodRef"), day) is False:
            call = attrs.evolve(call, stops=False, dwell=None)
        for each in () if call.element.get("trackRef") else stop.all("trackInfo"):
            if each.get("track") and self._calendar.holds(each.get("operatingPeriodRef"), day) is not False:
                return attrs.evolve(call, track=self._track(call.element, each.get("track")))
        return call

    def _track(self, point: Element, name: str) -> str:
        """Each part of a station has tracks of its own."""
        ocp = point["ocpRef"]
        return name if self._places.station_of(ocp) == ocp else f"{ocp}/{name}"

    def _call(self, point: Element, times: Element | None) -> OcpCall:
        if self._places.ocps:
            point.target("ocpRef", self._places.ocps, "ocp")
        track = point.get("trackRef") or self._track(point, point.get("trackInfo"))
        call = OcpCall(self._places.station_of(point["ocpRef"]), point, track=track)
        if times:
            call.arrival, call.departure = self._time(times, "arrival"), self._time(times, "departure")
            call.arrival_in = call.departure_in = times
        stop, kind = point.first("stopDescription"), point.get("ocpType")
        call.stops = kind != "pass" if kind else bool(stop or call.arrival is not None)
        call.stops &= bool(kind or stop) or call.arrival != call.departure
        call.stops |= point.flag("trainReverse")
        if stop and (lengths := stop.first("stopTimes")) and any(map(lengths.get, _STOP_TIMES)):
            call.dwell = sum(map(lengths.duration, _STOP_TIMES))
        if section := point.first("sectionTT"):
            call.distance = section.optional("distance", 0) or None
            call.line_tracks = frozenset(each["ref"] for each in section.all("trackRef"))
        return call

    def _time(self, times: Element, attribute: str) -> float | None:
        if not (text := times.get(attribute)):
            return None
        if not (match := _TIME.fullmatch(text)):
            raise times.error(f"'{text}' is not a time of day", "write it like 07:05:30", attribute)
        days = round(times.optional(f"{attribute}Day", -99, 99) or 0)
        seconds = days * DAY + int(match[1]) * 3600 + int(match[2]) * 60 + round(float(match[3] or 0), 3)
        if zone := match[4]:
            ahead = 0 if zone == "Z" else int(f"{zone[0]}1") * (int(zone[1:3]) * 3600 + int(zone[4:]) * 60)
            self._zone = ahead if self._zone is None else self._zone
            seconds += self._zone - ahead
        return seconds


def order_times(calls: list[OcpCall]) -> bool:
    """Move a time that goes back by over 12 hours to the next day, and tell if one did. Refuse any other."""
    latest, moved = None, False
    for call in calls:
        for event in ("arrival", "departure"):
            if (time := getattr(call, event)) is None:
                continue
            if latest is not None and latest - time > DAY / 2:
                time, moved = time + DAY * round((latest - time) / DAY), True
                setattr(call, event, time)
            if latest is not None and time < latest:
                clocks = format_clock(time % DAY), format_clock(latest % DAY)
                raise InputError(
                    f"the times run backwards: the {event} at {clocks[0]} follows {clocks[1]}",
                    hint="check the times, and the order of the ocpTTs",
                    span=call.time_span(event),
                )
            latest = time
    return moved
