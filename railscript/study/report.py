"""The outcome of runs."""

from collections.abc import Mapping
from functools import cached_property
from typing import Literal

import attrs

from railscript.language.diagnostics import Diagnostic
from railscript.model import Period
from railscript.plugin import Result, RunError
from railscript.plugin.result import Value


@attrs.frozen(kw_only=True)
class RunReport:
    """One run: its `result`, or the `error` for which it has none."""

    study: str
    run: str
    method: str
    period: Period = attrs.field(repr=False)
    result: Result | None = attrs.field(default=None, repr=False)
    error: Diagnostic | None = attrs.field(default=None, repr=False)
    warnings: tuple[Diagnostic, ...] = attrs.field(default=(), repr=False)

    @property
    def name(self) -> str:
        return f"{self.study}/{self.run}"

    @property
    def status(self) -> Literal["ok", "failed"]:
        return "failed" if self.result is None else "ok"

    @property
    def metrics(self) -> Mapping[str, Value]:
        return {metric.name: metric.value for metric in self._answer.metrics}

    @cached_property
    def tables(self) -> Mapping[str, list[dict[str, Value]]]:
        """Each table as a list of rows, which data frames accept."""
        return {table.name: table.rows() for table in self._answer.tables}

    @property
    def notes(self) -> tuple[str, ...]:
        return self._answer.notes

    @property
    def _answer(self) -> Result:
        if self.result is None:
            raise RunError(f"the run {self.name} failed, so it has no result:\n{self.error}")
        return self.result
