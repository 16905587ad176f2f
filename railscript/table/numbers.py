"""Columns of numbers, which may have units."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from railscript.language.diagnostics import InputError
from railscript.language.units import DIMENSION_OF_UNIT
from railscript.table.cells import Cells, distinct, tidied

_WITH_UNIT = rf"^(.*?[0-9.,])\s*({'|'.join(DIMENSION_OF_UNIT)})?$"
_MARKS = {"point": ".", "comma": ","}
# 1,234 may be a thousand or little over one.
_TWO_READINGS = r"^[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}$"


def plain_numbers(table: Cells, columns: list[str], decimal: str | None) -> list[NDArray[np.float64]] | None:
    """The quick way, for columns that have nothing else. None for any other."""
    cells = table.frame.select(columns)
    if decimal == "point" or (decimal is None and _points_are_decimal(table, cells)):
        plain = cells.select(pl.all().cast(pl.Float64, strict=False))
        if not any(plain.null_count().row(0)):
            return [plain[column].to_numpy() for column in columns]
    return None


def read_numbers(table: Cells, columns: list[str], decimal: str | None) -> list[tuple[NDArray[np.float64], list[str]]]:
    spellings, codes = spellings_of(table, columns)
    values, units = quantities(table, spellings, columns, decimal)
    found = []
    for column, rows in zip(columns, np.split(codes, len(columns)), strict=True):
        own = units.gather(rows)
        if (unit := table.header.units.get(column)) in ("min", "h"):
            own = own.replace("", unit)
        found.append((values.to_numpy()[rows], own.to_list()))
    return found


def spellings_of(table: Cells, columns: list[str]) -> tuple[pl.Series, NDArray[np.intp]]:
    """The distinct spellings, and each cell's index among them.

    Each is read once: a day has far fewer seconds than a large timetable has holds.
    """
    [(spellings, codes)] = distinct(pl.concat([table.frame[column] for column in columns]).to_frame())
    return tidied(spellings), codes


def quantities(
    table: Cells, spellings: pl.Series, columns: list[str], decimal: str | None
) -> tuple[pl.Series, pl.Series]:
    """The number and the unit of each spelling."""
    numbers = spellings.str.extract(_WITH_UNIT, 1)
    mark = _MARKS[decimal] if decimal else _decimal_mark(table, numbers, columns)
    return _values(numbers, mark), spellings.str.extract(_WITH_UNIT, 2).fill_null("")


def _points_are_decimal(table: Cells, cells: pl.DataFrame) -> bool:
    """Spreadsheets that group thousands with a point do not separate cells with a comma."""
    if table.header.delimiter == ",":
        return True
    return not cells.select(pl.any_horizontal(pl.all().str.contains(_TWO_READINGS)).any()).item()


def _decimal_mark(table: Cells, numbers: pl.Series, columns: list[str]) -> str:
    """The mark that the file's unambiguous numbers show."""
    open_ended = numbers.str.contains(_TWO_READINGS)
    clear = numbers.filter(~open_ended)
    shown = {
        mark
        for mark, other in ((".", ","), (",", "."))
        if clear.str.contains(rf"^[-+]?[0-9{other}' ]*[{mark}][0-9]+$").any()
        or clear.str.contains(rf"^[-+]?[0-9]{{1,3}}([{other}][0-9]{{3}}){{2,}}$").any()
    }
    doubtful = numbers.filter(open_ended)
    if table.header.delimiter == "," and doubtful.str.contains(".", literal=True).any():
        shown.add(".")
    if len(shown) == 1:
        return shown.pop()
    if not shown and doubtful.is_empty():
        return "."
    suspects = doubtful if not doubtful.is_empty() else clear.filter(clear.str.contains("[.,]"))
    raise _two_readings(table, suspects, columns)


def _two_readings(table: Cells, suspects: pl.Series, columns: list[str]) -> InputError:
    found = []
    for column in columns:
        numbers = tidied(table.frame[column]).str.extract(_WITH_UNIT, 1)
        found += [(row, column) for row in numbers.is_in(suspects.to_list()).arg_true().head(1)]
    row, column = min(found)
    return table.error(
        row,
        column,
        f"the file does not show whether the mark in '{table.frame[column][row]}' is its decimal mark",
        "add { decimal point } or { decimal comma } after the file's name",
    )


def _values(numbers: pl.Series, mark: str) -> pl.Series:
    other_mark = "." if mark == "," else ","
    group = f"[{other_mark}'\u2019 \u00a0\u202f]"
    digits = rf"([0-9]+|[0-9]{{1,3}}({group}[0-9]{{3}})+)"
    valid = numbers.str.contains(rf"^[-+]?({digits}([{mark}][0-9]*)?|[{mark}][0-9]+)([eE][-+]?[0-9]+)?$")
    values = numbers.str.replace_all(group, "").str.replace(",", ".").cast(pl.Float64, strict=False)
    return pl.select(pl.when(valid).then(values)).to_series()
