"""Both solvers, and each of their parts, against brute force."""

from collections import defaultdict
from functools import cache
from random import Random

import pytest

import railscript
from helpers import column
from railscript_saturation.problem.occupancy import Occupancy, holds_of
from railscript_saturation.problem.question import pose
from railscript_saturation.search import lns, negotiation
from railscript_saturation.search.paths import find_path
from railscript_saturation.search.priorities import Search
from railscript_saturation.solvers import coarse
from railscript_saturation.solvers.cpsat import solve_with_cpsat
from railscript_saturation.solvers.formulation import Formulation
from railscript_saturation.solvers.program import SolverStatus
from small_nodes import SmallNode

STEPS = (60.0, 0.7, 13.000001)
SEEDS = [*range(32), 56, 64, 67, 70, 80, 85, 88, 95]
"""Insertion alone falls short on the last eight, and on five of the others."""
KINDS = {"balance": range(300, 316), "share": range(400, 410), "balance share": range(500, 508)}
NODES = [(seed, "") for seed in SEEDS] + [(seed, kind) for kind, seeds in KINDS.items() for seed in seeds]


@cache
def solved(seed, kind=""):
    node = SmallNode(seed, **dict.fromkeys(kind.split(), True))
    return node, node.all_counts()


def counts_of(node, run, step, *, full=True):
    """Each service's trains, once they are shown to be paths that keep apart and leave room for no other."""
    holds, service = defaultdict(list), column(run, "trains", "train", "service")
    for row in run.tables["holds"]:
        times = [(row[key] - 3600) / step for key in ("start_s", "end_s")]
        assert times == pytest.approx([round(time) for time in times], abs=1e-9)
        holds[row["train"]].append((row["resource"], *map(round, times)))
    taken, counts = 0, [0] * len(node.services)
    for train, own in holds.items():
        number = int(service[train][1])
        mask = node.masks[number, *sorted(own)]
        assert not mask & taken
        taken |= mask
        counts[number] += 1
    assert node.allows(counts)
    for number, masks in enumerate(node.paths):
        if full and node.allows([count + (n == number) for n, count in enumerate(counts)]):
            assert all(mask & taken for mask in masks)
    assert not [warning for warning in run.warnings if "solver" in warning.message]
    assert list(column(run, "services", "service", "added").values()) == counts
    return tuple(counts)


def check_solver(seed, kind, options):
    (node, possible), step = solved(seed, kind), STEPS[seed % 3]
    run = railscript.loads(node.text(options, step)).run()[0]
    counts = counts_of(node, run, step)
    assert node.score(counts) == max(node.score(each) for each in possible)
    assert (run.metrics["added"], run.metrics["bound"], run.metrics["proven"]) == (sum(counts), sum(counts), 1)


@pytest.mark.parametrize("options", ["solver lns", "solver milp; gap 0%"])
@pytest.mark.parametrize(("seed", "kind"), NODES)
def test_a_solver_finds_and_proves_the_best(seed, kind, options):
    check_solver(seed, kind, options)


@pytest.mark.parametrize("options", ["time-limit 0s", "solver milp; sub-window 4min"])
@pytest.mark.parametrize(("seed", "kind"), NODES[::2])
def test_a_search_that_is_cut_short_has_valid_bounds(seed, kind, options):
    node, possible = solved(seed, kind)
    run = railscript.loads(node.text(options)).run()[0]
    found = node.score(counts_of(node, run, 60))
    scores = {node.score(each) for each in possible}
    assert run.metrics["bound"] >= max(sum(each) for each in scores if each >= found)
    assert not run.metrics["proven"] or found == max(scores)
    for step, row in enumerate(run.tables["priorities"]):
        assert row["bound"] >= max(each[step] for each in scores if step == 0 or each[0] >= found[0])


@pytest.mark.parametrize("limit", ["40%", "100%"])
@pytest.mark.parametrize("seed", KINDS["balance"])
def test_enrich_keeps_the_balance(seed, limit):
    node = solved(seed, "balance")[0]
    run = railscript.loads(node.text(f"limit {limit}", method="enrich")).run()[0]
    assert sum(counts_of(node, run, 60, full=False)) == run.metrics["added"]
    assert not any("None" in row["reason"] for row in run.tables["services"])


def problem_of(node, step=60.0):
    model = railscript.loads(node.text(step=step)).model
    study = model.studies["s"]
    return pose(model, study.period, study.runs[0].options.add, study.runs[0].options.buffer)


def mask_of(node, problem, path):
    scale = problem.seconds(1) / 60
    holds = holds_of(path.runs, path.starts, path.tracks)
    return node.mask((problem.resources[on], round(a * scale), round(b * scale)) for on, a, b in holds)


def test_the_path_finder_misses_no_path():
    found = 0
    for seed in range(100, 200):
        node = SmallNode(seed, share=seed % 3 == 0)
        problem = problem_of(node)
        for demand, masks in zip(problem.demands, node.paths, strict=True):
            path = find_path(Occupancy(problem), demand)
            assert mask_of(node, problem, path) in masks if path else not masks
            found += bool(path)
    assert found > 60


@pytest.mark.parametrize("cells", [6000, 7])
def test_negotiation_and_neighbourhoods_gain_with_sound_timetables(monkeypatch, cells):
    """Without the program for the whole, which would do their work. With few cells, holds miss the grid."""
    monkeypatch.setattr(negotiation, "_MOST_CELLS", cells)
    gains = {"negotiation": 0, "neighbourhoods": 0}

    def negotiate(search):
        lns._negotiate(search, negotiation.Negotiation(search.problem, Random(1)), is_open=False, patience=40)

    def squeeze(search):
        for seed in range(3):
            lns._squeeze(search, Random(seed))

    for seed, kind in NODES:
        node = solved(seed, kind)[0]
        problem, counts = problem_of(node), []
        for improve in (lambda search: None, negotiate, squeeze):
            search = Search(problem)
            search.run(improve, 600)
            taken = 0
            for path in search.best.paths:
                mask = mask_of(node, problem, path)
                assert mask in node.paths[path.demand]
                assert not mask & taken
                taken |= mask
            assert node.allows(search.best.counts)
            counts.append(search.best.score)
        gains["negotiation"] += counts[1] > counts[0]
        gains["neighbourhoods"] += counts[2] > counts[0]
    assert gains["neighbourhoods"]
    assert gains["negotiation"] or cells < 10


@pytest.mark.parametrize("product", [10, 40])
def test_coarse_times_lose_no_timetable_and_give_only_exact_ones(monkeypatch, product):
    """Microseconds make steps of a millisecond or so. Here they are about as long as a hold."""
    monkeypatch.setattr(coarse, "_LARGEST_PRODUCT", product)
    coarsened = 0
    for seed in SEEDS[:16]:
        node, possible = solved(seed)
        search = Search(problem := problem_of(node))
        formulation = Formulation(Occupancy(problem))
        for number in set(search.entries) & set(search.capacity.reach):
            formulation.offer_several(
                problem.demands[number], search.capacity.reach[number], search.capacity.most([number])
            )
        formulation.aim_at(0, ())
        formulation.separate(only_close=True)
        coarsened += coarse.safe_step(formulation.program) > 1
        outcome = solve_with_cpsat(formulation.program, 0.05, 600, 1, thorough=True)
        assert outcome.status is not SolverStatus.INFEASIBLE
        assert outcome.bound is None or outcome.bound >= max(node.score(each)[0] for each in possible)
        taken = 0
        for path in formulation.paths(outcome.values) if outcome.values else ():
            mask = mask_of(node, problem, path)
            assert mask in node.paths[path.demand]
            assert not mask & taken
            taken |= mask
    assert coarsened > 4
