"""What correct files mean."""

import attrs
import pytest

import railscript
from helpers import FOUR_TRAINS, LINE, STUDY, holds_of
from railscript.language import units


def model(text):
    return railscript.loads(text).model


@pytest.mark.parametrize(
    "name", ["27AD-29D", "1-I", "Y.ND", "16", "a/b", "Zürich", "東京", "दिल्ली", "hold", "route", "s", "1e3", "nan"]
)
def test_names(name):
    built = model(f"resource {name}\nroute {name} {{ hold {name} 0s..1s }}\ntrain {name} {{ route {name}; at 0:00 }}")
    assert holds_of(built.timetable) == [(name, name, 0, 1)]


def test_quoted_names_hold_any_text():
    assert list(model(r'resource "Sant Andreu", "a#b;{", "say ""hi""", "c:\new"').resources) == [
        "Sant Andreu",
        "a#b;{",
        'say "hi"',
        "c:\\new",
    ]


def test_an_accent_is_one_name_however_it_is_composed():
    assert model("resource Zu\u0308rich\narea a { resources Z\u00fcrich }").areas["a"].resources == ("Z\u00fcrich",)


def test_separators_comments_and_continued_lines():
    assert list(model("# top\n;;resource a, # first\n\n  b,\n c; resource d # last").resources) == list("abcd")


def test_declarations_come_in_any_order():
    lines = (FOUR_TRAINS + "area a { resources west }\nreuse R.1 -> R.2\n" + STUDY).splitlines()
    forward, backward = (railscript.loads("\n".join(order)).run().to_json() for order in (lines, lines[::-1]))
    assert forward == backward


@pytest.mark.parametrize(
    ("text", "start", "end"),
    [
        ("0 s .. 150 s", 0, 150),
        ("-30s..1.5min", -30, 90),
        ("-2min..-1min", -120, -60),
        (".5s..1e+2s", 0.5, 100),
        ("0.1h..0.1h", 360, 360),
    ],
)
def test_hold_times(text, start, end):
    assert holds_of(model(f"resource 16\ntrain T {{ at 00:00; hold 16 {text} }}").timetable) == [
        ("T", "16", start, end)
    ]


@pytest.mark.parametrize(
    ("text", "dimension", "value"),
    [
        ("1.5km", units.LENGTH, 1500),
        ("1 mi", units.LENGTH, 1609.344),
        ("72km/h", units.SPEED, 20),
        ("100mph", units.SPEED, 44.704),
        ("0.5m/s2", units.ACCELERATION, 0.5),
        ("2t", units.MASS, 2000),
        ("3kN", units.FORCE, 3000),
        ("60%", units.RATIO, 0.6),
        ("-5permille", units.RATIO, -0.005),
    ],
)
def test_units(text, dimension, value):
    assert units.parse_quantity(text, dimension) == pytest.approx(value)


@pytest.mark.parametrize(
    ("seconds", "duration", "clock"),
    [
        (0, "0 s", "00:00:00"),
        (59.9999, "1 min", "00:01:00"),
        (90605.5, "25 h 10 min 5.5 s", "25:10:05.5"),
        (-30, "-30 s", "-00:00:30"),
        (0.00002, "0.00002 s", "00:00:00.00002"),
    ],
)
def test_times_in_words(seconds, duration, clock):
    assert (units.format_duration(seconds), units.format_clock(seconds)) == (duration, clock)


@pytest.mark.parametrize(
    ("end", "count"), [("count 4", 4), ("until 09:00", 4), ("until 08:40", 4), ("until 08:39:59", 3), ("count 1", 1)]
)
def test_series(end, count):
    trains = model(LINE + f"train R {{ route up; at 07:10; every 30min; {end} }}").trains
    assert {name: train.at for name, train in trains.items()} == {f"R.{i + 1}": 25800 + 1800 * i for i in range(count)}


def test_only_the_star_is_special_in_a_pattern():
    built = model('resource ZUE_1, ZUE_2, ZG_1, "a[1]?", a1x\narea p { resources "ZUE_*", "*_1", "a[1]?*" }')
    assert built.areas["p"].resources == ("ZUE_1", "ZUE_2", "ZG_1", "a[1]?")


def test_includes_are_relative_to_their_file_and_read_once(folder):
    (folder / "parts").mkdir()
    (folder / "parts/line.rail").write_text(LINE)
    (folder / "parts/trains.rail").write_text('include "line.rail"\ntrain A { route up; at 07:00 }')
    project = railscript.loads('include "parts\\trains.rail"\ninclude "./parts/../parts/line.rail"\n' + STUDY)
    assert project.run()[0].metrics["occupation_s"] == 330


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_files_as_people_save_them(folder, encoding, newline):
    text = "# Genève – Zürich: »Ökö« „Äü“ ————\n" + FOUR_TRAINS.replace("east", "Zürich") + STUDY
    (folder / "a.rail").write_bytes(text.replace("\n", newline).encode(encoding))
    report = railscript.run("a.rail")
    assert report.to_text() == railscript.loads(text).run().to_text()
    assert ["cp1252" in warning.message for warning in report.warnings] == [True] * (encoding == "cp1252")


@pytest.mark.parametrize(
    ("encoding", "names"),
    [("cp1251", ["Москва", "Чертаново", "Владимир"]), ("cp1250", ["Wrocław", "Łódź", "Białystok", "Częstochowa"])],
)
def test_other_windows_code_pages(folder, encoding, names):
    (folder / "a.rail").write_bytes(f"resource {', '.join(names)}".encode(encoding))
    assert list(railscript.load("a.rail").model.resources) == names


def test_the_model_is_frozen():
    built = model(FOUR_TRAINS)
    with pytest.raises(attrs.exceptions.FrozenInstanceError):
        built.routes["up"].holds[0].start = 1
    with pytest.raises(TypeError):
        built.trains["X"] = None
    with pytest.raises(ValueError, match="read-only"):
        built.timetable.start[0] = 1
