"""Which trains a feed gives, and when they run."""

import datetime
import random
import subprocess
import sys
from itertools import accumulate

import pytest
from hypothesis import given
from hypothesis import strategies as st

import railscript
from gtfs_feeds import TWO_TRIPS, WEEK, edited, feed, load, notes, times
from helpers import ROOT, column, holds_of
from railscript_gtfs.stop_times import StopTime
from railscript_gtfs.timing import with_running_times

pytestmark = pytest.mark.usefixtures("folder")

FREQUENCIES = "trip_id,start_time,end_time,headway_secs\n"
BY_HAND = """\
network gtfs { station A, B, C, D; section A -- B 3km; section B -- C 4km; section C -- D 5km }
train local { call A at 07:00; call B arrive 07:04 depart 07:05; call C at 07:10; call D at 07:16 }
train express { call A at 07:30; call D at 07:39 }
"""


def test_a_feed_holds_track_like_the_same_railway_typed_in():
    by_hand = BY_HAND.replace("{ call A at", "{ published rail; call A depart").replace("C at", "C depart")
    typed = railscript.loads(by_hand.replace("D at", "D arrive"))
    assert holds_of(load(feed()).model.timetable) == holds_of(typed.model.timetable)


def test_without_evidence_a_feed_is_a_plain_network():
    project = load(feed(), "evidence false")
    assert holds_of(project.model.timetable) == holds_of(railscript.loads(BY_HAND).model.timetable)
    assert times(project, "express") == [("A", 30, 30), ("B", 32.25, 32.25), ("C", 35.25, 35.25), ("D", 39, 39)]
    assert not project.warnings


def test_every_run_states_the_day_and_the_assumptions():
    run = load(feed(), more="study s { period 24h; run runtime }").run()[0]
    assert column(run, "runs", "train", "running_time_s") == {"local": 960, "express": 540}
    for words in ("Monday 2026-03-02, the busiest day", "no tracks or signals", "straight line", "A -- D"):
        assert words in " ".join(run.notes)


def test_times_past_midnight_and_stops_without_times():
    project = load(feed({"night": "A 23:54, B, C, D 24:06", "late": "D 25:00, C 25:05"}), "evidence false")
    assert times(project, "night") == [("A", 1014, 1014), ("B", 1017, 1017), ("C", 1021, 1021), ("D", 1026, 1026)]
    assert project.model.trains["late"].at == 25 * 3600


def test_times_that_start_again_at_midnight_are_read_with_a_warning():
    project = load(feed({"night": "A 23:54, B 23:59-00:01, C 24:05, D 00:10"}), "evidence false")
    assert [time for _, *both in times(project, "night") for time in both][2:] == [1019, 1021, 1025, 1025, 1030, 1030]
    assert "stop_times.txt row 3" in project.warnings[0].message


def test_one_time_stands_for_both_and_a_wait_before_the_start_is_kept():
    files = edited(feed({"t": "A 06:55-07:00, B 07:04, C 07:10-07:12"}), "stop_times", "07:04:00,07:04:00", ",7:04:00")
    assert times(load(files), "t") == [("A", -5, 0), ("B", 3.5, 4), ("C", 10, 12)]


@pytest.mark.parametrize(
    ("calls", "expected"),
    [
        ("A 07:00, B 07:03, C 07:03, D 07:08", [0, 2.5, 3.5, 8]),
        ("A 07:00, B 07:00, C 07:01, D 07:01", [0, 0.333, 0.667, 1]),
        ("A 07:00, B 07:00", [0, 0.5]),
    ],
)
def test_stops_in_the_same_minute_are_moved_apart(calls, expected):
    project = load(feed({"t": calls}), "evidence false")
    assert [arrival for _, arrival, _ in times(project, "t")] == expected
    assert "moved apart" in notes(project)


@given(st.lists(st.sampled_from([0, 0, 60, 300]), min_size=3, max_size=15).filter(lambda steps: len(steps) % 2))
def test_spread_times_stay_in_order_and_near_the_feeds(steps):
    before = [0, *accumulate(steps)]
    calls = [StopTime("", *both, False, 0) for both in zip(before[::2], before[1::2], strict=True)]
    after = [time for call in with_running_times(calls) or calls for time in (call.arrival, call.departure)]
    assert all(a < b for a, b in zip(after[1::2], after[2::2], strict=False))
    assert after == sorted(after) == pytest.approx(before, abs=30)
    assert after[1] == before[1]
    assert after[-2] == before[-2] or before[1] == before[-2]


def test_a_stop_without_boarding_is_passed_unless_the_train_stands_or_turns():
    rows = [
        ("A", "7:00", "7:00"),
        ("B", "7:03", "7:03"),
        ("C", "7:06", "7:07"),
        ("D", "7:12", "7:12"),
        ("C", "8:00", ""),
    ]
    text = "trip_id,stop_id,arrival_time,departure_time,stop_sequence,pickup_type,drop_off_type\n"
    text += "".join(f"t,{','.join(row)},{number},1,1\n" for number, row in enumerate(rows))
    journey = load(feed({"t": "AB"}, stop_times=text)).model.trains["t"].journey
    assert journey.stops.tolist() == [True, False, True, True, True]


def test_two_rows_for_one_station_make_one_call():
    assert times(load(feed({"t": "A 07:00, B 07:04, B 07:09, C 07:15"})), "t")[1] == ("B", 4, 9)


def test_frequencies_end_before_their_end_time_and_are_numbered_through():
    rows = "local,09:00:00,09:21:00,600\nlocal,08:00:00,09:00:00,1800\nexpress,24:00:00,24:03:00,90\n"
    project = load(feed(frequencies=FREQUENCIES + rows))
    expected = {f"local.{n + 1}": 60 * minute for n, minute in enumerate([480, 510, 540, 550, 560])}
    assert {name: train.at for name, train in project.model.trains.items()} == expected | {
        "express.1": 86_400,
        "express.2": 86_490,
    }
    assert times(project, "local.2")[1] == ("B", 94, 95)


def test_a_series_leaves_other_trips_their_names():
    files = feed({"t": "AB", "t.1": "BA"}, frequencies=FREQUENCIES + "t,08:00:00,08:10:00,600\n")
    assert set(load(files).model.trains) == {"t.1", "t (series).1"}


def test_any_id_and_name_survives():
    names = ['say "go"', "a;b {#}", "$x", "1:2", "-", "e\u0301"]
    files = feed({'"' + name.replace('"', '""') + '"': "AB" for name in names})
    files = edited(edited(files, "stops", "A,A", 'A,"X -- ""Y""\n$z"'), "routes", "R1", "R\t{1}")
    project = load(files)
    assert set(project.model.trains) == {*names[:-1], "é"}
    assert set(project.model.network.places) == {'X - "Y" $z', "B"}


@pytest.mark.parametrize("seed", range(8))
def test_calendars_against_a_walk_through_the_days(seed):
    rng, first = random.Random(seed), datetime.date(2026, 2, 20)
    dates = [first + datetime.timedelta(n) for n in range(24)]
    weekly, dated, runs = WEEK, "service_id,date,exception_type\n", {}
    for service in "abcd":
        flags, (start, end) = [rng.randrange(2) for _ in range(7)], sorted(rng.sample(dates, 2))
        runs[service] = set()
        if rng.random() < 0.8:
            weekly += f"{service},{','.join(map(str, flags))},{start:%Y%m%d},{end:%Y%m%d}\n"
            runs[service] = {date for date in dates if start <= date <= end and flags[date.weekday()]}
        for date, kind in zip(rng.sample(dates, 5), (1, 1, 2, 2, 2), strict=True):
            dated += f"{service},{date:%Y%m%d},{kind}\n"
            (runs[service].add if kind == 1 else runs[service].discard)(date)
    services = {f"t{n}": rng.choice("abcd") for n in range(9)}
    trips = "route_id,trip_id,service_id\n" + "".join(f"r,{trip},{service}\n" for trip, service in services.items())
    files = feed(dict.fromkeys(services, "AB"), calendar=weekly, calendar_dates=dated) | {"trips": trips}
    expected = {date: {trip for trip in services if date in runs[services[trip]]} for date in dates}
    busiest = max(dates, key=lambda date: len(expected[date]))
    project = load(files)
    assert set(project.model.trains) == expected[busiest]
    assert f"{busiest:%A} {busiest}, the busiest day" in notes(project)
    date = rng.choice([date for date in dates if expected[date]])
    assert set(load(files, f"date {date}").model.trains) == expected[date]


def test_the_busiest_day_counts_trains_not_trips_or_buses():
    files = feed(
        dict.fromkeys(["one", "two", "series", "b1", "b2", "b3", "b4"], "AB"),
        routes="route_id,route_type\nr,2\nbus,3\n",
        calendar=WEEK + "monday,1,0,0,0,0,0,0,20260302,99991231\ntuesday,0,1,0,0,0,0,0,20260302,99991231\n",
        frequencies=FREQUENCIES + "series,07:00:00,10:00:00,3600\n",
    )
    files["trips"] = "route_id,service_id,trip_id\nr,monday,one\nr,monday,two\nr,tuesday,series\n"
    files["trips"] += "".join(f"bus,monday,b{n}\n" for n in range(1, 5))
    assert list(load(files).model.trains) == ["series.1", "series.2", "series.3"]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("", [1, 2, 12, 100, 109, 117, 400, 401, 405]),
        ("types metro, tram", [0, 1, 400, 401, 900]),
        ("types 109, 7", [7, 109]),
        ('routes r2, L401, "Line 1"', [1, 2, 401]),
        ("agencies even", [2, 12, 100, 400]),
        ('agencies "Odd Rail"; types rail', [109, 117]),
    ],
)
def test_filters(options, expected):
    codes = [0, 1, 2, 3, 4, 7, 12, 100, 109, 110, 117, 200, 400, 401, 405, 714, 900, 1400]
    files = feed(dict.fromkeys(map(str, codes), "AB"), agency="agency_id,agency_name\neven,Even Rail\nodd,Odd Rail\n")
    files["routes"] = "route_id,route_short_name,route_long_name,route_type,agency_id\n"
    files["routes"] += "".join(f"r{n},L{n},Line {n},{n},{'odd' if n % 2 else 'even'}\n" for n in codes)
    files["trips"] = "route_id,service_id,trip_id\n" + "".join(f"r{n},daily,{n}\n" for n in codes)
    project = load(files, options)
    assert sorted(map(int, project.model.trains)) == expected
    assert "Routes left out" in notes(project)


def test_the_only_agency_need_not_be_named_by_its_routes():
    assert set(load(feed(), 'agencies "Fictive Rail"').model.trains) == set(TWO_TRIPS)


def test_other_files_do_not_load_the_readers_libraries():
    code = "import railscript, sys; railscript.load(sys.argv[1]); print({'polars', 'networkx'} & set(sys.modules))"
    done = subprocess.run([sys.executable, "-c", code, ROOT / "examples/first.rail"], capture_output=True, text=True)
    assert done.stdout == "set()\n"


def test_the_manual_shows_the_ranking_of_the_example():
    ranking = (ROOT / "docs/gtfs.md").read_text("utf-8").split("```text\n")[1].split("```")[0]
    assert ranking in railscript.run(ROOT / "examples/gtfs/study.rail").to_text()


@pytest.mark.parametrize("seed", range(12))
def test_trips_with_their_own_times_run_as_each_would_alone(folder, seed):
    chance, trips = random.Random(seed), {}
    stops = chance.choice(["ABCD", "ABBCD", "ACD"])
    for number in range(5):
        time, calls = 420 + 40 * number, []
        for place, stop in enumerate(stops):
            leaves = time + chance.randrange(2)
            untimed = stop == "C" and seed % 3 == 0
            calls.append(stop + f" {time // 60}:{time % 60:02}-{leaves // 60}:{leaves % 60:02}" * (not untimed))
            time = leaves + chance.choice([0, 3, 4, 5, 6] if place else [3, 4])
        trips[f"t{number}"] = ", ".join(calls)
    local = {"local": "A 5:00, B 5:04, C 5:09, D 5:15"}
    together = load(feed(local | trips), "evidence false", more="network gtfs { dwell 20s }")
    for name, calls in trips.items():
        assert times(together, name) == times(
            load(feed(local | {name: calls}), "evidence false", more="network gtfs { dwell 20s }"), name
        )


def test_the_option_stock_reaches_every_train(folder):
    files = feed(frequencies="trip_id,start_time,end_time,headway_secs\nexpress,08:00:00,09:00:00,1800\n")
    trains = load(files, "stock emu", "stock emu { length 200m }").model.trains
    assert {name: train.stock for name, train in trains.items()} == dict.fromkeys(
        ["local", "express.1", "express.2"], "emu"
    )
