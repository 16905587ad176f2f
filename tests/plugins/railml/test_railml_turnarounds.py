"""railML: stock that forms the next train, and the trains of the day before."""

import itertools
import random
from datetime import date, timedelta
from pathlib import Path
from types import SimpleNamespace

import pytest
from test_railml_timetable import week

from railml_files import load, notes, part, stop, tag, timetable, train
from railscript.plugin import Source
from railscript_railml.document import read_document
from railscript_railml.options import RailmlOptions
from railscript_railml.places import OcpPlaces
from railscript_railml.remarks import Remarks
from railscript_railml.trains import RailmlDay

pytestmark = pytest.mark.usefixtures("folder")

WEEKS = week("mon", "1000000"), week("tue", "0100000"), week("daily", "1111111")


def trip(name, way, start, end, *, period="daily", first="", last="", kind="stop"):
    stops = stop(way[0], None, f"{start}:00", first, kind=kind), stop(way[1], f"{end}:00", None, last, kind=kind)
    return part(name, *stops, period=period)


OUT, BACK = trip("1", "AB", "07:00", "07:10"), trip("2", "BA", "07:30", "07:40")
LATE = trip("3", "BA", "08:30", "08:40")


def rostering(blocks, *circulations, **attributes):
    """A block is a list of trainPart ids, or of a blockPart's attributes."""
    parts, chains = [], []
    for name, duties in blocks.items():
        steps = []
        for number, duty in enumerate(duties):
            given = dict(duty) if isinstance(duty, dict) else {"trainPartRef": duty}
            step = {"sequence": number + 1, "dayOffset": given.pop("dayOffset", None)}
            parts.append(tag("blockPart", id=f"{name}{number}", **given))
            steps.append(tag("blockPartSequence", tag("blockPartRef", ref=f"{name}{number}"), **step))
        chains.append(tag("block", *reversed(steps), id=name))
    content = tag("blockParts", *parts), tag("blocks", *chains), tag("circulations", *circulations)
    return tag("rosterings", tag("rostering", *content, **attributes))


def reuses(*parts, options="date 2026-03-02", **more):
    project = load(timetable(*parts, periods=WEEKS, **more), options)
    return {(each.arriving, each.departing): each.turnaround for each in project.model.timetable.reuses}


@pytest.mark.parametrize("kind", ["stop", None])
def test_stock_holds_its_track_between_two_trains(kind):
    parts = trip("1", "AB", "07:00", "07:10", kind=kind), trip("2", "BA", "07:30", "07:40", kind=kind)
    text = timetable(*parts, periods=WEEKS, within=rostering({"b": "12"}))
    assert "holds the track while it waits (1 time)" in "".join(load(text, 'prefix "x/"').model.notes)
    assert not load(text, "turnarounds false").model.timetable.reuses


@pytest.mark.parametrize(
    ("duties", "expected"),
    [
        ("12", {("1", "2"): 0}),
        ("21", {}),
        ("23", {}),
        (["1", {"mission": "cleaning"}, "2"], {("1", "2"): 0}),
        (["1", {"mission": "shunting"}, "2"], {}),
        (["1", {"trainPartRef": "2", "operatingPeriodRef": "tue"}, "3"], {("1", "3"): 0}),
        (["1", {"trainPartRef": "2", "dayOffset": 1}], {}),
    ],
)
def test_the_parts_of_a_block(duties, expected):
    assert reuses(OUT, BACK, LATE, within=rostering({"b": duties})) == expected


def test_circulations_go_by_the_day():
    circulations = (
        tag("circulation", blockRef="a", operatingPeriodRef="mon", nextBlockRef="b", nextOperatingPeriodRef="mon"),
        tag("circulation", blockRef="a", operatingPeriodRef="mon", nextBlockRef="c", nextOperatingPeriodRef="tue"),
        tag("circulation", blockRef="a", startDate="2026-03-03", endDate="2026-03-03", nextBlockRef="c"),
    )
    plan = rostering({"a": "1", "b": "2", "c": "3"}, *circulations)
    found = [list(reuses(OUT, BACK, LATE, within=plan, options=f"date 2026-03-0{day}")) for day in (2, 3, 4)]
    assert found == [[("1", "2")], [("1", "3")], []]


def test_a_block_that_began_the_day_before():
    duties = ["3", *({"trainPartRef": name, "dayOffset": 1} for name in "12")]
    plan = rostering({"a": duties}, tag("circulation", blockRef="a", operatingPeriodRef="mon"))
    assert reuses(OUT, BACK, LATE, within=plan) == {}
    assert reuses(OUT, BACK, LATE, within=plan, options="date 2026-03-03") == {("1", "2"): 0}


@pytest.mark.parametrize(("before", "least"), [("PT3M", 300), ("PT1H", 1200)])
def test_the_least_turnaround(before, least):
    plan = rostering({"b": "12"}, defaultPreProcessingTime=before, defaultPostProcessingTime="PT2M")
    assert reuses(OUT, BACK, within=plan) == {("1", "2"): least}


def test_other_links():
    def turn(**other):
        return tag("connections", tag("connection", connOperation="turnaround", minConnTime="PT4M", **other))

    naming, named = trip("1", "AB", "07:00", "07:10", last=turn(trainRef="t")), [train("t", "2")]
    assert reuses(naming, BACK, trains=named) == {("1", "t"): 240}
    assert reuses(OUT, trip("2", "BA", "07:30", "07:40", first=turn(trainPartRef="1"))) == {("1", "2"): 240}
    through = train("a", "1"), train("b", "2"), train("c", "1", "2", kind="commercial")
    assert reuses(OUT, BACK, trains=through) == {("a", "b"): 0}
    paths = train("a", "1", trainNumber=7, scope="secondaryStart"), train("b", "2", trainNumber=7, scope="primary")
    assert reuses(OUT, BACK, trains=paths) == {("a", "b"): 0}


def test_a_faulty_rostering_is_only_warned_of():
    project = load(timetable(OUT, BACK, periods=WEEKS, within=rostering({"b": "19"})))
    assert [each.span.text for each in project.warnings] == ['trainPartRef="9"']
    assert len(project.model.trains) == 2


@pytest.mark.parametrize("seed", range(6))
def test_random_blocks_against_their_neighbours(seed):
    draw = random.Random(seed)
    trips = {f"t{n}": (draw.sample("ABC", 2), draw.randrange(10, 20), draw.choice(["mon", "tue"])) for n in range(30)}
    order = sorted(trips, key=lambda name: trips[name][1] + 2 * draw.random())
    parts = [trip(name, way, f"{hour}:00", f"{hour}:30", period=days) for name, (way, hour, days) in trips.items()]
    running = [name for name in order if trips[name][2] == "mon"]
    pairs = itertools.pairwise(running)
    expected = {(a, b) for a, b in pairs if trips[a][0][1] == trips[b][0][0] and trips[a][1] < trips[b][1]}
    assert set(reuses(*parts, within=rostering({"b": order}), options="date 2026-03-02; evidence false")) == expected


def schedule(text, day):
    context = SimpleNamespace(
        path=Path("f.railml"),
        read_bytes=lambda path: text.encode(),
        decode=lambda name, data, encoding: Source(name, data.decode()),
    )
    root, remarks = read_document(context), Remarks(context)
    return RailmlDay(root, OcpPlaces(root, remarks), RailmlOptions(date=day), remarks)


def test_the_trains_of_the_day_before():
    parts = (
        trip("night", "AB", "23:50", "00:10"),
        trip("evening", "AB", "23:00", "23:59"),
        trip("monday", "BC", "23:30", "01:00", period="mon"),
        trip("night (day before)", "AB", "07:00", "07:10"),
    )
    text = timetable(*parts, periods=WEEKS)
    found = schedule(text, "2026-03-03")
    hours = {each.name: [t / 3600 for call in each.calls for t in call.times] for each in found.trains_of_day_before()}
    assert hours == {
        "night (day before).2": pytest.approx([23 + 5 / 6, 24 + 1 / 6]),
        "monday (day before)": [23.5, 25],
    }
    assert [each.name for each in found.trains] == ["night", "evening", "night (day before)"]
    assert schedule(text, "2026-03-02").trains_of_day_before() == []


@pytest.mark.parametrize(
    ("end", "options", "day", "lacks"),
    [
        ("00:10", "", "Tuesday 2026-03-03", False),
        ("00:10", "date monday", "Monday 2026-03-09", False),
        ("00:10", "date 2026-03-02", "Monday 2026-03-02", True),
        ("00:10", "evidence false", "Monday 2026-03-02", False),
        ("23:59", "", "Monday 2026-03-02", False),
    ],
)
def test_the_default_day_has_the_night_trains_of_the_day_before(end, options, day, lacks):
    told = notes(load(timetable(trip("night", "AB", "23:50", end), periods=WEEKS), options))
    assert f"those of {day}" in told
    assert ("night (day before)" in told) == (day != "Monday 2026-03-02")
    assert ("no trains on Sunday 2026-03-01" in told) == lacks
    assert "The next day's trains are not included" in told


@pytest.mark.parametrize("seed", range(5))
def test_the_day_before_against_that_day_itself(seed):
    draw = random.Random(seed)
    periods = [tag("operatingPeriod", id=f"d{n}", bitMask="".join(draw.choices("011", k=14))) for n in range(8)]
    ends = [draw.choice(["23:55", "00:00", "00:40"]) for _ in periods]
    parts = [trip(f"t{n}", "AB", "23:20", end, period=f"d{n}") for n, end in enumerate(ends)]
    text, day = timetable(*parts, periods=periods), date(2026, 3, draw.randrange(3, 16))
    yesterday = load(text, f"date {day - timedelta(1)}").model.trains
    expected = [f"{name} (day before)" for name in yesterday if ends[int(name[1])] != "23:55"]
    assert [each.name for each in schedule(text, str(day)).trains_of_day_before()] == expected
