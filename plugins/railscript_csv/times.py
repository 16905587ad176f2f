"""What can be wrong with a table's times."""

import re
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from railscript.plugin import MAX_SECONDS, ImportContext, InputTable

DAY = 86_400.0
TIME_HINT = "write a clock time (07:00:30), or seconds (25230) in all cells; the option 'times' says what a number is"

_SERIAL_DAYS = (36_526, 55_000)
"""The years 2000 to 2050, as a spreadsheet counts days."""


def time_fault(text: str, time: float) -> str:
    if np.isfinite(time):
        return f"is beyond the limit of {MAX_SECONDS:,.0f} s"
    if re.fullmatch("[0-9]{4}-[0-9]{2}-[0-9]{2}", text):
        return "is a date without a time; a spreadsheet may have turned a time like 7.02 into this date"
    try:
        value = float(text)
    except ValueError:
        return "is not a time"
    if not np.isfinite(value):
        return "is not a finite number"
    return "is not a clock time" if text.isdecimal() else "is not a clock time, or has the wrong decimal mark"


def warn_of_day_fractions(context: ImportContext, table: InputTable, columns: Iterable[NDArray[np.float64]]) -> None:
    """A spreadsheet's time that has lost its format is a fraction of a day."""
    columns = list(columns)
    latest = max(np.nanmax(column, initial=0) for column in columns)
    earliest = min(np.nanmin(column, initial=latest) for column in columns)
    if latest < 2:
        likeness = "are below 2 s and look like fractions of a day"
    elif _SERIAL_DAYS[0] < earliest and latest < min(earliest + 31, _SERIAL_DAYS[1]):
        likeness = "lie within 31 s and look like a spreadsheet's dates"
    else:
        return
    if any((np.nan_to_num(column).round(3) != np.nan_to_num(column)).any() for column in columns):
        message = f"all times {likeness}, but are read as seconds"
        context.warn(message, hint="format the cells as times", span=table.header_span)
