"""`--format text`: the answer, then short ranked tables, then the assumptions."""

from collections.abc import Iterator, Sequence

from rich.console import RenderableType
from rich.padding import Padding

from railscript.language.units import format_clock, format_duration, format_length, format_percent, format_speed
from railscript.output.fitted_table import FittedTable, TextColumn
from railscript.output.terminal import grid, plain
from railscript.plugin import Column, Metric, Result, Table, Unit
from railscript.plugin.result import Value
from railscript.study.report import RunReport


def text_parts(runs: Sequence[RunReport]) -> Iterator[RenderableType]:
    for index, run in enumerate(runs):
        if index:
            yield from (plain(""), plain(""))
        method = "" if run.method == run.run else f"{run.method}, "
        yield plain(f"== {run.name} ({method}period {run.period}) ==", "bold cyan")
        yield plain("")
        if run.result:
            yield from _result_parts(run.result)
        elif run.error:
            yield plain(f"No result: {run.error.message}.", "bold red")
    if len(runs) > 1:
        yield from (plain(""), plain(""), plain("== All runs ==", "bold cyan"), plain(""))
        yield grid(
            (f"{run.name} ", run.result.summary.partition("\n")[0] if run.result else "No result.") for run in runs
        )


def _result_parts(result: Result) -> Iterator[RenderableType]:
    for index, line in enumerate(result.summary.split("\n")):
        yield plain(line, "" if index else "bold")
    if figures := [(f"{m.label} ", format_value(m.value, m)) for m in result.metrics if m.label]:
        yield from (plain(""), _indented(grid(figures, "dim")))
    for table in result.tables:
        if table.title and len(table) and any(column.label for column in table.columns):
            cut = f" (first {table.preview} of {len(table):,})" if len(table) > table.preview else ""
            yield from (plain(""), plain(table.title, "bold") + plain(cut, "not bold dim"))
            yield _indented(_table(table))
    if result.notes:
        yield from (plain(""), plain("Assumptions", "bold"), _indented(grid(("-", note) for note in result.notes)))


def _indented(part: RenderableType) -> RenderableType:
    return Padding(part, (0, 0, 0, 2))


def _table(table: Table) -> FittedTable:
    shown = [(column, column.values[: table.preview]) for column in table.columns]
    return FittedTable(
        [
            TextColumn(column.label, [format_value(value, column) for value in values], str not in map(type, values))
            for column, values in shown
            if column.label
        ]
    )


def format_value(value: Value, style: Metric | Column) -> str:
    if value is None:
        return "-"
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return "yes" if value else "no"
    if style.decimals is not None:
        value = round(value, style.decimals)
    match style.unit:
        case Unit.SPEED:
            return format_speed(value)
        case Unit.SECONDS:
            return format_duration(value)
        case Unit.CLOCK:
            return format_clock(value)
        case Unit.FRACTION:
            return format_percent(value)
        case Unit.METRES:
            return format_length(value)
    if style.decimals is not None:
        return f"{value + 0.0:,.{max(style.decimals, 0)}f}"
    return f"{value:,.0f}" if isinstance(value, int) or abs(value) >= 1e5 else f"{value:,.6g}"
