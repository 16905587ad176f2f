"""From a table of calls to trains."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator

from railscript.plugin import (
    MAX_SECONDS,
    ImportContext,
    Imported,
    InputError,
    InputTable,
    TableOptions,
    spell_clock,
    spell_name,
)
from railscript_csv.times import TIME_HINT, time_fault, warn_of_day_fractions

_COLUMNS = ("train", "place|station")
_TIMES = ("arrive", "depart", "pass")
_OPTIONAL = ("arrive|arrival", "depart|departure", "pass", "track|platform", "stock")
_MARKS = {"x": True, "yes": True, "true": True, "no": False, "false": False, "": False}


def read_calls(context: ImportContext, options: TableOptions) -> Imported:
    table = context.read_table(context.path, _COLUMNS, optional=_OPTIONAL, options=options)
    timed = [column for column in _TIMES if column in table.columns]
    if not timed or not len(table):
        context.stop_if_failed()
        fault = "no rows" if timed else "no column of times"
        raise InputError(f"the table has {fault}", span=table.header_span, hint="give each call 'arrive' or 'depart'")
    times = dict(zip(timed, table.times(*timed), strict=True))
    named = [column for column in ("train", "place", "track", "stock") if column in table.columns]
    names = {
        column: [found[n] for n in index] for column, (found, index) in zip(named, table.names(*named), strict=True)
    }
    if "track" in names:
        # A column of numbers with gaps is often saved as 1.0, 2.0.
        names["track"] = [re.sub(r"^(\d+)\.0+$", r"\1", track) for track in names["track"]]
    texts = {column: table.texts(column) for column in table.columns}
    trains: dict[str, list[str]] = defaultdict(list)
    stock: dict[str, str] = {}
    for row, (train, line) in enumerate(zip(names["train"], table.lines, strict=True)):
        try:
            for column in named:
                if not names[column][row] and (texts[column][row] or column in ("train", "place")):
                    raise table.error(row, column, f"'{column}' is empty, or no name", "fill it in, or remove the row")
            words = _words(table, row, {column: (texts[column][row], times[column][row]) for column in timed})
            keyword, track = next(words), names["track"][row] if "track" in names else ""
            call = [keyword, spell_name(names["place"][row]), *words, *["track", spell_name(track)] * bool(track)]
            trains[train].append(f"  {' '.join(call)}  # row {line}")
            if "stock" in names and (own := names["stock"][row]) and stock.setdefault(train, own) != own:
                raise table.error(row, "stock", f"the train '{train}' changes its stock", "split it into two trains")
        except InputError as error:
            context.report(error)
    context.stop_if_failed()
    warn_of_day_fractions(context, table, times.values())
    heads = {
        train: f"train {spell_name(train)} {{{f' stock {spell_name(stock[train])}' if train in stock else ''}"
        for train in trains
    }
    return Imported(text="".join("\n".join([heads[train], *calls, "}\n"]) for train, calls in trains.items()))


def _words(table: InputTable, row: int, cells: dict[str, tuple[str, float]]) -> Iterator[str]:
    """`call` or `pass`, and then its times. Each cell is its text and its time."""
    mark = _MARKS.get(cells.get("pass", ("", 0))[0].casefold())
    given = {column: time for column, (text, time) in cells.items() if text and (column != "pass" or mark is None)}
    for column, time in given.items():
        if not 0 <= time <= MAX_SECONDS:
            text = cells[column][0]
            fault = "is before midnight" if time < 0 and math.isfinite(time) else time_fault(text)
            raise table.error(row, column, f"{column} '{text[:40]}' {fault}", TIME_HINT)
    if mark is False:
        yield from ("call", *(f"{column} {spell_clock(time)}" for column, time in given.items()))
    elif len(set(given.values())) > 1:
        raise table.error(row, "pass", "a train that passes has one time", "empty 'pass', or make the times equal")
    else:
        yield from ("pass", *(f"at {spell_clock(time)}" for time in set(given.values())))
