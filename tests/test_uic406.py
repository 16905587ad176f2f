"""Capacity consumption, against arithmetic and linear programs."""

import pytest

import railscript
import random_timetables
import reference
from helpers import ROOT, as_rail, column, errors, run_of
from railscript.plugin import format_clock

BRANCH = """\
resource b1, b2, branch
area inner { resources b1, b2 }
area outer { resources branch }
route short { hold b1 0s..200s; hold b2 100s..300s }
route long { hold b1 0s..200s; hold b2 100s..300s; hold branch 200s..700s }
train L { route long; at 07:00; every 15min; count 4 }
train S { route short; at 07:07; every 15min; count 4 }
"""
LOOP = """\
network n {
  speed 60km/h; block 2km; signalling bare
  station A, B, D; station C { tracks 4 }
  section A -- B 4km; section B -- C 4km; section C -- D 4km
}
signalling bare { approach 0m }
train fast { call A depart 07:05; call D }
"""


def uic(railway, options="", period="07:00..08:00"):
    return run_of("uic406", railway, options, period)


def occupations(run):
    return column(run, "sections", "section", "occupation_s")


def everything(rows):
    return as_rail(rows) + 'area all { resources "*" }\n'


def test_the_sum_and_both_editions():
    run = uic(
        BRANCH, "areas inner, outer; line suburban; window daily; buffer 60s; single-track 2min; maintenance 3min"
    )
    worst, inner = run.tables["sections"]
    assert run.metrics.items() >= {"section": "outer", "verdict": "over", "consumed_s": 2540, "limit": 0.7}.items()
    assert (worst["consumption"], worst["spare_s"], worst["spare_trains"]) == (2540 / 3600, -20, -1)
    assert (inner["occupation_2004_s"], inner["occupation_2013_s"], inner["consumed_s"]) == (1700, 1600, 2480)
    assert inner["consumption_2013"] == pytest.approx(inner["occupancy_rate"] * (1 + inner["additional_rate"]))
    assert (inner["occupancy_rate"], round(inner["additional_rate"], 2)) == (1600 / 3600, 0.43)


@pytest.mark.parametrize(
    ("options", "period", "limits"),
    [
        ("areas outer; line suburban; window peak", "1h", (0.85, 0.85)),
        ("areas outer; line suburban", "5h", (0.7, 0.7)),
        ("areas outer; line high-speed", "4h", (0.75, 0.75)),
        ("areas outer; line high-speed; window daily", "1h", (0.6, 0.6)),
        ("areas outer", "24h", (0.6, 0.6)),
        ("areas outer; busiest 1h", "24h", (0.75, 0.75)),
        ("areas outer; limit 90%", "1h", (0.9, 0.9)),
        ("platforms outer", "24h", (0.4, 0.5)),
        ("switches outer; limit 90%", "24h", (0.6, 0.8)),
        ("switches outer", "1h", (0.75, 0.75)),
        ("switches outer; switch-limit 65%", "24h", (0.65, 0.65)),
        ("platforms outer; platform-limit 45%", "1h", (0.45, 0.45)),
        ("stations outer", "24h", (0.6, 0.6)),
    ],
)
def test_limits(options, period, limits):
    metrics = uic(BRANCH, options, period).metrics
    assert (metrics["lower_limit"], metrics["limit"]) == limits


@pytest.mark.parametrize(
    ("period", "verdict"), [("5000s", "within"), ("4999s", "marginal"), ("4000s", "marginal"), ("3999s", "over")]
)
def test_verdicts_at_their_edges(period, verdict):
    assert uic(BRANCH, "platforms outer; window daily", period).metrics["verdict"] == verdict


def test_the_worst_section_is_the_one_nearest_its_limit():
    assert uic(BRANCH, "areas outer; platforms inner; window daily").metrics["section"] == "inner"


@pytest.mark.parametrize("seed", range(25))
def test_both_measures_against_linear_programs(seed):
    rows = random_timetables.single_track(seed)
    metrics = uic(everything(rows), "areas all", "24h").metrics
    assert metrics["occupation_2004_s"] == pytest.approx(max(end for _, end in reference.compressed(rows).values()))
    departures, _ = reference.ends_of_trains(rows)
    first = min(departures, key=lambda train: (departures[train], train))
    again = [("again", resource, start + 1e5, end + 1e5) for train, resource, start, end in rows if train == first]
    times = reference.compressed(rows + again)
    assert metrics["occupation_2013_s"] == pytest.approx(min(times[row][0] for row in again))


def test_a_repeated_first_train_does_not_hide_another_track():
    text = "resource up, down; area both { resources up, down }\ntrain U { at 07:00; hold up 0s..60s }\n"
    text += "train D { at 07:01; hold down 0s..5min; every 10min; count 3 }\n"
    assert uic(text, "areas both; repeat-first true").metrics["occupation_s"] == 900
    text += "train X { at 07:00:30; hold up 60s..70s; hold down 0s..10s }"
    assert uic(text, "areas both; repeat-first true").metrics["occupation_s"] == 910


def test_sections_are_cut_where_the_trains_change():
    run = uic(BRANCH)
    assert occupations(run) == {"branch": 2000, "b1..b2": 1700}
    assert [row["resource"] for row in run.tables["section_resources"]] == ["branch", "b1", "b2"]


def test_sections_are_cut_where_trains_overtake_and_are_not_joined_across_a_gap():
    rows = [("F", f"r{n}", 100 + 10 * n, 110 + 10 * n) for n in range(6)]
    rows += [("S", f"r{n}", start, start + 20) for n, start in enumerate([0, 20, 200, 220, 240, 260])]
    assert set(occupations(uic(as_rail([*rows, ("X", "r4", 900, 910)]), period="1h"))) == {
        "r0..r1",
        "r2..r3",
        "r4",
        "r5",
    }


def test_a_train_of_another_hour_cuts_nothing():
    assert set(occupations(uic(BRANCH + "train N { at 12:00; hold b1 0s..60s }"))) == {"branch", "b1..b2"}


def test_a_train_counts_where_it_is_in_the_period():
    run = uic(BRANCH, period="07:03..07:15")
    assert column(run, "sections", "section", "trains") == {"branch": 1, "b1..b2": 1}


def test_sections_of_a_network_end_where_a_train_is_overtaken():
    assert list(occupations(uic(LOOP))) == ["A -> D"]
    run = uic(
        LOOP
        + "train slow { call A depart 07:00; call C arrive 07:08 depart 07:20; call D }\n"
        + "train back { call D depart 07:00; call B }"
    )
    assert occupations(run) == {"A -> C": 600, "C -> D": 360, "D -> B": 480}
    assert column(run, "nodes", "section", "occupation_s")["C"] == 720
    assert "C/1" not in column(run, "section_resources", "resource", "section")


def test_the_single_track_supplement_spares_double_track():
    text = LOOP.replace("C -- D 4km", "C -- D 4km { tracks 1 }") + "train back { call D depart 07:30; call A }"
    found = column(uic(text, "single-track 5min"), "sections", "section", "single_track_s")
    assert found == {"C -- D": 300, "A -> C": 0, "C -> A": 0}


def test_a_station_of_the_network_is_compressed_whole():
    text = LOOP + "train slow { call A depart 07:00; call C arrive 07:08 depart 07:20; call D }"
    [row] = uic(text, "stations C; window daily").tables["sections"]
    assert (row["kind"], row["trains"], row["occupation_s"], row["limit"]) == ("platform", 2, 720, 0.5)


def test_shunting_and_possessions_count_in_a_but_not_as_trains():
    more = "shunting loco { at 07:02; hold branch 0s..60s }\npossession works { resources branch; during 06:00..07:01 }"
    run = uic(BRANCH + more, "buffer 10s")
    assert run.metrics.items() >= {"occupation_s": 2120, "indirect_s": 120, "trains": 4, "buffer_s": 40}.items()
    assert len(run.tables["sections"]) == 2


@pytest.mark.parametrize("repeat", ["true", "false"])
@pytest.mark.parametrize("seed", range(6))
def test_the_busiest_window_against_trying_each(seed, repeat):
    rows = random_timetables.single_track(seed, trains=10)
    options = f"areas all; buffer 30s; repeat-first {repeat}"
    run = uic(everything(rows), f"{options}; busiest 10min", "24h")
    periods = [
        f"{format_clock(start)}..{format_clock(start + 600)}" for start in reference.ends_of_trains(rows)[0].values()
    ]
    assert run.metrics["consumed_s"] == max(
        uic(everything(rows), options, period).metrics["consumed_s"] for period in periods
    )
    assert run.metrics["consumption"] == run.metrics["consumed_s"] / 600


def test_the_busiest_window_stays_in_the_period_and_shares_the_supplements():
    text = BRANCH + "train N { route short; at 11:50; every 200s; count 9 }"
    run = uic(text, "areas inner; busiest 10min; maintenance 36min", "06:00..12:00")
    assert [run.metrics[key] for key in ("window_start_s", "trains", "maintenance_s")] == [11 * 3600 + 3000, 3, 60]


HEAD_ON = """\
resource p, q; area bad { resources p, q }
train U { at 07:00; hold p 0s..100s; hold q 50s..150s }
train V { at 07:00; hold q 0s..100s; hold p 50s..150s }
"""


def test_a_section_that_cannot_be_compressed_does_not_stop_the_others():
    run = uic(BRANCH + HEAD_ON, "areas inner, bad")
    assert occupations(run) == {"bad": None, "inner": 1700}
    assert (run.tables["sections"][0]["verdict"], run.metrics["sections_not_compressible"]) == ("not compressible", 1)
    assert "may be worse: bad" in run.result.summary
    assert "U and V" in run.warnings[0].message
    assert "no section can be compressed" in uic(HEAD_ON, "areas bad").error.message


def test_a_head_on_meeting_is_not_cut_away():
    text = (
        LOOP.replace("speed", "tracks 1; speed").replace("2km", "1km") + "train back { call B depart 07:05:30; call A }"
    )
    assert occupations(uic(text.replace("approach 0m", "approach 0m; release 5s"))) == {"A -- B": None, "B -- D": 485}
    assert any("unnoticed" in note for note in uic(text).notes)


@pytest.mark.parametrize(
    ("options", "period", "words"),
    [
        ("busiest 2h", "1h", "does not fit"),
        ("areas inner; switches inner", "1h", "twice"),
        ("", "10:00..11:00", "no trains"),
    ],
)
def test_what_is_refused(options, period, words):
    assert words in errors(f"{BRANCH}study s {{ period {period}; run uic406 {{ {options} }} }}")[0].message


def test_lindners_branch():
    run = railscript.run(ROOT / "examples/branch/study.rail")["morning/uic406"]
    found = {row["section"]: (round(row["consumption"], 2), row["verdict"]) for row in run.tables["sections"]}
    assert (found["branch -- b"], found["a -- branch"]) == ((0.85, "over"), (0.53, "within"))


def test_cab_signalling_takes_less_of_the_mixed_line():
    report = railscript.run(ROOT / "examples/mixed-line/study.rail", "peak")
    lights, cab = (run.metrics for run in report.select("peak/uic406"))
    assert cab["consumption"] < lights["consumption"]


def test_a_train_that_comes_back_passes_twice():
    text = "resource line, yard, far; area open { resources line, far }\n"
    text += "train T { at 07:00; hold line 0s..5min; hold yard 4min..40min; hold line 39min..45min }\n"
    text += "shunting S { at 07:50; hold far 0s..1min; hold yard 1min..3min; hold far 3min..4min }\n"
    text += "train U { at 07:10; hold far 0s..1min; hold line 3min..4min }\n"
    metrics = run_of("uic406", text, "areas open; buffer 1min").metrics
    # U is rigid, though it holds nothing for two minutes, and the shunting follows it on 'far'.
    assert [metrics[key] for key in ("trains", "occupation_s", "buffer_s")] == [3, (5 + 1 + 6) * 60, 180]


def test_a_train_that_turns_back_on_a_network_passes_each_place_twice():
    text = "network n { tracks 2; station A, B, C; section A -- B 3km; section B -- C 3km }\n"
    out, back = "call A at 07:00; call B at 07:05; call C arrive 07:10", "call B at 07:45; call A at 07:50"
    ways = (
        f"train T {{ {out} depart 07:40; {back} }}",
        f"train T {{ {out} }}; train U {{ call C depart 07:40; {back} }}",
    )
    one, two = (column(run_of("uic406", text + way), "nodes", "section", "occupation_s") for way in ways)
    assert (one["A"], one["B"]) == (two["A"], two["B"])
    assert one["C"] > 30 * 60 > two["C"]
