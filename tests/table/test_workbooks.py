"""XLSX workbooks read like clean CSV files, and tables of calls."""

import datetime as dt
import re
import zipfile

import openpyxl
import pytest

import railscript
from helpers import LINE, errors, holds_of
from railscript.table import workbook

HOLDS = [("007", "Genève", 25200, 25350.5), ("101", "main", 90000, 90060), ("101", "west", 86400, 90000)]
HEADER = ["Train", " Resource ", "Start time", "END"]


def save(path, *, epoch=None, **sheets):
    """A cell is a value, or a value with its number format."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    book.epoch = epoch or book.epoch
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row, cells in enumerate(rows, 1):
            for column, cell in enumerate(cells, 1):
                value, shape = cell if isinstance(cell, tuple) else (cell, None)
                written = sheet.cell(row, column, value)
                written.number_format = shape or written.number_format
    book.save(path)


def imported(statement='import xlsx "t.xlsx"'):
    return holds_of(railscript.loads(statement).model.timetable)


@pytest.mark.parametrize("epoch", [None, openpyxl.utils.datetime.CALENDAR_MAC_1904])
@pytest.mark.parametrize(
    "times",
    [
        [25200, 25350.5, 90000, 90060, 86400, 90000],
        ["07:00", "25350,5", "25:00", "1501 min", "24:00:00", "25 h"],
        [
            dt.time(7),
            dt.time(7, 2, 30, 500_000),
            *(dt.timedelta(seconds=each) for each in (90000, 90060, 86400, 90000)),
        ],
        [(each / 86400, "hh:mm:ss") for each in (25200, 25350.5, 90000, 90060, 86400, 90000)],
    ],
)
def test_times_as_excel_keeps_them(folder, times, epoch):
    names = [((7, "000"), "Genève"), (101, "main"), (101.0, "west")]
    rows = [[*names[n], *times[2 * n : 2 * n + 2]] for n in range(3)]
    save(
        "t.xlsx", epoch=epoch, about=[["Made by planning"]], holds=[["Holds, June"], [], HEADER, rows[0], [], *rows[1:]]
    )
    assert imported() == imported('import csv "t.xlsx"') == HOLDS


def test_an_error_names_the_sheet_and_the_row(folder):
    save("t.xlsx", holds=[[], HEADER, ["A", "x", 0, 1], ["B", "x", dt.date(2026, 6, 1), "soon"]])
    found = errors('import xlsx "t.xlsx"')
    assert [(each.span.source.name, each.span.line, each.span.text) for each in found] == [
        ("t.xlsx[holds]", 4, "2026-06-01"),
        ("t.xlsx[holds]", 4, "soon"),
    ]


def test_of_two_sheets_one_must_be_named(folder):
    save("t.xlsx", week=[HEADER, ["A", "x", 0, 1]], sunday=[HEADER, ["B", "x", 0, 1]])
    assert "week and sunday" in errors('import xlsx "t.xlsx"')[0].message
    assert imported('import xlsx "t.xlsx" { sheet sunday }') == [("B", "x", 0, 1)]
    assert "did you mean 'sunday'" in errors('import xlsx "t.xlsx" { sheet sundy }')[0].hint


def test_what_is_no_readable_workbook(folder, monkeypatch):
    (folder / "old.xls").write_bytes(b"\xd0\xcf\x11\xe0" + bytes(600))
    assert "old format" in errors('import xlsx "old.xls"')[0].message
    with zipfile.ZipFile("other.ods", "w") as archive:
        archive.writestr("content.xml", "<x/>")
    assert "not a readable XLSX" in errors('import xlsx "other.ods"')[0].message
    save("t.xlsx", holds=[HEADER, ["A", "x", 0, 1]])
    (folder / "cut.xlsx").write_bytes((folder / "t.xlsx").read_bytes()[:900])
    assert "not a readable XLSX" in errors('import xlsx "cut.xlsx"')[0].message
    monkeypatch.setattr(workbook, "MAX_UNPACKED_BYTES", 100)
    assert "limit" in errors('import xlsx "t.xlsx"')[0].message


def test_times_that_have_lost_their_format_are_warned_of(folder):
    save("t.xlsx", holds=[HEADER, ["A", "x", 7 / 24, 7.1 / 24]])
    assert "fractions of a day" in railscript.loads('import xlsx "t.xlsx"').warnings[0].message


def test_matrices_volumes_and_observations_come_from_workbooks_too(folder):
    save(
        "t.xlsx",
        headways=[[None, "a", "b"], ["a", dt.time(0, 1, 40), 60.5], ["b", 90, 80]],
        volumes=[["route", "trains"], ["a", 2], ["b", 1.5]],
        seen=[["share", "total delay (s)"], [(0.25, "0%"), 5]],
    )
    text = """node n { routes a, b; headways "t.xlsx" in s { sheet headways } }; let share = 1%
    traffic t { volumes "t.xlsx"; trains (4 * $share) on a }
    study s { period 1h; observations "t.xlsx"; run potthoff }"""
    project = railscript.loads(text)
    assert project.model.nodes["n"].headways[None].tolist() == [[100, 60.5], [90, 80]]
    assert project.run()[0].metrics["trains"] == 4.5


NETWORK = """stock TER { length 100m }
network n { speed 60km/h; station A, "B C", D; section A -- "B C" 4km; section "B C" -- D 4km }
"""
TRAINS = """\
train 1 { stock TER; call A depart 23:55 track 2; pass "B C" at 24:00; call D arrive 24:06 }
train 2 { call D depart 07:00; call "B C"; call A arrive 07:12 depart 07:15 }
"""
CALLS = """\
Train;Station;Arrival;Departure;Pass;Platform;Stock
2;D;;7:00;;;
1;A;;23:55;;2;TER
2;B C;;;no;;
1;B C;;;00:00;;
1;D;0:06;;;;TER
2;A;07:12;26100;;;
"""


@pytest.mark.parametrize("track", [";2;TER", ";2.0;TER"])
def test_a_table_of_calls_gives_what_the_statements_give(folder, track):
    (folder / "c.csv").write_text(CALLS.replace(";2;TER", track))
    assert imported(NETWORK + 'import calls "c.csv"') == imported(NETWORK + TRAINS)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("2;B C", "2;X", "c.csv:4:3"),
        ("07:12", "06:12", "c.csv:7:5"),
        ("07:12", "soon", "row 7: arrive 'soon' is not a time"),
        ("1;B C;;;", "1;B C;23:59;;", "row 5: a train that passes has one time"),
        ("0:06;;;;TER", "0:06;;;;TGV", "row 6: the train '1' changes its stock"),
        ("2;D;", ";D;", "row 2: 'train' is empty"),
        ("Arrival;Departure;Pass", "a;b;c", "no column of times"),
    ],
)
def test_a_fault_in_a_table_of_calls_names_its_row(folder, old, new, words):
    (folder / "c.csv").write_text(CALLS.replace(old, new))
    [error] = errors(NETWORK + 'import calls "c.csv"')
    assert ("c.csv" in error.span.source.name, words in str(error)) == (True, True)


def holds_sheet(*times):
    save("t.xlsx", holds=[HEADER, ["A", "x", *times]])


def amend(change):
    book = openpyxl.load_workbook("t.xlsx")
    change(book.active)
    book.save("t.xlsx")


def rewrite(*replacements):
    with zipfile.ZipFile("t.xlsx") as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile("t.xlsx", "w") as archive:
        for name, data in members.items():
            for pattern, new in replacements:
                data = re.sub(pattern, new, data)
            archive.writestr(name, data)


MATRIX = 'node n { routes a, b; headways "t.xlsx" in s }'
VOLUMES = 'node n { routes a, b; headways in s { a 9 9; b 9 9 } }; traffic t { volumes "t.xlsx" }'


def headways():
    return railscript.loads(MATRIX).model.nodes["n"].headways[None].tolist()


@pytest.mark.parametrize(
    ("value", "shape", "seconds"),
    [
        (5, '0 "min"', 300),
        (5.25, '0" Min."', 315),
        (5, r"0\ \m\i\n", 300),
        (5, "0 min", 300),
        (5, 'General" minutes";;"-"', 300),
        (5, "0\\'", 300),
        (1.5, '[Blue]#,##0.0 "h"_)', 5400),
        (702, '0 "s"', 702),
        (7.1, '0.00 "s"', 7.1),
        (7.1, "0.00", 25800),
        (7.1, '00.00" Uhr"', 25800),
        (702, "0000", 25320),
        (702, r"00\:00", 25320),
        (5, r"0\:00", 300),
        (702, '0"h"00', 25320),
        (702, r"00\.00", 25320),
        (70230, '00":"00":"00', 25350),
        (150 / 86400, "mm:ss", 150),
        (dt.datetime(2026, 3, 4, 7, 2), "hh:mm", 25320),
    ],
)
def test_a_number_format_says_what_the_number_is(folder, value, shape, seconds):
    holds_sheet((value, shape), (value, shape))
    assert imported() == [("A", "x", seconds, seconds)]


@pytest.mark.parametrize(("value", "shape"), [(5, '0 "km"'), (5, '0 "days"'), (0.5, "0.0 %"), (180, "h:mm")])
def test_another_unit_is_never_read_as_seconds(folder, value, shape):
    holds_sheet(0, (value, shape))
    assert "is not a time" in errors('import xlsx "t.xlsx"')[0].message
    save("t.xlsx", m=[[60, (value, shape)], [60, 60]])
    assert errors(MATRIX)[0].span.line == 1


def test_units_in_the_formats_of_matrices_and_volumes(folder):
    save("t.xlsx", m=[[None, "a", "b"], ["a", (2, '0 "min"'), (1.5, '0.00 "min"')], ["b", (90, '0 "s"'), 80]])
    assert headways() == [[120, 90], [90, 80]]
    save("t.xlsx", v=[["route", "trains"], ["a", (4, '0 "trains"')]])
    assert railscript.loads(VOLUMES).model.traffic["t"].volumes[0].trains == 4


@pytest.mark.parametrize(("cell", "words"), [("=1+1", "formula without a saved value"), ("#N/A", "the error #N/A")])
@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ('import xlsx "t.xlsx"', [HEADER, ["A", "x", 0, ...]]),
        ('import xlsx "t.xlsx"', [HEADER, [..., "x", 0, 1]]),
        ('import xlsx "t.xlsx"', [[*HEADER[:3], ...], ["A", "x", 0, 1]]),
        (NETWORK + 'import calls "t.xlsx"', [["train", "place", "depart"], [1, "A", "7:00"], [1, "D", ...]]),
        (MATRIX, [[None, "a", "b"], ["a", 60, ...], ["b", ..., 60]]),
        (MATRIX, [[60, ...], [60, 60]]),
        (VOLUMES, [["route", "trains", "stock"], ["a", 1, ...]]),
        (f'let x = 1; {LINE}study s {{ period 1h; observations "t.xlsx"; run maxplus }}', [["x", "y"], [..., 1]]),
    ],
)
def test_a_cell_without_a_value_is_never_empty(folder, text, rows, cell, words):
    save("t.xlsx", table=[[cell if each is ... else each for each in row] for row in rows])
    assert any(words in error.message for error in errors(text))


def test_formulas_with_their_values(folder):
    save("t.xlsx", m=[[None, "a", "b", "remark"], ["a", "=60", "=1", "see"], ["b", "=1", 80, "=2"]])
    empty = rb"><f>1</f><v ?(/>|></v>)", rb' t="str"><f>1</f><v></v>'
    rewrite(empty, (rb"<f>60</f><v ?(/>|></v>)", rb"<f>60</f><v>60</v>"))
    assert headways() == [[60, 0], [0, 80]]
    # A program that does not calculate leaves 0.
    rewrite((rb"<v>60</v>", rb"<v>0</v>"))
    assert "formula" in errors(MATRIX)[0].message
    rewrite((rb'fullCalcOnLoad="1"', b""))
    assert headways() == [[0, 0], [0, 80]]


def test_merged_cells_have_their_value_in_each(folder):
    save("t.xlsx", m=[[None, "a", "b"], ["a", 120, None], ["b", 90, 80]])
    amend(lambda sheet: sheet.merge_cells("B2:C2"))
    assert headways() == [[120, 120], [90, 80]]
    save("t.xlsx", h=[["Holds"], [*HEADER, None], ["A", "x", 0, 1, "late"], [None, "y", 1, 2]])
    amend(lambda sheet: [sheet.merge_cells(cells) for cells in ("A1:D1", "D2:E2", "A3:A4")])
    assert imported() == [("A", "x", 0, 1), ("A", "y", 1, 2)]
    save("t.xlsx", v=[["route", "trains"], ["a", 10], ["b"]])
    amend(lambda sheet: sheet.merge_cells("B2:B3"))
    assert "merged" in errors(VOLUMES)[0].message


def test_hidden_rows_are_read_and_the_result_says_so(folder):
    save("t.xlsx", v=[["route", "trains"], ["a", 10], ["b", 5]])
    amend(lambda sheet: setattr(sheet.row_dimensions[3], "hidden", True))
    [run] = railscript.loads(VOLUMES + "; study s { period 1h; run potthoff }").run()
    assert (run.metrics["trains"], "t.xlsx: hidden rows are read like the others: row 3." in run.notes) == (15, True)


def test_cells_with_dates_run_over_midnight(folder):
    holds_sheet(dt.datetime(2026, 3, 4, 23, 55), dt.datetime(2026, 3, 5))
    assert imported() == [("A", "x", 86100, 86400)]


def test_a_matrix_may_stand_anywhere_in_its_sheet(folder):
    save("t.xlsx", m=[[], [None, None, "a", "b"], [None, "b", 90, 80], [None, "a", 120, 60]])
    assert headways() == [[120, 60], [90, 80]]
