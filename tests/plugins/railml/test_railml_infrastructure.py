"""railML tracks, against arithmetic and a separate search for routes."""

import random
from itertools import combinations, groupby

import pytest

import railscript
from helpers import only_error
from railml_files import assert_fault, layout, leg, link, load, notes, statement, switch, tag, track
from railscript.derive import run_route
from railscript_railml import infrastructure, routes

pytestmark = pytest.mark.usefixtures("folder")

MAIN = {
    "switches": [switch("w1", 600, "outgoing"), switch("w2", 1400, "incoming")],
    "signals": [("A", 200, "up"), ("N1", 1300, "up"), ("P1", 700, "down"), ("F", 1800, "down")],
    "detectors": [500, 1500],
}
LOOP = track("loop", 820, leg("w1"), leg("w2"), signals=[("N2", 700, "up"), ("P2", 120, "down")])
STATION = layout(track("main", 2000, "W", "E", **MAIN), LOOP)


def resources(route):
    return [resource for block in route.blocks for resource in block.resources]


def lengths(project):
    return {name: round(sum(r.length for r in resources(route)), 3) for name, route in project.model.routes.items()}


def profile(project, name, value=lambda resource: round(resource.speed * 3.6)):
    runs = groupby(resources(project.model.routes[name]), value)
    return [(round(sum(each.length for each in run), 3), key) for key, run in runs]


def conflict(project, first, second):
    return not set(resources(project.model.routes[first])).isdisjoint(resources(project.model.routes[second]))


def test_routes_run_from_signal_to_signal():
    project = load(STATION)
    assert lengths(project) == {
        **{"W-A": 200, "A-N1": 1100, "A-N2": 1100, "N1-E": 700, "N2-E": 720},
        **{"E-F": 200, "F-P1": 1100, "F-P2": 1100, "P1-W": 700, "P2-W": 720},
    }
    assert set(project.model.nodes["f"].routes) == set(project.model.routes)
    assert [conflict(project, "A-N1", other) for other in ("A-N2", "F-P1", "P2-W", "F-P2")] == [True] * 3 + [False]


def test_potthoff_needs_only_a_traffic():
    study = "traffic t { trains 3 on A-N1, A-N2 }\nstudy s { period 1h; run potthoff }"
    run = load(STATION, "speed 72km/h", study).run()[0]
    # Setup, sight and release, and at 20 m/s the approach, the train, and the way to the last shared section's end.
    same, first_main, first_loop = (28 + (1000 + 200 + metres) / 20 for metres in (1100, 500, 520))
    assert run.metrics["utilisation"] == pytest.approx(6 * (2 * same + first_main + first_loop) / 4 / 3600)
    assert "stock railml { length 200m" in "".join(run.notes)


def test_the_study_amends_the_stock_and_the_signalling():
    project = load(STATION, "speed 72km/h", "stock railml { length 100m }\nsignalling railml { release 0s }")
    holds = run_route(project.model.routes["A-N1"], project.model.stock["railml"]).holds
    assert max(hold.end for hold in holds) == pytest.approx(1200 / 20)


def test_speeds_and_gradients_in_each_direction():
    first = track(
        "a", 1000, "W", link("a", "b"), speeds=[(0, "up", 100), (400, "up", 60), (700, "down", 40)], slopes=[(200, 5)]
    )
    # This one is laid the other way round, and has no speed towards its begin.
    second = track("b", 500, "E", link("b", "a"), speeds=[(0, "up", 120)], slopes=[(0, 8)])
    project = load(layout(first, second))
    assert profile(project, "W-E") == [(400, 100), (1100, 60)]
    assert profile(project, "E-W")[:2] == [(800, 120), (699, 40)]
    assert profile(project, "W-E", lambda each: each.gradient)[:3] == [(200, 0), (800, 0.005), (499, -0.008)]
    assert profile(project, "E-W", lambda each: each.gradient) == [(500, 0.008), (800, -0.005), (200, 0)]


@pytest.mark.parametrize("end", ["end", "999.9"])
def test_speed_profiles_and_restrictions(end):
    speeds = [(0, "up", 100, "base"), (800, "up", 90, "base"), (100, "up", 30, "heavy"), (200, "up", end, "heavy")]
    text = layout(track("a", 1000, "W", "E", speeds=speeds))
    assert profile(load(text), "W-E") == [(100, 100), (100, 30), (600, 100), (200, 90)]
    assert profile(load(text, "profiles base"), "W-E") == [(800, 100), (200, 90)]
    assert "did you mean 'base'" in only_error(statement(text, "profiles bse")).hint
    plain = layout(track("a", 1000, "W", "E", speeds=[each[:3] for each in speeds]))
    assert profile(load(plain), "W-E") == profile(load(text), "W-E")


def test_a_restriction_ends_where_no_other_speed_is_given():
    text = layout(track("a", 1000, "W", "E", speeds=[(100, "up", 30), (200, "up", "end")]))
    assert profile(load(text), "W-E") == [(100, 80), (100, 30), (800, 80)]


def test_speeds_of_an_attribute_group_and_of_a_switch():
    group = tag("infraAttrGroups", tag("infraAttributes", tag("speeds", tag("speed", vMax=120)), id="g"))
    use = tag("infraAttrGroupRefs", tag("infraAttrGroupRef", ref="g"))
    main = track("a", 1000, "W", "E", switches=[switch("w", 300, "outgoing", maxSpeed=36)], more=use)
    text = layout(main, track("b", 500, leg("w"), "S"), more=group)
    project = load(text)
    assert profile(project, "W-E") == [(1000, 120)]
    assert [speed for _, speed in profile(project, "W-S")][:3] == [120, 36, 80]
    # From sqrt(10² + 2 * 0.5 * 300) = 20 m/s, a train can just brake for the switch.
    assert project.model.routes["W-S"].start_speed == pytest.approx(20, abs=0.3)
    assert load(text, "braking 0.2m/s2").model.routes["W-S"].start_speed == pytest.approx(53 / 3.6)


def test_trains_stand_at_buffer_stops():
    project = load(layout(track("a b", 400, "W", tag("bufferStop"))))
    inward, outward = (project.model.routes[name] for name in ("W-a_b.end", "a_b.end-W"))
    assert (inward.blocks[0].stop, outward.start_speed) == (0, 0)
    assert run_route(inward, project.model.stock["railml"]).fastest == pytest.approx(40, abs=0.1)


def crossed(kind, passable=None, detectors=()):
    legs = link("ns", "nt", orientation="incoming", passable=passable), link("ss", "st", orientation="outgoing")
    main = track(
        "a", 1000, "W", "E", switches=[tag("crossing", *legs, id="x", pos=500, type=kind)], detectors=detectors
    )
    return layout(
        main,
        track("n", 100, "N", leg("n"), detectors=[100] * len(detectors)),
        track("s", 200, leg("s"), "S", detectors=[0] * len(detectors)),
    )


@pytest.mark.parametrize(
    ("kind", "passable", "turns"),
    [
        ("simpleCrossing", None, {}),
        ("doubleSwitchCrossing", None, {"W-S": 700, "N-E": 600}),
        ("simpleSwitchCrossing", "false", {"W-S": 700}),
        ("simpleSwitchCrossing", None, {}),
    ],
)
def test_crossings(kind, passable, turns):
    project, ways = load(crossed(kind, passable)), {"W-E": 1000, "N-S": 300} | turns
    assert lengths(project) == ways | {name[::-1]: length for name, length in ways.items()}
    assert conflict(project, "W-E", "S-N")
    assert bool(project.warnings) == (kind == "simpleSwitchCrossing" and not passable)


def test_detectors_right_at_a_crossing_do_not_hide_it():
    assert conflict(load(crossed("simpleCrossing", detectors=[500])), "W-E", "N-S")


def test_a_crossing_that_stands_on_both_tracks():
    both = [tag("crossing", id="x", pos=50)]
    assert conflict(
        load(layout(track("a", 90, "W", "E", switches=both), track("b", 90, "N", "S", switches=both))), "W-E", "N-S"
    )


def test_a_switch_where_three_tracks_end():
    trunk = track("a", 300, "W", link("a", "b"), switches=[switch("w", 300, "outgoing")], signals=[("A", 0, "up")])
    project = load(layout(trunk, track("b", 100, link("b", "a"), "E"), track("c", 200, leg("w"), "S")))
    assert lengths(project) == {"A-E": 400, "A-S": 500, "E-W": 400, "S-W": 500}


def test_a_ring_and_a_balloon_loop():
    ring = track("r", 900, link("a", "b"), link("b", "a"), signals=[("A", 100, "up")])
    assert lengths(load(layout(ring))) == {"A-A": 900}
    balloon = track("b", 900, "W", leg("w"), switches=[switch("w", 100, "outgoing")])
    assert lengths(load(layout(balloon))) == {"W-W": 1000, "W-W.2": 1000}


def test_signals_that_bound_no_route_are_counted():
    signals = [tag("signal", pos=10, dir="up", type=kind) for kind in ("distant", "shunting")]
    signals += [tag("signal", tag("speed"), pos=20, dir="up"), ("X", 30, "unknown"), ("Y", 5000, "up")]
    signals += [tag("signal", id="s", name="Hp 1", pos=40, dir="both", type="combined")]
    project = load(layout(track("a", 100, "W", "E", signals=signals)))
    assert lengths(project) == {"W-Hp_1": 40, "Hp_1-E": 60, "E-Hp_1": 60, "Hp_1-W": 40}
    for words in ("skipped signal (3)", "1 signal without a direction: X", "1 signal beyond the track's ends: Y"):
        assert words in notes(project)


def test_two_files_with_the_same_names():
    project = load(STATION, study='import railml "f.railml" { prefix "b/" }')
    assert list(project.model.nodes) == ["f", "b/f"]
    assert not conflict(project, "A-N1", "b/A-N1")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('ref="w1t"', 'ref="w9"', "no connection with the id 'w9'"),
        ('pos="600"', 'pos="2600"', "from 0 to 2000"),
        ('pos="1300"', 'pos="1300,5"', "decimal point"),
        ('pos="820"', 'pos="-820"', "ends before it begins"),
    ],
)
def test_faults(old, new, words):
    assert_fault(STATION.replace(old, new), new, words)


def test_connections_must_name_each_other():
    with pytest.raises(railscript.InputError, match="does not lead back"):
        load(STATION.replace('ref="w1t"', 'ref="w2t"'))


def test_limits(monkeypatch):
    monkeypatch.setattr(infrastructure, "MAX_NODE_ROUTES", 9)
    project = load(STATION)
    assert (len(project.model.routes), len(project.model.nodes)) == (10, 0)
    assert "no node is declared" in project.warnings[0].message
    monkeypatch.setattr(routes, "MAX_STEPS", 20)
    assert "limit of 20 steps" in only_error(statement(STATION)).message


def ladder(draw):
    """Three parallel tracks with crossovers, as a file and as the points of each eastward way with its length."""
    crossovers = [(*draw.choice([(0, 1), (1, 0), (1, 2), (2, 1)]), 300 * number + 200) for number in range(5)]
    switches, tracks = [[], [], []], []
    for start, end, pos in crossovers:
        switches[start].append(switch(f"o{pos}", pos, "outgoing"))
        switches[end].append(switch(f"i{pos}", pos + 100, "incoming"))
        legs = [leg(f"o{pos}"), leg(f"i{pos}")][:: draw.choice([1, -1])]
        tracks.append(track(f"x{pos}", 100 + 2 ** (pos // 300), *legs))
    for row in range(3):
        speeds = [(draw.randrange(2000), draw.choice(["up", "down"]), draw.randrange(10, 160)) for _ in range(4)]
        tracks.append(
            track(
                f"t{row}",
                2000,
                f"W{row}",
                f"E{row}",
                switches=switches[row],
                speeds=speeds,
                slopes=[(draw.randrange(2000), 4)],
            )
        )
    ways = [(row, row, 2000, frozenset([("begin", row)])) for row in range(3)]
    for start, end, pos in crossovers:
        met = {start: (start, pos), end: (end, pos)}
        turned = [(a, end, n + 2 ** (pos // 300), at | {*met.values()}) for a, b, n, at in ways if b == start]
        ways = [(a, b, n, at | {met[b]} if b in met else at) for a, b, n, at in ways] + turned
    return layout(*tracks), {(f"W{a}-E{b}", length): points | {("end", b)} for a, b, length, points in ways}


@pytest.mark.parametrize("seed", range(8))
def test_random_ladders_against_a_sweep(seed):
    text, ways = ladder(random.Random(seed))
    project = load(text, "variants 100")
    found = {(name.partition(".")[0], length): name for name, length in lengths(project).items() if name[0] == "W"}
    assert found.keys() == ways.keys()
    assert len(project.model.routes) == 2 * len(ways)
    for first, second in combinations(ways, 2):
        assert conflict(project, found[first], found[second]) == bool(ways[first] & ways[second])
    for route in project.model.routes.values():
        assert run_route(route, project.model.stock["railml"]).fastest >= 2000 / (160 / 3.6)
    few = load(text, "variants 1")
    assert set(few.model.routes) == {name for name in project.model.routes if "." not in name}
    assert ("straightest" in notes(few)) == (len(few.model.routes) < len(project.model.routes))
