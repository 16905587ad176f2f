"""Finding a printed timetable: its header, and what each of its columns holds."""

import csv
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import attrs

from railscript.language.diagnostics import InputError
from railscript.language.source import Source
from railscript.table import grid_words as words
from railscript.table.call_columns import with_usual_headings
from railscript.table.grid_words import event_of, is_mark, is_measure, time_in, times_in, word_of
from railscript.table.header import Header, find_header, first_lines, has_heading, split_unit
from railscript.table.sheet import Sheet

_QUOTED = re.compile(r'(?<![^,;\t\n])"(?:[^"]|""){0,200}"(?![^,;\t\n])')
_HEADINGS = words.TRAIN | words.PLACE | words.DISTANCE | words.TRACK | words.STOCK | words.REMARKS


class GridRow(NamedTuple):
    line: int
    cells: list[str]

    def at(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


def find_header_or_grid(
    source: Source, named: Mapping[str, str], columns: Sequence[str], optional: Sequence[str] = ()
) -> Header:
    try:
        header = find_header(source, named, columns, optional)
    except InputError:
        if named.keys() <= {"train", "place"} and (grid := _find_grid(_in_single_lines(source), named)):
            return grid
        raise
    return with_usual_headings(header, {column.partition("|")[0] for column in optional})


def _in_single_lines(source: Source) -> Source:
    """A heading may have a line break, as between IC and 101."""
    text = _QUOTED.sub(lambda cell: cell[0].replace("\n", " "), source.text)
    return source if text == source.text else attrs.evolve(source, text=text)


def _find_grid(source: Source, named: Mapping[str, str]) -> Header | None:
    """Its span is the row that names the trains, and its positions have the column of the places."""
    lines = [line for line in first_lines(source) if any(line.cells)]
    times = Counter(line.delimiter for line in lines for cell in line.cells if times_in(cell))
    if not times:
        return None
    # Cut at its commas, a row of 7,02;7,18 has pieces that look like times.
    delimiter = max(times, key=lambda each: (each != "," and times[each] * 2 >= times[","], times[each]))
    lines = [line for line in lines if line.delimiter == delimiter]
    rows = [_without_titles(GridRow(line.number, line.cells), source) for line in lines]
    if any(map(_heads_a_list, rows)) or (place := _place_column(rows, named)) is None:
        return None
    if (number := _header_row(rows, place, named)) is None:
        return None
    for heading in named.values():
        if not any(has_heading(cell, heading) for row in rows for cell in row.cells):
            return None
    if sum(any(map(times_in, row.cells)) for row in rows[number + 1 :]) < 2:
        return None
    return attrs.evolve(lines[number].as_header({"place": place}), is_grid=True)


def rows_of(header: Header) -> list[GridRow]:
    """All rows of the file, with the blank ones."""
    source, rows = header.span.source, []
    for line, text in enumerate(source.text.split("\n"), 1):
        try:
            cells = next(csv.reader([text], delimiter=header.delimiter, skipinitialspace=True))
        except csv.Error:
            raise InputError(f"row {line} is too long", span=source.line_span(line), hint="check the file") from None
        rows.append(_without_titles(GridRow(line, [cell.strip() for cell in cells]), source))
    return rows


def _without_titles(row: GridRow, source: Source) -> GridRow:
    """A text in merged cells that begin at the left edge is not repeated under the trains."""
    if not isinstance(source, Sheet):
        return row
    firsts = (source.merged.get((row.line, column), (0, column))[1] for column in range(len(row.cells)))
    cells = [
        "" if column and not first else cell for column, (cell, first) in enumerate(zip(row.cells, firsts, strict=True))
    ]
    return GridRow(row.line, cells)


def _heads_a_list(row: GridRow) -> bool:
    """Whether it is the header of a table with a call in each row."""
    names = [word_of(split_unit(cell)[0]) for cell in row.cells]
    events = [event for name in names if len(name) > 1 and (event := event_of(name))]
    has_times = bool(events) and len(set(events)) == len(events)
    has_place, has_train = bool(words.PLACE.intersection(names)), bool(words.TRAIN.intersection(names))
    return [has_times, has_place, has_train].count(True) >= 2


def _place_column(rows: list[GridRow], named: Mapping[str, str]) -> int | None:
    for row in rows:
        for column, cell in enumerate(row.cells):
            is_heading = has_heading(cell, named["place"]) if "place" in named else word_of(cell) in words.PLACE
            if is_heading and sum(map(bool, row.cells)) > 1:
                return column
    timed = [row for row in rows if any(map(times_in, row.cells))]
    for column in range(max(len(row.cells) for row in rows)):
        cells = {row.at(column) for row in timed}
        if sum(may_be_place(cell) for cell in cells) >= 2 and not all(
            event_of(cell) for cell in cells if may_be_place(cell)
        ):
            return column
    return None


def may_be_place(cell: str) -> bool:
    return bool(re.search(r"[^\W\d]", cell)) and not (times_in(cell) or is_mark(cell) or word_of(cell) in _HEADINGS)


def _header_row(rows: list[GridRow], place: int, named: Mapping[str, str]) -> int | None:
    """The row that says `Train`, or else `Station`, or else the first that has a name for each train."""
    above, seen_names = [], False
    for number, row in enumerate(rows):
        names = train_names(row, place)
        is_call = may_be_place(row.at(place)) and any(map(time_in, names))
        if "train" in named and any(has_heading(cell, named["train"]) for cell in row.cells):
            return number
        if is_call and (seen_names or _is_surely_a_call(row)) and "train" not in named:
            break
        if names:
            above.append(number)
            seen_names = True
    for wanted in (words.TRAIN, words.PLACE):
        for number in above:
            if wanted.intersection(map(word_of, rows[number].cells)):
                return number
    unlabelled = [number for number in above if word_of(rows[number].at(place)) not in _HEADINGS]
    return max(unlabelled, key=lambda number: len(set(train_names(rows[number], place))), default=None)


def _is_surely_a_call(row: GridRow) -> bool:
    """Trains may have numbers like 1702, but not like 0702 or 7.02."""
    times = [time for cell in row.cells if (time := time_in(cell))]
    has_label = any(event_of(cell) for cell in row.cells if len(cell) > 1)
    return has_label or any(re.match("0|.*[:.,h]", time) for time in times)


def train_names(row: GridRow, place: int) -> list[str]:
    """The cells that could name trains, if the row is a header."""
    return [cell for column, cell in enumerate(row.cells) if column != place and is_train_name(cell)]


def is_train_name(cell: str) -> bool:
    is_label = len(cell) > 1 and all(map(event_of, cell.split("/")))
    return bool(cell) and not is_label and word_of(cell) not in _HEADINGS and not is_measure(cell)


def is_label_column(cells: list[str]) -> bool:
    """`cells` are those beside the times."""
    filled = [cell for cell in cells if not is_mark(cell)]
    return bool(filled) and 2 * sum(bool(event_of(cell)) or word_of(cell) in _HEADINGS for cell in filled) > len(filled)
