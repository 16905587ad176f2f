"""What running times say of a feed's lines and shapes."""

import math
import random
from itertools import pairwise

import pytest

from gtfs_feeds import edited, feed, lengths, load, notes, position, way

pytestmark = pytest.mark.usefixtures("folder")

ARC = {"A": (0, 0), "B": (30, 28), "C": (70, 28), "D": (100, 0)}
LINE = {"A": (0, 0), "B": (30, 2), "C": (70, 2), "D": (100, 0)}
LOCAL = "A 07:00, B 07:25, C 07:55, D 08:20"
OWN_LINE, MENDED = "lines of their own", "far off the line or double back"


@pytest.mark.parametrize(
    ("places", "minutes", "expected"),
    [(ARC, 25, "AD"), (ARC, 55, "ABCD"), (LINE, 25, "AD"), (LINE, 38, "ABCD"), (LINE, 5, "ABCD")],
    ids=["short cut", "express on a bend", "new line beside the old", "express at 160 km/h", "a mistaken time"],
)
def test_a_run_that_is_too_fast_for_the_old_line_has_its_own(places, minutes, expected):
    project = load(feed({"local": LOCAL, "express": f"A 09:00, D 09:{minutes:02}"}, places))
    assert (way(project, "express"), way(project, "local")) == (expected, "ABCD")
    assert (f"{OWN_LINE}," in notes(project) and "on the way: A -- D." in notes(project)) == (expected == "AD")


def test_a_short_run_is_not_laid_over_a_way_that_no_train_could_run():
    places = {"A": (0, 0), "B": (2, 5), "C": (8, 5), "D": (10, 0)}
    assert way(load(feed({"local": "ABCD", "express": "A 07:00, D 07:03:30"}, places)), "express") == "AD"


def test_trains_that_stop_on_a_high_speed_line_share_it():
    trips = {"stopping": "A 07:00, B 07:10, C 07:23, D 07:33", "express": "A 09:00, D 09:24"}
    assert way(load(feed(trips, LINE)), "express") == "ABCD"


def test_a_shape_shows_that_an_upgraded_line_is_shared():
    trips = {"local": LOCAL, "express": "A 09:00, D 09:29"}
    assert way(load(feed(trips, LINE)), "express") == "AD"
    assert way(load(feed(trips, LINE, shapes={"express": LINE.values()})), "express") == "ABCD"


@pytest.mark.parametrize("aside", [-1, -15])
def test_each_express_takes_the_line_of_its_speed_whichever_is_shorter(aside):
    trips = {
        "local": LOCAL + ", E 08:50",
        "fast": "A 07:00, X 07:14, D 07:28",
        "fastest": "A 09:00, D 09:25",
        "sleeper": "A 22:00, E 23:10",
    }
    project = load(feed(trips, LINE | {"X": (50, aside), "E": (130, 0)}))
    assert [way(project, trip) for trip in trips] == ["ABCDE", "AXD", "AXD", "ABCDE"]


def test_a_slow_train_is_not_laid_over_a_high_speed_line():
    trips = {"fast": "A 07:00, X 07:13, D 07:26", "slow": "A 09:00, D 10:20"}
    assert way(load(feed(trips, {"A": (0, 0), "X": (50, 3), "D": (100, 0)})), "slow") == "AD"


def test_a_rounded_time_makes_no_short_section_a_high_speed_line():
    trips = {"local": "A 07:00, B 07:12, C 07:13, D 07:25", "express": "A 09:00, D 09:23"}
    assert way(load(feed(trips, {"A": (0, 0), "B": (15, 1), "C": (17.2, 1), "D": (32, 0)})), "express") == "ABCD"


def test_a_fast_run_shares_the_new_line_as_far_as_that_is_known():
    trips = {"local": LOCAL, "near": "Z 07:00, A 07:25", "far": "Z 08:00, D 08:48"}
    project = load(feed(trips, LINE | {"Z": (-100, 0)}))
    assert way(project, "far") == "ZAD"
    assert "on the way: A -- D." in notes(project)


def test_a_train_does_not_turn_back_at_a_station_that_it_passes():
    trips = {"short": "PM", "long": "PV", "bypass": "MV"}
    project = load(feed(trips, {"P": (0, 0), "M": (10, 0.5), "V": (100, 0)}))
    assert set(lengths(project)) == {"MP", "MV"}
    project = load(
        feed({"short": "PM", "long": "PVW", "bypass": "MW"}, {"P": (0, 0), "M": (9, 4), "V": (90, 0), "W": (120, 0)})
    )
    assert way(project, "bypass") == "MVW"


def test_a_chord_beside_a_station_is_a_section():
    places = {"A": (0, 0), "B": (0.92, -0.2), "C": (0.7, 1.15)}
    shapes = {"one": [(0, 0), (0.92, -0.2), (0.7, 1.15)], "chord": [(0, 0), (0.65, -0.1), (0.7, 1.15)]}
    shapes["one"][2:2] = [(1.2, 0.4)]
    assert way(load(feed({"one": "ABC", "chord": "AC"}, places, shapes=shapes)), "chord") == "AC"


def test_a_car_train_between_its_own_termini_shares_the_main_line():
    places = {"A": (0, 0), "B": (200, 60), "C": (400, 50), "D": (600, 0), "X": (-5, 3), "Y": (608, 4)}
    project = load(feed({"day": "A 07:00, B 09:00, C 11:00, D 13:00", "cars": "X 16:00, Y 23:00"}, places))
    assert way(project, "cars") == "XABCDY"


def test_a_shape_that_leaps_does_not_make_a_line_of_its_own():
    shapes = {"express": [(0, 0), (4, -2), (100, 0)]}
    assert way(load(feed({"local": LOCAL, "express": "A 09:00, D 09:58"}, ARC, shapes=shapes)), "express") == "ABCD"


def test_a_stop_with_a_wrong_position_is_named():
    project = load(feed({"t": "A 07:00, B 07:03, C 07:06"}, {"A": (0, 0), "B": (0.01, 0), "C": (50, 0)}))
    assert "A -- B (10 m in 180 s) and B -- C (49,990 m in 180 s)" in notes(project)


def test_a_station_at_which_a_train_calls_twice_under_two_names_is_one():
    stops = "stop_id,stop_name,stop_lat,stop_lon\n" + "".join(
        f"{stop},{name},{position(east, 0)}\n"
        for stop, name, east in [("A", "A", 0), ("B", "Lake", 5), ("C", "C", 9), ("D", "Lake Station", 5)]
    )
    assert lengths(load(feed({"t": "ABCDA"}, stops=stops))) == {"ALake": 5, "CLake": 4}


def measured(shape, minutes):
    """The length between the ends of the shape, and the notes."""
    trips = {"t": f"A 07:00, B {7 + minutes // 60}:{minutes % 60:02}"}
    project = load(feed(trips, {"A": shape[0], "B": shape[-1]}, shapes={"t": shape}))
    return lengths(project)["AB"], notes(project)


def length(shape):
    return pytest.approx(sum(math.dist(*step) for step in pairwise(shape)), abs=0.02)


def bend(steps=60):
    return [(10 * math.sin(n / steps), 10 - 10 * math.cos(n / steps)) for n in range(steps + 1)]


@pytest.mark.parametrize("seed", range(12))
def test_stray_points_leave_the_length_as_it_is(seed):
    """However slow the train is, and wherever they lie."""
    rng, shape = random.Random(seed), bend()
    for place in (rng.randrange(32, 61), rng.randrange(1, 28)):
        far, angle = rng.uniform(15, 200), rng.uniform(0, math.tau)
        shape[place:place] = [(far * math.cos(angle) + n / 10, far * math.sin(angle)) for n in range(rng.randint(1, 5))]
    found, said = measured(shape, rng.choice([8, 900]))
    assert found == length(bend())
    assert f"{MENDED}, between 1 pair of stops" in said


@pytest.mark.parametrize(
    ("shape", "minutes", "expected"),
    [
        ([(0, 0), (8, 0), (8, 43), (8, 0), (16, 0)], 12, 16),
        ([(0, 0), (4, 0), (8, 20), (12, 0), (16, 0)], 12, 16),
        ([(0, 0), (9, 0), (4, 0), (16, 0)], 60, 16),
        (bend()[:50] + bend()[48:10:-1] + bend()[10:], 60, 10),
        ([(0, 0), (0, 1), (3, 1), (1.5, 1.1), (1.5, 1.5)], 3, 2.903),
    ],
    ids=["spike", "coarse", "out of order", "drawn three times", "no time to reverse"],
)
def test_a_shape_that_no_train_runs_is_shortened(shape, minutes, expected):
    found, said = measured(shape, minutes)
    assert found == pytest.approx(expected, abs=0.02)
    assert MENDED in said


@pytest.mark.parametrize(
    ("shape", "minutes"),
    [
        ([(0, 0), (1, 0), (1, 4), (1.4, 4), (1.4, 0), (3, 0)], 12),
        ([(0, 0), (0.1, 0), (3, 0), (3.1, 0.1), (3.1, 0.2), (3, 0.3), (0.1, 0.3), (0, 0.35)], 8),
        ([(0, 0), (3, 0), (1, 0.4), (5, 0.9)], 15),
        ([(0, 0), (4, 0), (5, 1), (5, 3), (5, 1), (6, 0), (10, 0)], 18),
        ([(math.sin(n / 9), 1 - math.cos(n / 9)) for n in range(50)], 6),
    ],
    ids=["hairpin", "hairpin between straights", "zigzag", "reversal on a spur", "spiral"],
)
def test_real_hairpins_and_reversals_stay(shape, minutes):
    found, said = measured(shape, minutes)
    assert found == length(shape)
    assert "shapes.txt:" not in said


def test_a_shape_that_is_too_long_for_the_time_is_not_used():
    shape = [(30 * math.sin(n / 9), 30 - 30 * math.cos(n / 9)) for n in range(55)]
    found, said = measured(shape, 8)
    assert found == length([shape[0], shape[-1]])
    assert "too long for the running time, between 1 pair of stops" in said


def test_a_point_at_zero_does_not_cost_the_whole_shape():
    files = feed({"t": "AB"}, {"A": (0, 0), "B": (3, 4)}, shapes={"t": [(0, 0), (1, 0), (3, 0), (3, 4)]})
    project = load(edited(files, "shapes", position(1, 0), "0,0"))
    assert lengths(project) == {"AB": 7}
    assert "left out points of 1 shape ('t'): shapes.txt row 3: the point lies at 0, 0" in notes(project)
