"""railtoolkit files, against arithmetic and a separate integration of the formulas."""

import json
import random
import re
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
import yaml

import railscript
from helpers import ROOT, only_error
from railscript.derive import run_route
from railscript_railtoolkit import document

pytestmark = pytest.mark.usefixtures("folder")

G = 9.80665
STOCK, PATH = ((ROOT / f"examples/railtoolkit/{name}.yaml").read_text("utf-8") for name in ("stock", "path"))


def file_of(kind, version="2022.05", **content):
    return json.dumps({"schema": f"https://railtoolkit.org/schema/{kind}.json", "schema_version": version, **content})


def statement(text, options=""):
    Path("f.yaml").write_bytes(text if isinstance(text, bytes) else text.encode())
    return f'import railtoolkit "f.yaml" {{ {options} }}\n'


def load(text, options=""):
    return railscript.loads(statement(text, options))


def sections(project, name="ridge"):
    return [
        (r.length, round(r.speed * 3.6), round(r.gradient * 1000))
        for r in project.model.routes[name].blocks[0].resources
    ]


def random_vehicle(draw, kind):
    mass = draw.uniform(40, 90)
    vehicle = {"id": kind, "vehicle_type": kind, "length": draw.uniform(15, 40), "mass": mass}
    vehicle |= {
        "load_limit": draw.uniform(1, 40),
        "speed_limit": draw.randrange(80, 160),
        "rotation_mass": draw.uniform(1, 1.2),
    }
    vehicle |= {f"{term}_resistance": draw.uniform(0.5, 5) for term in ("base", "rolling", "air")}
    if "unit" in kind:
        curve = [[0, 250e3], [draw.randrange(10, 60), 200e3], [draw.randrange(70, 120), 70e3]]
        vehicle |= {"mass_traction": mass * draw.uniform(0.5, 1), "tractive_effort": curve}
    return vehicle


def net_force(vehicle, kmh, slope):
    """In N, in the words of the manual."""
    empty, loaded = vehicle["mass"], vehicle["mass"] + vehicle["load_limit"]
    base, rolling, air = (vehicle[f"{term}_resistance"] for term in ("base", "rolling", "air"))
    pull, wind = 0, ((kmh + 15) / 100) ** 2
    if "tractive_effort" in vehicle:
        pull, driving = np.interp(kmh, *zip(*vehicle["tractive_effort"], strict=True)), vehicle["mass_traction"]
        resistance = base * driving + rolling * (empty - driving) + air * wind * empty
    elif vehicle["vehicle_type"] == "freight":
        resistance = (base + air * (kmh / 100) ** 2) * loaded
    else:
        resistance = (base + rolling * kmh / 100 + air * wind) * loaded
    return pull - G * (resistance + slope * loaded)


def integrated(train, rows, step=2):
    length, top = sum(each["length"] for each in train), min(each["speed_limit"] for each in train)
    factor = sum(each["rotation_mass"] * each["mass"] for each in train) / sum(each["mass"] for each in train)
    inertia = 1000 * factor * sum(each["mass"] + each["load_limit"] for each in train)
    braking = 0.375 if {each["vehicle_type"] for each in train} & {"passenger", "multiple unit"} else 0.225
    parts, points = (
        [(a[0], b[0], a[1], a[2]) for a, b in pairwise(rows)],
        range(0, rows[-1][0] + 1, step),
    )
    ceiling = [min(top, *(v for start, end, v, _ in parts if start <= at <= end + length)) / 3.6 for at in points]
    ceiling[-1] = 0
    for index in reversed(range(len(points) - 1)):
        ceiling[index] = min(ceiling[index], (ceiling[index + 1] ** 2 + 2 * braking * step) ** 0.5)
    speed = time = 0
    for at, most in zip(points, ceiling[1:], strict=False):
        slope = next(slope for _, end, _, slope in parts if at < end)
        rate = sum(net_force(each, speed * 3.6, slope) for each in train) / inertia
        reached = min(most, (speed**2 + 2 * rate * step) ** 0.5)
        speed, time = reached, time + 2 * step / (speed + reached)
    return time


@pytest.mark.parametrize("seed", range(10))
def test_running_times_against_an_integration(seed):
    draw = random.Random(seed)
    vehicles = [random_vehicle(draw, kind) for kind in ("traction unit", "multiple unit", "freight", "passenger")]
    train = [draw.choice(vehicles[:2]), *draw.choices(vehicles, [1, 1, 6, 3], k=draw.randrange(6))]
    rows = [[1000 * number, draw.randrange(40, 160), draw.uniform(-10, 10)] for number in range(6)]
    stock = file_of("rolling-stock", vehicles=vehicles, trains=[{"id": "T", "formation": [v["id"] for v in train]}])
    path = file_of("running-path", paths=[{"id": "p", "characteristic_sections": rows}])
    model = load(f"{stock}\n---\n{path}").model
    assert run_route(model.routes["p"], model.stock["T"]).fastest == pytest.approx(integrated(train, rows), rel=1e-3)


def test_the_example_by_arithmetic():
    stock = load(STOCK).model.stock["timber"]
    assert (stock.length, stock.mass, stock.braking) == (138, 564_000, 0.225)
    assert stock.rotating_mass == pytest.approx((84 * 0.1 + 132 * 0.04) / 216)
    speed = 85 / 3.6
    by_davis = sum(term * speed**power for power, term in enumerate(stock.resistance))
    assert by_davis == pytest.approx(G * (84 * (2.4 + 7) + 480 * (1.5 + 4.2 * 0.85**2)))
    assert sections(load(PATH)) == [(800, 60, 0), (4400, 100, 12), (3800, 80, -8)]


def test_defaults_are_named():
    vehicles = [{"id": "no", "vehicle_type": "multiple unit", "length": 40, "mass": 50, "power_type": "diesel"}]
    model = load(file_of("rolling-stock", vehicles=vehicles)).model
    stock = model.stock["no"]
    assert (stock.braking, stock.rotating_mass, stock.speed) == pytest.approx((0.375, 0.09, 140))
    assert [force for _, force in stock.effort] == pytest.approx([0.2 * 50_000 * G] * 2)
    for words in ("missing tractive_effort: no", "missing speed_limit", "0.375 m/s2", "skipped power_type (1)"):
        assert words in "".join(model.notes)


def test_vehicles_from_another_file():
    trains, vehicles = STOCK.split("vehicles:")
    Path("v.yaml").write_text(STOCK.split("trains:")[0] + "vehicles:" + vehicles)
    assert load(trains, 'vehicles "v.yaml"').model.stock["timber"].mass == 564_000


def path_of(rows):
    return file_of("running-path", paths=[{"id": "ridge", "characteristic_sections": rows}])


@pytest.mark.parametrize("seed", range(5))
def test_a_descending_path_equals_its_mirror_image(seed):
    draw = random.Random(seed)
    positions = sorted(draw.sample(range(-900, 9000), draw.randrange(2, 7)))
    rows = [[position, draw.randrange(30, 160), draw.randrange(-9, 9)] for position in positions]
    project = load(path_of([[5000 - position, *values] for position, *values in rows]))
    assert sections(project) == [(after[0] - row[0], *row[1:]) for row, after in pairwise(rows)]
    assert not project.warnings
    assert "run towards lower positions" in "".join(project.model.notes)


def test_a_descending_path_with_a_row_out_of_order():
    project = load(path_of([[900, 80, 1], [300, 60, 3], [700, 999999, 2], [100, 50, 4], [0, 50, 0]]))
    assert sections(project) == [(200, 80, 1), (400, 3600, 2), (200, 60, 3), (100, 50, 4)]
    assert [each.span.text for each in project.warnings] == ["[700, 999999, 2]"]


@pytest.mark.parametrize(
    ("fidelity", "options", "length", "ignored"),
    [
        ("simplified", 'vehicles "v.yaml"', 90, []),
        ("detailed", 'vehicles "v.yaml"', 20, ["loading_factor"]),
        ("detailed", "", 90, ["formation"]),
    ],
)
def test_a_train_with_a_formation_and_simplified_values(fidelity, options, length, ignored):
    unit = {"id": "u", "vehicle_type": "multiple unit", "length": 20, "mass": 50}
    Path("v.yaml").write_text(file_of("rolling-stock", vehicles=[unit]))
    simple = {"speed_limit": 72, "length": 90, "acceleration": 0.8, "deceleration": -0.6}
    train = {"id": "S", "simplified_characteristics": simple, "formation": ["u"], "loading_factor": [0.5]}
    project = load(file_of("rolling-stock", "2024.07", model_fidelity=fidelity, trains=[train]), options)
    assert project.model.stock["S"].length == length
    assert [each.message.split("'")[1] for each in project.warnings] == ignored


def test_the_effort_of_a_wagon_is_warned_of():
    project = load(STOCK.replace("mass: 22", "mass: 22\n    tractive_effort: [[0, 9000], [9, 8000], [20, 7000]]"))
    assert project.model.stock == load(STOCK).model.stock
    assert "ignores the 'tractive_effort' of the freight vehicle flat" in project.warnings[0].message


def test_the_draft_version():
    rows = [{"position": 0, "speed": 80, "resistance": 2}, {"position": 500, "speed": 60}, {"position": 900}]
    path = file_of("running-path", "2024.07", paths=[{"id": "ridge", "characteristic_sections": rows}])
    assert sections(load(path)) == [(500, 80, 2), (400, 60, 2)]
    simple = {"speed_limit": 72, "length": 90, "acceleration": 0.8, "deceleration": -0.6}
    text = file_of("rolling-stock", "2024.07", trains=[{"id": "S", "simplified_characteristics": simple}])
    stock = load(text).model.stock["S"]
    assert (stock.speed, stock.length, stock.acceleration, stock.braking) == pytest.approx((20, 90, 0.8, 0.6))
    assert "not supported" in only_error(statement(STOCK.replace("2022.05", "2024.07"))).message


@pytest.mark.parametrize(
    "saved",
    [
        STOCK.replace(": ", ":\xa0").encode("utf-8-sig"),
        STOCK.replace("\n", "\r\n").encode("utf-16"),
        STOCK.replace("mass: 84", "mass:\t084\t").replace("260000", "2.6e5").replace('"2022.05"', "2022.05"),
        json.dumps(yaml.safe_load(STOCK), indent="\t"),
        STOCK.replace("  - name: Diesel", "  - &base\n    name: Diesel") + "    <<: *base\n",
    ],
    ids=range(5),
)
def test_files_as_they_are_saved(saved):
    assert load(saved).model.stock == load(STOCK).model.stock


def test_warnings_name_the_line():
    project = load(PATH.replace("[9000, 80, 0]", "[9000, 80, 0]\n      - [0, 50, 1]"))
    assert sections(project)[0] == (800, 50, 1)
    assert {each.span.text for each in project.warnings} == {"[0, 50, 1]", "[0, 60, 0]"}
    [slip] = load(STOCK.replace("load_limit", "load_limt")).warnings
    assert (slip.span.text, slip.hint) == ("load_limt", "did you mean 'load_limit'?")


FAULTS = [
    (STOCK, "diesel, flat,", "diesel, flap,", "flap", "did you mean 'flat'"),
    (STOCK, "[diesel, ", "[", "[flat, flat, flat, flat, flat, flat]", "no powered vehicle"),
    (STOCK, "mass: 22", "mass: 22,5", "22,5", "decimal point"),
    (STOCK, "mass: 22", "mass: .inf", ".inf", "not a number"),
    (STOCK, "mass: 22", "mass: 22000000", "22000000", "in t"),
    (STOCK, "    mass: 22\n", "", "name: Flat wagon", "has no 'mass'"),
    (STOCK, "mass: 22", "mass: 22\n    mass: 23", "mass", "given twice"),
    (STOCK, "mass_traction: 84", "mass_traction: 85", "85", "to 84"),
    (STOCK, "type: freight", "type: fraight", "fraight", "did you mean 'freight'"),
    (STOCK, "[20, 240000]", "[0, 240000]", "[0, 240000]", "speed twice"),
    (STOCK, "000]", "]", "[[0, 260], [20, 240], [60, 95], [120, 46]]", "not in kN"),
    (STOCK, "id: timber", 'id: "a\\nb"', '"a\\nb"', "control character"),
    (STOCK, "id: timber", "id: !!python/name:os.getcwd x", "!!python/name:os.getcwd x", "tag"),
    (STOCK, '"2022.05"', '"2030.01"', '"2030.01"', "not supported"),
    (PATH, "[800, 100, 12]", "[800, 100]", "[800, 100]", "2 values, not 3"),
    (PATH, "[800, 100, 12]", "[800, 0, 12]", "0", "km/h"),
    (PATH, "[800, 100, 12]", "&a [*a, 100, 12]", "&a [*a, 100, 12]", "not a single value"),
    (PATH, "    id: ridge", "\tid: ridge", "\t", "not YAML"),
    (PATH, "schema: ", "scheme: ", "scheme: https://railtoolkit.org/schema/running-path.json", "no 'schema'"),
]


@pytest.mark.parametrize(("text", "old", "new", "underlined", "words"), FAULTS, ids=[each[4] for each in FAULTS])
def test_faults(text, old, new, underlined, words):
    error = only_error(statement(text.replace(old, new)))
    assert (error.span.source.name, error.span.text) == ("f.yaml", underlined)
    assert words in f"{error.message} {error.hint}"


def test_limits(monkeypatch):
    assert "nested too deeply" in only_error(statement("- " * 3000 + "a")).message
    assert "empty" in only_error(statement("# nothing")).message
    doubling = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(60))
    assert sections(load(PATH + doubling)) == sections(load(PATH))
    monkeypatch.setattr(document, "MAX_VALUES", 20)
    assert "limit of 20 values" in only_error(statement(PATH)).message
    monkeypatch.setattr(document, "MAX_BYTES", 20)
    assert "larger than the limit" in only_error(statement(PATH)).message


def test_damaged_files_get_messages_in_their_own_lines():
    clean, draw = STOCK + PATH.removeprefix("%YAML 1.2\n"), random.Random(1)
    words = [match.span() for match in re.finditer(r"[\w.]+", clean)]
    odd = ["", "0", "-1", "1e99", "1e-9", "[]", "{}", "~", "*a", '""', '"\\Uffffffff"', "\x01", "flat", "<<"]
    refused = 0
    for start, end in draw.choices(words, k=70):
        try:
            found = load(clean[:start] + draw.choice(odd) + clean[end:]).warnings
        except railscript.InputError as error:
            found, refused = error.diagnostics, refused + 1
        assert all(each.span.source.name == "f.yaml" for each in found), found
    assert 0 < refused < 70
