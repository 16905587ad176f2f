"""From a table to a timetable."""

import numpy as np
from numpy.typing import NDArray

from railscript.model import Timetable
from railscript.plugin import MAX_SECONDS, ImportContext, Imported, InputError, InputTable, TableOptions
from railscript_csv.names import warn_of_look_alikes
from railscript_csv.times import DAY, TIME_HINT, time_fault, warn_of_day_fractions

_COLUMNS = ("train", "resource", "start", "end")


def read_holds(context: ImportContext, options: TableOptions) -> Imported:
    table = context.read_table(context.path, _COLUMNS, optional=("date",), options=options)
    if not len(table):
        context.stop_if_failed()
        raise InputError("the table has no rows", span=table.header_span, hint="add one row for each hold")
    (trains, train), (resources, resource) = table.names("train", "resource")
    start, end = table.times("start", "end")
    sound = (start <= end) & (start >= -MAX_SECONDS) & (end <= MAX_SECONDS)
    for names, indices in ((trains, train), (resources, resource)):
        if "" in names:
            sound &= indices != names.index("")
    for row in np.flatnonzero(~sound).tolist():
        named = {"train": trains[train[row]], "resource": resources[resource[row]]}
        for error in _row_errors(table, row, named, {"start": start[row], "end": end[row]}):
            context.report(error)
    context.stop_if_failed()
    for column, names, indices in (("train", trains, train), ("resource", resources, resource)):
        warn_of_look_alikes(context, table, column, names, indices)
    _warn_of_repeated_trains(context, trains, train, start)
    warn_of_day_fractions(context, table, (start, end))
    timetable = Timetable.from_columns(
        trains=trains, resources=resources, train=train, resource=resource, start=start, end=end
    )
    return Imported(timetable=timetable)


def _warn_of_repeated_trains(
    context: ImportContext, trains: list[str], train: NDArray[np.intp], start: NDArray[np.float64]
) -> None:
    """A table of several days may use a train's name on each."""
    if np.ptp(start) < DAY:
        return
    first = np.full(len(trains), np.inf)
    np.minimum.at(first, train, start)
    for row in np.flatnonzero(start - first[train] >= DAY)[:1].tolist():
        context.warn(
            f"the holds of '{trains[train[row]]}' are a day or more apart, and count as one train's",
            hint="give each day's train a name of its own",
        )


def _row_errors(table: InputTable, row: int, names: dict[str, str], times: dict[str, float]) -> list[InputError]:
    errors = []
    for column in _COLUMNS:
        if not (text := table.text(row, column)):
            errors.append(table.error(row, column, f"'{column}' is empty", "fill it in, or remove the row"))
        elif names.get(column) == "":
            message = f"the {column}'s name contains a line break or a control character"
            errors.append(table.error(row, column, message, "remove it, and check the quotes of this row"))
        elif column in times and not abs(times[column]) <= MAX_SECONDS:
            errors.append(
                table.error(row, column, f"{column} '{text[:40]}' {time_fault(text, times[column])}", TIME_HINT)
            )
    if not errors:
        message = f"the hold of '{names['resource']}' ends before it starts"
        hint = "check the times, and that the file is whole; after midnight, count on: 24:05"
        errors.append(table.error(row, "end", message, hint))
    return errors
