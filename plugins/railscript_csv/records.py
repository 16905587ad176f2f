"""A train as a record whose words point at the table's cells."""

from functools import partial

from railscript.plugin import ImportedRecord, InputTable, Span, spell_clock, spell_name
from railscript_csv.runs import TableCall
from railscript_csv.times import DAY


def train_record(table: InputTable, name: str, stock: tuple[str, int] | None, calls: list[TableCall]) -> ImportedRecord:
    """`stock` is its name, and the row that gives it."""
    block = [_call_record(table, call) for call in calls]
    if stock:
        stock_name, row = stock
        block.insert(0, ImportedRecord("stock", spell_name(stock_name), span=partial(table.span, row, "stock")))
    return ImportedRecord("train", spell_name(name), block=block, span=partial(table.span, calls[0].row, "train"))


def _call_record(table: InputTable, call: TableCall) -> ImportedRecord:
    cell = partial(table.span, call.row)
    words: list[str | tuple[str, partial[Span]]] = [(spell_name(call.place), partial(cell, "place"))]
    for column, time in call.times.items():
        words += ["at" if call.passes else column, (spell_clock(time), partial(cell, column))]
        if call.passes:
            break
    if call.track:
        words += ["track", (spell_name(call.track), partial(cell, "track"))]
    return ImportedRecord("pass" if call.passes else "call", *words, span=partial(cell, _main_column(call)))


def _main_column(call: TableCall) -> str:
    """An error in a whole call is about its first time, unless the train departs before it arrives."""
    if "arrive" in call.times and "depart" in call.times and 0 < call.times["arrive"] - call.times["depart"] <= DAY / 2:
        return "depart"
    return next(iter(call.times), "place")
