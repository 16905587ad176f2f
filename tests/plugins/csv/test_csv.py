"""`import csv`."""

import random

import pytest

import railscript
from helpers import LINE, STUDY, errors, holds_of, only_error
from railscript.table.cells import Cells

HEADER = "train,resource,start,end\n"
CLEAN = HEADER + "007,Genève,25200,25350.5\n007,main,25320,25400\nB,Genève,90000,90060\n"
HOLDS = [("007", "Genève", 25200, 25350.5), ("007", "main", 25320, 25400), ("B", "Genève", 90000, 90060)]


def statement(folder, content, options=""):
    (folder / "holds.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return f'import csv "holds.csv" {{ {options} }}\n'


def imported(folder, content, options=""):
    return holds_of(railscript.loads(statement(folder, content, options)).model.timetable)


SAVED_AS = {
    "clean": CLEAN,
    "mark": CLEAN.encode("utf-8-sig"),
    "unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "code page": CLEAN.encode("cp1252"),
    "old mac": CLEAN.replace("\n", "\r"),
    "no last break": CLEAN.rstrip(),
    "decimal comma": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal comma": CLEAN.replace("25350.5", '"25350,5"'),
    "thousands": CLEAN.replace(",", ";").replace("25350.5", "25.350,5").replace("90000", "90.000"),
    "title": "sep=,\nBlocking times, week 3\n\n" + CLEAN,
    "blank rows": CLEAN.replace("\n", "\n\n,,,\n  \n"),
    "rows of empty cells": CLEAN + '"","","",""\n , , , \n',
    "spaces": CLEAN.replace(",", " , "),
    "header": CLEAN.replace(HEADER, "Train, RESOURCE ,Start (s),end_s\n"),
    "quoted": "\n".join('"' + line.replace(",", '","') + '"' for line in CLEAN.splitlines()),
    "space before quote": CLEAN.replace(",main,", ', "main",'),
    "trailing commas": CLEAN.replace("\n", ",,\n"),
    "trailing commas in rows": HEADER + CLEAN.removeprefix(HEADER).replace("\n", ",\n"),
    "more columns": "".join(f'x,{line},"two\nlines"\n' for line in CLEAN.splitlines()).replace('"two\nlines"', "y", 1),
    "clock times": HEADER + "007,Genève,7:00,07:02:30.5\n007,main,7:02:00 AM,25400s\nB,Genève,25:00,1501 min\n",
    "accents apart": CLEAN.replace("è", "e\u0300", 1),
}


@pytest.mark.parametrize("content", SAVED_AS.values(), ids=SAVED_AS)
def test_files_as_people_save_them(folder, content):
    assert imported(folder, content) == HOLDS


def test_the_twelve_hour_clock(folder):
    assert imported(folder, HEADER + "A,a,12:05 AM,12:05:00 pm") == [("A", "a", 300, 43500)]


@pytest.mark.parametrize(
    ("row", "underlined", "words"),
    [
        ("A,a,10,5", "5", "ends before it starts"),
        ("A,a,23:59,00:01", "00:01", "24:05"),
        ("A,a,soon,5", "soon", "is not a time"),
        ("A,a,7:61,9:00", "7:61", "is not a time"),
        ("A,a,0,5 km", "5 km", "is not a time"),
        ("A,a,nan,5", "nan", "not a finite number"),
        ("A,a,0,inf", "inf", "not a finite number"),
        ("A,a,0,1e999", "1e999", "not a finite number"),
        ("A,a,0,1e30", "1e30", "beyond the limit"),
        ("A, ,0,5", "", "'resource' is empty"),
        ("A,a,0,", "", "'end' is empty"),
        ("A,a,0", "A,a,0", "3 cells"),
        ("A,a,0,5,5", "A,a,0,5,5", "5 cells"),
        ('A,"a,0,5', 'A,"a,0,5', "never closed"),
        ("A\x1b[31m,a,0,5", "A\x1b[31m", "control character"),
    ],
)
def test_a_wrong_row_is_named(folder, row, underlined, words):
    error = only_error(statement(folder, f"Title\n{HEADER}B,b,0,1\n\n{row}\nC,c,0,1\n") + STUDY)
    assert (error.span.source.name, error.span.line, error.span.text) == ("holds.csv", 5, underlined)
    assert error.message.startswith("row 5: ")
    assert words in str(error)
    assert "<text>:1:1" in str(error)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "the file is empty"),
        (HEADER, "has no rows"),
        (HEADER + "\n\n", "has no rows"),
        ("A,a,0,5\n", "no header row"),
        ("train,resorce,start,end\nA,a,0,5", "did you mean 'resource' for 'resorce'?"),
        ("train,resource,start (km),end (km)\nA,a,0,5", "lacks the column 'start' and 'end'"),
        ("train,resource,start,end,End\nA,a,0,5,6", "there twice"),
        ("train,resource,start,end,note\nA,a,0,5,x\nA,0,5,7", "4 cells"),
    ],
)
def test_a_wrong_table(folder, content, words):
    assert words in str(only_error(statement(folder, content)))


def test_rows_are_counted_past_a_cell_of_two_lines(folder):
    content = 'train,resource,start,end,note\nA,a,0,5,"one\ntwo"\nB,a,9,x,\n'
    assert only_error(statement(folder, content)).span.line == 4


def test_all_wrong_rows_are_named_up_to_a_limit(folder):
    assert [error.span.line for error in errors(statement(folder, HEADER + "A,a,x,1\nA,a\nA,a,2,1\n"))] == [2, 3, 4]
    assert len(errors(statement(folder, HEADER + "A,a,x,1\n" * 5000))) == 51


@pytest.mark.parametrize(("cell", "point", "comma"), [("1,234", 1234, 1.234), ("1.234", 1.234, 1234)])
def test_a_number_with_two_readings_is_not_guessed(folder, cell, point, comma):
    content = f"train;resource;start;end\nA;a;0;{cell}\n"
    assert "decimal comma" in only_error(statement(folder, content)).hint
    assert imported(folder, content, "decimal point") == [("A", "a", 0, point)]
    assert imported(folder, content, "decimal comma") == [("A", "a", 0, comma)]


@pytest.mark.parametrize(
    "content", ["train;resource;start;end\nA;a;0.5;1,5", HEADER + "A,a,0.5,1.000.000", HEADER + 'A,a,"0,5",1.234']
)
def test_two_decimal_marks_in_one_file(folder, content):
    assert "decimal mark" in only_error(statement(folder, content)).message


def test_the_encoding_can_be_given(folder):
    content = (HEADER + "A,Plzeň,0,1").encode("cp1250")
    assert imported(folder, content, "encoding cp1250") == [("A", "Plzeň", 0, 1)]
    assert only_error(statement(folder, content, "encoding klingon")).span.text == "encoding klingon"


def test_names_that_look_alike_stay_apart_with_a_warning(folder):
    report = railscript.loads(statement(folder, HEADER + "A,west,0,10\nB,West,20,30\n") + STUDY).run()
    assert report[0].metrics["occupation_s"] == 10
    assert report.warnings[0].span.line == 3
    assert "'west' and 'West' look alike" in report[0].notes[-1]


def test_imported_and_declared_trains_share_track(folder):
    (folder / "more.csv").write_text(HEADER + "C,siding,0,1\nC,east,09:00,09:01\n")
    text = statement(folder, HEADER + "B,east,08:00,08:01\n") + LINE + 'import csv "more.csv"\n'
    run = railscript.loads(text + "train A { route up; at 07:00 }\nstudy s { period 1:00..9:00; run maxplus }").run()[0]
    assert (run.metrics["trains"], run.metrics["occupation_s"]) == (2, 390)


def test_a_train_comes_from_one_place(folder):
    text = statement(folder, CLEAN)
    assert "'007' and 'B'" in only_error(text + text).message
    assert "declared twice" in only_error(text + "train B { at 07:00; hold main 0s..1s }").message


def test_the_quick_reader_agrees_with_the_csv_module(folder, monkeypatch):
    def outcome(content):
        try:
            return imported(folder, content)
        except railscript.InputError as refusal:
            assert "crashed" not in str(refusal)  # noqa: PT017
            return "refused"

    contents = []
    for seed in range(250):
        chance, text = random.Random(seed), "A,a,0,15,x\nB,b,20,30,\nC,a,40,50,z\n"
        for _ in range(chance.randint(1, 3)):
            at = chance.randrange(len(text))
            text = (
                text[:at]
                + chance.choice(["", '"', '""', '"q"', ",", "\n", " ", "1"])
                + text[at + chance.randrange(3) :]
            )
        contents.append("train,resource,start,end,note\n" + text)
    quick = [outcome(content) for content in contents]
    monkeypatch.setattr(Cells, "_read_regular", lambda table: None)
    assert dict(zip(contents, quick, strict=True)) == {content: outcome(content) for content in contents}
    assert 30 < quick.count("refused") < 220
