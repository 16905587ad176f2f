"""`runtime`, `conflicts` and `headways`."""

import random

import pytest

import random_timetables
import reference
from helpers import FOUR_TRAINS, LINE, as_rail, errors, run_of

CROSSING = """\
resource x, y, z, diamond
route a { hold x 0s..100s; hold diamond 20s..90s }
route b { hold y 0s..80s; hold diamond 30s..110s }
route c { hold z 0s..50s }
"""
MIXED = """\
stock fast { length 300m; speed 108km/h; acceleration 1m/s2; braking 1m/s2 }
stock slow { length 300m; speed 54km/h; acceleration 1m/s2; braking 1m/s2 }
signalling s { approach 0m }
resource b1, b2 { length 1500m; speed 200km/h }
route r { signalling s; block b1; block b2 }
"""


def headways(railway, options=""):
    keys = ("first_route", "first_stock", "second_route", "second_stock")
    rows = run_of("headways", railway, options).tables["headways"]
    return {" ".join(filter(None, map(row.get, keys))): (row["headway_s"], row["resource"]) for row in rows}


def test_runtime_of_given_holds():
    run = run_of("runtime", FOUR_TRAINS, period="07:10..07:40")
    assert [(row["train"], row["running_time_s"]) for row in run.tables["runs"]] == [("R.2", 330), ("R.3", 330)]
    assert not run.tables["holds"]


def test_runtime_lists_a_train_that_departs_as_the_period_begins():
    text = MIXED.replace("approach 0m", "setup 9s") + "train T { route r; stock fast; at 07:00; every 1h; count 3 }"
    assert [row["train"] for row in run_of("runtime", text, period="07:00..07:30").tables["runs"]] == ["T.1"]
    run = run_of("runtime", text, "trains T.3", period="07:00..07:30")
    assert [(row["train"], row["mean_speed_m_s"]) for row in run.tables["runs"]] == [("T.3", 30)]


def test_headways_of_given_holds():
    assert headways(CROSSING) == {
        "a a": (100, "x"),
        "a b": (60, "diamond"),
        "b a": (90, "diamond"),
        "b b": (80, "diamond"),
        "c c": (50, "z"),
    }
    assert headways(CROSSING + "area d { resources diamond }", "routes a, c; area d") == {"a a": (70, "diamond")}


def test_headways_for_each_stock():
    assert headways(MIXED) == {
        "r fast r fast": (60, "b1"),
        "r fast r slow": (60, "b1"),
        "r slow r fast": (170, "b2"),
        "r slow r slow": (120, "b1"),
    }
    assert list(headways(MIXED + "train T { route r; stock slow; at 07:00 }")) == ["r slow r slow"]
    assert list(headways(MIXED + "train T { route r; stock slow; at 07:00 }", "stock fast")) == ["r fast r fast"]


def test_a_stock_that_cannot_run_is_named():
    assert "'bare' needs its length" in run_of("headways", MIXED + "stock bare").warnings[0].message
    assert "'bare' needs" in errors(MIXED + "stock bare\nstudy s { period 1h; run headways { stock bare } }")[0].message


def test_headways_between_trains_on_a_network():
    text = """signalling s { approach 0m }
    network n { tracks 1; speed 60km/h; block 1km; signalling s; station A, B; section A -- B 4km }
    train up { call A depart 07:00; call B; every 20min; count 3 }
    train down { call B depart 07:10; call A }"""
    found = {pair: time for pair, (time, _) in headways(text).items()}
    assert found == {"up up": 60, "down down": 60, "up down": 240, "down up": 240}


@pytest.mark.parametrize("seed", range(20))
def test_a_headway_is_the_least_gap_without_conflict(seed):
    chance = random.Random(seed)
    routes = [
        [(chance.choice("pqr"), start := chance.randint(0, 99), start + chance.randint(1, 50)) for _ in range(3)]
        for _ in "ab"
    ]
    text = "resource p, q, r\n" + "".join(
        f"route {name} {{ {'; '.join(f'hold {r} {a}s..{b}s' for r, a, b in holds)} }}\n"
        for name, holds in zip("ab", routes, strict=True)
    )
    behind = [
        gap for gap in range(-200, 200) if all(c + gap >= b for r, _, b in routes[0] for s, c, _ in routes[1] if r == s)
    ]
    assert headways(text).get("a b", [-200])[0] == behind[0]


@pytest.mark.parametrize("period", [None, 400])
@pytest.mark.parametrize("seed", range(25))
def test_conflicts_against_brute_force(seed, period):
    rows = reference.joined(random_timetables.unruly(seed))
    if period:
        rows = [(train, resource, a + n / 64, b + n / 64) for n, (train, resource, a, b) in enumerate(rows)]
    run = run_of("conflicts", as_rail(rows), f"cyclic {'true' if period else 'false'}", "400s")
    assert run.metrics["conflicts"] == len(run.tables["conflicts"]) == len(reference.conflicts(rows, period))


def test_a_conflict_across_the_end_of_the_period_counts_once():
    text = LINE + "train A { at 07:00; hold west 0s..3min }\ntrain B { at 07:58; hold west 0s..3min }"
    assert run_of("conflicts", text, period="07:00..08:00").metrics["conflicts"] == 0
    [row] = run_of("conflicts", text, "cyclic true", "07:00..08:00").tables["conflicts"]
    assert [row[key] for key in ("first_train", "second_train", "place", "start_s", "end_s")] == [
        "B",
        "A",
        "west",
        28800,
        28860,
    ]


def test_a_periodic_meeting_on_a_section_is_one_conflict():
    text = """network n { tracks 1; speed 60km/h; block 500m; station A, B; section A -- B 8km }
    train U { call A depart 07:57; call B }; train V { call B depart 07:01; call A }"""
    [row] = run_of("conflicts", text, "cyclic true", "07:00..08:00").tables["conflicts"]
    assert (row["place"], row["cause"]) == ("A -- B", "opposing")
    plain = run_of("conflicts", text.replace("07:01", "08:01")).tables["conflicts"][0]
    assert (row["start_s"] % 3600, row["overlap_s"]) == (plain["start_s"] % 3600, plain["overlap_s"])


def test_a_conflict_between_two_series_is_shown_once():
    run = run_of("conflicts", FOUR_TRAINS + "train S { at 07:02; hold west 0s..1min; every 15min; count 4 }")
    assert (run.metrics["conflicts"], [row["times"] for row in run.tables["distinct_conflicts"]]) == (4, [4])


def test_conflicts_with_trains_from_before_the_period_count():
    text = LINE + "train A { at 06:00; hold west 0s..2h }\ntrain B { route up; at 06:30; every 1h; count 2 }"
    assert [row["second_train"] for row in run_of("conflicts", text, period="07:00..08:00").tables["conflicts"]] == [
        "B.2"
    ]


def test_a_possession_is_a_cause():
    run = run_of("conflicts", FOUR_TRAINS + "possession P { resources main; during 07:15..07:20 }")
    assert [(row["second_train"], row["cause"]) for row in run.tables["conflicts"]] == [("R.2", "possession")]
