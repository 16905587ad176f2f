"""A train as a timetable's row, as a train on a route, and as one with calls of its own."""

import math

import attrs

from railscript.compile.variants.call_changes import moved, times_of, with_times
from railscript.language.diagnostics import InputError
from railscript.language.parser import TOP_LEVEL, Parser
from railscript.language.records import Record
from railscript.language.records.routes import AtPlace, CallRecord, RouteRecord
from railscript.language.records.stock import SupplementRecord
from railscript.language.records.trains import (
    AtRecord,
    Columns,
    PublishedRecord,
    RowRecord,
    TimetableRecord,
    UseRouteRecord,
    UseStockRecord,
)
from railscript.language.spelling import spell_clock, spell_name
from railscript.language.terminals import Cell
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
    syntax = row.syntax.replaced(["train", row.name.word])
    syntax.block, syntax.origin = list(map(row.syntax.replaced, lines)), row.syntax.origin or row.syntax
    train = Parser().read(syntax, TOP_LEVEL)
    if len(row.cells) == 1:
        return train
    if route is None or not row.cells or not (columns := _columns(route, len(row.cells))):
        message = f"the row of {quoted(row.name.text)} does not match the calls of its route, so it cannot be amended"
        raise InputError(message, span=row.span, hint="declare the route in the same file, with a call for each time")
    cells, calls = dict(zip(columns, row.cells, strict=True)), _calls(route)
    way = [with_times(call, _times(cells.get(call, (None, None)), call, calls), row) for call in calls]
    return attrs.evolve(train, block=(*train.block, *filter(None, [route.inner(SupplementRecord)]), *way))


def as_row(train: Record, row: RowRecord, timetable: TimetableRecord, route: RouteRecord) -> Record | None:
    """A timetable with the amended train of a row with times. None if a row cannot say what the train does."""
    calls, own, columns = _calls(route), _calls(train), _columns(route, len(row.cells))
    others = [each for each in train.block if not isinstance(each, AtPlace | UseStockRecord | PublishedRecord)]
    if len(calls) != len(own) or others != list(filter(None, [route.inner(SupplementRecord)])):
        return None
    words = [row.name.word]
    for call, amended in zip(calls, own, strict=True):
        times = times_of(amended)
        cell = times.get("arrive"), times.get("depart")
        cell = (None, cell[0]) if cell[1] is None else cell
        as_read = _times(cell if call in columns else (None, None), call, calls)
        if with_times(call, as_read, row).syntax.words != with_times(amended, times, row).syntax.words:
            return None
        if call in columns:
            words.append(_cell(*(math.nan if time is None else time for time in cell)))
    stock, published = train.inner(UseStockRecord), train.inner(PublishedRecord)
    head = ["timetable", timetable.route.word, *(["with", stock.value.word] if stock else [])]
    syntax = (stock or timetable).syntax.replaced([*head, *(published.syntax.words if published else [])])
    syntax.block = [attrs.evolve(row.syntax.replaced(words), origin=row.syntax.origin or row.syntax)]
    return Parser().read(syntax, TOP_LEVEL)


def with_own_calls(train: Record, route: RouteRecord, cause: Record) -> Record:
    """A train on a route that is given by calls, with those calls in the place of the route. Raises InputError."""
    at, calls = train.inner(AtRecord), _calls(route)
    rest = [each for each in train.block if not isinstance(each, UseRouteRecord)]
    if not train.inner(SupplementRecord):
        rest += filter(None, [route.inner(SupplementRecord)])
    if at is None or not any(map(times_of, calls)):
        return attrs.evolve(train, block=(*rest, *calls))
    if not (timed := moved(route, at.value, cause)):
        message = f"the route {quoted(route.name.text)} has times, but no first departure to count them from"
        raise InputError(message, span=cause.span, hint="give its first call a departure")
    return attrs.evolve(train, block=(*(each for each in rest if each is not at), *_calls(timed)))


def _calls(owner: Record) -> list[AtPlace]:
    return [each for each in owner.block if isinstance(each, AtPlace)]


def _columns(route: RouteRecord, size: int) -> list[AtPlace]:
    """The calls that a row of this size has times for. Empty if no row has that size."""
    calls = _calls(route)
    timed = [each for each in calls if isinstance(each, CallRecord) or times_of(each)]
    return next((each for each in (calls, timed) if len(each) == size), [])


def _times(cell: Cell, call: AtPlace, calls: list[AtPlace]) -> dict[str, float]:
    """One time is the departure, or at the last stop the arrival."""
    arrival, departure = cell
    if not isinstance(call, CallRecord):
        arrival = None
    elif arrival is None and call is calls[-1]:
        arrival, departure = departure, None
    return {key: time for key, time in (("arrive", arrival), ("depart", departure)) if time is not None}
