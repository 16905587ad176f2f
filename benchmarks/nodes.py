"""The node methods: sampling, the Lyon study, and a large node."""

import statistics
import sys
import time
from pathlib import Path

import numpy as np

from harness import RAILSCRIPT, ROOT, compare, measure, memory

ORDERS = 2_000


def _sampling() -> None:
    sys.path.append(str(ROOT / "tests/support"))
    import railscript
    from node_reference import plain_sequence
    from railscript.plugin import Context
    from railscript_nodes.demand import NodeOptions, find_demand
    from railscript_nodes.headways import headways_of
    from railscript_nodes.sequences import Sequencer

    model = railscript.load(ROOT / "examples/lyon/study.rail").model
    demand = find_demand(Context(model=model, period=model.studies["mixes"].period), NodeOptions())
    headways, random = headways_of(demand, model).between_routes(demand), np.random.default_rng(1)
    order = np.arange(len(demand.node.routes)).repeat(demand.whole_volumes(""))
    orders = random.permuted(order[:, None].repeat(ORDERS, axis=1), axis=0)
    draws, ratios = random.random(orders.shape), []
    for _ in range(7):
        began = time.perf_counter()
        by_arrays = Sequencer(headways, len(order)).evaluate(orders, draws, repeat_first=False).delay
        between = time.perf_counter()
        by_loop = [plain_sequence(headways, *each)[2] for each in zip(orders.T.tolist(), draws.T.tolist(), strict=True)]
        ratios.append((time.perf_counter() - between) / (between - began))
        assert np.allclose(by_arrays, by_loop)
    ratio = statistics.median(ratios)
    print(
        f"{'plain loop / arrays, on random orders':<42}{ratio:24.1f}  (target 20: {'met' if ratio >= 20 else 'MISSED'})"
    )


def _write_large_node(path: Path) -> None:
    """100 routes, each in conflict with about ten others, and 20 trains on each."""
    random = np.random.default_rng(1)
    conflicts = random.random((100, 100)) < 0.05
    times = random.integers(40, 150, conflicts.shape) * (conflicts | conflicts.T | np.eye(100, dtype=bool))
    routes = ", ".join(f"r{number}" for number in range(100))
    rows = "\n".join(f"r{number} {' '.join(map(str, row))}" for number, row in enumerate(times.tolist()))
    path.write_text(
        f"node large {{ routes {routes}; headways in s {{\n{rows}\n}} }}\ntraffic day {{ trains 20 on {routes} }}\n"
        "study s { period 24h; run potthoff; run sncf; run uic406-node }\n"
    )


def run(folder: Path) -> None:
    _sampling()
    lyon = ROOT / "examples/lyon/study.rail"
    found = measure({command: [*RAILSCRIPT, command, lyon] for command in ("run", "check")}, rounds=5)
    compare("the Lyon study / its check", found["run"], found["check"], 5)
    _write_large_node(folder / "large.rail")
    found = measure({"large": [*RAILSCRIPT, "run", folder / "large.rail"]}, rounds=1)
    memory(f"100 routes, 2,000 trains ({found['large'][0]:.1f} s)", found, 1)
