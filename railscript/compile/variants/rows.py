"""A timetable's rows in other forms."""

import math
from collections.abc import Iterator

from railscript.language.diagnostics import InputError
from railscript.language.parser import TOP_LEVEL, Parser
from railscript.language.records import Record
from railscript.language.records.routes import AtPlace, CallRecord, RouteRecord
from railscript.language.records.stock import SupplementRecord
from railscript.language.records.trains import Columns, RowRecord, TimetableRecord
from railscript.language.spelling import spell_clock, spell_name
from railscript.language.wording import quoted


def rows_of(columns: Columns) -> tuple[Record, ...]:
    """As if they had been typed."""
    rows = []
    for number, (name, times) in enumerate(zip(columns.syntax.words, columns.times.tolist(), strict=True)):
        cells = [_cell(*each) for each in times] if isinstance(times, list) else [spell_clock(times)]
        words = [spell_name(name), *cells]
        rows.append(Parser().read(columns.syntax.rewritten(words, [(number, number)] * len(words)), "in_timetable"))
    return tuple(rows)


def _cell(arrival: float, departure: float) -> str:
    return "/".join(spell_clock(time) for time in (arrival, departure) if not math.isnan(time)) or "."


def as_train(row: RowRecord, timetable: TimetableRecord, route: RouteRecord | None) -> Record:
    """The `train` statement that says the same. Raises InputError."""
    lines = [["stock", timetable.stock.word]] if timetable.stock else []
    if timetable.mode:
        earlier = ["days-before", str(timetable.days_before)] if timetable.days_before else []
        lines.append(["published", timetable.mode, *earlier])
    if len(row.cells) == 1:
        lines += [["route", timetable.route.word], ["at", row.syntax.words[1]]]
    else:
        supplement = route.inner(SupplementRecord) if route else None
        lines += [*([supplement.syntax.words] if supplement else []), *_calls(row, route)]
    syntax = row.syntax.replaced(["train", row.name.word])
    syntax.block, syntax.origin = list(map(row.syntax.replaced, lines)), row.syntax.origin or row.syntax
    return Parser().read(syntax, TOP_LEVEL)


def _calls(row: RowRecord, route: RouteRecord | None) -> Iterator[list[str]]:
    calls = [each for each in route.block if isinstance(each, AtPlace)] if route else []
    timed = [each for each in calls if isinstance(each, CallRecord) or dict(each.details).keys() - {"track"}]
    columns = calls if len(row.cells) == len(calls) else timed
    if not row.cells or len(row.cells) != len(columns):
        message = f"the row of {quoted(row.name.text)} does not match the calls of its route, so it cannot be amended"
        raise InputError(message, span=row.span, hint="declare the route in the same file, with a call for each time")
    cells = dict(zip(columns, row.cells, strict=True))
    for call in calls:
        words, details = call.syntax.words[:2], dict(call.details)
        arrival, departure = cells.get(call, (None, None))
        if arrival is None and call is calls[-1]:
            arrival, departure = departure, None
        elif not isinstance(call, CallRecord):
            arrival = None
        for keyword, time in (("arrive", arrival), ("depart", departure)):
            words += [] if time is None else [keyword, spell_clock(time)]
        if "stop" in details and None in (arrival, departure):
            words += ["stop", f"{details['stop']:.15g}s"]
        if "track" in details:
            words += ["track", details["track"].word]
        yield words
