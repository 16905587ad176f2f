"""The flow methods on small networks, against arithmetic."""

import subprocess
import sys

import numpy as np
import pytest

import railscript
from helpers import ROOT, assert_one_fault, column, run_of
from railscript.plugin import RunError
from railscript_flow.arrays import diagonal
from railscript_flow.solver import LinearProgram, Solver

METHODS = ["flow-absolute", "flow-bounds", "flow-conflict", "flow-fleeting"]
FAST = "stock fast { speed 120km/h }\n"
TWO = FAST + "stock slow { speed 60km/h }\n"
JUNCTION = f"""{FAST}network net {{
  station A, B, C {{ dwell 30s }}; junction N {{ dwell 90s }}
  section A -- N 4km; section B -- N 3km; section N -- C 5km
}}
"""


def line(corridor="", *, tracks=2, dwell=0, b="", stock=FAST):
    """Sections of 3, 5 and 2 minutes for the fast stock."""
    return f"""{stock}network net {{
      tracks {tracks}; dwell {dwell}s; station A, C, D; station B {{ {b} }}
      section A -- B 6km; section B -- C 10km; section C -- D 4km
    }}
    corridor A -- D {{ {corridor} }}
    """


def figures(run, *names):
    assert run.result, run.error
    return [run.metrics[name] for name in names]


@pytest.mark.parametrize(
    ("method", "railway", "total"),
    [
        ("absolute", line(dwell=60), 24),
        ("absolute", line(tracks=1, b="tracks 1"), 12),
        ("absolute", line(tracks=3), 36),
        ("absolute", line("forward 100%", tracks=3), 24),
        ("absolute", line(tracks=4), 48),
        ("absolute", line("mix fast 60%, slow 40%; forward 75%", stock=TWO), 60 / 7 / 0.75),
        ("absolute", line("mix fast 60%, slow 40%", stock=TWO), 120 / 7),
        ("conflict", line(tracks=1, b="tracks 1"), 60 / 8),
        ("fleeting", line(), 2 * (60 - 10) / 5),
        ("fleeting", line("forward 50%", tracks=1), (60 - 20) / 5),
        ("fleeting", line(tracks=1), (60 - 10) / 5),
        # The slow fleet starts 6 minutes after the fast one's last slot, and takes 20 minutes.
        ("fleeting", line("mix fast 50%, slow 50%; forward 100%", stock=TWO), (60 - 6 - 20) / 7.5),
    ],
)
def test_totals(method, railway, total):
    assert figures(run_of(f"flow-{method}", railway), "total", "status") == [pytest.approx(total), "optimal"]


def test_a_junction():
    railway = JUNCTION + "corridor A -- C; corridor B -- C"
    assert figures(run_of("flow-bounds", railway), "lower", "upper") == pytest.approx([15 + 450 / 240, 35])
    # 20 trains from B fill N -- C, and occupy a full N for b / (1 + b - a) = 5/8. Those from C have the rest.
    run = run_of("flow-conflict", railway)
    assert figures(run, "total", "peak_node_occupation") == pytest.approx([20 + 11.25 / (1 - 0.375 / 4), 1], rel=1e-4)
    assert figures(run, "status", "bound", "converged") == ["local optimum", pytest.approx(35), True]
    assert run.tables["bottlenecks"][0]["bottleneck"] == "N"
    assert railscript.loads(railway + "\nstudy s { period 1h; run flow-conflict }").run()[0].tables == run.tables


def test_a_junction_without_a_dwell_is_noted():
    run = run_of("flow-conflict", JUNCTION.replace("90s", "0s") + "corridor A -- C")
    assert figures(run, "delayed_share") == [0]
    assert any("no conflict" in note and "to N." in note for note in run.notes)


def test_the_lower_bound_on_single_track_chooses_a_direction():
    # Each pair of opposing trains waits at B for the 30 minutes to C, which no corridor uses.
    railway = FAST + "network n { tracks 1; station A, B, C; section A -- B 4km; section B -- C 60km }\n"
    assert figures(run_of("flow-bounds", railway + "corridor A -- B { forward 50% }"), "lower", "upper") == [4, 30]
    run = run_of("flow-bounds", railway + "corridor A -- B { minimum 3, 1 }")
    assert figures(run, "lower", "lower_status", "lower_gap") == [30, "optimal", 0]
    assert run.tables["lower_corridors"][0]["back"] <= 2
    run = run_of("flow-bounds", railway + "corridor A -- B { minimum 3, 3 }")
    assert figures(run, "lower", "upper") == [None, 30]
    assert "the station B would need 150.0 %" in run.warnings[0].message


MIXED = line("mix fast 50%, slow 50%; forward 50%", dwell=60, stock=TWO)


@pytest.mark.parametrize(
    ("dwell", "factor"),
    [("train", (10 / 13 + 20 / 23) / 2), ("corridor", 15 / 18), ("section", (5 / 6 + 10 / 11) / 2)],
)
def test_dwell_reductions(dwell, factor):
    run = run_of("flow-absolute", MIXED, f"dwell {dwell}")
    assert figures(run, "total", "converged") == [pytest.approx(120 / 7.5 * factor), True]


@pytest.mark.parametrize(
    ("railway", "expected"),
    [
        # Alternating trains each take the whole 8 minutes from A to C; fleets can change over at C for nothing.
        (line("forward 50%", tracks=1, b="tracks 1"), [7.5, 12, 12]),
        (line("forward 100%", tracks=1, b="tracks 1"), [12, 12, 12]),
        # With no loop at C either, the one change costs 2 minutes to D and 2 back.
        (line("forward 50%", tracks=1, b="tracks 1").replace("A, C, D;", "A, D; junction C;"), [6, 56 / 5, 12]),
        (line(), [24, 24, 24]),
    ],
)
def test_enforced_headways(railway, expected):
    run = run_of("flow-absolute", railway, "enforced-headway true")
    assert figures(run, "lower", "upper", "total") == pytest.approx(expected)


def with_blocks(railway, length="2km"):
    """Blocks of 2 km take the fast stock one minute."""
    return railway.replace("network net {", f"network net {{ block {length};")


@pytest.mark.parametrize(
    ("method", "railway", "expected"),
    [
        ("absolute", line(), {"total": 120}),
        ("absolute", line(tracks=3), {"total": 180}),
        ("absolute", line(tracks=1), {"total": 60}),
        ("bounds", line(), {"lower": 60, "upper": 120, "ceiling": 120}),
        ("bounds", line(tracks=4), {"upper": 240}),
        ("bounds", line(dwell=30), {"lower": 40, "upper": 80, "ceiling": 120}),
        # Each end block of a section has one direction's dwell.
        ("bounds", line("forward 50%", tracks=1, dwell=30), {"lower": 60 / 5.5, "upper": 60 / 1.25, "ceiling": 60}),
        ("bounds", line("forward 50%", tracks=1, b="tracks 1"), {"lower": 60 / 8, "upper": 60}),
        ("conflict", line(), {"total": 120}),
        ("conflict", line(tracks=1, b="tracks 1"), {"total": 60 / 8}),
        ("fleeting", line(), {"total": 2 * (60 - 10)}),
        ("fleeting", line("forward 50%", tracks=1), {"total": 60 - 20}),
    ],
)
def test_blocks(method, railway, expected):
    assert figures(run_of(f"flow-{method}", with_blocks(railway)), *expected) == pytest.approx([*expected.values()])


def test_alternating_trains_take_a_whole_section_whatever_its_blocks():
    run = run_of("flow-absolute", with_blocks(line("forward 50%", tracks=1)), "enforced-headway true")
    assert figures(run, "lower", "upper", "total") == pytest.approx([60 / 5, 60, 60])


def test_a_section_with_blocks_is_one_bottleneck():
    # The sections have blocks of 1.5, 1.67 and 2 minutes.
    run = run_of("flow-bounds", with_blocks(line(), "4km"))
    assert column(run, "bottlenecks", "bottleneck", "gain") == pytest.approx({"C -- D": 72 - 60})
    assert column(run, "sections", "section", "load") == pytest.approx({"A -- B": 0.75, "B -- C": 5 / 6, "C -- D": 1})


@pytest.mark.parametrize(("tracks", "upper"), [(2, 120 / 7), (3, 120 / 2), (4, 120 / 1.5), (8, 120)])
def test_trains_stand_clear_of_the_line_at_a_station_with_more_than_two_tracks(tracks, upper):
    run = run_of("flow-bounds", with_blocks(line(b=f"tracks {tracks}; dwell 6min")))
    assert figures(run, "upper") == pytest.approx([upper])


def test_an_upper_bound_that_a_timetable_can_pass_says_so():
    with_dwell, no_loop = line(dwell=60), line(tracks=1, b="tracks 1")
    assert "stand clear of the line, but never more than 24 trains" in run_of("flow-bounds", with_dwell).result.summary
    assert "between two loops, but never more than 12 trains" in run_of("flow-bounds", no_loop).result.summary
    assert "can carry more" not in run_of("flow-bounds", line()).result.summary
    assert "may still carry them" in run_of("flow-bounds", line("minimum 11", dwell=60)).error.message
    assert "may still carry them" not in run_of("flow-bounds", line("minimum 13", dwell=60)).error.message


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("failure", "words"), [(RuntimeError("bad pivot"), "it failed with 'bad pivot'"), (MemoryError(), "out of memory")]
)
def test_a_failure_in_the_solver_is_a_message(monkeypatch, capfd, method, failure, words):
    def fail(_):
        raise failure

    monkeypatch.setattr("highspy.Highs.run", fail)
    rest = f"train T {{ call A at 07:00; call B; stock fast }}\nstudy s {{ period 1h; run {method}; run conflicts }}"
    failed, next_run = railscript.loads(line() + rest).run()
    assert failed.error.message.startswith("the solver")
    assert words in failed.error.message
    assert next_run.result
    assert not capfd.readouterr().err


def test_the_solver_is_given_no_nan():
    one = np.ones(1)
    with pytest.raises(RunError, match="not finite"):
        Solver(LinearProgram.of(objective=one, matrix=diagonal(one * np.nan), row_lower=-one, row_upper=one))


SHORT_AND_LONG = line("current 2, 1; weight 3") + "corridor A -- B { current 6 }\ncorridor B -- C { current 2 }"


def test_weights():
    run = run_of("flow-absolute", SHORT_AND_LONG)
    assert column(run, "corridors", "corridor", "trains") == pytest.approx({"A -- D": 24, "A -- B": 16, "B -- C": 0})
    assert figures(run, "total", "objective", "current", "available", "used_share") == pytest.approx(
        [40, 88, 19, 21, 19 / 40]
    )
    assert column(run, "sections", "section", "current_load")["A -- B"] == pytest.approx(8 * 3 / 60)
    plain = run_of("flow-absolute", SHORT_AND_LONG.replace("weight 3", ""))
    assert column(plain, "corridors", "corridor", "trains")["A -- D"] == 0


@pytest.mark.parametrize("method", METHODS)
def test_growth_in_proportion(method):
    # A -- B carries 8 of its 20 trains forward.
    run = run_of(method, SHORT_AND_LONG, "objective growth")
    assert figures(run, "growth") == pytest.approx([1.5])
    assert column(run, "corridors", "corridor", "back") == pytest.approx({"A -- D": 2.5, "A -- B": 15, "B -- C": 5})


def test_a_gain_ends_at_the_next_bottleneck():
    run = run_of("flow-absolute", line())
    assert run.tables["bottlenecks"] == [
        {"bottleneck": "B -- C", "kind": "section", "load": 1, "gain": 40 - 24, "shadow_price": pytest.approx(0.24)}
    ]
    assert column(run, "sections", "section", "load") == pytest.approx({"A -- B": 0.6, "B -- C": 1, "C -- D": 0.4})
    assert run_of("flow-absolute", line(), "extra 25%").tables["bottlenecks"][0]["gain"] == pytest.approx(6)
    assert run_of("flow-absolute", line(), "rank 0").tables["bottlenecks"][0]["gain"] is None
    tied = run_of("flow-absolute", line().replace("6km", "10km"))
    assert column(tied, "bottlenecks", "bottleneck", "gain") == {"A -- B": 0, "B -- C": 0}


def test_where_the_split_is_not_unique():
    run = run_of("flow-absolute", line("minimum 2") + "corridor B -- C")
    rows = {row["corridor"]: (row["unique"], row["least"], row["most"]) for row in run.tables["corridors"]}
    assert rows == {"A -- D": (False, 4, 24), "B -- C": (False, 0, 20)}
    assert any("not unique" in note for note in run.notes)
    assert figures(run_of("flow-absolute", line()), "split_unique") == [True]


def test_journey_times():
    double, single = (run_of("flow-bounds", line(tracks=n, dwell=30, b="tracks 1")).tables["journeys"] for n in (2, 1))
    assert [(row["best_s"], row["worst_s"]) for row in double] == [(690, 690 + 420), (690, 690 + 480)]
    assert [row["headway_s"] for row in single] == [120, 480]
    assert double[0]["headway_effect"] == pytest.approx(420 / 1110)


@pytest.mark.parametrize(
    ("method", "railway", "words"),
    [
        *((each, line("minimum 13"), "the section B -- C would need 108.3 % of the period (5 min") for each in METHODS),
        (
            "flow-bounds",
            line("minimum 4", tracks=1, b="tracks 1"),
            "stretch A -- C (longest section B -- C) would need 106.7 %",
        ),
        ("flow-conflict", JUNCTION + "corridor B -- C { minimum 20, 15 }", "do not fit: the junction N would need"),
        ("flow-fleeting", line("minimum 11"), "A -- D (spaced by B -- C) would need 108.3 %"),
        ("flow-fleeting", line("mix fast 95%, slow 5%; minimum 1, 0", stock=TWO), "at least one train in each fleet"),
    ],
)
def test_minimum_services_that_do_not_fit(method, railway, words):
    run = run_of(method, railway)
    assert not run.result
    assert words in run.error.message


def test_a_search_that_is_cut_short_says_so():
    run = run_of("flow-conflict", JUNCTION + "corridor B -- C", "iterations 1; averaging 1; starts 0")
    assert figures(run, "status", "converged") == ["iteration limit", False]
    assert "did not converge" in run.warnings[0].message
    assert max(row["load"] or 0 for row in run.tables["places"]) <= 1 + 1e-6


def test_a_period_too_short_for_a_fleet():
    run = run_of("flow-fleeting", line(), period="12min")
    assert figures(run, "total") == [0]
    assert "too short" in run.warnings[0].message


NET = "network net { station A, B; section A -- B 4km }\n"


@pytest.mark.parametrize(
    ("text", "underlined", "words"),
    [
        (FAST, "run flow-bounds", "needs a network"),
        (FAST + NET, "run flow-bounds", "corridor A -- B"),
        (NET + "corridor A -- B;", "run flow-bounds", "needs stock"),
        (NET + "stock EMU; corridor A -- B;", "corridor A -- B", "has a speed"),
        (FAST + NET + "corridor A -- B { forward 100%; minimum 2 };", "corridor A -- B", "minimum 4, 0"),
        (FAST + NET + "corridor A -- B { weight 0 };", "corridor A -- B", "weight above 0"),
    ],
)
def test_missing_input(text, underlined, words):
    assert_one_fault(text + "study s { period 1h; run flow-bounds }", underlined, words)


@pytest.mark.parametrize(
    ("rules", "underlined", "words"),
    [("", "objective growth", "current 38, 38"), ("current 2, 0; minimum 1", "corridor A -- B", "no current trains")],
)
def test_growth_needs_a_current_service(rules, underlined, words):
    text = f"{FAST}{NET}corridor A -- B {{ {rules} }}; study s {{ period 1h; run flow-bounds {{ objective growth }} }}"
    assert_one_fault(text, underlined, words)


def test_too_many_passages_are_refused(monkeypatch):
    monkeypatch.setattr("railscript_flow.inputs.MAX_PASSAGES", 5)
    assert_one_fault(line() + "study s { period 1h; run flow-bounds }", "run flow-bounds", "limit of 5")


def test_a_check_loads_no_solver():
    code = "import sys, railscript; railscript.load(sys.argv[1]); print({'highspy', 'scipy'} & set(sys.modules))"
    done = subprocess.run([sys.executable, "-c", code, ROOT / "examples/rodalies/study.rail"], capture_output=True)
    assert done.stdout.strip() == b"set()"
