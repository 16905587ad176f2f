"""The warnings and errors of runs. What a sweep repeats is said once."""

from collections import Counter
from collections.abc import Sequence

import attrs
from rich.console import Console

from railscript.language.diagnostics import Diagnostic
from railscript.language.wording import counted
from railscript.output.text.terminal import plain, show_diagnostics
from railscript.study.report import RunReport

_MOST_OF_A_SWEEP = 10


def show_run_diagnostics(console: Console, runs: Sequence[RunReport], *, notes_of: str | None = None) -> None:
    """`notes_of` names a table that is written without room for the assumptions behind it."""
    places: dict[Diagnostic, dict[str, RunReport]] = {}
    for run in runs:
        for diagnostic in filter(None, (*run.warnings, run.error)):
            places.setdefault(diagnostic, {}).setdefault(run.variant, run)
    shown = Counter[tuple[str, str]]()
    for diagnostic, at in places.items():
        variant, run = next(iter(at.items()))
        shown[run.name, diagnostic.severity] += bool(run.point)
        if shown[run.name, diagnostic.severity] <= _MOST_OF_A_SWEEP:
            others = f", and at {counted(len(at) - 1, 'more point')}" if len(at) > 1 else ""
            message = f"{diagnostic.message} (with {variant}{others})" if variant else diagnostic.message
            show_diagnostics(
                console, [attrs.evolve(diagnostic, message=message)], brief=diagnostic.severity == "warning"
            )
    for (name, severity), count in shown.items():
        if count > _MOST_OF_A_SWEEP:
            console.print(plain(f"{name}: {counted(count - _MOST_OF_A_SWEEP, f'more {severity}')}: see --format json"))
    with_table = (run.result for run in runs if run.result and notes_of in [table.name for table in run.result.tables])
    for note in dict.fromkeys(note for result in with_table for note in result.notes):
        console.print(plain(f"note: {note}"), soft_wrap=True)
