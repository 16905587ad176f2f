"""What can be wrong with a table's times."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from railscript.plugin import MAX_SECONDS, ImportContext, InputTable

TIME_HINT = "write seconds (25230) or a clock time (07:00:30)"


def time_fault(text: str) -> str:
    try:
        value = float(text)
    except ValueError:
        return "is not a time"
    if not np.isfinite(value):
        return "is not a finite number"
    return f"is beyond the limit of {MAX_SECONDS:,.0f} s" if abs(value) > MAX_SECONDS else "has the wrong decimal mark"


def warn_of_day_fractions(context: ImportContext, table: InputTable, columns: Iterable[NDArray[np.float64]]) -> None:
    """A spreadsheet's time that has lost its format is a fraction of a day."""
    columns = list(columns)
    if all(np.nanmax(column, initial=0) < 2 for column in columns) and any(
        (np.nan_to_num(c).round(3) != np.nan_to_num(c)).any() for c in columns
    ):
        context.warn(
            "all times are below 2 s and look like fractions of a day, but are read as seconds",
            hint="format the cells as times",
            span=table.header_span,
        )
