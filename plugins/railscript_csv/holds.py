"""From a table's text to a timetable."""

import re

import numpy as np
import polars as pl
from numpy.typing import NDArray

from railscript.model import Timetable
from railscript.plugin import MAX_SECONDS, ImportContext, Imported, InputError
from railscript_csv.options import Options
from railscript_csv.table import TextTable, distinct
from railscript_csv.times import read_times

_COLUMNS = ("train", "resource", "start", "end")
_CONTROL = re.compile(r"[\x00-\x1f\x7f]")
_TIME_HINT = "write seconds (25230) or a clock time (07:00:30)"


def read_holds(context: ImportContext, options: Options) -> Imported:
    table = TextTable(context.read_text(context.path, encoding=options.encoding), _COLUMNS, context)
    if table.cells.is_empty():
        context.stop_if_failed()
        raise InputError("the table has no rows", span=table.header.span, hint="add one row for each hold")
    named = distinct(table.cells.select("train", "resource"))
    (trains, train), (resources, resource) = (_names(*column, context) for column in named)
    start, end = read_times(table, ["start", "end"], options.decimal)
    sound = (start <= end) & (start >= -MAX_SECONDS) & (end <= MAX_SECONDS)
    for names, indices in ((trains, train), (resources, resource)):
        if "" in names or _CONTROL.search("".join(names)):
            sound &= np.array([bool(name) and not _CONTROL.search(name) for name in names])[indices]
    for row in np.flatnonzero(~sound).tolist():
        for error in _row_errors(table, row, {"start": start[row], "end": end[row]}):
            context.report(error)
    context.stop_if_failed()
    for column, names, indices in (("train", trains, train), ("resource", resources, resource)):
        _warn_of_look_alikes(table, column, names, indices, context)
    timetable = Timetable.from_columns(
        trains=trains, resources=resources, train=train, resource=resource, start=start, end=end
    )
    return Imported(timetable=timetable)


def _names(spellings: pl.Series, codes: NDArray[np.intp], context: ImportContext) -> tuple[list[str], NDArray[np.intp]]:
    """Spellings that mean one name become one."""
    numbers: dict[str, int] = {}
    index = [numbers.setdefault(context.normal_name(text), len(numbers)) for text in spellings.to_list()]
    return list(numbers), codes if len(numbers) == len(index) else np.array(index, np.intp)[codes]


def _warn_of_look_alikes(
    table: TextTable, column: str, names: list[str], indices: NDArray[np.intp], context: ImportContext
) -> None:
    """A table declares nothing, so a slip in a name would quietly make another train or resource."""
    keys = pl.Series(names).str.normalize("NFKC").str.to_lowercase().str.replace_all(r"\s|[.,;]+$", "")
    repeats = (~keys.is_first_distinct()).arg_true()
    if len(repeats):
        later, first = repeats[0], (keys == keys[repeats[0]]).arg_true()[0]
        others = f" ({len(repeats) - 1:,} more names are like this)" * (len(repeats) > 1)
        context.warn(
            f"'{names[first]}' and '{names[later]}' look alike, but count as two {column}s{others}",
            hint="if they are one, spell them the same",
            span=table.span(int((indices == later).argmax()), column),
        )


def _row_errors(table: TextTable, row: int, times: dict[str, float]) -> list[InputError]:
    cells = {column: (text or "").strip() for column, text in table.cells.row(row, named=True).items()}
    errors = []
    for column, text in cells.items():
        if not text:
            errors.append(table.error(row, column, f"'{column}' is empty", "fill it in, or remove the row"))
        elif column not in times and _CONTROL.search(text):
            message = f"the {column}'s name contains a line break or a control character"
            errors.append(table.error(row, column, message, "remove it, and check the quotes of this row"))
        elif column in times and not abs(times[column]) <= MAX_SECONDS:
            errors.append(table.error(row, column, f"{column} '{text[:40]}' {_fault(text)}", _TIME_HINT))
    if not errors:
        message = f"the hold of '{cells['resource']}' ends before it starts"
        hint = "check the times, and that the file is whole; after midnight, count on: 24:05"
        errors.append(table.error(row, "end", message, hint))
    return errors


def _fault(text: str) -> str:
    try:
        value = float(text)
    except ValueError:
        return "is not a time"
    if not np.isfinite(value):
        return "is not a finite number"
    return f"is beyond the limit of {MAX_SECONDS:,.0f} s" if abs(value) > MAX_SECONDS else "has the wrong decimal mark"
