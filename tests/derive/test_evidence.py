"""A published timetable as evidence of its railway."""

import random

import pytest

import railscript
from helpers import assert_one_fault, column, holds_of, run_of
from railscript.plugin import spell_clock

NETWORK = "network n { station A, B, C, D; section A -- B 6km; section B -- C 6km; section C -- D 6km; MORE }\n"


def published(name, calls, mode="rail", more=""):
    """The calls are like 'A 07:00, C 07:10-07:12, D 07:20'."""
    stops = [call.split() for call in calls.split(", ")]
    times = [
        f"arrive {time.replace('-', ' depart ')}"
        if "-" in time
        else f"{'arrive' if n == len(stops) else 'depart'} {time}"
        for n, (_, time) in enumerate(stops, 1)
    ]
    body = "; ".join(f"call {place} {time}" for (place, _), time in zip(stops, times, strict=True))
    return f"train {name} {{ published {mode}; {body}; {more} }}\n"


def railway(*trains, more=""):
    return NETWORK.replace("MORE", more) + "".join(trains)


def statements(text):
    return [each.statement for each in railscript.loads(text).model.estimate.findings]


def conflicts(text):
    return run_of("conflicts", text, period="24h").metrics["conflicts"]


LOCAL = published("local", "A 07:00, B 07:06, C 07:12, D 07:18")
FREQUENT = published("S", "A 07:00:10, B 07:06:10", more="every 100s; count 20")
WAITING = published("local", "A 07:00, B 07:06, C 07:11-07:21, D 07:27")
EXPRESS = published("express", "A 07:08, D 07:20")


@pytest.mark.parametrize(
    ("mode", "arrival", "block", "approach"),
    [
        ("rail", "07:20", 1000, 400),
        ("rail", "07:12", 1500, 700),
        ("rail", "07:08:30", 2000, 1000),
        ("metro", "07:20", 400, 250),
        ("tram", "07:40", 200, 60),
    ],
)
def test_typical_values_go_by_the_mode_and_the_speed(mode, arrival, block, approach):
    model = railscript.loads(railway(published("T", f"A 07:00, D {arrival}", mode))).model
    section = model.network.sections["B -- C"]
    assert (section.block, section.signalling.approach, model.estimate.findings) == (block, approach, ())
    assert any(f"Typical of {mode}" in note for note in model.notes)


def test_a_train_speeds_up_cruises_and_brakes_in_its_time():
    # 16 m/s loses 10 s at each end at 0.8 m/s2, so 18 km take 1,145 s.
    journey = railscript.loads(railway(published("T", "A 07:00, D 07:19:05"))).model.trains["T"].journey
    assert journey.departures[:3] == pytest.approx([0, 385, 760], abs=1e-3)
    assert journey.fastest is None


def test_close_followers_prove_the_longest_blocks_that_let_them_run():
    text = railway(FREQUENT)
    [finding] = railscript.loads(text).model.estimate.findings
    assert (finding.statement, finding.trains[0][:2], conflicts(text)) == ("section A -- B { block 700m }", "S.", 0)
    assert conflicts(railway(FREQUENT, more="block 1km")) > 0
    assert any(finding.statement in note for note in run_of("uic406", text).notes)


def test_a_train_that_stands_aside_proves_a_loop_and_no_more():
    text = railway(WAITING, EXPRESS)
    [row] = run_of("findings", text).tables["findings"]
    assert (row["statement"], row["first_train"], row["second_train"]) == ("station C { tracks 3 }", "local", "express")
    assert conflicts(text) == 0


def test_an_overtaking_on_open_line_proves_a_third_track():
    text = railway(published("slow", "A 07:00, B 07:20"), published("fast", "A 07:05, B 07:10"))
    assert (statements(text), conflicts(text)) == (["section A -- B { tracks 3 }"], 0)
    text += published("slow2", "B 07:00, A 07:20") + published("fast2", "B 07:05, A 07:10")
    assert ("section A -- B { tracks 4 }" in statements(text), conflicts(text)) == (True, 0)


def test_passing_times_move_before_the_track_is_blamed():
    # By distance, the through train would pass C at 07:15, before the local that it follows at both ends.
    text = railway(published("local", "A 07:00, C 07:15:30, D 07:19:30"), published("through", "A 07:03, D 07:22"))
    model = railscript.loads(text).model
    assert ([each for each in statements(text) if "tracks" in each], conflicts(text)) == ([], 0)
    assert model.trains["through"].times(model.timetable) == (7 * 3600 + 180, 7 * 3600 + 22 * 60)


def test_a_train_that_takes_far_too_long_waits_on_the_way():
    hourly = published("R", "A 07:00, B 07:06, C 07:12, D 07:18", more="every 1h; count 4")
    text = railway(
        hourly, published("short", "A 06:00, C 06:10"), published("coach", "A 07:30, D 09:48"), more="station Z"
    )
    journey = railscript.loads(text).model.trains["coach"].journey
    assert (journey.stops.tolist(), journey.arrivals[-1]) == ([True, False, True, True], 138 * 60)
    assert (statements(text), conflicts(text)) == (["station C { tracks 3 }"], 0)
    run = run_of("uic406", text, "busiest 1h", "24h")
    assert run.metrics["consumption"] < 0.2
    assert (run.tables["nodes"][0]["consumption"], run.tables["nodes"][0]["verdict"]) == (1, "marginal")


def test_on_a_single_track_the_crossing_moves_to_the_loop():
    text = railway(
        published("up", "A 07:00, D 07:18"), published("down", "C 06:59, B 07:04-07:08:30, A 07:15"), more="tracks 1"
    )
    assert (statements(text), conflicts(text)) == ([], 0)
    late = text.replace("07:04 depart 07:08:30", "07:05:40 depart 07:10")
    assert conflicts(late) == 0 < conflicts(late.replace("up { published rail;", "up {"))


@pytest.mark.parametrize(
    ("trains", "declared"),
    [
        ((FREQUENT,), "block 3km"),
        ((WAITING, EXPRESS), "line A -- D { station-tracks 2 }"),
        ((published("slow", "A 07:00, B 07:20"), published("fast", "A 07:05, B 07:10")), "tracks 2"),
    ],
)
def test_nothing_is_raised_against_the_study(trains, declared):
    text = railway(*trains, more=declared)
    assert (statements(text), conflicts(text) > 0) == ([], True)


def test_a_slow_signalling_of_the_study_proves_shorter_blocks_but_no_tracks():
    text = railway(FREQUENT.replace("100s", "150s"), more="signalling slow")
    assert statements(railway(FREQUENT.replace("100s", "150s"))) == []
    text += "signalling slow { setup 80s; approach 400m }"
    assert ([each.split("{")[1][:6] for each in statements(text)], conflicts(text)) == ([" block"], 0)


def test_added_trains_prove_nothing_and_dropped_ones_still_do():
    own = railway(WAITING, EXPRESS.replace("published rail;", ""))
    assert (statements(own), conflicts(own) > 0) == ([], True)
    assert statements(railway(WAITING, EXPRESS) + "drop train express") == ["station C { tracks 3 }"]


def test_portions_hold_the_track_once_and_stay_trains():
    front, rear = (
        published("front", "A 07:00, B 07:06-07:08, C 07:14"),
        published("rear", "A 07:00, B 07:06-07:15, A 07:21"),
    )
    text = railway(front, rear, published("coach", "A 07:00, B 07:06"))
    assert (statements(text), conflicts(text)) == ([], 0)
    assert column(run_of("runtime", text), "runs", "train", "running_time_s") == {
        "front": 840,
        "rear": 1260,
        "coach": 360,
    }
    [(_, _, start, end)] = [row for row in holds_of(railscript.loads(text).model.timetable) if row[1].startswith("B/")]
    assert start < 7 * 3600 + 6 * 60 < 7 * 3600 + 15 * 60 < end
    alone = railscript.loads(text + "drop train front\ndrop train rear").model
    assert alone.timetable.trains == ("coach",)


def test_two_metro_lines_side_by_side_are_no_portions():
    trains = published("one", "A 07:00, B 07:06, C 07:12", "metro"), published("two", "A 07:00, B 07:06", "metro")
    assert len(railscript.loads(railway(*trains)).model.timetable.trains) == 2


def test_rounding_to_the_minute_proves_no_track():
    trains = [published(f"m{n}", f"A 07:0{n}, B 07:0{n + 5}, C 07:1{n}", "metro") for n in (0, 1)]
    text = railway(*trains)
    assert ([each for each in statements(text) if "tracks" in each], conflicts(text)) == ([], 0)
    assert column(run_of("runtime", text, period="07:00..08:00"), "runs", "train", "departure_s") == {
        "m0": 25200,
        "m1": 25260,
    }
    assert run_of("uic406", text, period="07:00..08:00").metrics["trains"] == 2


def test_one_close_pair_does_not_make_a_busy_trunk_look_empty():
    busy = published("M", "A 05:00:10, B 05:06:10, C 05:12:10", "metro", "every 150s; count 300")
    close = published("odd", "A 09:00:55, B 09:06:55, C 09:12:55", "metro")
    before, after = (run_of("uic406", railway(busy, *more), period="07:00..08:00") for more in ([], [close]))
    assert after.metrics["consumption"] == before.metrics["consumption"]
    assert any("errors in the timetable" in note and "odd" in note for note in after.notes)


def test_an_estimate_is_over_its_limit_only_if_its_whole_range_is():
    text = railway(FREQUENT.replace("count 20", "count 36"))
    metrics = run_of("uic406", text).metrics
    low, central, high = (metrics[key] for key in ("consumption_low", "consumption", "consumption_high"))
    assert (low < central <= high <= 1, metrics["estimated"]) == (True, True)
    limits = (low - 0.01, low + 0.01, min(high + 0.01, 1))
    assert [run_of("uic406", text, f"limit {100 * each}%").metrics["verdict"] for each in limits] == [
        "over",
        "marginal",
        "within",
    ]


def test_the_range_is_near_what_other_blocks_really_give():
    trains = published("S", "A 07:00, D 07:20", more="every 10min; count 6")
    corrections = ("", "block 500m; approach 200m", "block 2km")
    metrics, short, long = (run_of("uic406", railway(trains, more=more)).metrics for more in corrections)
    assert metrics["consumption_low"] == pytest.approx(short["consumption"], rel=0.15)
    assert metrics["consumption_high"] == pytest.approx(long["consumption"], rel=0.15)


def test_declared_blocks_and_signalling_leave_no_range():
    run = run_of("uic406", railway(LOCAL, more="block 2km; signalling s") + "signalling s { approach 1km }")
    assert (run.metrics["estimated"], run.metrics["consumption_low"]) == (False, run.metrics["consumption"])


def test_trains_of_earlier_days_count_only_in_periods_of_clock_times():
    text = railway(LOCAL, published("night", "D 23:00, C 30:58, A 31:10", "rail days-before 1"), more="tracks 1")
    assert run_of("conflicts", text, period="06:00..08:00").metrics["conflicts"] > 0
    assert (conflicts(text), run_of("runtime", text, period="24h").metrics["trains"]) == (0, 1)


def test_a_reuse_of_the_study_replaces_a_published_one():
    text = railway(LOCAL, published("x", "D 07:30, A 07:50"), published("y", "D 07:40, A 08:00"))
    text += "reuse local -> x published\n"

    def reuses(more):
        return [(each.departing, each.turnaround) for each in railscript.loads(text + more).model.timetable.reuses]

    assert (reuses(""), reuses("reuse local -> x after 5min"), reuses("reuse local -> y")) == (
        [("x", 0)],
        [("x", 300)],
        [("y", 0)],
    )
    assert reuses("drop train x") == reuses("drop reuse local -> x") == []


@pytest.mark.parametrize(
    ("text", "underlined", "words"),
    [
        ("train T { published railway; call A depart 07:00; call B arrive 07:10 }", "railway", "rail, metro, tram"),
        ('train T { at 07:00; hold "A/1" 0s..1s; published rail }', "published rail", "on a network"),
    ],
)
def test_what_is_refused(text, underlined, words):
    assert_one_fault(railway() + text, underlined, words)


def random_timetable(seed):
    chance, trains = random.Random(seed), []
    for number in range(chance.randint(4, 14)):
        way = "ABCD"[chance.randint(0, 1) :][:: chance.choice([1, -1])]
        stops = [place for place in way if place in (way[0], way[-1]) or chance.random() < 0.6]
        time, pace, calls = 7 * 3600 + chance.randrange(0, 3600, chance.choice([1, 60])), chance.randint(200, 420), []
        for place, following in zip(stops, [*stops[1:], stops[-1]], strict=True):
            stays = chance.choice([30, 60, 400])
            calls.append(f"{place} {spell_clock(time)}-{spell_clock(time + stays)}")
            time += stays + pace * abs(ord(following) - ord(place))
        trains.append(published(f"t{number}", ", ".join(calls)))
    return trains


@pytest.mark.parametrize("seed", range(40))
def test_a_published_timetable_runs_on_its_estimate(seed):
    assert conflicts(railway(*random_timetable(seed))) == 0


@pytest.mark.parametrize("seed", range(15))
def test_the_order_of_the_trains_and_an_export_change_no_estimate(seed):
    trains = random_timetable(seed)
    project = railscript.loads(railway(*trains))
    for other in (railscript.loads(railway(*reversed(trains))), railscript.loads(project.export())):
        assert holds_of(other.model.timetable) == [pytest.approx(row) for row in holds_of(project.model.timetable)]


def test_a_speed_limit_that_no_train_reaches_changes_nothing():
    def times(more):
        return [
            time for hold in holds_of(railscript.loads(railway(LOCAL, more=more)).model.timetable) for time in hold[2:]
        ]

    assert times("speed 100km/h") == pytest.approx(times(""), abs=0.05)
    assert times("speed 200km/h") == pytest.approx(times(""), abs=0.05)
