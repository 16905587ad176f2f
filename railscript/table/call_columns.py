"""The columns of a table of calls that do not have their plain names."""

import csv
import io
import re
from collections import defaultdict
from contextlib import suppress
from itertools import islice

import attrs

from railscript.language.wording import listed, quoted
from railscript.table import grid_words as words
from railscript.table.grid_words import event_of, is_mark, is_measure, is_surely_a_time, time_in, word_of
from railscript.table.header import Header, split_unit
from railscript.table.settings import Settings
from railscript.table.sheet import Sheet

_ROWS_TO_JUDGE_BY = 2000
_TIMES = ("arrive", "depart", "pass")
_NUMBER = re.compile(r"[0-9]+(?:[.,][0-9]+)?")


def with_usual_headings(header: Header, wanted: set[str]) -> Header:
    """A column that is still missing may have a heading of printed timetables, like `Arr.` or `Plat`."""
    headings, cells = _columns(header)
    unused = _unused(header, headings)
    names = {column: word_of(split_unit(headings[column])[0]) for column in unused}
    # One letter alone may stand for anything.
    letters = {"a", "d"} if {"a", "d"} <= set(names.values()) else set()
    found: dict[str, list[int]] = defaultdict(list)
    for column, name in names.items():
        if name in words.TRACK:
            found["track"].append(column)
        elif name in words.STOCK:
            found["stock"].append(column)
        elif (len(name) > 1 or not name.isascii() or name in letters) and any(map(time_in, cells[column])):
            found[event_of(name)].append(column)
    added = {name: found[name][0] for name in sorted(wanted - header.positions.keys()) if len(found[name]) == 1}
    units = {name: split_unit(headings[column])[1] for name, column in added.items()}
    return attrs.evolve(header, positions=header.positions | added, units=header.units | units, lists_calls=True)


def warn_of_unused_times(header: Header, settings: Settings) -> None:
    headings, cells = _columns(header)
    used = [cell for name, column in header.positions.items() if name in _TIMES for cell in cells[column]]
    numbers = [_value(cell) for cell in used if _NUMBER.fullmatch(cell)]
    lowest, highest = 0.8 * min(numbers, default=1), 1.2 * max(numbers, default=0)

    def is_time(cell: str, heading: str) -> bool:
        if _NUMBER.fullmatch(cell):
            return lowest <= _value(cell) <= highest and not is_measure(heading)
        return is_surely_a_time(cell)

    timed = [
        quoted(headings[column]) if headings[column] else f"column {column + 1}"
        for column in _unused(header, headings)
        if 2 * sum(is_time(cell, headings[column]) for cell in cells[column]) > len(cells[column])
    ]
    if timed:
        missing = next((name for name in _TIMES if name not in header.positions), "arrive")
        hint = f'to read such a column, say what it is: {{ columns "{missing} = its heading" }}'
        settings.warn(f"the times in {listed(timed)} are not read", header.span, hint)


def _value(number: str) -> float:
    return float(number.replace(",", "."))


def _columns(header: Header) -> tuple[list[str], list[list[str]]]:
    """The headings, and each column's filled cells in the first rows."""
    text = header.span.source.text[header.span.start :]
    headings = next(csv.reader([header.span.text], delimiter=header.delimiter, skipinitialspace=True))
    reader = csv.reader(io.StringIO(text.partition("\n")[2]), delimiter=header.delimiter, skipinitialspace=True)
    cells: list[list[str]] = [[] for _ in headings]
    # A broken row is reported when the table is read.
    with suppress(csv.Error):
        for row in islice(reader, _ROWS_TO_JUDGE_BY):
            for column, cell in zip(cells, map(str.strip, row), strict=False):
                if not is_mark(cell):
                    column.append(cell)
    return [heading.strip() for heading in headings], cells


def _unused(header: Header, headings: list[str]) -> list[int]:
    unused = [column for column in range(len(headings)) if column not in header.positions.values()]
    if isinstance(sheet := header.span.source, Sheet):
        # Cells that are merged in every row only repeat their neighbour.
        lines = (header.line, header.line + 1)
        return [column for column in unused if not all(sheet.repeats_its_left(line, column) for line in lines)]
    return unused
