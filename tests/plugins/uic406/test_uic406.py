"""Capacity consumption, against arithmetic and linear programs."""

import itertools
import random

import pytest

import railscript
import random_timetables
import reference
from helpers import ROOT, as_rail, column, errors, holds_of, run_of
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
    assert (inner["occupation_2004_s"], inner["occupation_2013_s"], inner["consumed_s"]) == (1700, 1600, 2380)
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
    assert uic(BRANCH, "areas outer; platforms inner; platform-limit 50%").metrics["section"] == "inner"


@pytest.mark.parametrize("seed", range(25))
def test_both_measures_against_linear_programs(seed):
    rows = random_timetables.single_track(seed)
    metrics = uic(everything(rows), "areas all", "24h").metrics
    assert metrics["occupation_2004_s"] == pytest.approx(max(end for _, end in reference.compressed(rows).values()))
    assert metrics["occupation_s"] == metrics["occupation_2013_s"] == pytest.approx(reference.cycle_time(rows, 86_400))


@pytest.mark.parametrize("seed", range(10))
def test_where_all_trains_share_the_track_the_cycle_is_the_first_train_repeated(seed):
    chance, rows = random.Random(seed), []
    for train in range(6):
        times = list(itertools.accumulate((chance.randint(20, 200) for _ in range(4)), initial=1000 * train))
        rows += [(f"t{train}", f"r{n}", times[n], times[n + 1] + 30) for n in range(4)]
    again = [("again", resource, start + 1e5, end + 1e5) for train, resource, start, end in rows if train == "t0"]
    repeated = min(reference.compressed(rows + again)[row][0] for row in again)
    assert uic(as_rail(rows), period="24h").metrics["occupation_s"] == pytest.approx(repeated)


def test_running_time_is_no_consumption():
    text = "network n { block 2km; station A, B; section A -- B 300km }\n"
    text += "train T { call A depart 07:30; call B arrive 10:30 }"
    closed, to_last = uic(text), uic(text, "repeat-first false")
    assert (closed.metrics["occupation_s"], closed.warnings) == (28 + 3000 * 0.036, ())
    assert to_last.metrics["occupation_s"] == 3 * 3600 + 16
    assert "running time dominates" in to_last.warnings[0].message


def test_trains_that_meet_those_of_the_next_period_fit_into_their_cycle():
    text = """resource w, e; area line { resources w, e }
    train slow { at 07:50; hold w 0s..1min; hold e 70min..71min }
    train fast { at 07:00; hold w 0s..1min; hold e 1min..2min }"""
    # Behind the slow train, the next fast one would have to wait for 70 min. As timetabled, it overtakes.
    rows = holds_of(railscript.loads(text).model.timetable)
    assert uic(text, "areas line").metrics["occupation_s"] == pytest.approx(reference.cycle_time(rows, 3600))
    assert uic(text, "areas line").metrics["consumption"] < 1


def test_a_repeated_first_train_does_not_hide_another_track():
    text = "resource up, down; area both { resources up, down }\ntrain U { at 07:00; hold up 0s..60s }\n"
    text += "train D { at 07:01; hold down 0s..5min; every 10min; count 3 }\n"
    assert uic(text, "areas both; repeat-first true").metrics["occupation_s"] == 900
    text += "train X { at 07:00:30; hold up 60s..70s; hold down 0s..10s }"
    assert uic(text, "areas both; repeat-first true").metrics["occupation_s"] == 910


def test_sections_are_cut_where_the_trains_change():
    run = uic(BRANCH)
    assert occupations(run) == {"branch": 2000, "b1..b2": 1600}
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
    assert occupations(run) == {"A -> C": 240, "C -> D": 240, "D -> B": 120}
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


def test_trains_that_overlap_after_any_shift_keep_the_order_in_which_they_enter():
    run = uic(BRANCH + HEAD_ON, "areas inner, bad")
    assert occupations(run) == {"bad": 300, "inner": 1600}
    assert (run.tables["sections"][1]["conflicts"], run.metrics["sections_not_compressible"]) == (2, 0)
    assert "overlap in bad after any shift" in run.warnings[0].message
    assert "<svg" in railscript.loads(f"{HEAD_ON}study s {{ period 1h; run uic406 {{ areas bad }} }}").run().to_html()


def test_only_the_trains_that_overlap_change_their_order():
    overtaking = """resource a, b, loop; area all { resources "*" }
    train S { at 08:00; hold a 0s..5min; hold loop 5min..20min; hold b 20min..25min }
    train F { at 08:10; hold a 0s..1min; hold b 1min..2min }
    """
    alone = uic(overtaking, "areas all", "24h").metrics["occupation_s"]
    assert uic(overtaking + HEAD_ON, "areas all", "24h").metrics["occupation_s"] == alone == 15 * 60


def test_a_head_on_meeting_is_not_cut_away():
    text = (
        LOOP.replace("speed", "tracks 1; speed").replace("2km", "1km") + "train back { call B depart 07:05:30; call A }"
    )
    assert occupations(uic(text.replace("approach 0m", "approach 0m; release 5s"))) == {"A -- B": 490, "B -- D": 65}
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


HALT = """\
network n { tracks 1; speed 60km/h; signalling bare; station A, B; station h { tracks 1 }
  section A -- h 5km; section h -- B 5km }
signalling bare { approach 0m; release 10s }
train U { call A depart 07:00; call B }
"""


@pytest.mark.parametrize("leaves", ["07:01", "07:06", "07:30"])
def test_a_single_track_is_not_cut_where_it_has_no_loop(leaves):
    assert occupations(uic(HALT + f"train D {{ call B depart {leaves}; call A }}")) == {"A -- B": 2 * 610}


def test_a_single_track_is_cut_at_a_loop_only_if_trains_cross_there():
    text = HALT.replace("h { tracks 1 }", "h") + "train D { call B depart 07:30; call A }"
    assert list(occupations(uic(text))) == ["A -- B"]
    assert set(occupations(uic(text.replace("07:30", "07:00")))) == {"A -- h", "h -- B"}


def test_a_train_that_ends_at_a_halt_without_a_loop_does_not_cut_a_single_track():
    assert list(occupations(uic(HALT + "train S { call B depart 07:20; call h }"))) == ["A -- B"]


def test_an_overtaking_at_a_plain_halt_cuts_nothing():
    text = LOOP + "train slow { call A depart 07:00; call B arrive 07:04 depart 07:20; call D }"
    run = uic(text)
    assert list(occupations(run)) == ["A -> D"]
    assert "keep the order in which they enter" in run.warnings[0].message
    assert set(occupations(uic(text.replace("speed 60", "crossovers; speed 60")))) == {"A -> B", "B -> D"}


def test_the_choice_of_a_platform_cuts_nothing():
    rows = [(f"t{n}", "in", 600 * n, 600 * n + 100) for n in range(4)]
    rows += [(f"t{n}", f"p{n % 2}", 600 * n + 90, 600 * n + 200) for n in range(4)]
    rows += [(f"t{n}", "out", 600 * n + 190, 600 * n + 310) for n in range(4)]
    assert occupations(uic(as_rail(rows), period="1h")) == {"in..out": 480, "p0": 220, "p1": 220}


def test_a_train_that_only_crosses_a_section_is_not_its_own():
    text = """network n { speed 60km/h; station A, B, C, D; junction X
      section A -- X 2km; section X -- B 2km; section C -- X 2km; section X -- D 2km }
    train T { call A depart 07:00; call B }; train V { call C depart 07:20; call D }"""
    assert column(uic(text), "sections", "section", "trains") == {"A -> B": 1, "C -> D": 1}


@pytest.mark.parametrize("seed", range(8))
def test_the_busiest_window_of_a_line_and_a_station_against_trying_each(seed):
    chance = random.Random(seed)
    starts = sorted(chance.sample(range(7 * 60, 9 * 60, 3), 12))
    text = "network n { block 1km; station A, B { tracks 3 }; section A -- B 6km }\n"
    for start in starts:
        text += f"train T{start} {{ call A depart {format_clock(60 * start)}; "
        text += f"call B arrive {format_clock(60 * start + chance.randint(240, 330))} }}\n"
    for options in ("", "stations A"):
        windows = [f"{format_clock(60 * start)}..{format_clock(60 * start + 1200)}" for start in starts]
        each = [uic(text, options, window).metrics["occupation_s"] for window in windows]
        assert uic(text, f"{options}; busiest 20min", "24h").metrics["occupation_s"] == pytest.approx(max(each))
