"""`saturate` and `enrich`, on railways whose answers follow by arithmetic."""

import subprocess
import sys
from fractions import Fraction

import pytest

import railscript
from helpers import ROOT, as_rail, assert_one_fault, column, holds_of, run_of
from railscript.model import Period
from railscript.plugin import RunError
from railscript_saturation.options import Add
from railscript_saturation.problem.verify import AddedLeg, AddedTrain, Held, verify

LINE = """\
resource line, bypass
route quick { hold line 0s..200s }
route slow { hold line 0s..500s }
route round { hold bypass 0s..900s }
service light { leg quick }
service heavy { leg slow }
service either { leg quick, round }
area open { resources line }
"""
TERMINUS = """\
resource line, p1, p2
route in { hold line 0s..100s; hold p1 | p2 90s..120s }
route out { hold p1 | p2 0s..30s; hold line 20s..120s }
service shuttle { leg in; stay 10min..20min; leg out; depart 00:00..00:30; journey 20min }
"""
FULL = "possession works { resources p1, p2; during 00:02..01:00 }\n"
NODE = f'include "{ROOT / "examples/freight-node/node.rail"}"\nlet handling = 5h\n'


def added(run):
    return column(run, "services", "service", "added")


@pytest.mark.parametrize("solver", ["lns", "milp"])
@pytest.mark.parametrize(
    ("adds", "expected"),
    [
        # With the buffer, a light train takes 300 s and a heavy one 600 s, of 3,700 s.
        ("add heavy, light", {"heavy": 0, "light": 12}),
        ("add light; add heavy { priority 5 }", {"light": 0, "heavy": 6}),
        ("add heavy { priority 1; max 3 }; add light { priority 2 }", {"heavy": 3, "light": 6}),
        ("add heavy { priority 1; max 3 }; add light { max 5; counting heavy }", {"heavy": 3, "light": 2}),
        ("add heavy { priority 1; max 3 }; add light { max 2; counting heavy }", {"heavy": 3, "light": 0}),
        ("add heavy { priority 1; max 2 }; add light { match heavy }", {"heavy": 2, "light": 2}),
        ("add light { max 0 }", {"light": 0}),
        ("add heavy, light { balance true }", {"heavy": 4, "light": 4}),
        ("add heavy, light { balance false }", {"heavy": 0, "light": 12}),
        ("add heavy, light { balance true; max 7 }", {"heavy": 3, "light": 3}),
        ("add heavy, light { balance true; max 1 }", {"heavy": 0, "light": 0}),
        ("add heavy, light { priority 1; balance true; max 4 }; add light", {"heavy": 2, "light": 8}),
        ("add light { priority 1; max 3 }; add heavy, light { balance true; match light }", {"heavy": 1, "light": 4}),
        # Three take the bypass, and the line has room for three of each of the others.
        ("add heavy, light, either { balance true }", {"heavy": 3, "light": 3, "either": 3}),
    ],
)
def test_priorities_and_caps(adds, expected, solver):
    run = run_of("saturate", LINE, f"{adds}; buffer 100s; solver {solver}")
    assert added(run) == expected
    assert (run.metrics["bound"], run.metrics["proven"]) == (sum(expected.values()), 1)


def single_track(blocks):
    """A train follows its own kind after 200 s, and holds the line for 100 s more than 100 s a block."""
    names = [f"b{number}" for number in range(blocks)]
    text = f"resource {', '.join(names)}\n"
    for service, order in (("U", names), ("D", names[::-1])):
        holds = "; ".join(f"hold {name} {100 * n}s..{100 * n + 200}s" for n, name in enumerate(order))
        text += f"route {service}-run {{ {holds} }}\nservice {service} {{ leg {service}-run }}\n"
    return text


@pytest.mark.parametrize("solver", ["lns", "milp"])
@pytest.mark.parametrize(("blocks", "period"), [(3, 2000), (5, 7200), (9, 6799), (9, 6800), (4, 86400)])
def test_insertion_alone_finds_the_platoons_on_single_track(blocks, period, solver):
    options = f"add U, D {{ balance true }}; time-limit 0s; solver {solver}"
    run = run_of("saturate", single_track(blocks), options, f"{period}s")
    each = (period // 2 - 100 * (blocks + 1)) // 200 + 1
    assert added(run) == {"U": each, "D": each}
    assert run.metrics["bound"] >= 2 * each


def test_a_cap_that_needs_platoons_is_reached():
    run = run_of("saturate", single_track(5), "add U, D { balance true; max 22 }; time-limit 0s", "5200s")
    assert (run.metrics["added"], run.metrics["proven"]) == (22, 1)


@pytest.mark.parametrize("method", ["saturate", "enrich"])
def test_a_service_without_a_path_stops_those_that_are_balanced_with_it(method):
    railway = LINE + "service late { leg quick; depart 02:00..03:00 }"
    run = run_of(method, railway, "add light, late { balance true }")
    assert column(run, "services", "service", "stopped_by") == {"light": "balance", "late": "never fits"}
    assert run.metrics["added"] == 0


def test_enrich_takes_back_a_round_that_passes_the_limit():
    # Three rounds take 2,100 s of 2,700 s. A light train would still fit, and a heavy one too, but not both.
    run = run_of("enrich", LINE, "add light, heavy { balance true }; areas open")
    assert (added(run), run.metrics["stopped_by"]) == ({"light": 3, "heavy": 3}, "limit")
    assert run.metrics["usable"] == 2100 / 3600


@pytest.mark.parametrize("solver", ["lns", "milp"])
@pytest.mark.parametrize(
    ("options", "period", "count"),
    [
        # The last train's buffer may lie outside the period, but not its hold.
        ("add light; buffer 10%", "2180s", 10),
        ("add light; buffer 10 %", "2179s", 9),
        ("add light; buffer 100permille", "2179s", 9),
        ("add light; buffer 0%", "2200s", 11),
        ("add heavy { priority 1; max 1 }; add light; buffer 50%", "1099s", 2),
        ("add heavy { priority 1; max 1 }; add light; buffer 50%", "1100s", 3),
        ("add heavy, light { balance true }; buffer 10%", "1490s", 4),
        ("add heavy, light { balance true }; buffer 10%", "1489s", 2),
    ],
)
def test_a_buffer_as_a_share_of_the_hold(options, period, count, solver):
    run = run_of("saturate", LINE, f"{options}; solver {solver}", period)
    assert (run.metrics["added"], run.metrics["proven"]) == (count, 1)
    assert {row["end_s"] - row["start_s"] for row in run.tables["holds"]} <= {200, 500}


def test_a_timetabled_train_keeps_a_share_of_its_own_hold():
    run = run_of("saturate", LINE + "train T { route slow; at 00:00 }", "add light { max 1 }; buffer 10%")
    assert run.tables["legs"][0]["start_s"] == 550
    assert any("10 % of its length" in note for note in run.notes)


def test_a_stay_counts_toward_the_share():
    # A track is held for 30 + 600 + 30 s, so the next shuttle follows after 990 s and needs 840 s.
    railway = TERMINUS.replace("p1 | p2", "p1")
    counts = [
        run_of("saturate", railway, "add shuttle; buffer 50%", end).metrics["added"] for end in ("1829s", "1830s")
    ]
    assert counts == [1, 2]


def test_a_sweep_over_the_share():
    study = "study s { period 2180s; sweep b 0%, 10%, 100%; run saturate { add light; buffer $b } }"
    assert [run.metrics["added"] for run in railscript.loads(LINE + study).run()] == [10, 10, 5]


def test_a_group_shares_its_cap():
    assert run_of("saturate", LINE, "add light, either { max 7 }").metrics["added"] == 7


def test_priority_by_routing():
    run = run_of("saturate", LINE, "add either { priority 1; via round }; add either { max 6; counting either }")
    assert column(run, "routes", "route", "legs") == {"round": 4, "quick": 2}
    assert added(run) == {"either": 6}


def test_an_earlier_priority_moves_aside_but_keeps_its_count():
    railway = LINE + "service first { leg slow; depart 00:00..00:02 }"
    assert added(run_of("saturate", railway, "add light { priority 1; max 2 }; add first")) == {"light": 2, "first": 1}


@pytest.mark.parametrize(("length", "count"), [("0.1", 30), ("0.100001", 29), ("0.099999", 30)])
def test_fractions_of_a_second_are_exact(length, count):
    run = run_of("saturate", f"resource a\nroute r {{ hold a 0s..{length}s }}\nservice s {{ leg r }}", "add s", "3s")
    assert (run.metrics["added"], run.metrics["bound"]) == (count, count)


def test_a_train_before_the_period_keeps_its_buffer():
    run = run_of("saturate", LINE + "train T { route quick; at 06:56:30 }", "add light; buffer 1min", "07:00..07:05")
    assert [row["start_s"] for row in run.tables["legs"]] == [7 * 3600 + 50]


def test_overlaps_of_timetabled_trains_only_warn():
    run = run_of("saturate", LINE + "train A { route slow; at 00:00 }\ntrain B { route slow; at 00:05 }", "add light")
    assert run.metrics["added"] == (3600 - 800) // 200
    assert "A and B" in run.warnings[0].message


def test_a_period_that_misses_the_timetable_warns():
    run = run_of("saturate", LINE + "train A { route slow; at 07:00 }", "add light")
    assert "00:00..01:00" in run.warnings[0].message


@pytest.mark.parametrize("method", ["saturate", "enrich"])
@pytest.mark.parametrize(
    ("railway", "period", "words"),
    [
        (TERMINUS + FULL, "1h", "leave no path over p1 and p2"),
        (TERMINUS, "10min", "longer than the period"),
        (TERMINUS, "02:00..03:00", "'depart' windows"),
        (TERMINUS.replace("journey 20min", "journey 13min"), "1h", "at least 14 min"),
    ],
    ids=["full", "period", "window", "journey"],
)
def test_a_service_that_never_fits(method, railway, period, words):
    run = run_of(method, railway, "add shuttle", period)
    assert (run.metrics["added"], run.tables["services"][0]["stopped_by"]) == (0, "never fits")
    assert words in run.result.summary


@pytest.mark.parametrize("solver", ["lns", "milp"])
def test_routes_that_do_not_join_up_never_fit(solver):
    railway = TERMINUS + "route a { hold p1 0s..9s }; route b { hold p2 0s..9s }\n"
    railway += "service split { leg in, a; stay 0s; leg out, b }"
    run = run_of("saturate", railway, f"add split {{ via a, b }}; add shuttle; solver {solver}", "40min")
    assert (added(run)["split"], run.metrics["proven"]) == (0, 1)
    assert "joins up" in run.result.summary


def test_obstacles_and_occupancy_rates():
    railway = (
        TERMINUS.replace("..00:30", "..00:10") + "area open { resources line }\ntrain T { at 00:55; hold line 0s..90s }"
    )
    run = run_of("saturate", railway, "add shuttle")
    # A shuttle holds its track for 660 s, so each track takes one that departs in the first 600 s.
    assert (run.metrics["added"], run.metrics["proven"]) == (2, 1)
    assert {row["resource"] for row in run.tables["obstacles"]} == {"p1", "p2"}
    assert run.tables["areas"][0]["occupancy_rate_before"] == 90 / 3600
    rows = [*holds_of(run.result.added), ("T", "line", 3300, 3390)]
    again = run_of("uic406", as_rail(rows) + "area open { resources line }", "stations open")
    assert run.tables["areas"][0]["occupancy_rate"] == again.metrics["occupancy_rate"]


def test_added_trains_take_new_names():
    run = run_of("saturate", LINE + "train light { route quick; at 00:00; every 10min; count 2 }", "add light")
    assert run.result.added.trains[:2] == ("light-added.1", "light-added.2")


def test_a_seed_gives_one_answer():
    """Insertion alone falls short of this cap."""
    options = "add lorries, wagons { max 16 }; buffer 2min"
    short, first, second = (run_of("saturate", NODE, options + more, "12h") for more in ("; time-limit 0s", "", ""))
    assert (short.metrics["proven"], short.metrics["timed_out"]) == (0, 1)
    assert short.metrics["added"] < first.metrics["added"] == 16
    assert (first.tables, first.notes) == (second.tables, second.notes)


@pytest.mark.parametrize(
    ("options", "count", "cause", "shares"),
    [
        ("add light; areas open", 11, "limit", (500, 2200, 0)),
        ("add light", 11, "limit", (500, 2200, 0)),
        ("add light; areas open; buffer 100s; maintenance 1min", 6, "limit", (660, 1800, 240)),
        ("add light; areas open; limit 100%", 15, "no path", (500, 3000, 100)),
        ("add light; areas open; limit 10%", 0, "limit", (500, 0, 0)),
        ("add heavy, light; areas open", 6, "limit", (500, 3 * 700, 100)),
        ("add light { max 2 }; areas open", 2, "cap", (500, 400, None)),
    ],
)
def test_enrich_splits_the_capacity(options, count, cause, shares):
    run = run_of("enrich", LINE + "train T { route slow; at 00:00 }", options)
    assert (run.metrics["added"], run.metrics["stopped_by"]) == (count, cause)
    assert [run.metrics[key] for key in ("used", "usable", "lost")] == [time and time / 3600 for time in shares]


def test_a_full_section_stops_only_its_own_trains():
    railway = LINE + "area other { resources bypass }\ntrain T { route round; at 00:00; every 15min; count 4 }"
    assert run_of("enrich", railway, "add light; areas open, other").metrics["added"] == 2700 // 200


def test_enrich_agrees_with_uic406():
    options = "areas line, urban; buffer 1min; repeat-first true"
    run = run_of("enrich", NODE, f"add lorries; {options}", "05:00..11:00")
    trains = as_rail(holds_of(run.result.added)).partition("\n")[2]
    again = run_of("uic406", NODE + trains.replace("train lorries", "train L"), options, "05:00..11:00")
    assert run.metrics["added"] > 0
    assert column(run, "sections", "section", "consumption") == column(again, "sections", "section", "consumption")
    assert again.metrics["verdict"] == "within"


@pytest.mark.parametrize(
    ("run", "underlined", "words"),
    [
        ("saturate { add ligth }", "ligth", "did you mean 'light'"),
        ("enrich", "run enrich", "add light"),
        ("saturate { add light { via round } }", "via round", "has a leg on 'round'"),
        ("saturate { add light { counting heavy } }", "counting heavy", "max"),
        ("saturate { add light { match heavy } }", "add light", "no earlier priority"),
        ("saturate { add light; gap 1% }", "gap 1%", "solver milp"),
        ("saturate { add light { max -1 } }", "-1", "at least 0"),
        ("saturate { add light { balance true } }", "balance true", "at least two services"),
        ("saturate { add light; buffer 10 }", "10", "s, min, h, %"),
        ("saturate { add light; buffer 10m }", "10m", "not a duration or a ratio"),
        ("saturate { add light; buffer -1% }", "-1%", "at least 0"),
        ("saturate { add light; buffer 2000% }", "buffer 2000%", "10 times the hold"),
        ("enrich { add light; buffer 10% }", "10%", "not a duration"),
        ("saturate { add ghost }", "ghost", "any number of its trains"),
    ],
)
def test_errors(run, underlined, words):
    ghost = "route none { hold line 5s..5s }; service ghost { leg none }; "
    assert_one_fault(f"{LINE}{ghost}study s {{ period 1h; run {run} }}", underlined, words)


def test_a_file_without_services_is_told_what_to_add():
    assert_one_fault("resource a; study s { period 1h; run saturate }", "run saturate", "service freight")


@pytest.mark.parametrize("method", ["saturate", "enrich"])
def test_a_flood_of_trains_is_refused(method):
    run = run_of(method, "resource a\nroute r { hold a 0s..0.01s }\nservice s { leg r }", "add s")
    assert "10,000 trains" in run.error.message


def shuttle(model, add, name="S", at=0, stay=600, tracks=("p1", "p1")):
    leaves = at + 120 + stay
    legs = [AddedLeg("in", at, at, at + 120, tracks[0]), AddedLeg("out", leaves, leaves, leaves + 120, "line")]
    holds = [Held("line", at, at + 100), Held(tracks[0], at + 90, leaves + 30), Held("line", leaves + 20, leaves + 120)]
    if tracks[0] != tracks[1]:
        holds[1:2] = Held(tracks[0], at + 90, leaves), Held(tracks[1], leaves, leaves + 30)
    return AddedTrain(name, model.services["shuttle"], add, legs, holds)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ([{"at": -1}], "leaves the period"),
        ([{"stay": 599}], "stays too"),
        ([{"stay": 1000}], "longer than its journey"),
        ([{"at": 1801}], "windows"),
        ([{"tracks": ("p1", "p2")}], "one track throughout"),
        ([{"tracks": ("line", "line")}], "does not hold what"),
        ([{"at": 1391}], "too close to S on line"),
        ([{}, {"name": "Z", "at": 109, "tracks": ("p2", "p2")}], "Z comes too close to S on line"),
        ([{}, {"name": "Z", "at": 110, "tracks": ("p2", "p2")}], "cap"),
    ],
)
def test_the_verifier_catches(changes, words):
    model = railscript.loads(TERMINUS + "train T { at 00:25; hold line 0s..10s }").model
    add = Add((model.services["shuttle"],), max=1)
    verify([shuttle(model, add)], model, Period(3600, 0), [add], 10)
    with pytest.raises(RunError, match=words):
        verify([shuttle(model, add, **each) for each in changes], model, Period(3600, 0), [add], 10)


def test_the_verifier_catches_a_lost_balance_and_a_short_share():
    model = railscript.loads(TERMINUS + "service other { leg in }").model
    add = Add(tuple(model.services.values()), balance=True)
    with pytest.raises(RunError, match="out of balance"):
        verify([shuttle(model, add)], model, Period(3600, 0), [add], 0)
    add = Add((model.services["shuttle"],))
    verify([shuttle(model, add), shuttle(model, add, "Z", 990)], model, Period(3600, 0), [add], Fraction(1, 2))
    with pytest.raises(RunError, match="too close to S on p1"):
        verify([shuttle(model, add), shuttle(model, add, "Z", 989)], model, Period(3600, 0), [add], Fraction(1, 2))


def test_checking_loads_no_solver():
    code = "import sys, railscript; railscript.load(sys.argv[1]); print(*sys.modules)"
    study = ROOT / "examples/freight-node/study.rail"
    modules = subprocess.run([sys.executable, "-c", code, study], capture_output=True, text=True, check=True).stdout
    assert not {"ortools", "highspy", "scipy"} & set(modules.split())


def test_ctrl_c_ends_enrich_with_its_trains():
    def interrupt(activity):
        if activity.endswith("3 trains added"):
            raise KeyboardInterrupt

    with pytest.raises(railscript.Interrupted) as stop:
        railscript.loads(LINE + "study s { period 1h; run enrich { add light } }").run(progress=interrupt)
    metrics = stop.value.report[0].metrics
    assert (metrics["added"], metrics["stopped_by"], metrics["lost"]) == (3, "interrupted", None)
