"""Laws that hold on any railway, for the methods that rate a timetable."""

import random

import attrs
import pytest

import railscript
from helpers import as_rail, column, holds_of, run_of
from random_railways import STOCK, random_railway, random_train

SEEDS = range(20)
AREAS = "area main { line A -- E }\narea west { line A -- C }\n"
STUDY = "study s { period 24h; run conflicts; run headways; run maxplus; run uic406; run runtime }"
_NAMES = ("section", "bottleneck", "resource")


def figures(text, study=STUDY):
    """All numbers that a planner would read, without the names."""
    found = {}
    for run in railscript.loads(text + study).run():
        found[run.method] = run.status
        if run.status == "ok":
            numbers = {key: value for key, value in run.metrics.items() if not isinstance(value, str)}
            found |= {f"{run.method} {key}": value for key, value in numbers.items() if "window_start" not in key}
        if run.method == "uic406":
            for table in ("sections", "nodes"):
                found |= {
                    (table, n): each for n, each in enumerate(sorted(r["consumption"] for r in run.tables[table]))
                }
        if run.method == "conflicts":
            found |= {
                ("shift", n): each for n, each in enumerate(sorted(r["shift_s"] for r in run.tables["conflicts"]))
            }
    # Of resources that tie, the file's order names one.
    return {key: value for key, value in found.items() if "critical" not in key}


def assert_same(first, second):
    assert first == pytest.approx(second, abs=1e-4)


def headways(railway):
    rows = run_of("headways", railway.text(), period="24h").tables["headways"]
    return {(row["first_route"], row["second_route"]): row["headway_s"] for row in rows}


def conflicting_pairs(railway):
    rows = run_of("conflicts", railway.text(), period="24h").tables["conflicts"]
    return {frozenset((row["first_train"], row["second_train"])) for row in rows}


@pytest.mark.parametrize("seed", SEEDS)
def test_one_more_train_never_lowers_the_consumption_of_a_section(seed):
    railway = random_railway(seed)
    more = attrs.evolve(railway, trains=(*railway.trains, random_train(random.Random(-seed), "extra")))
    before, after = (railscript.loads(each.text()).model for each in (railway, more))
    period, options = railscript.model.Period(86_400), railscript.derive.ConsumptionOptions()
    for section in railscript.derive.Rater(after, period, options).sections():
        earlier, later = (railscript.derive.Rater(each, period, options).load(section) for each in (before, after))
        assert later.consumption >= earlier.consumption - 1e-9, section.name


@pytest.mark.parametrize("seed", SEEDS)
def test_one_more_train_never_lowers_the_closed_measure_of_given_holds(seed):
    rows = holds_of(railscript.loads(random_railway(seed, tracks=2).text()).model.timetable)
    rows = [(train, f'"{resource}"', start, end) for train, resource, start, end in rows]
    clashing = {name for pair in conflicting_pairs(random_railway(seed, tracks=2)) for name in sorted(pair)[1:]}
    times = []
    for count in range(1, 7):
        kept = [row for row in rows if row[0] < f"t{count}" and row[0] not in clashing]
        times.append(
            run_of("uic406", as_rail(kept) + 'area all { resources "*" }', "areas all", "24h").metrics["occupation_s"]
        )
    assert times == sorted(times)


@pytest.mark.parametrize("seed", SEEDS)
def test_one_more_station_track_lengthens_no_headway_and_adds_no_conflict(seed):
    railway, name = random_railway(seed), "BCD"[seed % 3]
    better = attrs.evolve(railway, stations=railway.stations | {name: railway.stations[name] + 1})
    before = headways(railway)
    assert all(time <= before[pair] + 1e-6 for pair, time in headways(better).items())
    assert conflicting_pairs(better) <= conflicting_pairs(railway)


@pytest.mark.parametrize("seed", SEEDS)
def test_one_more_line_track_adds_no_conflict(seed):
    railway, ends = random_railway(seed, tracks=2), ("AB", "BC", "CD")[seed % 3]
    metres, tracks, blocks = railway.sections[ends]
    better = attrs.evolve(railway, sections=railway.sections | {ends: (metres, tracks + 2, blocks)})
    assert conflicting_pairs(better) <= conflicting_pairs(railway)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_signal_in_every_block_lengthens_no_headway_and_adds_no_conflict(seed):
    railway = random_railway(seed)
    halved = {ends: (metres, tracks, 2 * blocks) for ends, (metres, tracks, blocks) in railway.sections.items()}
    better, before = attrs.evolve(railway, sections=halved), headways(railway)
    assert all(time <= before[pair] + 1e-5 for pair, time in headways(better).items())
    assert conflicting_pairs(better) <= conflicting_pairs(railway)


@pytest.mark.parametrize("seed", SEEDS)
def test_unused_track_names_order_and_a_shift_of_all_times_change_nothing(seed):
    railway = random_railway(seed)
    plain = figures(railway.text())
    assert_same(figures(railway.text(more="station X, Y; section B -- X 3km; section D -- Y 2km")), plain)
    assert_same(figures(railway.text(rename=lambda name: f"n{999 - ord(name[-1])}")), plain)
    assert_same(figures(railway.text(shuffle=random.Random(seed).shuffle)), plain)
    assert_same(figures(railway.text(later=5 * 3600 + 17)), plain)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_regular_timetable_consumes_the_same_share_of_one_period_as_of_three(seed):
    text = random_railway(seed, trains=4).text(series="every 1h; count 9")
    one, three = (
        column(run_of("uic406", text, period=period), "sections", "section", "consumption")
        for period in ("10:00..11:00", "10:00..13:00")
    )
    assert_same(one, three)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_timetable_without_conflicts_consumes_at_most_its_own_cycle(seed):
    chance, railway, trains = random.Random(seed), random_railway(seed), ()
    for number in range(25):
        tried = attrs.evolve(railway, trains=(*trains, random_train(chance, f"t{number}", within=1800)))
        if not run_of("conflicts", tried.text(), "cyclic true", "30min").metrics["conflicts"]:
            trains = tried.trains
    text = attrs.evolve(railway, trains=trains).text() + AREAS
    assert len(trains) >= 1
    for options in ("", "areas main, west"):
        run = run_of("uic406", text, options, "30min")
        assert max(row["consumption"] for table in ("sections", "nodes") for row in run.tables[table]) <= 1 + 1e-9


@pytest.mark.parametrize("seed", SEEDS)
def test_a_network_and_its_holds_give_the_same_answers(seed):
    text = random_railway(seed).text() + AREAS
    model = railscript.loads(text).model
    rows = [(train, f'"{resource}"', start, end) for train, resource, start, end in holds_of(model.timetable)]
    held = {row[1] for row in rows}
    area = ", ".join(f'"{name}"' for name in model.areas["west"].resources if f'"{name}"' in held)
    given = as_rail(rows) + f"area west {{ resources {area} }}\n"
    for method, options, key in (("maxplus", "", "occupation_s"), ("conflicts", "", "train_pairs")):
        first, second = (run_of(method, each, options, "24h") for each in (text, given))
        assert first.status == second.status
        assert first.status != "ok" or first.metrics[key] == pytest.approx(second.metrics[key])
    if not conflicting_pairs(random_railway(seed)):
        first, second = (run_of("uic406", each, "areas west", "24h").metrics["occupation_s"] for each in (text, given))
        assert first == pytest.approx(second)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_line_as_a_network_and_as_a_physical_route_gives_the_same_answers(seed):
    chance = random.Random(seed)
    blocks, metres = chance.randint(3, 6), chance.randrange(700, 2500, 100)
    trains = [(f"t{n}", chance.choice(["quick", "heavy"]), f"0{7 + n // 3}:{20 * (n % 3):02}") for n in range(5)]
    names = [f"b{number}" for number in range(blocks)]
    network = f"network n {{ speed 100km/h; block {metres}m; station A, B {{ tracks 6 }}\n"
    network += f"section A -- B {blocks * metres}m }}"
    network += '\nroute r { call A; call B }\narea open { resources "A->B/1", "A->B/2" }\n'
    physical = f"resource {', '.join(names)} {{ length {metres}m; speed 100km/h }}\narea open {{ resources b0, b1 }}\n"
    physical += f"route r {{ start standing; {'; '.join(f'block {name}' for name in names)} {{ stop 0s }} }}\n"
    timetable = STOCK + "".join(f"train {name} {{ route r; stock {stock}; at {at} }}\n" for name, stock, at in trains)
    study = "study s { period 07:00..08:00; run uic406 { areas open }; run headways { area open }; run runtime }"
    assert_same(*(figures(timetable + each, study) for each in (network, physical)))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_scenario_equals_the_same_file_edited_by_hand(seed):
    railway = random_railway(seed)
    doubled = {ends: (metres, 2, blocks) for ends, (metres, _, blocks) in railway.sections.items() if ends in "ABC"}
    edited = attrs.evolve(
        railway, stations=railway.stations | {"D": 5}, sections=railway.sections | doubled, trains=railway.trains[1:]
    )
    scenario = "scenario new { network n { station D { tracks 5 }; line A -- C { tracks 2 } }; drop train t0 }\n"
    assert_same(
        figures(railway.text() + scenario, STUDY.replace("24h;", "24h; scenarios new;")), figures(edited.text())
    )
