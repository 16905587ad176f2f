"""What must hold for the node methods at any junction."""

import random
from itertools import pairwise

import pytest

import railscript

RUNS = "run potthoff; run sncf; run uic406-node { samples 30 }"
STOCK = """\
stock quick { length 100m; speed 120km/h; acceleration 0.8m/s2; braking 0.8m/s2 }
stock goods { length 500m; speed 80km/h; acceleration 0.3m/s2; braking 0.4m/s2 }
signalling s { setup 10s; sight 8s; release 5s; approach 800m }
"""
SEEDS = range(5)


class Junction:
    """Random routes, each from a block of its own over some shared points, kept as data."""

    def __init__(self, seed):
        pick = self.pick = random.Random(seed)
        self.lengths = {f"x{number}": pick.randint(1, 6) * 100 for number in range(3)}
        self.routes = {}
        # Every route meets another.
        for route, points in zip("abcd", [["x0"], ["x0", "x1"], ["x2", "x1"], ["x2"]], strict=True):
            self.lengths[f"{route}0"] = pick.randint(8, 20) * 100
            points = pick.choice([points, list(dict.fromkeys([*points, f"x{pick.randrange(3)}"]))])
            self.routes[route] = [[f"{route}0"], *pick.choice([[points], [[each] for each in points]])]
        self.trains = [
            (pick.choice("abcd"), pick.choice(["quick", "goods"]), 7 * 3600 + 600 + 170 * number + pick.randrange(60))
            for number in range(12)
        ]

    def track(self):
        lines = [f"resource {name} {{ length {metres}m; speed 100km/h }}" for name, metres in self.lengths.items()]
        return lines + [self.route(name) for name in self.routes]

    def route(self, name):
        blocks = "; ".join(f"block {', '.join(each)}" for each in self.routes[name])
        return f"route {name} {{ signalling s; {blocks} }}"

    def traffic(self):
        volumes = "; ".join(f"trains 1 on {route} {{ mix {stock} }}" for route, stock, _ in self.trains)
        return [f"traffic t {{ {volumes} }}"]

    def timetable(self):
        return [
            f"train T{number} {{ route {route}; stock {stock}; at {clock(at)} }}"
            for number, (route, stock, at) in enumerate(self.trains)
        ]

    def as_holds(self, shifts=None):
        """With the quick stock's blocking times, each route's later by its shift."""
        probes = "".join(f"\ntrain {name} {{ route {name}; stock quick; at 07:00 }}" for name in self.routes)
        trains = railscript.loads(STOCK + "\n".join(self.track()) + probes).model.trains
        routes = [route_of_holds(name, trains[name].journey.holds, (shifts or {}).get(name, 0)) for name in self.routes]
        return [f"resource {', '.join(self.lengths)}", *routes]


def route_of_holds(name, holds, shift=0):
    times = "; ".join(f'hold "{h.resource}" {h.start + shift:.6f}s..{h.end + shift:.6f}s' for h in holds)
    return f"route {name} {{ {times} }}"


def clock(seconds):
    return f"{seconds // 3600:02.0f}:{seconds // 60 % 60:02.0f}:{seconds % 60:09.6f}"


def report(lines, *, node="node n { routes a, b, c, d }", head="period 07:00..08:00", runs=RUNS):
    found = railscript.loads(STOCK + "\n".join([*lines, node, f"study s {{ {head}; {runs} }}"])).run()
    assert all(run.result for run in found)
    return found


def answers(lines, keys=("utilisation", "total_delay_s", "trains"), **settings):
    return {(run.method, key): run.metrics[key] for run in report(lines, **settings) for key in keys}


def both_answers(junction):
    return [answers(junction.track() + demand) for demand in (junction.traffic(), junction.timetable())]


def close_to(expected):
    return [pytest.approx(each, rel=1e-5) for each in expected]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_longer_approach_or_exit_changes_nothing(seed):
    junction, earlier = Junction(seed), {}
    before = both_answers(junction)
    for name, blocks in junction.routes.items():
        approach, exit_ = ([f"{name}_{side}{n}" for n in range(junction.pick.randint(0, 2))] for side in "io")
        junction.lengths |= {each: junction.pick.randint(5, 60) * 100 for each in approach + exit_}
        junction.routes[name] = [*([each] for each in approach), *blocks, *([each] for each in exit_)]
        earlier[name] = sum(junction.lengths[each] for each in approach)
    speeds = {"quick": 100 / 3.6, "goods": 80 / 3.6}
    junction.trains = [(route, stock, at - earlier[route] / speeds[stock]) for route, stock, at in junction.trains]
    assert both_answers(junction) == close_to(before)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_shift_of_a_routes_times_changes_nothing(seed):
    junction = Junction(seed)
    before = [answers(junction.as_holds() + demand) for demand in (junction.traffic(), junction.timetable())]
    shifts = {name: junction.pick.randint(-300, 900) for name in junction.routes}
    junction.trains = [(route, stock, at - shifts[route]) for route, stock, at in junction.trains]
    after = [answers(junction.as_holds(shifts) + demand) for demand in (junction.traffic(), junction.timetable())]
    assert after == close_to(before)


@pytest.mark.parametrize("seed", SEEDS)
def test_unused_track_names_order_and_clock_times_change_nothing(seed):
    junction = Junction(seed)
    before, after = both_answers(junction), []
    junction.lengths["siding"], junction.routes["e"] = 900, [["siding"], ["x0"]]
    junction.trains = [(route, stock, at + 5 * 3600 + 77) for route, stock, at in junction.trains]
    for demand in (junction.traffic(), junction.timetable()):
        lines = [line.replace("x1", "a_diamond").replace("train T1", "train A") for line in junction.track() + demand]
        junction.pick.shuffle(lines)
        after.append(answers(lines, head="period 12:01:17..13:01:17"))
    assert after == close_to(before)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_order_of_a_nodes_routes_changes_only_the_samples(seed):
    junction = Junction(seed)
    lines, node = junction.track() + junction.traffic(), "node n { routes d, b, a, c }"
    for one, other in zip(report(lines), report(lines, node=node), strict=True):
        for key, margin in (("utilisation", "utilisation_margin"), ("total_delay_s", "total_delay_margin_s")):
            assert one.metrics[key] == pytest.approx(other.metrics[key], abs=3 * one.metrics.get(margin, 1e-9))


@pytest.mark.parametrize("seed", SEEDS)
def test_one_more_train_never_lowers_a_compressed_utilisation_or_a_formulas_delay(seed):
    junction = Junction(seed)
    junction.trains = [(route, "quick", at) for route, _, at in junction.trains]
    added = junction.trains.pop(junction.pick.randrange(12))
    before = answers(junction.track() + junction.timetable())
    junction.trains.append(added)
    after = answers(junction.track() + junction.timetable())
    for key in [("uic406-node", "utilisation"), ("potthoff", "total_delay_s"), ("sncf", "total_delay_s")]:
        assert after[key] >= before[key] - 1e-9, key


@pytest.mark.parametrize("method", ["potthoff", "sncf"])
def test_a_train_on_a_free_route_lowers_the_formulas_utilisation(method):
    """The manual warns of this."""
    node = "node n { routes a, b; headways in s { a 100 .; b . 100 } }"
    traffics = (f"traffic t {{ trains 10 on a; trains {count} on b }}" for count in (0, 1))
    alone, with_one_more = (answers([each], node=node)[method, "utilisation"] for each in traffics)
    assert with_one_more < alone


@pytest.mark.parametrize("seed", SEEDS)
def test_one_more_signal_or_track_never_raises_a_pairs_headways(seed):
    def round_trips():
        pairs = report(junction.track() + junction.traffic(), runs="run potthoff")[0].tables["pairs"]
        times = {(row["first_route"], row["second_route"]): row["minimum_headway_s"] for row in pairs}
        return {(first, second): time + times[second, first] for (first, second), time in times.items()}

    junction = Junction(seed)
    stages = [round_trips()]
    junction.routes = {name: [[each] for block in blocks for each in block] for name, blocks in junction.routes.items()}
    stages.append(round_trips())
    junction.lengths["a1"] = junction.lengths["a0"] = junction.lengths["a0"] / 2
    junction.routes["a"].insert(1, ["a1"])
    stages.append(round_trips())
    junction.lengths["flyover"] = junction.lengths["x1"]
    junction.routes["b"] = [["flyover"] if block == ["x1"] else block for block in junction.routes["b"]]
    stages.append(round_trips())
    for before, after in pairwise(stages):
        assert all(time <= before[pair] + 1e-5 for pair, time in after.items())


@pytest.mark.parametrize("seed", SEEDS)
def test_potthoff_gives_one_period_the_share_of_three(seed):
    junction = Junction(seed)
    once = answers(junction.track() + junction.traffic())["potthoff", "utilisation"]
    junction.trains *= 3
    assert answers(junction.track() + junction.traffic(), head="period 3h")["potthoff", "utilisation"] == pytest.approx(
        once
    )


@pytest.mark.parametrize("seed", range(4))
def test_a_scenario_equals_the_file_edited_by_hand(seed):
    junction = Junction(seed)
    original = junction.track() + junction.traffic()
    junction.routes["a"] = [["a0"], ["x2", "x0"]]
    junction.trains += [("a", "goods", 0)]
    scenario = f"scenario built {{ {junction.route('a')}; {junction.traffic()[0]} }}"
    found = answers([*original, scenario], head="period 1h; scenarios built")
    assert found == answers(junction.track() + junction.traffic()) != answers(original)


WITHOUT_RESTARTS = ("utilisation", "mean_headway_s", "trains")


@pytest.mark.parametrize("seed", SEEDS)
def test_physical_routes_and_their_holds_give_the_same_utilisation(seed):
    junction = Junction(seed)
    junction.trains = [(route, "quick", at) for route, _, at in junction.trains]
    for demand in (junction.traffic(), junction.timetable()):
        physical, holds = (answers(each + demand, WITHOUT_RESTARTS) for each in (junction.track(), junction.as_holds()))
        assert physical == pytest.approx(holds)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_junction_of_the_network_as_physical_routes_and_as_holds(seed):
    pick, node = random.Random(seed), "node J { routes a, b, c }"
    ends, speeds = {"a": "AB", "b": "CD", "c": "EF"}, {name: pick.choice([40, 60, 80]) for name in "abc"}
    sections = [
        f"section {end} -- J {pick.randint(4, 9)}km {{ speed {speeds[name]}km/h }}"
        for name in ends
        for end in ends[name]
    ]
    network = [f"network n {{ tracks 1; signalling s; station A, B, C, D, E, F; junction J; {'; '.join(sections)} }}"]
    network += [f"route {name} {{ call {start}; call {end} }}" for name, (start, end) in ends.items()]
    # A junction of the network has no length.
    physical = ["resource x { length 0.001m; speed 200km/h }"]
    physical += [f"route {name} {{ signalling s; block x {{ speed {speed}km/h }} }}" for name, speed in speeds.items()]
    holds = ["resource x"]
    holds += [f"route {name} {{ hold x 0s..{23 + 900 * 3.6 / speed}s }}" for name, speed in speeds.items()]
    traffic = [f"traffic t {{ {'; '.join(f'trains {pick.randint(1, 6)} on {r} {{ mix quick }}' for r in ends)} }}"]
    assert answers(network + traffic, node=node) == pytest.approx(answers(holds + traffic, node=node))
    one, other = (answers(each + traffic, WITHOUT_RESTARTS, node=node) for each in (network, physical))
    assert one == pytest.approx(other, rel=1e-4)
