"""Small railML files for the tests."""

from pathlib import Path

import railscript
from helpers import only_error

ROOT_TAG = '<railml version="2.4" xmlns="https://www.railml.org/schemas/2018">'


def tag(element, /, *children, **attributes):
    given = "".join(f' {key}="{value}"' for key, value in attributes.items() if value is not None)
    return f"\n<{element}{given}>{''.join(children)}</{element}>"


def railml(*parts):
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ROOT_TAG}{"".join(parts)}\n</railml>\n'


def statement(text, options=""):
    Path("f.railml").write_bytes(text if isinstance(text, bytes) else text.encode())
    return f'import railml "f.railml" {{ {options} }}\n'


def load(text, options="", study=""):
    return railscript.loads(statement(text, options) + study)


def notes(project):
    return "\n".join(project.model.notes)


def assert_fault(text, underlined, words, options=""):
    error = only_error(statement(text, options))
    assert (error.span.source.name, error.span.text) == ("f.railml", underlined)
    assert words in f"{error.message} {error.hint}"
    return error


def link(own, other, **attributes):
    return tag("connection", id=own, ref=other, **attributes)


def switch(name, pos, orientation, **attributes):
    """Its branch is the track end `leg(name)`."""
    return tag("switch", link(f"{name}s", f"{name}t", orientation=orientation, **attributes), id=name, pos=pos)


def leg(name):
    return link(f"{name}t", f"{name}s")


def track(name, length, begin, end, *, switches=(), signals=(), detectors=(), speeds=(), slopes=(), places=(), more=""):
    """An end is an element, or the id of an open end. Signals are (name, pos, dir), and speeds (pos, dir, vMax)."""
    begin, end = (each if "<" in each or not each else tag("openEnd", id=each) for each in (begin, end))
    topology = [tag("trackBegin", begin, pos=0), tag("trackEnd", end, pos=length), tag("connections", *switches)]
    topology.append(tag("crossSections", *(tag("crossSection", ocpRef=ocp, pos=pos) for ocp, pos in places)))
    changes = (tag("speedChange", **dict(zip(("pos", "dir", "vMax", "profileRef"), s, strict=False))) for s in speeds)
    gradients = (tag("gradientChange", pos=pos, slope=slope) for pos, slope in slopes)
    mains = (s if isinstance(s, str) else tag("signal", id=s[0], pos=s[1], dir=s[2], type="main") for s in signals)
    borders = (tag("trainDetector", pos=pos) for pos in detectors)
    return tag(
        "track",
        tag("trackTopology", *topology),
        tag("trackElements", tag("speedChanges", *changes), tag("gradientChanges", *gradients)),
        tag("ocsElements", tag("signals", *mains), tag("trainDetectionElements", *borders)),
        more,
        id=name,
    )


def layout(*tracks, more=""):
    return railml(tag("infrastructure", tag("tracks", *tracks), more))


def stop(place, arrival=None, departure=None, *children, kind="stop", **times):
    given = tag("times", scope="scheduled", arrival=arrival, departure=departure, **times)
    return tag("ocpTT", given, *children, ocpRef=place, ocpType=kind)


def part(name, /, *stops, period=None, more="", **attributes):
    stops = stops or (stop("A", None, "07:00:00"), stop("B", "07:10:00"))
    days = tag("operatingPeriodRef", ref=period) if period else ""
    return tag("trainPart", more, days, tag("ocpsTT", *stops), id=name, **attributes)


def train(name, *sequences, kind="operational", **attributes):
    steps = (
        tag("trainPartSequence", *(tag("trainPartRef", ref=each) for each in parts.split()), sequence=number + 1)
        for number, parts in enumerate(sequences)
    )
    return tag("train", *reversed(list(steps)), id=name, type=kind, **attributes)


def timetable(
    *parts,
    trains=(),
    periods=(),
    dates=("2026-03-02", "2026-03-15"),
    holidays=(),
    tracks=(),
    more="",
    ocps=(),
    within="",
):
    """The dates begin on a Monday. `ocps` add to those from A to E, and `within` goes into the timetable."""
    places = tag("operationControlPoints", *(tag("ocp", id=name) for name in "ABCDE"), *ocps)
    free = tag("holidays", *(tag("holiday", holidayDate=day) for day in holidays))
    whole = tag("timetablePeriod", free, id="year", startDate=dates[0], endDate=dates[1]) if dates else ""
    content = tag("timetablePeriods", whole), tag("operatingPeriods", *periods), tag("trainParts", *parts)
    return railml(
        tag("infrastructure", tag("tracks", *tracks), places),
        more,
        tag("timetable", *content, tag("trains", *trains), within),
    )
