"""The contract of an analysis over the points of a sweep."""

from collections.abc import Callable, Mapping, Sequence
from typing import Generic

import attrs

from railscript.language.diagnostics import InputError
from railscript.language.wording import quoted, suggest
from railscript.plugin.method import Options, RunError
from railscript.plugin.result import Result, Value


@attrs.frozen(kw_only=True)
class Point:
    parameters: Mapping[str, Value]
    results: Mapping[str, Result]
    """By the name of the run. A run that failed here has none."""


@attrs.frozen(kw_only=True)
class Sweep:
    """One scenario of a study. For a check, its points have no results yet."""

    runs: tuple[str, ...]
    points: tuple[Point, ...]
    _observed: Callable[[str], Sequence[float]] | None = attrs.field(default=None, repr=False)

    def require_run(self, name: str, *, option: str | None = None) -> None:
        if name not in self.runs:
            raise InputError(f"the study has no run {quoted(name)}", hint=suggest(name, self.runs), option=option)

    def values(self, run: str, metric: str) -> list[float | None]:
        """One for each point, or None where the run failed or has no number. Raises RunError if no point has it."""
        found = [
            {each.name: each.value for each in p.results[run].metrics} if run in p.results else {} for p in self.points
        ]
        if not any(metric in metrics for metrics in found):
            known = dict.fromkeys(name for metrics in found for name in metrics)
            hint = suggest(metric, known, f"it has: {', '.join(known)}" if known else "it failed at every point")
            raise RunError(f"the run {quoted(run)} has no metric {quoted(metric)}", hint=hint)
        return [float(value) if isinstance(value := metrics.get(metric), int | float) else None for metrics in found]

    def observed(self, column: str) -> Sequence[float]:
        """A column of the study's observations, in SI. Raises InputError if it is missing or has a faulty cell."""
        if self._observed is None:
            raise InputError("the study has no observations", hint='add to it: observations "observed.csv"')
        return self._observed(column)


@attrs.frozen(kw_only=True)
class Analysis(Generic[Options]):
    """A way to evaluate the results of a study's runs: `analyse NAME { options }`."""

    name: str
    summary: str
    options: type[Options]
    run: Callable[[Sweep, Options], Result]
    check: Callable[[Sweep, Options], object] | None = None
