"""Feeds as people save them, and feeds that are wrong."""

import csv
import io
import random
import zipfile
from pathlib import Path

import pytest

import railscript
from gtfs_feeds import TWO_TRIPS, WEEK, edited, feed, lengths, load, notes, write
from helpers import errors, holds_of, only_error
from railscript_gtfs import feed as feed_module
from railscript_gtfs import reader, rows, table

pytestmark = pytest.mark.usefixtures("folder")

CLEAN = edited(feed(shapes={"local": [(0, 0), (1, 1), (3, 0), (12, 0)]}), "stops", "B,B", 'B,"Brühl, Süd"')
FREQUENCIES = "trip_id,start_time,end_time,headway_secs\n"
DATES = "service_id,date,exception_type\n"


def resaved(text, change=list, **style):
    out = io.StringIO()
    csv.writer(out, **style).writerows(change(list(csv.reader(io.StringIO(text)))))
    return out.getvalue()


def zipped(files, folder="", method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile("feed.zip", "w", method) as archive:
        for name, text in files.items():
            archive.writestr(f"{folder}{name}.txt", text)
            archive.writestr(f"__MACOSX/{folder}._{name}.txt", b"\0")
    return 'import gtfs "feed.zip"'


def failure(files, options=""):
    write(files)
    return errors(f'import gtfs "feed" {{ {options} }}')


SAVED = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "cp1252": lambda text: text.encode("cp1252"),
    "crlf": resaved,
    "cr": lambda text: text.replace("\n", "\r"),
    "cr cr lf": lambda text: text.replace("\n", "\r\r\n"),
    "no last line end": str.rstrip,
    "blank lines": lambda text: "\n" + text.replace("\n", "\n\n,,\n"),
    "title": lambda text: "Timetable 2026\n" + text,
    "quoted": lambda text: resaved(text, quoting=csv.QUOTE_ALL),
    "spaces before quotes": lambda text: resaved(text, quoting=csv.QUOTE_ALL).replace('","', '", "'),
    "spaces": lambda text: resaved(text, lambda lines: [[f" {cell} " for cell in line] for line in lines]),
    "semicolons": lambda text: resaved(text, delimiter=";").replace(".", ","),
    "capitals": lambda text: resaved(text, lambda lines: [map(str.upper, lines[0]), *lines[1:]]),
    "commas at the end": lambda text: resaved(text, lambda lines: [lines[0], *([*line, ""] for line in lines[1:])]),
    "short rows": lambda text: text.replace("\n", ",note,remark\n", 1),
    "lines in a cell": lambda text: resaved(text, lambda lines: [["a\nb" * (n > 0), *x] for n, x in enumerate(lines)]),
    "reversed": lambda text: resaved(text, lambda lines: [line[::-1] for line in [lines[0], *lines[:0:-1]]]),
    "rows twice": lambda text: text + text.partition("\n")[2],
}


@pytest.mark.parametrize("style", SAVED)
def test_files_read_alike_however_they_are_saved(style):
    expected = holds_of(load(CLEAN).model.timetable)
    project = load({name: SAVED[style](text) for name, text in CLEAN.items()})
    assert holds_of(project.model.timetable) == expected
    assert len(project.warnings) == (style == "cp1252")


def test_a_named_encoding():
    files = edited(feed(), "stops", "B,B", "B,Plzeň")
    assert "Plzeň" in load(files | {"stops": files["stops"].encode("cp1250")}, "encoding cp1250").model.network.places


@pytest.mark.parametrize("inner", ["", "gtfs/2026/", "gtfs\\"])
def test_a_zip_reads_like_its_folder(inner):
    project = railscript.loads(zipped(CLEAN, inner))
    assert [path.name for path in Path().iterdir()] == ["feed.zip"]
    assert holds_of(project.model.timetable) == holds_of(load(CLEAN).model.timetable)


@pytest.mark.parametrize("seed", range(20))
def test_rows_in_pieces_against_the_csv_module(seed, monkeypatch):
    rng = random.Random(seed)
    monkeypatch.setattr(rows, "PIECE_BYTES", rng.choice([1, 20, 60, 1000]))
    cells = ["", "x", "é", "7", '"a,b"', '"say ""no"""', '""', '"two\nlines"', '5" gauge', ' "spaced"'][: 4 + seed % 7]
    lines = [",".join(rng.choices(cells, k=rng.choice([0, 2, 3, 3, 3, 4]))) for _ in range(15)]
    text = "a,b,c\n" + rng.choice(["\n", "\r\n"]).join(lines)
    expected, line, parsed = [], 1, csv.reader(io.StringIO(text), skipinitialspace=True)
    for row in parsed:
        a, _, c, *rest = [*row, "", "", ""]
        expected += [(c, a, line, any(rest))] * (line > 1 and bool(a or c))
        line = parsed.line_num + 1
    pieces = rows.pieces(text.encode(), rows.ColumnLayout(",", 3, {"c": 2, "a": 0}, 1, 6))
    assert [row for piece in pieces for row in piece.fill_null("").rows() if row[0] or row[1]] == expected
    pieces = rows.pieces(text.encode(), rows.ColumnLayout(",", 3, {"c": 2, "a": 0}, 1, 6), "7".__eq__)
    assert [row for piece in pieces for row in piece.fill_null("").rows()] == [row for row in expected if row[0] == "7"]


@pytest.mark.parametrize(
    ("file", "old", "new", "row", "underlined", "words"),
    [
        ("stop_times", "07:10:00,07:10:00", "07:03:00,07:03:00", 4, "07:03:00", "run backwards"),
        ("stop_times", "07:04:00,07:05:00", "07:04:00,07:02:00", 3, "07:02:00", "departs before it arrives"),
        ("stop_times", "07:10:00,07:10:00", "07:10:00,07:61:00", 4, "07:61:00", "not a time"),
        ("stop_times", "07:16:00,07:16:00", ",", 5, "", "has no time"),
        ("stop_times", ",C,", ",X,", 4, "X", "not in stops.txt"),
        ("stop_times", ",C,10", ",C,5", 4, "5", "earlier row"),
        ("stop_times", ",C,10", ",C,x", 4, "x", "not a whole number"),
        ("stop_times", ",C,10", ",C,1,0", 4, "local,07:10:00,07:10:00,C,1,0", "more cells"),
        ("stops", "C,C,0.0000000", "C,C,95", 4, "95", "not a latitude"),
        ("stops", "C,C,0.0000000", "C,C,", 4, "", "no position"),
        ("stops", "C,C", "C,Cross,1,1\nC,C", 5, "C", "earlier row"),
        ("trips", "r,daily,local", "x,daily,local", 2, "x", "not in routes.txt"),
        ("trips", "r,daily,local", "r,never,local", 2, "never", "not in calendar.txt"),
        ("trips", "r,daily,local", "r,daily,local,s\nr,daily,local", 3, "local", "earlier row"),
        ("frequencies", "\n", "\nlocal,08:00:00,09:00:00,0\n", 2, "0", "above 0"),
        ("frequencies", "\n", "\nlocal,08:00:00,07:00:00,60\n", 2, "07:00:00", "not after start_time"),
        ("frequencies", "\n", "\nlocal,08:00:00,99:00:00,1\n", 2, "1", "limit"),
        ("frequencies", "\n", "\nlocal,8:00:00,9:00:00,60\nlocal,8:30:00,9:30:00,60\n", 3, "8:30:00", "last headway"),
    ],
)
def test_a_broken_trip_is_skipped_with_a_warning_at_its_row(file, old, new, row, underlined, words):
    project = load(edited(feed(frequencies=FREQUENCIES), file, old, new))
    (warning,) = project.warnings
    assert list(project.model.trains) == ["express"]
    assert (Path(warning.span.source.name).stem, warning.span.line, warning.span.text) == (file, row, underlined)
    assert f"skipped 1 trip ('local'): {file}.txt row {row}: " in notes(project)
    assert words in warning.message


@pytest.mark.parametrize(
    ("calls", "words"),
    [("A 07:00", "only this stop"), ("A 07:00, A 07:05", "never leaves"), ("A 0:00, B 0:00, C 0:00", "when it starts")],
)
def test_a_trip_that_does_not_run(calls, words):
    project = load(feed(TWO_TRIPS | {"odd": calls}))
    assert set(project.model.trains) == set(TWO_TRIPS)
    assert words in project.warnings[0].message


def test_a_misspelt_trip_is_reported_from_both_sides():
    files = feed()
    project = load(files | {"stop_times": files["stop_times"].replace("express", "expres")})
    assert "stop_times.txt row 6: trip_id 'expres' is not in trips.txt" in notes(project)
    assert "trips.txt row 3: the trip 'express' has no row in stop_times.txt" in notes(project)


@pytest.mark.parametrize(
    ("files", "words"),
    [
        (feed(agency=None), "lacks agency.txt"),
        (feed(routes="route_id,route_type,agency_id\nr,2,x\n"), "routes.txt row 2: agency_id 'x'"),
        (feed(frequencies=FREQUENCIES + "x,7:00:00,8:00:00,60\n"), "frequencies.txt row 2: trip_id 'x'"),
        (edited(feed(shapes=None), "trips", "local,", "local,x"), "trips.txt row 2: shape_id 'x'"),
        (edited(feed(shapes={"local": [(0, 0), (9, 0)]}), "shapes", ",0\n", ",?\n"), "shapes.txt row 2"),
        (edited(edited(feed(), "stops", "\n", ",parent_station\n"), "stops", "\nB", ",x\nB"), "stops.txt row 2"),
    ],
)
def test_other_faults_cost_no_train(files, words):
    project = load(files)
    assert (set(project.model.trains), lengths(project)) == (set(TWO_TRIPS), {"AB": 3, "BC": 4, "CD": 5})
    assert [words in warning.message for warning in project.warnings] == [True]


def test_more_than_a_few_broken_trips_stop_the_import():
    files = feed(TWO_TRIPS | {f"t{n}": "A 08:00, B 07:00" for n in range(6)})
    *_, last = found = failure(files)
    assert "6 of 8" in found[0].message
    assert "max-skipped 75%" in found[0].hint
    assert "stop_times.txt row 17" in last.message
    project = load(files, "max-skipped 75%")
    assert "skipped 6 trips" in project.warnings[0].message
    assert "missing from the results: 6 of 8" in notes(project)
    assert failure(feed(TWO_TRIPS | {"t": "AX"}), "max-skipped 0%")


@pytest.mark.parametrize(
    ("files", "options", "words"),
    [
        (feed(stops=None), "", "lacks stops.txt"),
        (feed(calendar=None), "", "lacks calendar.txt or calendar_dates.txt"),
        (feed(stop_times=""), "", "stop_times.txt is empty"),
        (feed(stop_times=b"\x89PNG\0\1\2" * 9), "", "not a text file"),
        (feed({"t": "A 08:00, B 07:00"}), "", "stop_times.txt row 3: the times run backwards"),
        (feed({}), "", "no usable trip"),
        (feed(calendar=WEEK), "", "trips.txt row 2: service_id 'daily' is not in calendar.txt"),
        (edited(feed(), "trips", "daily", "x"), "max-skipped 0%", "trips of the chosen routes are broken: 1 of 2"),
        (feed(kind=3), "", "it has 1 bus"),
        (feed(kind="train"), "", "routes.txt row 2: route_type 'train'"),
        (edited(feed(), "stop_times", "stop_id", "stopid"), "", "row 1: the header lacks the column 'stop_id'"),
        (edited(feed(), "trips", "shape_id", "trip_id"), "", "'trip_id' is there twice"),
        (edited(feed(), "stops", "B,B", 'B,"B'), "", "stops.txt row 3: a quote is never closed"),
        (edited(feed(), "calendar", "20260329", "20260230"), "", "calendar.txt row 2: end_date '20260230'"),
        (edited(feed(), "calendar", "20260329", "20260301"), "", "before start_date"),
        (edited(feed(), "calendar", "daily,1", "daily,yes"), "", "monday 'yes'"),
        (feed(calendar=WEEK + "daily,0,0,0,0,0,0,0,20260302,20260329\n"), "", "no day of service"),
        (feed(calendar_dates=DATES + "daily,20260304,3\n"), "", "calendar_dates.txt row 2: exception_type"),
        (feed(calendar_dates=DATES + "daily,20260304,1\ndaily,20260304,2\n"), "", "calendar_dates.txt row 3"),
        (feed(), "date 2026-04-02", "2026-03-28 and 2026-03-29 (28 days in all"),
        (feed(calendar_dates=DATES + "daily,20260304,2\n"), "date 20260304", "2026-03-03, 2026-03-05"),
        (feed(), "date 04/03/2026", "not a date"),
        (feed(), "types mtero", "did you mean 'metro'"),
        (feed(), "routes R2", "did you mean 'R1'"),
        (feed(routes="route_id,route_type\nr,2\nt,0\n"), "routes t", "has the route_type 0"),
        (feed(), "agencies other", "it has Fictive Rail"),
        (feed(), 'direct "A -- C"', "without a stop"),
        (feed(), "encoding runes", "unknown encoding"),
    ],
)
def test_errors_name_their_cause(files, options, words):
    found = failure(files, options)
    assert all(error.span and error.hint and "crashed" not in error.message for error in found)
    assert any(words in f"{error.message} {error.hint}" for error in found), found


def test_archives_that_cannot_be_read():
    assert "no file" in only_error('import gtfs "feed.zip"').message
    assert "deflate" in only_error(zipped(CLEAN, method=zipfile.ZIP_BZIP2)).message
    assert "several feeds" in only_error(zipped({"a/stops": "", "b/stops": ""})).message
    statement = zipped(CLEAN, method=zipfile.ZIP_STORED)
    whole = Path("feed.zip").read_bytes()
    Path("feed.zip").write_bytes(whole.replace(b"07:16", b"07:17"))
    assert "stop_times.txt is damaged" in only_error(statement).message
    Path("feed.zip").write_bytes(whole[:-40])
    assert "cut off" in only_error(statement).message


@pytest.mark.parametrize(
    ("module", "limit", "value"),
    [
        (feed_module, "MAX_MEMBER_BYTES", 200),
        (feed_module, "MAX_ARCHIVE_BYTES", 500),
        (table, "MAX_LINES", 6),
        (reader, "MAX_CALLS", 7),
    ],
)
def test_limits(monkeypatch, module, limit, value):
    monkeypatch.setattr(module, limit, value)
    assert "limit" in only_error(zipped(CLEAN)).message


def test_too_many_trains_are_refused_before_they_are_made():
    names = [f"t{n}" for n in range(12)]
    files = feed(dict.fromkeys(names, "AB"), frequencies=FREQUENCIES + "".join(f"{n},0:00,24:00,1\n" for n in names))
    assert "limit of 1,000,000 trains" in failure(files)[0].message


def mutated(rng, files):
    name = rng.choice(sorted(files))
    lines = [line.split(",") for line in files[name].splitlines()]
    line = rng.choice(lines)
    odd = ["", "0", "-1", "1e9", "nan", '"', "{x}", "999:00:00", "99991231", "\x07", *rng.choice(lines), "a,b"]
    line[rng.randrange(len(line))] = rng.choice(odd)
    return files | {name: "\n".join(map(",".join, lines[: rng.choice([99, 99, 99, 2, 1])]))}


@pytest.mark.parametrize("seed", range(20))
def test_a_damaged_feed_is_read_or_refused_in_its_own_terms(seed):
    rng = random.Random(seed)
    files = CLEAN | {"frequencies": FREQUENCIES + "local,8:00:00,9:00:00,1800\n"}
    try:
        found = load(mutated(rng, mutated(rng, files))).warnings
    except railscript.InputError as error:
        found = error.diagnostics
    assert not [each for each in found if "crashed" in each.message or "as imported" in str(each.span)]
