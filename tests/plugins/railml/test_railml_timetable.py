"""railML timetables, against times and dates that are worked out in the tests."""

import random
from datetime import date, timedelta

import pytest

import railml_files
from helpers import errors, only_error
from railml_files import assert_fault, link, notes, part, railml, statement, stop, tag, timetable, track, train
from railscript.plugin import parse_clock

pytestmark = pytest.mark.usefixtures("folder")


def load(text, options="", study=""):
    """The file's own times, without typical stops and rates."""
    return railml_files.load(text, f"evidence false; {options}", study)


def calls(project, name):
    """(place, arrival, departure), in minutes after 07:00."""
    found = project.model.trains[name]
    journey, start = found.journey, found.at - parse_clock("07:00")
    rows = zip(journey.places, journey.arrivals, journey.departures, strict=True)
    return [(place, round((start + a) / 60, 3), round((start + b) / 60, 3)) for place, a, b in rows]


def sections(project, what="length"):
    return {"".join(each.ends): getattr(each, what) for each in project.model.network.sections.values()}


def far(metres, *tracks):
    return tag("sectionTT", *(tag("trackRef", ref=each) for each in tracks), distance=metres)


def least(duration):
    return tag("stopDescription", tag("stopTimes", minimalTime=duration))


def week(name, code, *children, **attributes):
    return tag("operatingPeriod", tag("operatingDay", *children, operatingCode=code), id=name, **attributes)


LOCAL = part(
    "local", stop("A", None, "07:00:00", far(2000)), stop("B", "07:04:00", "07:05:00", far(6000)), stop("C", "07:12:00")
)


def test_a_passing_point_without_a_time_lies_by_distance():
    through = part("IC", stop("A", None, "07:20:00"), stop("B", kind="pass"), stop("C", "07:28:00"))
    project = load(timetable(LOCAL, through))
    assert calls(project, "local") == [("A", 0, 0), ("B", 4, 5), ("C", 12, 12)]
    assert calls(project, "IC") == [("A", 20, 20), ("B", 22, 22), ("C", 28, 28)]


def test_missing_lengths_and_end_times_come_from_the_assumed_speed():
    stops = stop("A"), stop("B", None, "07:00:00"), stop("C", "07:03:00", "07:03:00", far(4000)), stop("D")
    project = load(timetable(part("1", *stops)), "speed 60km/h")
    assert sections(project) == {"AB": 1000, "BC": 3000, "CD": 4000}
    assert calls(project, "1") == [("A", -1, -1), ("B", 0, 0), ("C", 3, 3), ("D", 7, 7)]
    assert "no length is given for 2 sections" in notes(project)


def test_a_stop_with_one_time_lasts_its_minimal_time():
    stops = stop("A", None, "07:00:00"), stop("B", None, "07:06:00", least("PT1M30S"))
    stops += stop("C", "07:10:00", None, least("PT1H")), stop("D", "07:14:00")
    assert calls(load(timetable(part("1", *stops))), "1")[1:3] == [("B", 4.5, 6), ("C", 10, 12)]


def test_sequence_scope_and_zone():
    def point(place, sequence, scheduled, published):
        times = (
            tag("times", scope="published", departure=published),
            tag("times", scope="scheduled", departure=scheduled),
        )
        return tag("ocpTT", *times, ocpRef=place, sequence=sequence)

    text = timetable(part("1", point("B", 10, "06:09:30Z", "07:09:00"), point("A", 9, "07:00:30+01:00", "07:00:00")))
    assert calls(load(text), "1") == [("A", 0.5, 0.5), ("B", 9.5, 9.5)]
    assert calls(load(text, "scope published"), "1") == [("A", 0, 0), ("B", 9, 9)]
    assert_fault(text, "<trainPart", "no actual times", "scope actual")


def test_a_train_that_turns_back_stops():
    text = timetable(part("1", stop("A", None, "07:00:00"), stop("B", kind="pass"), stop("A", "07:10:00")))
    assert calls(load(text), "1")[1] == ("B", 5, 5)


@pytest.mark.parametrize(
    ("distance", "options", "way"),
    [(None, "", "CBA"), (8100, "", "CBA"), (6500, "", "CA"), (None, "infer false", "CA")],
)
def test_an_express_passes_the_places_of_a_local(distance, options, way):
    express = part("IC", stop("C", None, "07:20:00", far(distance)), stop("A", "07:28:00"))
    assert load(timetable(LOCAL, express), options).model.trains["IC"].journey.places == tuple(way)


def test_a_ring_is_closed_by_its_own_section():
    ring = part("1", *(stop(place, f"07:0{minute}:00") for minute, place in enumerate("ABCA")))
    assert set(sections(load(timetable(ring)))) == {"AB", "BC", "CA"}


def with_distances(*distances):
    """Each train takes 7 min from A to B."""
    parts = (
        part(f"t{n}", stop("A", None, f"{7 + n:02}:00:00", far(metres)), stop("B", f"{7 + n:02}:07:00"))
        for n, metres in enumerate(distances)
    )
    return load(timetable(*parts))


@pytest.mark.parametrize(
    ("distances", "wrong"),
    [
        ((8000, 80000), 80000),
        ((800, 8000), 800),
        ((8000, 30000), 30000),
        ((8, 8, 8000), 8),
        ((80000, 80000, 8000), 80000),
        ((8000, 9500, 8000), 9500),
    ],
)
def test_of_distances_that_differ_the_likeliest_counts(distances, wrong):
    project = with_distances(*distances)
    [warning] = project.warnings
    assert sections(project) == {"AB": 8000}
    assert f"A -- B differ, from {min(distances):,} m to {max(distances):,} m; 8,000 m is used" in warning.message
    assert warning.span.text == f'distance="{wrong}"'


def test_distances_that_nearly_agree_get_no_warning():
    project = with_distances(8000, 8200)
    assert (sections(project), list(project.warnings)) == ({"AB": 8000}, [])


def test_the_other_sections_show_which_speed_is_plausible():
    out = part(
        "1", stop("A", None, "07:00:00", far(2000)), stop("B", "07:06:00", None, far(2000)), stop("C", "07:12:00")
    )
    back = part("2", stop("C", None, "08:00:00", far(8000)), stop("B", "08:06:00"))
    assert sections(load(timetable(out, back))) == {"AB": 2000, "BC": 2000}


def test_distances_in_kilometres_are_not_taken_for_metres():
    project = load(timetable(LOCAL.replace('"2000"', '"2.0"').replace('"6000"', '"6.0"')), "speed 60km/h")
    assert project.warnings[0].span.text == 'distance="2.0"'
    assert sections(project) == {"AB": 4000, "BC": 7000}


def test_lengths_and_tracks_from_the_infrastructure():
    single = track("s", 9000, "w", "e", places=[("A", 500), ("B", 3000), ("C", 8000)])
    halves = (
        track("x", 2000, "w2", link("x", "y"), places=[("B", 0)]),
        track("y", 3000, link("y", "x"), "e2", places=[("C", 3000)]),
    )
    text = timetable(LOCAL.replace("distance", "section"), tracks=[single, *halves])
    project = load(text, study="network railml { tracks 4 }")
    assert sections(project) == {"AB": 2500, "BC": 5000}
    assert sections(project, "tracks") == {"AB": 1, "BC": 4}
    assert not project.model.routes
    assert not load(text, "only infrastructure").model.trains


def test_tracks_that_the_trains_name():
    out = part(
        "1", stop("A", None, "07:00:00", far(900, "t")), stop("B", None, None, far(900, "u")), stop("C", "07:09:00")
    )
    back = part(
        "2", stop("C", None, "08:00:00", far(900, "v")), stop("B", None, None, far(900, "t")), stop("A", "08:09:00")
    )
    assert sections(load(timetable(out, back), study="network railml { tracks 4 }"), "tracks") == {"AB": 1, "BC": 2}


def test_the_study_amends_the_network():
    project = load(timetable(LOCAL), study="network railml { tracks 1; station B { tracks 5 }; section B -- C 7km }")
    assert (sections(project), sections(project, "tracks")) == ({"AB": 2000, "BC": 7000}, {"AB": 1, "BC": 1})
    assert len(project.model.network.places["B"].tracks) == 5


def test_parts_are_joined_and_coupled_once():
    vehicles = tag("vehicles", tag("vehicle", id="car", length=25, speed=140))
    unit = tag("formation", tag("trainOrder", tag("vehicleRef", vehicleRef="car", vehicleCount=3)), id="unit")
    use, onward = tag("formationTT", formationRef="unit"), (stop("B", None, "07:12:00"), stop("C", "07:20:00"))
    parts = part("p", more=use), part("q", more=use), part("r", *onward, more=use), part("lone")
    trains = train("sold", "p", "r", kind="commercial"), train("run", "p q", "r", trainNumber="4711")
    project = load(timetable(*parts, trains=trains, more=tag("rollingstock", vehicles, tag("formations", unit))))
    assert list(project.model.trains) == ["4711", "lone"]
    assert calls(project, "4711") == [("A", 0, 0), ("B", 10, 12), ("C", 20, 20)]
    stock = project.model.stock[project.model.trains["4711"].stock]
    assert (stock.length, stock.speed) == (150, pytest.approx(140 / 3.6))


def test_parts_that_do_not_meet_and_cancelled_ones():
    middle = part("q", stop("B", None, "07:12:00"), stop("C", "07:20:00"), cancellation="true")
    last = part("r", stop("C", None, "07:22:00"), stop("D", "07:30:00"))
    trains = train("1", "p", "q", "r"), train("2", "s", cancellation="true")
    project = load(timetable(part("p"), middle, last, part("s"), trains=trains))
    assert {name: each.journey.places for name, each in project.model.trains.items()} == {
        "1": ("A", "B"),
        "1.2": ("C", "D"),
    }
    assert "left out 1 train as cancelled: 2." in notes(project)


def test_names_are_unique_and_can_have_a_prefix():
    text = timetable(
        part("a", trainNumber=1), part("b", trainNumber=1, name="Night&#9;&quot;owl&quot;"), part("c", trainNumber=2)
    )
    assert list(load(text, 'prefix "x/"').model.trains) == ["x/a", 'x/Night "owl"', "x/2"]


def test_a_timetable_without_its_infrastructure():
    assert sections(load(railml(tag("timetable", tag("trainParts", LOCAL))))) == {"AB": 2000, "BC": 6000}


@pytest.mark.parametrize("way", ["day count", "no day count", "shifted period", "dayOffset"])
def test_a_train_over_midnight(way):
    periods = week("mon", "1000000"), week("tue", "0100000"), week("offset", "1000000", dayOffset=1)
    period = {"shifted period": "tue", "dayOffset": "offset"}.get(way, "mon")
    day = 1 if way == "day count" else None
    first = part("p", stop("A", None, "23:40:00"), stop("B", "23:58:00"), period="mon")
    second = part(
        "q", stop("B", None, "00:02:00", departureDay=day), stop("C", "00:20:00", arrivalDay=day), period=period
    )
    project = load(timetable(first, second, trains=[train("1", "p", "q")], periods=periods), "date 2026-03-02")
    assert calls(project, "1") == [("A", 1000, 1000), ("B", 1018, 1022), ("C", 1040, 1040)]


def test_a_train_belongs_to_the_day_on_which_it_starts():
    late = part("1", stop("A", None, "23:50:00", departureDay=-1), stop("B", "00:10:00"), period="tue")
    project = load(timetable(late, periods=[week("tue", "0100000")]))
    assert "Monday 2026-03-02" in notes(project)
    assert calls(project, "1") == [("A", 1010, 1010), ("B", 1030, 1030)]


def test_holidays_and_special_services():
    rules = [("0000000", 0, 1), ("1111111", -1, 2)]
    deviances = [tag("operatingDayDeviance", operatingCode=c, holidayOffset=o, ranking=r) for c, o, r in rules[::-1]]
    specials = tag("specialService", type="exclude", startDate="2026-03-03", endDate="2026-03-05")
    specials += tag("specialService", type="include", singleDate="2026-03-14")
    period = tag("operatingPeriod", tag("operatingDay", *deviances, operatingCode="1111100"), specials, id="p")
    text = timetable(part("1", period="p"), periods=[period], holidays=["2026-03-09", "2026-03-10"])
    error = only_error(statement(text, "date 2026-03-09"))
    assert error.hint.replace("2026-03-", "") == "trains run on 02, 06, 08, 11, 12, 13 and 14"
    assert error.span.source.name == "<text>"


def test_weekdays_without_dates():
    periods = week("sat", "0000010"), week("end", "0000011")
    text = timetable(part("1", period="sat"), part("2", period="end"), periods=periods, dates=None)
    assert "those of Saturday, the busiest day: 2 trains" in notes(load(text))
    assert list(load(text, "date sunday").model.trains) == list(load(text, "date 2026-03-08").model.trains) == ["2"]
    assert only_error(statement(text, "date monday")).hint == "trains run on saturday and sunday"
    assert "not a date" in only_error(statement(text, "date 2.3.2026")).message


@pytest.mark.parametrize("seed", range(10))
def test_the_busiest_day_against_a_count(seed):
    draw = random.Random(seed)
    masks = ["".join(draw.choices("01", k=14)) for _ in range(6)]
    periods = [tag("operatingPeriod", id=f"d{n}", bitMask=mask, startDate="2026-03-02") for n, mask in enumerate(masks)]
    project = load(timetable(*(part(f"t{n}", period=f"d{n}") for n in range(6)), periods=periods))
    running = [[f"t{n}" for n, mask in enumerate(masks) if mask[day] == "1"] for day in range(14)]
    assert list(project.model.trains) == (best := max(running, key=len))
    assert str(date(2026, 3, 2) + timedelta(running.index(best))) in notes(project)


def random_part(draw, name):
    """With its given times as (place, seconds)."""
    now, stops, given = draw.choice([0, 25_000, 86_000]), [], []
    for place in draw.choices("ABCDE", k=draw.randrange(3, 8)):
        times = []
        for _ in range(2):
            now += draw.choice([0, 0, 45, 300])
            times.append(str(timedelta(seconds=now % 86_400)) if draw.random() < 0.6 else None)
            given += [(place, now)] * bool(times[-1])
        more = draw.choice(["", least("PT2M"), far(draw.randrange(500, 5000))])
        stops.append(stop(place, *times, more, kind=draw.choice(["stop", "pass", None])))
    return part(name, *stops), given


@pytest.mark.parametrize("seed", range(15))
def test_random_trains_keep_their_times(seed):
    draw = random.Random(seed)
    parts = {f"t{number}": random_part(draw, f"t{number}") for number in range(4)}
    project = load(timetable(*(text for text, _ in parts.values())))
    assert all(each.span.source.name in ("f.railml", "<text>") for each in project.warnings)
    for name, (_, given) in parts.items():
        if name not in project.model.trains:
            assert f"the train {name} is skipped" in notes(project)
            continue
        stays = [(place, (a + 420) * 60, (b + 420) * 60) for place, a, b in calls(project, name)]
        for place, time in given:
            moments = time - 86_400, time, time + 86_400
            assert any(at == place and a - 0.1 <= each <= b + 0.1 for at, a, b in stays for each in moments)


BROKEN = [
    (part("x", stop("A", None, "07:00:00"), stop("Z", "07:10:00")), 'ocpRef="Z"', "no ocp with the id 'Z'"),
    (part("x", stop("A", None, "07:00:00"), stop("B", "06:50:00")), 'arrival="06:50:00"', "run backwards"),
    (part("x", stop("A", None, "7 Uhr"), stop("B")), 'departure="7 Uhr"', "not a time"),
    (part("x", stop("A"), stop("B")), "<trainPart", "no time"),
    (part("x", stop("A", None, "07:00:00")), "<trainPart", "fewer than two places"),
    (part("x", stop("A", None, "07:00:00", least("30")), stop("B")), 'minimalTime="30"', "PT30S"),
]


@pytest.mark.parametrize(("broken", "underlined", "words"), BROKEN, ids=[each[2] for each in BROKEN])
def test_a_broken_train_is_skipped_unless_it_is_the_only_one(broken, underlined, words):
    assert_fault(timetable(broken), underlined, words)
    project = load(timetable(LOCAL, broken))
    assert list(project.model.trains) == ["local"]
    assert [each.span.text for each in project.warnings if words in f"{each.message} {each.hint}"] == [underlined]
    assert "skipped 1 broken train of 2: x." in notes(project)


def test_many_broken_trains_are_errors():
    trains = [train(f"t{number}", "gone") for number in range(4)]
    assert [each.span.text for each in errors(statement(timetable(LOCAL, trains=trains)))] == ['ref="gone"'] * 4
