"""railML attributes that change trains, days, speeds or track: each is read, or warned of by name."""

import itertools
import random
import re

import pytest
from test_railml_infrastructure import LOOP, MAIN, STATION, conflict, lengths, resources
from test_railml_timetable import LOCAL, calls, far, sections, week

from helpers import ROOT
from railml_files import layout, leg, link, load, notes, part, stop, switch, tag, timetable, track, train
from railscript_railml.ignored import IGNORED

pytestmark = pytest.mark.usefixtures("folder")

WEEKS = week("mon", "1000000"), week("daily", "1111111")


def warned(project):
    return "\n".join(each.message for each in project.warnings)


def ways(project):
    return {name: "".join(each.journey.places) for name, each in project.model.trains.items()}


def state(*children, **attributes):
    return tag("states", tag("state", *children, **({"disabled": "true"} | attributes)))


def inside(element, child):
    """The element, with a child at its end."""
    head, _, tail = element.rpartition("</")
    return f"{head}{child}</{tail}"


@pytest.mark.parametrize(("status", "way"), [("confirmed", "ABC"), ("cancelled", "AB"), ("notAvailable", "AB")])
def test_a_path_that_is_cancelled_in_part(status, way):
    onward = part("q", stop("B", None, "07:12:00"), stop("C", "07:20:00"))
    trains = train("1", "p", "q").replace('sequence="2"', f'sequence="2" pathStatus="{status}"')
    assert ways(load(timetable(part("p"), onward, trains=[trains, train("c", "q", kind="commercial")]))) == {"1": way}


def test_a_bus_holds_no_track():
    kinds = tag("categories", tag("category", id="b", code="SEV"), tag("category", id="r", name="Business Express"))
    project = load(timetable(part("1", categoryRef="r"), part("2", categoryRef="b"), within=kinds))
    assert list(project.model.trains) == ["1"]
    assert "of 1 trainPart whose category is a bus or a ship: 2" in warned(project)


def test_a_reference_changes_its_period():
    special = tag("specialService", type="include", singleDate="2026-03-04")
    own = tag("operatingPeriodRef", special, ref="mon", startDate="2026-03-05")
    text = timetable(part("1", more=own), part("2", period="daily"), periods=WEEKS)
    days = [day for day in range(2, 11) if "1" in load(text, f"date 2026-03-{day:02}").model.trains]
    assert days == [4, 9]


def test_parts_of_two_timetable_periods():
    summer = tag("timetablePeriod", id="summer", startDate="2026-06-01", endDate="2026-06-30")
    given = ("1", "mon", "year"), ("2", "mon", "summer"), ("3", None, "summer")
    parts = [part(name, period=period, timetablePeriodRef=whole) for name, period, whole in given]
    text = timetable(*parts, periods=WEEKS).replace("</timetablePeriods>", f"{summer}</timetablePeriods>")
    assert list(load(text, "date 2026-03-02").model.trains) == ["1"]
    assert list(load(text, "date 2026-06-01").model.trains) == ["2", "3"]


def test_a_stop_on_some_days_with_its_reserve():
    lasting = tag("stopTimes", minimalTime="PT1M", operationalReserve="PT30S")
    halt = stop("B", None, "07:06:00", tag("stopDescription", lasting, operatingPeriodRef="mon"))
    text = timetable(part("1", stop("A", None, "07:00:00"), halt, stop("C", "07:10:00"), period="daily"), periods=WEEKS)
    assert calls(load(text, "date monday"), "1")[1] == ("B", 4.5, 6)
    assert calls(load(text, "date friday"), "1")[1] == ("B", 6, 6)


def test_station_tracks_by_day():
    def ending(number):
        tracks = tag("trackInfo", track=number, operatingPeriodRef="mon"), tag("trackInfo", track=1)
        last = stop("B", "07:10:00", None, tag("stopDescription", *tracks))
        return part(f"t{number}", stop("A", None, "07:00:00"), last, period="daily")

    text = timetable(*map(ending, range(4)), periods=WEEKS)
    found = [len(load(text, f"date {day}").model.network.places["B"].tracks) for day in ("monday", "friday")]
    assert found == [4, 2]


def test_families_and_counts():
    vehicles = (
        tag("vehicle", id="class", length=20, speed=100, vehicleFamilyRef="car"),
        tag("vehicle", id="series", vehicleFamilyRef="class", length=26),
        tag("vehicle", id="car", vehicleFamilyRef="series"),
    )
    order = tag("trainOrder", tag("vehicleRef", vehicleRef="car", vehicleCount=3))
    fleet = tag("vehicles", *vehicles), tag("formations", tag("formation", order, id="f", formationCount=2))
    text = timetable(part("1", more=tag("formationTT", formationRef="f")), more=tag("rollingstock", *fleet))
    stock = load(text).model.stock["f"]
    assert (stock.length, stock.speed) == (2 * 3 * 26, pytest.approx(100 / 3.6))
    assert load(text.replace('formationRef="f"', 'formationRef="f" length="90"')).model.stock["f"].length == 90


def run(name, *places):
    return part(name, *(stop(place, f"07:0{minute}:00") for minute, place in enumerate(places)))


FAMILY = [tag("ocp", id=name, parentOcpRef=parent) for name, parent in (("x", "B"), ("y", "B"), ("z", "y"))]


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (["Ax", "Az", "yC"], ["AB", "AB", "BC"]),
        (["AxyC", "yzD"], ["AxyC", "yzD"]),
        (["Ax", "Ay", "xz"], ["AB", "AB", "Bz"]),
    ],
)
def test_parts_of_a_station(given, expected):
    text = timetable(*(run(f"t{number}", *way) for number, way in enumerate(given)), ocps=FAMILY)
    assert list(ways(load(text, "infer false")).values()) == expected


def test_a_train_goes_on_from_another_part_of_the_station():
    onward = part("q", stop("y", None, "07:12:00"), stop("C", "07:20:00"))
    line = track("s", 9000, "w", "e", places=[("A", 0), ("z", 3000), ("C", 8000)])
    project = load(timetable(run("p", *"Ax"), onward, trains=[train("1", "p", "q")], ocps=FAMILY, tracks=[line]))
    assert (ways(project), sections(project)) == ({"1": "ABC"}, {"AB": 3000, "BC": 5000})


@pytest.mark.parametrize(("lines", "tracks"), [(0, 2), (1, 1), (2, 2)])
def test_a_halt_on_single_track_has_no_loop(lines, tracks):
    halt = tag("ocp", tag("propOperational", operationalType="stoppingPoint"), id="H")
    places = [("A", 0), ("H", 900), ("B", 2000)]
    laid = [track(f"t{n}", 2000, f"w{n}", f"e{n}", places=places) for n in range(lines)]
    project = load(timetable(run("1", *"AHB"), ocps=[halt], tracks=laid))
    assert len(project.model.network.places["H"].tracks) == tracks
    assert ("'operationalType'" in warned(project)) == (lines == 0)


@pytest.mark.parametrize(
    ("closure", "options", "tracks", "warns"),
    [
        (state(), "", (1, 1), False),
        (state(), "states false", (2, 2), False),
        (state(disabled=None, status="planned"), "", (1, 1), False),
        (state(disabled="false", status="planned"), "", (2, 2), False),
        (state(tag("from", pos=5000), tag("to", pos=2000)), "", (2, 1), False),
        (state(operatingPeriodRef="mon"), "date 2026-03-02", (1, 1), False),
        (state(operatingPeriodRef="mon"), "date 2026-03-03", (2, 2), False),
        (state(operatingPeriodRef="mon", startTime="22:00:00"), "date 2026-03-02", (2, 2), True),
        (state(operatingPeriodRef="elsewhere"), "", (2, 2), True),
    ],
    ids=range(9),
)
def test_closed_track_in_a_timetable(closure, options, tracks, warns):
    places = [("A", 0), ("B", 2000), ("C", 8000)]
    laid = track("a", 8000, "w", "e", places=places), track("b", 8000, "v", "d", places=places, more=closure)
    project = load(timetable(LOCAL, tracks=laid, periods=WEEKS), options)
    assert tuple(sections(project, "tracks").values()) == tracks
    assert ("'state'" in warned(project)) == warns


def test_closed_track_line_and_switch_give_no_routes():
    main = track("main", 2000, "W", "E", **MAIN)
    open_routes = {name: length for name, length in lengths(load(STATION)).items() if "2" not in name}
    line = tag("trackGroups", tag("line", state(), tag("trackRef", ref="loop")))
    clamped = track("main", 2000, "W", "E", **MAIN | {"switches": [inside(w, state()) for w in MAIN["switches"]]})
    for text in (layout(main, inside(LOOP, state())), layout(main, LOOP, more=line), layout(clamped, LOOP)):
        project = load(text)
        assert lengths(project) == open_routes
        assert "closed or not yet built" in notes(project)
        assert lengths(load(text, "states false")) == lengths(load(STATION))
    stub = layout(main, inside(LOOP, state(tag("from", pos=750), tag("to", pos=760))))
    assert set(lengths(load(stub))) == {*open_routes, "A-N2", "P2-W"}


def test_a_file_in_which_all_is_planned():
    project = load(layout(track("a", 900, "W", "E", more=state(status="planned"))))
    assert lengths(project) == {"W-E": 900, "E-W": 900}
    assert "would close every track" in warned(project)


@pytest.mark.parametrize(
    ("children", "attributes", "is_main"),
    [
        ("", {"switchable": "false"}, False),
        ("", {"function": "other:avalanche"}, False),
        (state(), {"type": "main"}, False),
        ("", {"type": "main", "switchable": "false"}, True),
        ("", {"function": "home"}, True),
        ("", {}, True),
    ],
)
def test_what_is_a_main_signal(children, attributes, is_main):
    signal = tag("signal", children, id="K", pos=300, dir="up", **attributes)
    project = load(layout(track("a", 900, "W", "E", signals=[signal])))
    assert ("W-K" in project.model.routes) == is_main
    assert bool(project.warnings) == (not attributes)


def parallel(name, *switches):
    return track(name, 1000, f"W{name}", f"E{name}", switches=switches)


def test_a_crossover_from_switch_to_switch():
    first = tag("switch", link("a", "b", orientation="outgoing"), id="s", pos=450)
    second = tag("switch", link("b", "a", orientation="incoming"), id="t", pos=550)
    project = load(layout(parallel("1", first), parallel("2", second)))
    assert lengths(project)["W1-E2"] == 900
    assert not conflict(project, "W1-E1", "E2-W2")
    assert conflict(project, "W1-E2", "E1-W1")
    assert conflict(project, "W1-E2", "E2-W2")


def test_a_crossover_holds_the_track_that_it_crosses():
    legs = link("b", "a", orientation="incoming"), link("c", "d", orientation="outgoing")
    tracks = (
        parallel("1", tag("switch", link("a", "b", orientation="outgoing"), id="s", pos=400)),
        parallel("2", tag("crossing", *legs, id="x", pos=500)),
        parallel("3", tag("switch", link("d", "c", orientation="incoming"), id="t", pos=600)),
    )
    project, straight = load(layout(*tracks)), ["W1-E1", "W2-E2", "W3-E3"]
    assert lengths(project)["W1-E3"] == lengths(project)["E3-W1"] == 800
    assert all(conflict(project, across, each) for each in straight for across in ("W1-E3", "E3-W1"))
    assert not any(conflict(project, straight[n - 1], straight[n]) for n in range(3))


def profile(project, name):
    """(length, km/h). A section's last metre has the speed of its fastest way, and counts with what lies before."""
    runs = []
    for each in resources(project.model.routes[name]):
        speed = round(each.speed * 3.6)
        if runs and (runs[-1][1] == speed or each.length <= 1):
            runs[-1] = runs[-1][0] + each.length, runs[-1][1]
        else:
            runs.append((each.length, speed))
    return runs


def profiles(**influences):
    return tag("speedProfiles", *(tag("speedProfile", id=name, influence=each) for name, each in influences.items()))


def cut_line(changes, joints, flipped, line):
    """4 km with these eastward changes as (position, vMax, profile). Each track restates the line speed."""
    ends, tracks = [0, *joints, 4000], []
    for n, (low, high) in enumerate(itertools.pairwise(ends)):
        west = link(f"w{n}", f"e{n - 1}") if n else "W"
        east = link(f"e{n}", f"w{n + 1}") if high < 4000 else "E"
        own = [(at, *rest) for at, *rest in changes if low <= at < high]
        own += [(low, 160, line)] if line or n == 0 else []
        if n in flipped:
            tracks.append(track(f"t{n}", high - low, east, west, speeds=[(high - at, "down", *r) for at, *r in own]))
        else:
            tracks.append(track(f"t{n}", high - low, west, east, speeds=[(at - low, "up", *r) for at, *r in own]))
    return layout(*tracks, more=profiles(line="increasing", works="decreasing"))


@pytest.mark.parametrize(("line", "works"), [("line", "works"), (None, "works"), ("line", None), (None, None)])
@pytest.mark.parametrize("seed", range(5))
def test_joints_do_not_change_the_speeds(seed, line, works):
    draw = random.Random(seed)
    a, b, c, d = sorted(draw.sample(range(100, 3900, 100), 4))
    changes = [(a, 40, works), (b, "end", works), (c, 60, works), (d, "end", works)]
    joints = sorted(draw.sample(range(100, 3900, 100), 6))
    project = load(cut_line(changes, joints, draw.sample(range(7), 3), line))
    assert profile(project, "W-E") == [(a, 160), (b - a, 40), (c - b, 160), (d - c, 60), (4000 - d, 160)]


def test_a_restriction_without_a_direction_holds_both_ways():
    first = track("a", 1000, "W", link("a", "b"), speeds=[(0, None, 100, "line"), (800, None, 40, "works")])
    second = track("b", 1000, link("b", "a"), "E", speeds=[(0, None, 100, "line"), (300, None, "end", "works")])
    project = load(layout(first, second))
    assert profile(project, "W-E") == [(800, 100), (500, 40), (700, 100)]
    assert profile(project, "E-W") == [(700, 100), (500, 40), (800, 100)]


def test_a_restriction_through_a_switch():
    speeds = [(0, "up", 100), (200, "up", 40, "works"), (600, "up", "end", "works")]
    branch = track("b", 500, leg("w"), "S", speeds=[(0, "up", 90), (200, "up", "end", "works")])
    main = track("a", 1000, "W", "E", switches=[switch("w", 300, "outgoing")], speeds=speeds)
    assert profile(load(layout(main, branch)), "W-S") == [(200, 100), (300, 40), (300, 90)]
    lost = layout(main.replace('pos="200"', 'pos="400"'), branch)
    assert "a restriction that ends on 1 track" in warned(load(lost))


def test_increasing_profiles_and_train_categories():
    speeds = [(0, "up", 100, "base"), (900, "up", 90, "base"), (200, "up", 130, "tilt"), (600, "up", "end", "tilt")]
    speeds += [(400, "up", 50, "works"), (500, "up", "end", "works")]
    kinds = profiles(base="increasing", tilt="increasing", works="decreasing")
    text = layout(track("a", 1000, "W", "E", speeds=speeds), more=kinds)
    chosen = load(text, "profiles base, tilt, works")
    assert profile(chosen, "W-E") == [(200, 100), (200, 130), (100, 50), (100, 130), (300, 100), (100, 90)]
    assert not chosen.warnings
    assert "'influence' of 2 speedProfiles" in warned(load(text))
    by_category = layout(track("a", 1000, "W", "E", speeds=[(0, "up", 70, 1), (0, "up", 160, 2), (500, "up", 140, 2)]))
    assert profile(load(by_category.replace("profileRef", "etcsTrainCategory")), "W-E") == [(1000, 70)]


def test_a_restriction_of_some_days():
    line = track("a", 1000, "W", "E", speeds=[(0, "up", 100), (400, "up", 50, "works")])
    works = tag("speedProfiles", tag("speedProfile", id="works", influence="decreasing", operatingPeriodRef="mon"))
    text = timetable(tracks=[line], periods=WEEKS).replace("</infrastructure>", f"{works}</infrastructure>")
    assert profile(load(text, "date 2026-03-03"), "W-E") == [(1000, 100)]
    assert profile(load(text, "date 2026-03-02"), "W-E") == profile(load(text), "W-E") == [(400, 100), (600, 50)]
    assert "'operatingPeriodRef'" in warned(load(text))


def test_an_attribute_group_named_by_an_attribute():
    group = tag("infraAttrGroups", tag("infraAttributes", tag("speeds", tag("speed", vMax=120)), id="g"))
    text = layout(track("a", 900, "W", "E"), more=group).replace('id="a"', 'id="a" infraAttrGroupRef="g"')
    assert profile(load(text), "W-E") == [(900, 120)]


TRAINS = timetable(
    part("p", stop("A", None, "07:00:00", far(900), tag("stopDescription")), stop("B", "07:09:00"), period="daily"),
    part("q", stop("A", None, "08:00:00", far(800)), stop("B", "08:09:00"), processStatus="planned"),
    part("resting", period="mon"),
    trains=[train("1", "p", trainNumber=7), train("2", "q", trainNumber=7)],
    periods=WEEKS,
).replace('distance="800"', 'distance="800" lineRef="old"')
TRACKS = layout(track("a", 900, "W", "E", signals=[("K", 50, "up")], speeds=[(0, "up", 60), (400, "up", 90)]))


@pytest.mark.parametrize(
    ("text", "at", "name", "value", "harmless"),
    [
        (TRAINS, 'id="p"', "processStatus", "actual", "planned"),
        (TRAINS, 'id="p"', "onRequest", "true", "false"),
        (TRAINS, 'id="2"', "scope", "secondaryInner", "primary"),
        (TRAINS, 'operatingCode="1111111"', "onRequest", "1", "0"),
        (TRAINS, 'id="year"', "endTime", "12:00:00", "23:59:59"),
        (TRAINS, "<stopDescription", "stopOnRequest", "true", "false"),
        (TRAINS, 'ocpRef="B"', "shuntingTime", "PT5M", "PT0S"),
        (TRAINS, 'distance="900"', "lineRef", "new", "old"),
        (TRACKS, 'id="a"', "mainDir", "up", "none"),
        (TRACKS, 'id="K"', "sight", "250", "0"),
        (TRACKS, 'vMax="90"', "mandatoryStop", "true", "false"),
        (TRACKS, 'vMax="90"', "trainRelation", "headOfTrain", "endOfTrain"),
    ],
    ids=range(12),
)
def test_what_is_ignored_is_named_only_where_it_matters(text, at, name, value, harmless):
    [warning] = load(text.replace(at, f'{at} {name}="{value}"'), "date tuesday").warnings
    assert re.match(rf"the result ignores the '{name}' of \d", warning.message)
    assert not load(text.replace(at, f'{at} {name}="{harmless}"'), "date tuesday").warnings


def test_what_the_result_does_not_use_gives_no_warning():
    text = TRAINS.replace('id="resting"', 'id="resting" onRequest="true"')
    assert not load(text, "date tuesday").warnings
    assert load(text, "date monday").warnings[0].span.text == 'onRequest="true"'


def test_the_manual_names_all_that_is_ignored():
    manual = (ROOT / "docs/railml.md").read_text("utf-8").partition("## What is ignored")[2]
    assert [entry.name for entry in IGNORED if f"`{entry.name.rpartition('/')[2]}" not in manual] == []
