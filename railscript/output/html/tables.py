"""Tables for the HTML page."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from railscript.output.text.fitted_table import TextColumn
from railscript.output.values import format_value
from railscript.plugin import Result, Table

MOST_ROWS = 1_000
_LEAST_ROWS = 10
_PLAIN_NUMBER = re.compile(r"([-+]?[0-9,]*\.?[0-9]+)(?: ?(?:%|pt|s))?")


class HtmlCell(NamedTuple):
    text: str
    key: float | None
    """What it is sorted by, if it is a number."""


class HtmlTable(NamedTuple):
    title: str
    headers: list[str]
    rows: list[tuple[HtmlCell, ...]]
    size: int
    """Of the whole table, which may have more rows."""
    folded: bool


def of_result(result: Result, cells: int) -> list[HtmlTable]:
    """The tables with a title come first and open. The others, and all keys, are there to be unfolded."""
    tables = sorted((table for table in result.tables if len(table)), key=lambda table: not table.title)
    return [_of_table(table, cells // len(tables)) for table in tables]


def _of_table(table: Table, cells: int) -> HtmlTable:
    columns = [column for column in table.columns if column.label and table.title] or table.columns
    count = _rows_for(cells, len(columns))
    values = [
        [
            HtmlCell(format_value(each, column), None if isinstance(each, str | bool) else each)
            for each in column.values[:count]
        ]
        for column in columns
    ]
    headers = [(table.title and column.label) or column.name for column in columns]
    return HtmlTable(table.title or table.name, headers, list(zip(*values, strict=True)), len(table), not table.title)


def of_columns(columns: Sequence[TextColumn], cells: int) -> HtmlTable:
    def cell(text: str) -> HtmlCell:
        number = _PLAIN_NUMBER.fullmatch(text)
        return HtmlCell(text, float(number[1].replace(",", "")) if number else None)

    rows = zip(*(map(cell, column.cells[: _rows_for(cells, len(columns))]) for column in columns), strict=True)
    return HtmlTable(
        "Results", [column.label.replace("\n", " ") for column in columns], list(rows), len(columns[0].cells), False
    )


def _rows_for(cells: int, columns: int) -> int:
    return min(max(cells // columns, _LEAST_ROWS), MOST_ROWS)
