"""The stations and sections that a feed implies, and how a study amends them."""

import math
import random
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gtfs_feeds import STRAIGHT, edited, feed, lengths, load, notes, position, times, way
from helpers import column, holds_of
from railscript.derive.network.allocation import (
    Allocator,
    Visit,
    allocate_open_line,
    allocate_open_station,
    tracks_of_side,
)

pytestmark = pytest.mark.usefixtures("folder")

STOPS = "stop_id,stop_name,stop_lat,stop_lon,location_type,parent_station,platform_code\n"
CONFLICTS = "study s { period 24h; run conflicts }"


def stop(name, title, east, north=0.0, *, kind="", parent="", code=""):
    return f"{name},{title},{position(east, north)},{kind},{parent},{code}\n"


def test_lengths_follow_the_shape_whatever_its_own_distances_say():
    corner = [(-1, 0), (1, 0), (3, 0), (3, 4), (3, 9)]
    files = feed({"t": "AB"}, {"A": (0, 0.02), "B": (3.02, 4)}, shapes={"t": corner})
    assert lengths(load(files)) == {"AB": 7}
    files["shapes"] = files["shapes"].replace("\n", ",4.3\n").replace("sequence,4.3", "sequence,shape_dist_traveled")
    assert lengths(load(files)) == {"AB": 7}
    assert lengths(load(feed({"t": "AB"}, {"A": (0, 0), "B": (3, 4)}, shapes={"t": corner[::-1]}))) == {"AB": 7}


def test_a_shape_that_misses_the_stops_is_not_used():
    project = load(feed({"t": "AB"}, {"A": (0, 0), "B": (3, 4)}, shapes={"t": [(0, 0), (9, 0), (9, 9)]}))
    assert lengths(project) == {"AB": 5}
    assert "straight line" in notes(project)


def test_a_straight_line_is_a_great_circle_even_across_the_date_line():
    files = feed({"t": "AB"}, stops="stop_id,stop_lat,stop_lon\nA,60,179.5\nB,60,-179.5\n")
    expected = 2 * 6371.0088 * math.asin(math.cos(math.radians(60)) * math.sin(math.radians(0.5)))
    assert lengths(load(files))["AB"] == pytest.approx(expected, abs=0.001)


@pytest.mark.parametrize("shaped", [False, True])
def test_a_ring_stays_closed(shaped):
    places = {"A": (0, 0), "B": (4, 0), "C": (4, 3), "D": (0, 3)}
    project = load(feed({"t": "ABCDA"}, places, shapes={"t": [*places.values(), (0, 0)]} if shaped else None))
    assert lengths(project) == {"AB": 4, "BC": 3, "CD": 4, "AD": 3}


def test_a_shape_that_runs_out_and_back():
    shape = [(0, 0), (3, 0), (3, 4), (3, 0), (0, 0)]
    project = load(feed({"t": "ABCBA"}, {"A": (0, 0), "B": (3, 1), "C": (3, 4)}, shapes={"t": shape}))
    assert lengths(project) == {"AB": 4, "BC": 3}


@pytest.mark.parametrize(
    "trips",
    [
        ["ABCD", "DA"],
        ["AB", "BC", "DC", "AD"],
        ["ABD", "ACD"],
        ["AB", "DC", "AD"],
        ["AC", "BD", "AD"],
    ],
    ids=["one local", "several locals", "alternate stops", "locals that turn short", "overlapping runs"],
)
def test_all_trains_of_a_line_share_its_sections(trips):
    project = load(feed(dict(zip(trips, trips, strict=True))))
    assert lengths(project) == {"AB": 3, "BC": 4, "CD": 5}
    assert all(way(project, trip) in "ABCD DCBA" for trip in trips)


def test_a_section_that_no_train_attests_is_named():
    assert "no train calls at both ends: B -- C" in notes(load(feed({"one": "ABD", "two": "ACD"})))


def test_an_express_follows_its_local_round_a_bay():
    places = {"A": (0, 0), "B": (1, 4), "C": (6, 4), "D": (7, 0)}
    files = feed({"local": "ABCD", "express": "AD"}, places, shapes={"express": [(0, 0), (7, 0)]})
    assert way(load(files), "express") == "ABCD"
    assert way(load(files, 'direct "D--A"'), "express") == "AD"


@pytest.mark.parametrize(("arrival", "expected"), [("08:15", "ABCD"), ("08:03", "AD")])
def test_the_time_tells_a_horseshoe_from_a_short_cut(arrival, expected):
    trips = {"local": "A 07:00, B 07:08, C 07:13, D 07:21", "express": f"A 08:00, D {arrival}"}
    assert way(load(feed(trips, {"A": (0, 0), "B": (-1, 8), "C": (4, 8), "D": (3, 0)})), "express") == expected


def test_zero_is_a_position_only_among_others_near_it():
    stops = "stop_id,stop_lat,stop_lon\nA,0,0\nB,0,0.1\nC,50,8\nD,50,8.1\n"
    assert lengths(load(feed({"t": "AB"}, stops=stops))) == {"AB": 11.12}
    assert "'A' has no position" in notes(load(feed({"t": "AC", "u": "CD"}, stops=stops)))


def test_a_shape_shows_a_line_of_its_own():
    shapes = {"express": [(0, 0), (2, -1), (10, -1), (12, 0)]}
    assert way(load(feed({"local": "ABCD", "express": "AD"}, shapes=shapes)), "express") == "AD"


def test_branches_and_crossing_metros_stay_apart():
    assert set(lengths(load(feed({"x": "ABC", "y": "ABE"}, STRAIGHT | {"E": (6, 2)})))) == {"AB", "BC", "BE"}
    triangle = feed({"x": "AB", "y": "BC", "z": "AC"}, {"A": (0, 0), "B": (1, 0.5), "C": (2, 0)}, kind=1)
    assert set(lengths(load(triangle))) == {"AB", "BC", "AC"}


@pytest.mark.parametrize("seed", range(10))
def test_a_random_tree_is_found_again(seed):
    """Each branch has a local. Expresses run between any two stations on the way from the root."""
    rng, names = random.Random(seed), iter("BCDEFGHIJKLMNOPQRSTUVWXYZ")
    places, paths = {"A": (0, 0)}, []
    for heading in (0, 1.2, -1.2):
        path = paths[0][: rng.randrange(1, 5)] if paths else "A"
        for _ in range(6):
            (east, north), step, angle = places[path[-1]], rng.uniform(1, 6), heading + rng.uniform(-0.4, 0.4)
            path += next(names)
            places[path[-1]] = east + step * math.cos(angle), north + step * math.sin(angle)
        paths.append(path)
    ways, trips = {path: path for path in paths}, {path: path for path in paths}
    for number in range(8):
        path = rng.choice(paths)[:: rng.choice([1, -1])]
        stops = sorted(rng.sample(range(len(path)), rng.randrange(2, 5)))
        trips[f"x{number}"], ways[f"x{number}"] = "".join(path[n] for n in stops), path[stops[0] : stops[-1] + 1]
    shapes = {trip: [places[name] for name in ways[trip]] for trip in trips} if seed % 2 else None
    project = load(feed(trips, places, shapes=shapes))
    assert {trip: way(project, trip) for trip in trips} == ways
    edges = {"".join(sorted(ends)): math.dist(*map(places.get, ends)) for path in paths for ends in pairwise(path)}
    assert lengths(project) == pytest.approx(edges, abs=0.002)


def with_platforms():
    stops = STOPS + stop("A", "Aston", 0) + stop("hub", "Hub", 5, kind=1) + stop("bay", "Bay", 5, parent="hub", code=9)
    stops += "".join(stop(f"h{n}", f"Hub {n}", 5, parent="hub", code=n) for n in (1, 2, 3)) + "front,,,,4,h3,\n"
    calls = {"one": "h1", "two": "h2", "three": "h3", "four": "front"}
    return feed({trip: f"A {7 + n}:00, {calls[trip]} {7 + n}:10" for n, trip in enumerate(calls)}, stops=stops)


def test_a_parent_station_has_a_track_for_each_platform_in_use():
    project = load(with_platforms())
    assert {name: len(place.tracks) for name, place in project.model.network.places.items()} == {"Aston": 2, "Hub": 3}
    assert lengths(project) == {"AstonHub": 5}


def test_a_call_at_the_parent_itself_is_no_platform():
    files = edited(edited(with_platforms(), "stop_times", ",h1,", ",hub,"), "stops", ",1,,\n", ",,,\n")
    assert {name: len(each.tracks) for name, each in load(files).model.network.places.items()} == {"Aston": 2, "Hub": 2}


def test_trains_can_keep_their_platforms():
    trains = load(with_platforms(), "keep-platforms true").model.trains
    tracks = {name: train.journey.resources[-1] for name, train in trains.items()}
    assert tracks == {"one": "Hub/1", "two": "Hub/2", "three": "Hub/3", "four": "Hub/3"}


def test_the_two_sides_of_a_station_without_a_parent_are_joined():
    stops = STOPS + stop("a1", "Aston", 0) + stop("a2", "Aston", 0, 0.2)
    stops += stop("b1", "Bray - eastbound", 5) + stop("b2", "Bray - westbound", 5, 0.02)
    project = load(feed({"out": "a1 07:00, b1 07:05", "back": "b2 07:10, a2 07:15"}, stops=stops))
    assert set(lengths(project)) == {"AstonBray"}
    assert "count as one station: Aston and Bray" in notes(project)


def test_namesakes_on_other_lines_are_told_apart():
    stops = STOPS + stop("hub", "Hub", 0, kind=1) + stop("up", "", 0, parent="hub") + stop("down", "", 0, parent="hub")
    stops += stop("x", "Park", 3) + stop("y", "Park", 3.1) + stop("z", "Park", -9)
    files = feed({"a": "up 07:00, x 07:05", "b": "down 07:00, y 07:05", "c": "up 08:00, z 08:09"}, stops=stops)
    files["routes"] = "route_id,route_short_name,route_type\nr,R1,2\nm,M,1\ns,S1,2\n"
    files["trips"] = "route_id,service_id,trip_id\nr,daily,a\nm,daily,b\ns,daily,c\n"
    assert set(load(files).model.network.places) == {"Hub", "Hub (metro)", "Park (R1)", "Park (metro)", "Park (S1)"}


def test_the_study_amends_one_part_or_all():
    more = (
        "network gtfs { tracks 1; block 2km; station B { tracks 4 }; section C -- B { tracks 2 }; section D -- C 6km }"
    )
    network = load(feed(), more=more).model.network
    found = {name: (each.length, each.tracks, each.block) for name, each in network.sections.items()}
    assert found == {"A -- B": (3000, 1, 2000), "B -- C": (4000, 2, 2000), "D -- C": (6000, 1, 2000)}
    assert [len(network.places[name].tracks) for name in "ABCD"] == [2, 4, 2, 2]


def test_an_amendment_replaces_the_platform_count_and_keeps_the_rest():
    hub = load(with_platforms(), more="network gtfs { station Hub { dwell 1min } }").model.network.places["Hub"]
    assert (len(hub.tracks), hub.dwell) == (3, 60)
    hub = load(with_platforms(), more="network gtfs { station Hub { tracks 1 } }").model.network.places["Hub"]
    assert len(hub.tracks) == 1


def test_a_dwell_comes_before_the_one_time_of_a_stop():
    project = load(feed(), more="network gtfs { dwell 30s }")
    assert times(project, "local") == [("A", -0.5, 0), ("B", 4, 5), ("C", 9.5, 10), ("D", 16, 16.5)]


def test_single_track_makes_opposing_trains_conflict():
    files = feed({"out": "A 07:00, B 07:10", "back": "B 07:02, A 07:12"})
    assert not load(files, more=CONFLICTS).run()[0].tables["conflicts"]
    run = load(files, more=f"network gtfs {{ section A -- B {{ tracks 1 }} }}\n{CONFLICTS}").run()[0]
    assert [(row["first_train"], row["second_train"]) for row in run.tables["conflicts"]] == [("out", "back")]


@given(st.integers(2, 5), st.lists(st.tuples(st.integers(0, 30), st.integers(0, 9), st.integers(0, 1)), min_size=1))
def test_the_quick_choice_of_station_tracks_is_the_general_one(tracks, visits):
    starts, ends, sides = zip(*sorted((start, start + stay, side) for start, stay, side in visits), strict=True)
    names = [(str(number),) for number in range(tracks)]
    preferred = [tracks_of_side(tracks, side) for side in sides]
    general = [Visit([start], [end], names, own) for start, end, own in zip(starts, ends, preferred, strict=True)]
    assert allocate_open_station(tracks, starts, ends, sides) == Allocator({}).allocate(general)


@given(st.lists(st.tuples(st.integers(0, 30), st.integers(1, 9), st.integers(1, 9), st.booleans()), min_size=1))
def test_the_quick_choice_of_a_line_track_is_the_general_one(runs):
    offers = {False: [(0, 1), (4, 5)], True: [(2, 3), (5, 4)]}
    visits = [Visit([at, at + a], [at + a + 1, at + a + b], offers[back], None) for at, a, b, back in sorted(runs)]
    assert allocate_open_line(visits) == Allocator({}).allocate(visits)


def test_the_study_adds_its_own_trains_and_drops_imported_ones():
    more = "train goods { call D depart 09:00; call A arrive 09:24 }\nscenario less { drop train express }\n"
    report = load(feed(), more=more + "study s { period 24h; scenarios less; run runtime }").run()
    assert column(report[0], "runs", "train", "length_m") == {"local": 12_000, "goods": 12_000}


def test_trains_on_one_route_share_its_running_times():
    files = edited(feed({"one": "AB", "two": "AB"}), "stop_times", "two,7:00:00,7:00:00", "two,9:00:00,9:00:00")
    project = load(edited(files, "stop_times", "two,8:00:00,8:00:00", "two,10:00:00,10:00:00"))
    assert list(project.model.routes) == ["R1: A to B"]
    one, two = ([row[2:] for row in holds_of(project.model.timetable) if row[0] == name] for name in ("one", "two"))
    assert two == [pytest.approx((start + 7200, end + 7200)) for start, end in one]
