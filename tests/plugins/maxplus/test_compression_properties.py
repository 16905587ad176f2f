"""The three algorithms against linear programs and brute force, on seeded random timetables."""

import random

import numpy as np
import pytest

import railscript
import reference
from helpers import as_rail, column, holds_of, maxplus
from railscript.derive import compress, find_conflicts, precedence
from railscript.model import Timetable
from railscript_maxplus import critical
from railscript_maxplus.automaton import word_matrix
from railscript_maxplus.pieces import spell_word
from random_timetables import single_track, some_reuses, unruly

ALGORITHMS = ("graph", "automaton", "matrix")
LOOPS = 'area loops { resources "loop*" }\n'


def agree(rows, reuses=(), buffer=0, flexible=False):
    """Checks every train and resource against the LP. Returns the automaton's run, or None for a loop."""
    loops = {row[1] for row in rows if flexible and "loop" in row[1]}
    times = reference.compressed(rows, reuses, buffer, loops)
    options = f"buffer {buffer}s" + "; flexible loops" * flexible
    runs = "\n".join(f"run maxplus as {name} {{ algorithm {name}; {options} }}" for name in ALGORITHMS)
    report = railscript.loads(f"{as_rail(rows, reuses)}{LOOPS * flexible}study s {{ period 1h\n{runs} }}").run()
    if times is None:
        assert all("cannot be separated" in run.error.message for run in report)
        return None
    starts, ends = reference.ends_of_trains([(*row[:2], *time) for row, time in times.items()])
    _, contour = reference.ends_of_trains([(row[1], row[0], *time) for row, time in times.items()])
    for run in report:
        assert run.metrics["occupation_s"] == pytest.approx(max(ends.values()))
        assert column(run, "trains", "train", "start_s") == pytest.approx(dict(starts), abs=1e-6)
        assert column(run, "trains", "train", "end_s") == pytest.approx(dict(ends), abs=1e-6)
        assert column(run, "resources", "resource", "occupation_s") == pytest.approx(dict(contour), abs=1e-6)
    return report["s/automaton"]


def test_order_loops():
    runs = [agree(single_track(seed)) for seed in range(30)]
    assert all(run.metrics["conflicts"] == 0 for run in runs)
    assert sum(run.metrics["splits"] > 0 for run in runs) >= 25


def test_buffers_and_reuses_in_order_loops():
    runs = []
    for seed in range(40):
        rows = single_track(seed, trains=6)
        runs.append(agree(rows, some_reuses(seed, rows), buffer=seed % 3 * 20))
    assert 10 <= runs.count(None) <= 30


def test_flexible_waits():
    gained = 0
    for seed in range(30):
        rows = single_track(seed)
        reuses = some_reuses(seed, rows) if seed % 2 else []
        run = agree(rows, reuses, buffer=seed % 3 * 10, flexible=True)
        rigid = maxplus(as_rail(rows, reuses), f"buffer {seed % 3 * 10}s")
        if rigid.status == "ok":
            assert run.metrics["occupation_s"] <= rigid.metrics["occupation_s"]
            gained += run.metrics["occupation_s"] < rigid.metrics["occupation_s"]
    assert gained >= 5


def test_ties_overlaps_and_flat_holds():
    runs = [agree(rows := unruly(seed), some_reuses(seed, rows)[: seed % 2], seed % 3 * 5) for seed in range(150)]
    assert 10 <= runs.count(None) <= 100
    assert sum(run.metrics["conflicts"] > 0 for run in filter(None, runs)) >= 10


@pytest.mark.parametrize("seed", range(60))
def test_waits_on_unruly_stairways_never_shorten_a_hold_or_leave_a_conflict(seed):
    railway = as_rail(rows := unruly(seed)) + f"area stop {{ resources {rows[0][1]}, {rows[-1][1]} }}"
    runs = [maxplus(railway, f"flexible stop; algorithm {name}") for name in ALGORITHMS]
    if runs[0].status == "failed":
        assert "cannot be separated" in runs[0].error.message
        assert reference.compressed(rows) is None
        return
    assert runs[0].tables["trains"] == runs[1].tables["trains"] == runs[2].tables["trains"]
    before = Timetable.from_rows(rows)
    after = compress(before, flexible=[rows[0][1], rows[-1][1]])
    assert (after.end - after.start >= before.end - before.start).all()
    assert after.start.min() == 0
    assert reference.conflicts(holds_of(after)) == []


@pytest.mark.parametrize("seed", range(40))
def test_cycle_time_of_a_clock_face_timetable(seed):
    rows = single_track(seed, trains=5, period=1500)
    reuses, buffer, flexible = some_reuses(seed, rows), seed % 3 * 15, seed % 4 == 0
    loops = {row[1] for row in rows if flexible and "loop" in row[1]}
    expected = reference.cycle_time(rows, 1500, reuses, buffer, loops)
    options = f"cyclic true; buffer {buffer}s" + "; flexible loops" * flexible
    run = maxplus(as_rail(rows, reuses) + LOOPS, options, "1500s")
    if expected is None:
        assert "any cycle time" in run.error.message
    else:
        assert run.metrics["cycle_time_s"] == pytest.approx(expected)
        assert run.metrics["conflicts"] == 0
        assert buffer or reuses or expected <= 1500 + 1e-6


def test_cycle_time_of_unruly_timetables():
    solved = 0
    for seed in range(150):
        rows, period, buffer = unruly(seed), (70, 200, 400)[seed % 3], seed % 2 * 5
        expected = reference.cycle_time(rows, period, buffer=buffer)
        run = maxplus(as_rail(rows), f"cyclic true; buffer {buffer}s", f"{period}s")
        if expected is None:
            assert "any cycle time" in run.error.message, seed
        else:
            assert run.metrics["cycle_time_s"] == pytest.approx(expected, abs=1e-6), seed
            solved += 1
    assert 50 <= solved < 150


def listed_conflicts(rows, period=None):
    timetable = Timetable.from_rows(rows)
    found = find_conflicts(timetable, period=period)
    assert found.count == len(found.first) == find_conflicts(timetable, period=period, most=1).count
    trains, resources = np.array(timetable.trains)[timetable.train], np.array(timetable.resources)[timetable.resource]
    columns = trains[found.first], trains[found.second], resources[found.first], found.start, found.end
    return sorted(zip(*columns, strict=True))


@pytest.mark.parametrize("seed", range(60))
def test_conflicts_are_all_overlapping_pairs(seed):
    assert listed_conflicts(unruly(seed)) == reference.conflicts(unruly(seed))


@pytest.mark.parametrize("seed", range(30))
def test_periodic_conflicts(seed):
    chance = random.Random(seed)
    starts = [phase + 100 * chance.randint(-1, 3) for phase in chance.sample(range(100), 12)]
    rows = [(f"T{i}", f"r{i % 3}", start, start + chance.randrange(70)) for i, start in enumerate(starts)]
    assert listed_conflicts(rows, 100) == reference.conflicts(rows, 100) != []


@pytest.mark.parametrize("seed", range(60))
def test_critical_paths_against_a_walk_from_each_train_on_top(seed, monkeypatch):
    monkeypatch.setattr(critical, "_PATHS_PER_BATCH", 2 if seed % 3 else 8192)
    rows = next(rows for n in range(seed, 9999, 60) if reference.compressed(rows := unruly(n)))
    rows = single_track(seed) if seed % 2 else rows
    tops, paths = reference.critical_resources(rows, reference.compressed(rows))
    run = maxplus(as_rail(rows))
    assert column(run, "critical_resources", "resource", "paths") == paths
    assert sorted(row["train"] for row in run.tables["critical_paths"]) == sorted(tops)
    assert {row["train"] for row in run.tables["trains_on_top"]} == tops
    assert {row["resource"] for row in run.tables["critical_links"]} == set(paths)
    chain = run.tables["deciding_path"]
    assert [row["follows"] for row in chain] == [None, *(row["train"] for row in chain[:-1])]
    assert column(run, "trains", "train", "end_s")[chain[-1]["train"]] == run.metrics["occupation_s"]


@pytest.mark.parametrize("seed", range(30))
def test_the_order_of_the_input_changes_nothing(seed):
    rows = unruly(seed)
    runs = [maxplus(as_rail(order), "cyclic true", "500s") for order in (rows, rows[::-1])]
    assert runs[0].status == runs[1].status
    assert runs[0].status == "failed" or runs[0].metrics == runs[1].metrics


@pytest.mark.parametrize("seed", range(5))
def test_the_matrix_is_the_full_product_of_the_papers_matrices(seed):
    word = spell_word(precedence(Timetable.from_rows(single_track(seed, trains=5))))
    identity = np.where(np.eye(word.size), 0, -np.inf)
    product = identity
    for piece in word.pieces:
        matrix = identity.copy()
        matrix[np.ix_(piece.resources, piece.resources)] = piece.end[None, :] - piece.start[:, None]
        product = (product[:, :, None] + matrix[None, :, :]).max(axis=1)
    assert np.array_equal(word_matrix(word, lambda _: None), product)


@pytest.mark.parametrize("seed", range(40))
def test_a_timetable_joins_and_sorts_like_plain_python(seed):
    # A far-off hold makes the quick sort key coarse, so that the exact order must come from the ties.
    rows = [(train, resource, a / 1e5, b / 1e5) for train, resource, a, b in unruly(seed)]
    rows += [("far", f"x{i}", 3e9, 3e9) for i in range(seed % 2 * 300)]
    timetable = Timetable.from_rows(rows)
    queues = reference.on_resources(rows)
    expected = [row for name in timetable.resources for row in queues[name]]
    assert [timetable.trains[train] for train in timetable.train] == [row[0] for row in expected]
    assert timetable.start.tolist() == [row[2] for row in expected]
    assert timetable.end.tolist() == [row[3] for row in expected]
