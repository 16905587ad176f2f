"""`--format text`: the answer, then short ranked tables, then the assumptions."""

from collections.abc import Iterator, Mapping, Sequence

from rich.console import RenderableType

from railscript.output.comparison import Comparison
from railscript.output.fitted_table import FittedTable, TextColumn
from railscript.output.terminal import bullets, grid, heading, indented, plain, prose
from railscript.output.text_comparison import comparison_parts
from railscript.output.values import format_value
from railscript.plugin import Result, Table
from railscript.study.report import RunReport


def text_parts(
    runs: Sequence[RunReport], analyses: Sequence[RunReport], shown: Mapping[str, Sequence[str]]
) -> Iterator[RenderableType]:
    """`shown` has the metrics that each study asks to see where it has several points."""
    sections: list[Iterator[RenderableType]] = []
    in_full: list[RunReport] = []
    for study in dict.fromkeys(run.study for run in runs):
        own = [run for run in runs if run.study == study]
        if len({run.run for run in own}) < len(own):
            sections.append(comparison_parts(Comparison(own, shown.get(study, ()))))
            own = []
        own += [analysis for analysis in analyses if analysis.study == study]
        sections += map(_run_parts, own)
        in_full += own
    if len(in_full) > 1:
        sections.append(_headlines(in_full))
    for index, section in enumerate(sections):
        yield from [plain("")] * (2 if index else 0)
        yield from section


def _run_parts(run: RunReport) -> Iterator[RenderableType]:
    facts = [run.method * (run.method != run.run), run.variant, f"period {run.period}"]
    yield from heading(f"{run.name} ({', '.join(filter(None, facts))})")
    if run.result:
        yield from _result_parts(run.result)
    elif run.error:
        yield plain(f"No result: {run.error.message}.", "bold red")


def _headlines(runs: Sequence[RunReport]) -> Iterator[RenderableType]:
    yield from heading("All runs")
    yield grid(
        (
            f"{run.name} {f'({run.scenario}) ' if run.scenario else ''}",
            run.result.summary.partition("\n")[0] if run.result else "No result.",
        )
        for run in runs
    )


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
