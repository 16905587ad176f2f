"""What the compiler finds in imported declarations points into the user's own file, or at an option."""

import re
from pathlib import Path

import openpyxl
import pytest

import railscript
from helpers import ROOT, errors, only_error
from railml_files import layout, link, part, statement, stop, tag, timetable, track
from railscript.language.diagnostics import Problems
from railscript.plugin import ImportContext, Source, Span
from railscript_railml.options import RailmlOptions
from railscript_railml.reader import read

pytestmark = pytest.mark.usefixtures("folder")


def place(diagnostic):
    return diagnostic.span.source.name, diagnostic.span.line, diagnostic.span.text


def diagnostics(text):
    try:
        return railscript.loads(text).warnings
    except railscript.InputError as error:
        return error.diagnostics


def about(words, text):
    [found] = [each for each in diagnostics(text) if words in each.message]
    return found


NETWORK = """stock RE { length 100m }
stock Weak { length 100m; speed 100km/h; braking 0.5m/s2; mass 1000t; effort 1kN }
network n { speed 120km/h; station A, B, C; section A -- B 6km; section B -- C 11km { gradient 20permille } }
"""
TABLES = {
    "list": "train;place;arrive;depart;track;stock\nR1;A;;7:02;;\nR1;B;7:08;7:09;2;RE\nR1;C;7:18;;;\n",
    "grid": "Station;;R1\nStock;;RE\nA;dep;7:02\nB;arr;7:08\nB;dep;7:09\nPlatform;;2\nC;arr;7:18\n",
}


def table_import(content, ending):
    """The statement, and the name that the file has in messages."""
    if ending == "csv":
        Path("t.csv").write_text(content, "utf-8")
        return 'import calls "t.csv"\n', "t.csv"
    book = openpyxl.Workbook()
    for row in content.splitlines():
        book.active.append(row.split(";"))
    book.save("t.xlsx")
    return 'import calls "t.xlsx"\n', "t.xlsx[Sheet]"


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
@pytest.mark.parametrize("shape", TABLES)
@pytest.mark.parametrize(
    ("old", "new", "words", "cell", "lines"),
    [
        ("C;", "Far away;", "unknown place", "Far away", {"list": 4, "grid": 7}),
        (";2", ";9", "has no track", "9", {"list": 3, "grid": 6}),
        ("RE", "ICE", "unknown stock", "ICE", {"list": 3, "grid": 2}),
        ("7:18", "7:05", "out of time order", "7:05", {"list": 4, "grid": 7}),
        ("7:09", "7:07", "before it arrives", "7:07", {"list": 3, "grid": 5}),
        ("7:08", "7:03", "faster than it can run", "7:03", {"list": 3, "grid": 4}),
        ("RE", "Weak", "stalls", "R1", {"list": 2, "grid": 1}),
    ],
)
def test_a_fault_of_a_train_points_at_its_cell(ending, shape, old, new, words, cell, lines):
    text, name = table_import(TABLES[shape].replace(old, new), ending)
    assert place(about(words, NETWORK + text)) == (name, lines[shape], cell)


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
@pytest.mark.parametrize(("shape", "line"), [("list", 2), ("grid", 1)])
def test_a_train_that_two_tables_have(ending, shape, line):
    Path("first.csv").write_text(TABLES["list"], "utf-8")
    text, name = table_import(TABLES[shape], ending)
    error = only_error(NETWORK + 'import calls "first.csv"\n' + text)
    assert place(error) == (name, line, "R1")
    assert "first.csv:2:1" in error.hint


def test_a_name_in_another_letter_case_keeps_its_cells():
    text, _ = table_import(TABLES["list"].replace("B;7:08;7:09;2", "b;7:08;7:09;9"), "csv")
    assert place(only_error(NETWORK + text)) == ("t.csv", 3, "9")


def run(arrival="07:10:00", *, distance=6000, length=100, more=(), **attributes):
    """The train 101, from A to B."""
    stock = tag("rollingstock", tag("formations", tag("formation", id="f", name="RE", length=length, speed=60)))
    stops = stop("A", None, "07:00:00", tag("sectionTT", distance=distance)), stop("B", arrival)
    use = tag("formationTT", formationRef="f")
    return timetable(part("p", *stops, more=use, trainNumber=101), *more, more=stock, **attributes)


def second_import(content, options=""):
    Path("g.railml").write_text(content, "utf-8")
    return f'import railml "g.railml" {{ {options} }}\n'


def assert_points_at(diagnostic, file, attribute, element):
    span = diagnostic.span
    assert (span.source.name, span.text) == (file, attribute)
    assert re.match(rf"<{element}\b", Path(file).read_text("utf-8").split("\n")[span.line - 1])


@pytest.mark.parametrize("options", ["", "evidence false"])
def test_a_railml_train_that_is_too_fast(options):
    warning = about("faster than it can run", statement(run("07:02:00"), options))
    assert_points_at(warning, "f.railml", 'arrival="07:02:00"', "times")


def test_the_time_is_that_of_the_scope_that_is_read():
    other = '<times scope="actual" arrival="07:11:00"/>\n<times scope="scheduled" arrival'
    for arrival, words in (("07:02:00", "faster than"), ("06:50:00", "run backwards")):
        content = run(arrival).replace('<times scope="scheduled" arrival', other)
        assert_points_at(about(words, statement(content)), "f.railml", f'arrival="{arrival}"', "times")


@pytest.mark.parametrize(
    ("words", "attribute", "element"),
    [
        ("the place 'A'", 'id="A"', "ocp"),
        ("the stock 'RE'", 'name="RE"', "formation"),
        ("the section A -- B", 'distance="7000"', "sectionTT"),
    ],
)
def test_what_two_railml_timetables_declare_differently(words, attribute, element):
    other = run(distance=7000, length=200).replace('id="A"', 'id="A" description="Aston"')
    error = about(words, statement(run()) + second_import(other, "prefix x"))
    assert_points_at(error, "g.railml", attribute, element)
    assert "f.railml:" in error.hint


def test_a_train_that_two_railml_files_have():
    error = only_error(statement(run()) + second_import(run()))
    assert_points_at(error, "g.railml", 'trainNumber="101"', "trainPart")


def test_a_turnaround_has_the_place_of_its_link():
    turn = tag("connections", tag("connection", connOperation="turnaround", trainPartRef="p"))
    back = part("q", stop("B", None, "07:30:00", turn), stop("A", "07:40:00"))
    text = statement(run(more=[back]))
    context = ImportContext(Path("f.railml"), Span(Source("s.rail", text), 0, 6), Problems(), [])
    [reuse] = [each for each in read(context, RailmlOptions()).records if each.words[0] == "reuse"]
    assert reuse.span().text == "<connection"


HILL = layout(track("t", 2000, "w", "e", signals=[("S", 1000, "up")], slopes=[(0, 300)]))


def test_a_stall_on_a_railml_route():
    study = "stock railml { mass 1000t; effort 50kN }\ntrain T { route S-e; stock railml; at 07:00 }"
    assert_points_at(about("stalls", statement(HILL) + study), "f.railml", 'id="t"', "track")


def test_a_railml_resource_that_is_too_long():
    ends = ("w", link("1", "2")), (link("2", "1"), link("3", "4")), (link("4", "3"), "e")
    content = layout(*(track(name, 5e6, *each) for name, each in zip("abc", ends, strict=True)))
    assert_points_at(only_error(statement(content)), "f.railml", 'id="a"', "track")


def test_a_route_that_two_railml_files_have():
    assert_points_at(about("'S-e'", statement(HILL) + second_import(HILL)), "g.railml", 'id="S"', "signal")


def test_what_an_option_causes_points_at_the_option():
    error = only_error(statement(HILL) + second_import(HILL, "prefix x; braking 0.3m/s2"))
    assert place(error) == ("<text>", 2, "braking 0.3m/s2")
    error = about("the node", statement(HILL, "prefix x") + statement(HILL, "prefix x"))
    assert place(error) == ("<text>", 2, "prefix x")


STOCK, PATH = ((ROOT / f"examples/railtoolkit/{name}.yaml").read_text("utf-8") for name in ("stock", "path"))


def yaml_imports(**files):
    for name, content in files.items():
        Path(f"{name}.yaml").write_text(content, "utf-8")
    return "".join(f'import railtoolkit "{name}.yaml"\n' for name in files)


def test_a_stall_on_a_running_path():
    text = yaml_imports(stock=STOCK, path=PATH.replace("100, 12]", "100, 120]"))
    error = only_error(text + "train G { route ridge; stock timber; at 07:00 }")
    assert (place(error)[:2], "120]" in error.span.text) == (("path.yaml", 12), True)
    assert "'ridge/2'" in error.message
    assert "stock.yaml:8:9" in error.hint


def test_what_two_yaml_files_declare_differently():
    other = {"c": STOCK.replace("mass: 22", "mass: 23"), "d": PATH.replace("100, 12]", "90, 12]")}
    found = errors(yaml_imports(a=STOCK, b=PATH, **other))
    assert list(map(place, found)) == [("c.yaml", 8, "timber"), ("d.yaml", 8, "ridge"), ("d.yaml", 12, "[800, 90, 12]")]
