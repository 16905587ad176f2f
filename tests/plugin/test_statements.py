"""A plugin's own statement, and importers that return records."""

from types import SimpleNamespace

import attrs
import numpy as np
import pytest

import railscript
from helpers import holds_of, only_error
from railscript.language.formatter import formatted
from railscript.language.source import Source
from railscript.model import Place, Stock
from railscript.plugin import (
    Duration,
    Imported,
    ImportedRecord,
    ImportedRows,
    Importer,
    Method,
    Metric,
    NoOptions,
    Result,
    Statement,
    hookimpl,
    option,
)


@attrs.frozen
class Depot:
    place: Place
    sidings: int = option(minimum=1, help="How many trains it takes.")
    cleaning: Duration = option(600.0)
    stock: tuple[Stock, ...] = option(())


def count_sidings(context, options):
    return Result(summary="", metrics=[Metric("sidings", sum(each.sidings for each in context.model.records(Depot)))])


def plugin(name="depot", options=Depot):
    return SimpleNamespace(
        railscript_statements=hookimpl(lambda: [Statement(name=name, summary="where trains rest", options=options)]),
        railscript_methods=hookimpl(lambda: [Method(name="sidings", summary="", options=NoOptions, run=count_sidings)]),
    )


NETWORK = "stock t; network n { speed 60km/h; station A, B, C; section A -- B 6km; section B -- C 6km }\n"
DEPOTS = NETWORK + 'depot A { sidings 4; stock t }\ndepot "B" { sidings 2; cleaning 5min }\n'


def test_the_model_has_the_records():
    found = railscript.loads(DEPOTS, plugins=[plugin()]).model.records(Depot)
    assert [(each.place.name, each.sidings, each.cleaning, len(each.stock)) for each in found] == [
        ("A", 4, 600, 1),
        ("B", 2, 300, 0),
    ]


def test_scenarios_parameters_and_export():
    text = (
        DEPOTS
        + """let where = C
    scenario more { depot $where { sidings $n } }; scenario less { drop depot B }
    scenario other { depot A { sidings 1 } }; scenario amended { amend depot B { sidings (2 * $n) } }
    study s { period 1h; scenarios more, less, other, amended; sweep n 10; run sidings }"""
    )
    project = railscript.loads(text, plugins=[plugin()])
    for each in (project, railscript.loads(project.export(), plugins=[plugin()])):
        assert [run.metrics["sidings"] for run in each.run()] == [16, 4, 3, 24]
    assert ["loses its 'stock'" in each.message for each in project.warnings] == [True]
    amended = railscript.loads(project.export(scenario="amended"), plugins=[plugin()])
    assert amended.model.records(Depot)[1].cleaning == 300


@pytest.mark.parametrize(
    ("text", "underlined", "words"),
    [
        ("depot C", "depot C", "needs the option 'sidings'"),
        ("depot C { sidings 0 }", "0", "at least 1"),
        ("depot C { sidngs 1 }", "sidngs", "did you mean 'sidings'?"),
        ("depot Z { sidings 1 }", "Z", "unknown place"),
        ("depot B { sidings 1 }", "depot B", "declared twice"),
        ("depot { sidings 1 }", "depot", "expected the place's name"),
        ("depto C { sidings 1 }", "depto", "did you mean 'depot'?"),
        ("drop depot C", "C", "there is no depot 'C' to drop"),
        ("amend depot C { sidings 1 }", "depot C", "there is no depot 'C' to amend"),
    ],
)
def test_it_is_checked(text, underlined, words):
    error = only_error(DEPOTS + text, plugins=[plugin()])
    assert (error.span.text, words in f"{error.message} {error.hint}") == (underlined, True)


@attrs.frozen
class Berth:
    use: str
    count: int = 1


@attrs.frozen
class Yard:
    name: str
    berth: tuple[Berth, ...] = ()


def test_an_amendment_finds_a_repeated_option_by_its_argument():
    text = "yard A { berth goods; berth mail }; amend yard A { berth goods { count 3 } }"
    [yard] = railscript.loads(text, plugins=[plugin("yard", Yard)]).model.records(Yard)
    assert yard.berth == (Berth("goods", 3), Berth("mail"))


def test_it_is_formatted():
    assert (
        formatted(Source("text", "depot  A{sidings 4;stock t,u}"), ["depot"]) == "depot A { sidings 4; stock t, u }\n"
    )


@pytest.mark.parametrize(
    ("faulty", "words"),
    [
        (plugin("station"), "already has"),
        (plugin("two words"), "cannot be a keyword"),
        (plugin(options=NoOptions), "first field"),
    ],
)
def test_a_statement_that_cannot_work_fails_its_plugin(faulty, words):
    assert words in railscript.loads(NETWORK, plugins=[faulty]).warnings[0].message


def importing(make):
    def read(context, options):
        return Imported(records=make(context.read_text(context.path).line_span))

    return [
        SimpleNamespace(
            railscript_importers=hookimpl(lambda: [Importer(name="own", summary="", options=NoOptions, read=read)])
        )
    ]


ROUTE = ImportedRecord("route", "r", block=[ImportedRecord("call", "A"), ImportedRecord("call", "C")])
IMPORT = NETWORK + 'import own "own.txt"\n'


def test_records_and_rows_equal_the_typed_statements(folder):
    (folder / "own.txt").write_text("")
    timed = np.array([[[np.nan, 3600], [4500, 4560]]])
    rows = ImportedRows(["x y", "z"], [0, 1200.5]), ImportedRows(["w"], timed)
    plugins = importing(lambda _: [ROUTE, *(ImportedRecord("timetable", "r", block=each) for each in rows)])
    project = railscript.loads(IMPORT, plugins=plugins)
    typed = NETWORK + 'route r { call A; call C }\ntimetable r { "x y" 00:00; z 00:20:00.5; w 01:00 01:15/01:16 }'
    expected = holds_of(railscript.loads(typed).model.timetable)
    assert holds_of(project.model.timetable) == holds_of(railscript.loads(project.export()).model.timetable) == expected


@pytest.mark.parametrize(
    "make",
    [
        lambda line: [
            ImportedRecord("route", "r", block=[ImportedRecord("hold", "q", "0s", "..", "1s")], span=line(2))
        ],
        lambda line: [
            ImportedRecord("stock", "u", block=[ImportedRecord("length", ("-1m", lambda: line(2)))], span=line(1))
        ],
        lambda line: [ImportedRecord("resource", "two words", span=line(2))],
        lambda line: [ImportedRecord("resource", ("", line(2)), span=line(1))],
        lambda line: [ImportedRecord("study", "s", span=line(2))],
        lambda line: [
            ROUTE,
            ImportedRecord("timetable", "r", block=ImportedRows(["x", "x"], [0, 60], span=lambda row: line(row + 1))),
        ],
    ],
)
def test_an_error_points_into_the_imported_file(folder, make):
    (folder / "own.txt").write_text("one\ntwo\n")
    assert str(only_error(IMPORT, plugins=importing(make)).span) == "own.txt:2:1"


@pytest.mark.parametrize(
    "make",
    [
        lambda _: ["route r"],
        lambda _: [ImportedRecord("stock", 5)],
        lambda _: [ImportedRecord("timetable", "r", block=ImportedRows(["x"], [1, 2]))],
    ],
)
def test_a_malformed_record_is_the_plugins_fault(folder, make):
    (folder / "own.txt").write_text("")
    assert "crashed" in only_error(IMPORT, plugins=importing(make)).message
