"""`--format text`: the answer, then short ranked tables, then the assumptions."""

from collections.abc import Iterator, Mapping, Sequence

from rich.console import RenderableType

from railscript.output.chapters import answer_of, chapters, run_title
from railscript.output.comparison.grouping import Comparison
from railscript.output.comparison.tables import comparison_table, comparison_title, failures
from railscript.output.text.figures import figure_parts
from railscript.output.text.fitted_table import FittedTable, TextColumn
from railscript.output.text.terminal import bullets, grid, heading, indented, plain, prose
from railscript.output.values import format_value
from railscript.plugin import Result, Table
from railscript.study.report import RunReport


def text_parts(
    runs: Sequence[RunReport], analyses: Sequence[RunReport], shown: Mapping[str, Sequence[str]]
) -> Iterator[RenderableType]:
    """`shown` has the metrics that each study asks to see where it has several points."""
    parts = list(chapters(runs, analyses, shown))
    sections = [_comparison_parts(part) if isinstance(part, Comparison) else _run_parts(part) for part in parts]
    if len(in_full := [part for part in parts if isinstance(part, RunReport)]) > 1:
        sections.append(_headlines(in_full))
    for index, section in enumerate(sections):
        if index:
            yield from (plain(""), plain(""))
        yield from section


def _comparison_parts(comparison: Comparison) -> Iterator[RenderableType]:
    yield from heading(comparison_title(comparison))
    yield comparison_table(comparison)
    if failed := failures(comparison):
        yield from (plain(""), plain(failed, "bold red"))
    if notes := list(comparison.notes()):
        yield from (plain(""), plain("Assumptions", "bold"), bullets(notes))


def _run_parts(run: RunReport) -> Iterator[RenderableType]:
    yield from heading(run_title(run))
    if run.result:
        yield from _result_parts(run.result)
    elif run.error:
        yield plain(f"No result: {run.error.message}.", "bold red")


def _headlines(runs: Sequence[RunReport]) -> Iterator[RenderableType]:
    yield from heading("All runs")
    rows = []
    for run in runs:
        rows.append((f"{run.name} {f'({run.scenario}) ' if run.scenario else ''}", answer_of(run)))
        if run.about and len({each.method for each in runs}) > 1:
            rows.append(("", f"({run.about})"))
    yield grid(rows)


def _result_parts(result: Result) -> Iterator[RenderableType]:
    for index, line in enumerate(result.summary.split("\n")):
        yield prose(line, "" if index else "bold")
    if figures := [(f"{m.label} ", format_value(m.value, m)) for m in result.metrics if m.label]:
        yield from (plain(""), indented(grid(figures, "dim")))
    for table in result.tables:
        if table.title and len(table) and any(column.label for column in table.columns):
            cut = f" (first {table.preview} of {len(table):,})" if len(table) > table.preview else ""
            yield from (plain(""), plain(table.title, "bold") + plain(cut, "not bold dim"))
            yield indented(_table(table))
    for figure in result.figures:
        yield from figure_parts(figure)
    if result.notes:
        yield from (plain(""), plain("Assumptions", "bold"), bullets(result.notes))


def _table(table: Table) -> FittedTable:
    shown = [(column, column.values[: table.preview]) for column in table.columns]
    return FittedTable(
        [
            TextColumn(column.label, [format_value(value, column) for value in values], str not in map(type, values))
            for column, values in shown
            if column.label
        ]
    )
