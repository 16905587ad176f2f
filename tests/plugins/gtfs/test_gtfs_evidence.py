"""What a feed says of its stock and of earlier days, and pasting its findings."""

import random

import pytest

import railscript
from gtfs_feeds import WEEK, edited, feed, load, notes
from helpers import column, holds_of

pytestmark = pytest.mark.usefixtures("folder")

SHUTTLE = {"in": "A 07:00, D 07:12", "out": "D 07:30, A 07:42", "late": "A 09:00, D 09:12", "far": "C 09:20, A 09:30"}
NIGHT = {"night": "A 23:50, C 24:10, D 24:20", "day": "D 07:00, A 07:12"}


def in_blocks(files, **blocks):
    rows = files["trips"].splitlines()
    rows = [f"{rows[0]},block_id", *(f"{row},{blocks.get(row.split(',')[2], '')}" for row in rows[1:])]
    return files | {"trips": "\n".join(rows) + "\n"}


def reuses(project):
    return [(each.arriving, each.departing) for each in project.model.timetable.reuses]


def test_a_block_turns_round_where_it_waits_briefly_at_one_station():
    project = load(in_blocks(feed(SHUTTLE), **dict.fromkeys(SHUTTLE, "u")))
    assert reuses(project) == [("in", "out")]
    assert "over 1 h (out -> late), or 1 link between two different stations (late -> far)" in notes(project)


def test_a_block_whose_trips_overlap_is_no_vehicle():
    project = load(in_blocks(feed(SHUTTLE | {"twin": "A 07:05, B 07:09"}), **dict.fromkeys(["in", "twin", "out"], "u")))
    assert (reuses(project), "1 block whose trips overlap" in notes(project)) == ([], True)


@pytest.mark.parametrize(("kind", "expected"), [(4, [("in", "out")]), (5, [("in", "out")]), (1, [])])
def test_linked_trips(kind, expected):
    assert reuses(load(feed(SHUTTLE, transfers=f"from_trip_id,to_trip_id,transfer_type\nin,out,{kind}\n"))) == expected


LINKS = "from_trip_id,to_trip_id,transfer_type\n"
SPLIT = {"t": "A 07:00, C 07:15", "p": "C 07:18, D 07:27", "q": "C 07:21, B 07:30", "u": "D 07:00, C 07:10"}


@pytest.mark.parametrize(("rows", "unused"), [("t,p t,q", "t -> q"), ("t,q t,p", "t -> q"), ("u,p t,p", "u -> p")])
def test_of_a_split_or_join_the_shortest_wait_counts_and_the_other_is_named(rows, unused):
    project = load(feed(SPLIT, transfers=LINKS + "".join(f"{row},4\n" for row in rows.split())))
    assert reuses(project) == [("t", "p")]
    assert f"1 link of a train that already has one, such as where trains split or join ({unused})" in notes(project)


def test_a_link_goes_before_a_block_and_one_that_both_give_counts_once():
    files = in_blocks(feed(SPLIT), t="x", p="x")
    assert "No track is held" not in notes(load(files | {"transfers": LINKS + "t,p,4\n"}))
    project = load(files | {"transfers": LINKS + "t,q,4\n"})
    assert (reuses(project), "(t -> p)" in notes(project)) == ([("t", "q")], True)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("t,typo,4", "with a trip that is not in trips.txt (t -> typo)"),
        ("t,,4", "with a trip that is not in trips.txt (t -> ?)"),
        ("t,p,four", "with an unknown transfer_type (t -> p)"),
        ("p,t,4", "to a train that leaves before the first arrives (p -> t)"),
        ("t,late,4", "with a wait of over 1 h (t -> late)"),
        ("late,t,4", "to a train of the next day (late -> t)"),
        ("t,q,4", "with a trip in frequencies.txt (t -> q)"),
        ("t,bad,4", "with a broken trip (t -> bad)"),
    ],
)
def test_a_link_that_is_not_used_is_named(row, words):
    trips = SPLIT | {"late": "C 23:00, A 23:15", "bad": "C 07:40, Z 07:50"}
    series = "trip_id,start_time,end_time,headway_secs\nq,08:00:00,09:00:00,1800\n"
    project = load(feed(trips, transfers=f"{LINKS}{row}\n", frequencies=series))
    assert (reuses(project), f"No track is held for 1 link {words}." in notes(project)) == ([], True)


def test_a_broken_file_of_transfers_stops_nothing():
    [warning] = load(feed(SHUTTLE, transfers="from_stop_id,to_stop_id\nA,B\n")).warnings
    assert "linked trips are not read" in warning.message


def test_waiting_stock_proves_platforms_and_can_be_dropped():
    trips = {f"in{n}": f"A 07:{5 * n:02}, D 07:{12 + 5 * n}" for n in range(3)}
    trips |= {f"out{n}": f"D 07:{40 + 5 * n}, A 08:{5 * n:02}" for n in range(3)}
    files = in_blocks(feed(trips), **{name: name[-1] for name in trips})
    assert [each.statement for each in load(files).model.estimate.findings] == ["station D { tracks 3 }"]
    assert len(reuses(load(files, more="drop train in0\ndrop reuse in1 -> out1"))) == 1
    assert reuses(load(files, "evidence false")) == []


def trains_in(project_files, period, options=""):
    study = f"study s {{ period {period}; run uic406 }}"
    return column(load(project_files, options, study).run()[0], "nodes", "section", "trains")["D"]


def test_the_trains_of_the_day_before_count_by_the_clock():
    files = feed(NIGHT)
    assert trains_in(files, "00:00..08:00", "date 2026-03-04") == 2
    assert (
        trains_in(files, "00:00..08:00", "date 2026-03-02") == trains_in(files, "00:00..08:00", "evidence false") == 1
    )
    assert set(load(files, "date 2026-03-04").model.trains) == {"night", "day"}


@pytest.mark.parametrize(
    ("night", "day"),
    [
        ("A 23:50, D 24:20", "Tuesday 2026-03-03"),
        ("A 23:50, D 00:20", "Tuesday 2026-03-03"),
        ("A 20:00, D 48:20", "Wednesday 2026-03-04"),
        ("A 23:30, D 23:59", "Monday 2026-03-02"),
    ],
)
def test_the_default_day_has_the_night_trains_of_earlier_days(night, day):
    files = feed(NIGHT | {"night": night})
    told = notes(load(files))
    assert f"run on {day}" in told
    assert "The next day's trains are not included" in told
    assert "may be missing" not in told
    assert trains_in(files, "00:00..08:00") == trains_in(files, "00:00..08:00", "date 2026-03-11")
    assert "run on Monday 2026-03-02" in notes(load(files, "evidence false"))


def test_a_series_past_midnight_moves_the_default_day():
    series = "trip_id,start_time,end_time,headway_secs\nlocal,23:00:00,24:30:00,1200\n"
    assert "run on Tuesday 2026-03-03" in notes(load(feed(frequencies=series)))


def test_a_service_that_begins_early_does_not_hide_the_start_of_the_calendar():
    files = feed(NIGHT | SHUTTLE)
    files["calendar"] += "old,1,1,1,1,1,1,1,20250101,20260329\n"
    assert "run on Tuesday 2026-03-03" in notes(load(edited(files, "trips", "daily,far", "old,far")))


def test_the_search_for_night_trains_repeats_no_warning():
    files = feed({"früh": "A 07:00, D 07:12"})
    [warning] = load(files | {"stop_times": files["stop_times"].encode("cp1252")}).warnings
    assert "not UTF-8" in warning.message


def test_a_day_without_a_day_before_gets_a_note():
    words = "no trains on Sunday 2026-03-01, so that day's night trains may be missing"
    assert words in notes(load(feed(NIGHT), "date 2026-03-02"))
    assert words in notes(load(feed(NIGHT, calendar=WEEK + "daily,1,1,1,1,1,1,1,20260302,20260302\n")))
    assert words not in notes(load(feed(), "date 2026-03-02"))


def test_a_train_of_another_service_and_of_two_days_before():
    files = feed({"long": "A 20:00, C 48:10, D 48:20", "day": NIGHT["day"]})
    files["calendar"] += "mondays,1,0,0,0,0,0,0,20260302,20260329\n"
    files = edited(files, "trips", "daily,long", "mondays,long")
    assert [trains_in(files, "00:00..08:00", f"date 2026-03-0{day}") for day in (3, 4, 5)] == [1, 2, 1]


def test_a_series_of_the_day_before():
    files = feed(NIGHT, frequencies="trip_id,start_time,end_time,headway_secs\nnight,23:00:00,24:30:00,1200\n")
    # They leave at 23:40, 24:00 and 24:20, and take half an hour.
    assert trains_in(files, "00:00..06:00", "date 2026-03-04") == 3


def test_a_broken_trip_of_the_day_before_is_only_a_warning():
    files = feed(NIGHT, calendar=WEEK + "daily,1,1,1,1,1,1,1,20260302,20260329\ntue,0,1,0,0,0,0,0,20260302,20260329\n")
    files = edited(edited(files, "trips", "daily,night", "tue,night"), "stop_times", "24:10:00,C", "24:10:00,Z")
    [warning] = load(files, "date 2026-03-04; max-skipped 0%").warnings
    assert "earlier-day trip" in warning.message


@pytest.mark.parametrize("seed", range(10))
def test_an_export_changes_nothing_and_the_findings_can_be_pasted(seed):
    chance, trips = random.Random(seed), dict(NIGHT)
    for number in range(12):
        time, calls = chance.randrange(420, 470), []
        for place in chance.choice(["ABCD", "DCBA", "AD", "ACD"]):
            calls.append(f"{place} {time // 60}:{time % 60:02}")
            time += chance.randint(4, 7)
        trips[f"t{number}"] = ", ".join(calls)
    project = load(feed(trips), "date 2026-03-04")
    findings = project.model.estimate.findings
    pasted = load(
        feed(trips), "date 2026-03-04", "network gtfs {\n" + "\n".join(each.statement for each in findings) + "\n}"
    )
    assert findings
    assert holds_of(railscript.loads(project.export()).model.timetable) == holds_of(project.model.timetable)
    assert {each.statement for each in findings}.isdisjoint(each.statement for each in pasted.model.estimate.findings)
    assert not pasted.warnings
