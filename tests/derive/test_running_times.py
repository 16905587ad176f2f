"""Running times against closed-form kinematics, and against a search on a fine grid."""

import math
import random

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import railscript
from helpers import run_of
from railscript.derive import run_route
from railscript.model import Block, Resource, Route, Stock

G = 9.80665
speeds, rates, lengths = st.floats(3, 90), st.floats(0.05, 1.5), st.floats(20, 30_000)


def route(*stretches, start=0.0, stops=None):
    """A block for each (length, speed) or (length, speed, gradient). `stops` has their stops, by number."""
    blocks = tuple(
        Block(
            resources=(Resource(f"b{number}", length=length, speed=speed, gradient=sum(gradient)),),
            stop=(stops or {}).get(number),
        )
        for number, (length, speed, *gradient) in enumerate(stretches)
    )
    return Route("r", (), blocks=blocks, start_speed=start)


def time_of(way, **stock):
    return run_route(way, Stock("s", **{"length": 100.0, "speed": 100.0, "braking": 0.5} | stock)).arrivals[-1]


@given(lengths, speeds, rates, rates)
def test_from_stop_to_stop(length, limit, up, down):
    peak = min(limit, math.sqrt(2 * length * up * down / (up + down)))
    expected = peak / up + peak / down + (length - peak**2 / 2 / up - peak**2 / 2 / down) / peak
    assert time_of(route((length, limit), stops={0: 0.0}), acceleration=up, braking=down) == pytest.approx(expected)


@given(speeds, speeds, rates, rates, st.floats(10, 750), lengths)
def test_a_slow_stretch_binds_until_the_tail_has_left(one, other, up, down, train, slow_length):
    slow, fast = sorted((one, other))
    way = route((90_000, fast), (slow_length, slow), (90_000, fast), start=None)
    lost_in_changes = (fast - slow) ** 2 / (2 * fast) * (1 / up + 1 / down)
    expected = (180_000 - train) / fast + (slow_length + train) / slow + lost_in_changes
    assert time_of(way, acceleration=up, braking=down, length=train) == pytest.approx(expected)


@given(lengths, st.floats(0, 0.03), st.floats(0, 0.3), st.floats(2e5, 3e6))
def test_constant_effort_on_a_gradient(length, gradient, rotating, mass):
    rate = (400e3 - 20e3 - mass * G * gradient) / (mass * (1 + rotating))
    assume(rate > 0.01)
    stock = {"mass": mass, "rotating_mass": rotating, "effort": ((0.0, 400e3),), "resistance": (20e3, 0.0, 0.0)}
    found = time_of(route((length, 900, gradient)), speed=900.0, **stock)
    assert found == pytest.approx(math.sqrt(2 * length / rate))


@given(lengths, st.floats(20, 300))
def test_air_resistance_gives_the_hyperbolic_law(length, drag):
    force, mass = 200e3, 500e3
    terminal = math.sqrt(force / drag)
    expected = mass / (drag * terminal) * math.acosh(math.exp(drag * length / mass))
    found = time_of(route((length, 200)), speed=200.0, mass=mass, effort=((0.0, force),), resistance=(0.0, 0.0, drag))
    assert found == pytest.approx(expected, abs=0.01)


@given(st.floats(500, 20_000), st.floats(5, 20))
def test_constant_power_above_the_last_point(length, corner):
    force, mass = 300e3, 400e3
    power, ramp = force * corner, mass * corner**2 / (2 * force)
    last = (corner**3 + 3 * power * (length - ramp) / mass) ** (1 / 3)
    expected = mass * corner / force + mass * (last**2 - corner**2) / (2 * power)
    assert time_of(route((length, 200)), mass=mass, effort=((corner, force),)) == pytest.approx(expected, abs=0.01)


def on_a_grid(stretches, stops, train, rate, braking):
    """Squared speeds at every half metre: the limit, then what acceleration allows, then what braking does."""
    step, ends = 0.5, np.cumsum([length for length, *_ in stretches])
    positions = np.arange(0, ends[-1] + step, step)
    square = np.full(len(positions), np.inf)
    for (length, speed, _), end in zip(stretches, ends, strict=True):
        covered = (positions >= end - length) & (positions <= end + train)
        square[covered] = np.minimum(square[covered], speed**2)
    square[np.isin(positions, [0, *ends[list(stops)]])] = 0
    square, under = square.tolist(), np.searchsorted(ends, positions[1:]).tolist()
    for here, stretch in enumerate(under):
        gradient = stretches[stretch][2]
        halfway = square[here] + step * rate(square[here], gradient)
        square[here + 1] = min(square[here + 1], square[here] + 2 * step * rate(halfway, gradient))
    for here in reversed(range(len(under))):
        square[here] = min(square[here], square[here + 1] + 2 * step * braking)
    speed = np.sqrt(square)
    return float((2 * step / (speed[1:] + speed[:-1])).sum())


@pytest.mark.parametrize("seed", range(40))
def test_any_route_against_a_fine_grid(seed):
    chance = random.Random(seed)
    stretches = [
        (chance.choice([30, 200, 900, 2500]), chance.choice([8, 17, 28, 44]), chance.choice([0, 0, -0.01, 0.02]))
        for _ in range(chance.randint(1, 8))
    ]
    stops = {number: chance.choice([0.0, 45.0]) for number in range(len(stretches)) if chance.random() < 0.3}
    train = chance.choice([50, 200, 700])
    stock, rate = {"acceleration": 0.4}, lambda square, gradient: 0.4
    if seed % 2:
        stock = {"mass": 800e3, "effort": ((0.0, 300e3), (50.0, 80e3)), "resistance": (9e3, 100.0, 25.0)}

        def rate(square, gradient):
            return (300e3 - 4500 * math.sqrt(square) - 9e3 - 25 * square) / 800e3 - G * gradient

    standing = sum(time for number, time in stops.items() if number < len(stretches) - 1)
    found = time_of(route(*stretches, stops=stops), length=train, **stock)
    assert found - standing == pytest.approx(on_a_grid(stretches, stops, train, rate, 0.5), abs=0.05)


HILL = """\
stock G { length 500m; speed 72km/h; braking 0.3m/s2; mass 2000t; effort 200kN; resistance 20kN }
resource flat { length 4km; speed 100km/h }
resource hill { length LENGTH; speed 100km/h; gradient 20permille }
route up { block flat; block hill; REVERSE }
train T { route up; stock G; at 07:00 }
"""


def test_momentum_takes_a_train_over_a_short_hill_but_not_a_long_one():
    slowing = G * 0.02 - 0.09
    reach = 20**2 / (2 * slowing)
    run = run_of("runtime", HILL.replace("LENGTH", "1800m").replace("REVERSE", ""))
    assert 1800 < reach < 1900
    expected = 200 + (20 - math.sqrt(400 - 2 * slowing * 1800)) / slowing
    assert run.tables["runs"][0]["running_time_s"] == pytest.approx(expected)
    with pytest.raises(railscript.InputError, match="cannot climb the gradient of 20 permille on 'hill'"):
        railscript.loads(HILL.replace("LENGTH", "1900m").replace("REVERSE", ""))


def test_reverse_turns_the_gradient_round():
    run = run_of("runtime", HILL.replace("LENGTH", "6km").replace("REVERSE", "reverse"))
    assert run.tables["runs"][0]["running_time_s"] == 500


def test_opposite_routes_that_both_climb_are_warned_of():
    text = HILL.replace("LENGTH", "1km").replace("REVERSE", "")
    assert "opposite directions" in railscript.loads(text + "route down { block hill; block flat }").warnings[0].message
    assert not railscript.loads(text + "route down { reverse; block hill; block flat }").warnings


@pytest.mark.parametrize(
    ("stock", "route", "train", "factor"),
    [("", "", "", 1), ("5%", "", "", 1.05), ("5%", "10%", "", 1.1), ("5%", "10%", "20%", 1.2), ("5%", "0%", "", 1)],
)
def test_a_supplement_stretches_the_run_but_not_the_stop(stock, route, train, factor):
    stock, route, train = (f"supplement {each}" if each else "" for each in (stock, route, train))
    run = run_of(
        "runtime",
        f"""stock S {{ length 100m; speed 108km/h; acceleration 0.5m/s2; braking 0.6m/s2; {stock} }}
        resource a, b {{ length 3km; speed 160km/h }}
        route r {{ start standing; block a {{ stop 1min }}; block b {{ stop 5min }}; {route} }}
        train T {{ route r; stock S; at 07:00; {train} }}""",
    )
    [row] = run.tables["runs"]
    assert (row["running_time_s"], row["fastest_s"], row["standing_s"]) == (pytest.approx(310 * factor + 60), 310, 60)


def test_the_forces_of_a_stock_are_read_in_si():
    text = "stock S { mass 80t; effort 200kN at 0km/h, 50kN at 144km/h; resistance 1kN, 2kN, 8kN at 72km/h }"
    stock = railscript.loads(text).model.stock["S"]
    assert (stock.mass, stock.effort, stock.resistance) == (80e3, ((0, 200e3), (40, 50e3)), (1e3, 100, 20))
