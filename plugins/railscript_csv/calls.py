"""From a table of calls to trains."""

import math
import re
from collections import defaultdict

from railscript.plugin import (
    MAX_SECONDS,
    ImportContext,
    Imported,
    ImportedRecord,
    InputError,
    InputTable,
    TableOptions,
)
from railscript_csv.names import warn_of_look_alikes
from railscript_csv.records import train_record
from railscript_csv.runs import TableCall, count_on_past_midnight, runs_of, warn_of_joined_runs
from railscript_csv.times import TIME_HINT, time_fault, warn_of_day_fractions

_COLUMNS = ("train", "place|station")
_TIMES = ("arrive", "depart", "pass")
_OPTIONAL = ("arrive|arrival", "depart|departure", "pass", "track|platform", "stock", "date")
_MARKS = {"x": True, "yes": True, "true": True, "|": True, "no": False, "false": False, "": False}
_NO_TIME = re.compile(r"[-\u2013\u2014.…:]+")
_PASSING_TIME = re.compile(r"[0-9]{1,2}/[0-9]{2}[H½]?")
"""As British working timetables write it."""


def read_calls(context: ImportContext, options: TableOptions) -> Imported:
    table = context.read_table(context.path, _COLUMNS, optional=_OPTIONAL, options=options, or_grid=True)
    timed = [column for column in _TIMES if column in table.columns]
    if not timed or not len(table):
        context.stop_if_failed()
        fault = "no rows" if timed else "no column of times"
        hint = "give each call 'arrive' or 'depart'; or say which they are: { columns \"depart = its heading\" }"
        raise InputError(f"the table has {fault}", span=table.header_span, hint=hint)
    times = dict(zip(timed, table.times(*timed, timetabled=True), strict=True))
    named = [column for column in ("train", "place", "track", "stock") if column in table.columns]
    distinct = dict(zip(named, table.names(*named), strict=True))
    names = {column: [found[n] for n in index] for column, (found, index) in distinct.items()}
    # A column of numbers with gaps is often saved as 1.0, 2.0.
    tracks = [re.sub(r"^(\d+)\.0+$", r"\1", track) for track in names.get("track", [""] * len(table))]
    texts = {column: table.texts(column) for column in (*named, *timed)}
    trains: dict[str, list[TableCall]] = defaultdict(list)
    stock_rows: dict[str, int] = {}
    respelled: list[tuple[str, str]] = []
    for row, (train, line) in enumerate(zip(names["train"], table.lines, strict=True)):
        try:
            for column in named:
                if not names[column][row] and (texts[column][row] or column in ("train", "place")):
                    raise table.error(
                        row, column, f"'{column}' is empty, or is not a valid name", "fill it in, or remove the row"
                    )
            passes, given = _times(table, row, {column: (texts[column][row], times[column][row]) for column in timed})
            trains[train].append(TableCall(row, line, names["place"][row], tracks[row], passes, given))
            if "stock" in names and (own := names["stock"][row]):
                first = names["stock"][stock_rows.setdefault(train, row)]
                if own.casefold() != first.casefold():
                    message = f"the train '{train}' changes its stock from '{first}' to '{own}'"
                    raise table.error(row, "stock", message, "split it into two trains")
                if own != first:
                    respelled.append((own, first))
        except InputError as error:
            context.report(error)
    context.stop_if_failed()
    warn_of_look_alikes(context, table, "train", *distinct["train"])
    warn_of_day_fractions(context, table, times.values())
    notes = [f"{context.path.name}: the stock '{own}' is read as '{first}'." for own, first in respelled[:1]]
    named_runs: dict[str, list[TableCall]] = {}
    numbered: list[str] = []
    records: list[ImportedRecord] = []
    for train, calls in trains.items():
        if "date" in table.columns:
            count_on_past_midnight(calls)
        runs = runs_of(calls)
        stock = (names["stock"][stock_rows[train]], stock_rows[train]) if train in stock_rows else None
        for number, run in enumerate(runs, 1):
            name = f"{train}.{number}" if len(runs) > 1 else train
            records.append(train_record(table, name, stock, run))
            named_runs[name] = run
        if len(runs) > 1:
            numbered.append(train)
    for train in numbered[:1]:
        notes.append(f"{context.path.name}: a train that runs on several days is numbered: {train}.1, {train}.2.")
    warn_of_joined_runs(context, table, named_runs)
    return Imported(records=records, notes=notes)


def _times(table: InputTable, row: int, cells: dict[str, tuple[str, float]]) -> tuple[bool, dict[str, float]]:
    """Whether the train passes, and its times. Each cell is its text and its time."""
    texts = {column: text for column, (text, _) in cells.items() if text and not _NO_TIME.fullmatch(text)}
    mark = _MARKS.get(texts.get("pass", "").casefold())
    given = {
        column: cells[column][1] for column, text in texts.items() if text != "|" and (column != "pass" or mark is None)
    }
    for column, time in given.items():
        if not 0 <= time <= MAX_SECONDS:
            text = texts[column]
            fault = "is before midnight" if time < 0 and math.isfinite(time) else time_fault(text, time)
            raise table.error(row, column, f"{column} '{text[:40]}' {fault}", TIME_HINT)
    passes = mark is not False or any(text == "|" or _PASSING_TIME.fullmatch(text) for text in texts.values())
    if passes and len(set(given.values())) > 1:
        raise table.error(
            row,
            "pass" if "pass" in texts else "depart",
            "a train that passes has one time",
            "empty 'pass', or make the times equal",
        )
    return passes, given
