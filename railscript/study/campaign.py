"""All points of the chosen studies, and then their analyses."""

from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from pathlib import Path

import attrs

from railscript.language.diagnostics import Diagnostic
from railscript.language.wording import listed, quoted, suggest
from railscript.model import Model
from railscript.plugin import Point
from railscript.study.checks import sweep_of, values_of
from railscript.study.points import PointRunner, Task, blank_report
from railscript.study.report import RunReport
from railscript.study.runner import execute, prefixed
from railscript.study.worker import Answers, read_answers

Remote = Callable[[Sequence[Task]], Generator[tuple[int, bytes | str]]]


def _place_of(warning: Diagnostic) -> tuple[str, int, int] | None:
    """Without the file's folder, since a worker may have read a copy."""
    return (Path(warning.span.source.name).name, warning.span.line, warning.span.start) if warning.span else None


class Campaign:
    """It keeps what is finished, so that an interruption loses nothing."""

    def __init__(self, runner: PointRunner, model: Model, studies: list[str], known: Sequence[Diagnostic]) -> None:
        """`known` are the warnings that loading has given."""
        self._runner, self._model, self._program = runner, model, runner.program
        self._warned_at = set(map(_place_of, known))
        self.tasks = [
            Task(name, scenario.name, point)
            for name in studies
            for scenario, plan in self._program.plans[name].items()
            for point in plan.points()
        ]
        self._answers: list[Answers] = [[] for _ in self.tasks]
        self.analyses: list[RunReport] = []

    @property
    def begun(self) -> bool:
        return any(self._answers)

    def run_here(self, progress: Callable[[str], None]) -> None:
        for number, task in enumerate(self.tasks):
            say = prefixed(progress, f"point {number + 1} of {len(self.tasks)}") if task.point else progress
            for answer in self._runner.run(task, say):
                self._answers[number].append(answer)
                if isinstance(answer, RunReport) and answer.result and answer.result.interrupted:
                    raise KeyboardInterrupt

    def run_on(self, remote: Remote, progress: Callable[[str], None]) -> None:
        progress("starting the workers")
        with closing(remote(self.tasks)) as outcomes:
            for count, (number, found) in enumerate(outcomes, 1):
                progress(f"{count} of {len(self.tasks)} points are done")
                if isinstance(found, str):
                    self._answers[number] = [Diagnostic(found, hint="run this point by itself, with --set")]
                else:
                    self._answers[number] = read_answers(found, self._program.sources)

    def reports(self) -> Iterator[RunReport]:
        """One for each run at each point. What has no answer has failed."""
        for task, answers in zip(self.tasks, self._answers, strict=True):
            study = self._model.studies[task.study]
            done = [each for each in answers if isinstance(each, RunReport)]
            for report in done:
                repeated = [each for each in report.warnings if _place_of(each) in self._warned_at]
                yield attrs.evolve(report, warnings=tuple(each for each in report.warnings if each not in repeated))
            error = next((each for each in answers if isinstance(each, Diagnostic)), Diagnostic("not run: interrupted"))
            for run in study.runs[len(done) :]:
                yield attrs.evolve(blank_report(task, run, study.period, self._program), error=error)

    def unknown_metrics(self) -> Iterator[Diagnostic]:
        """Warnings on what a study asks to `show`. Only the results tell which metrics there are."""
        for name in dict.fromkeys(task.study for task in self.tasks):
            study = self._model.studies[name]
            own = [
                each
                for task, answers in zip(self.tasks, self._answers, strict=True)
                if task.study == name
                for each in answers
            ]
            done = [each for each in own if isinstance(each, RunReport) and each.result] if study.show else []
            if {each.run for each in done} != {run.name for run in study.runs}:
                continue
            known = dict.fromkeys(metric for each in done for metric in each.metrics)
            for metric, span in zip(study.show, study.show_spans, strict=True):
                if metric not in known:
                    hint = suggest(metric, known) or f"they have: {listed(list(known), 12)}"
                    message = f"no run of the study has a metric {quoted(metric)} to show; {hint}"
                    yield Diagnostic(message, span=span, hint="correct it, or remove it", severity="warning")

    def analyse(self, progress: Callable[[str], None]) -> None:
        for name, scenario in dict.fromkeys(task[:2] for task in self.tasks):
            study = self._model.studies[name]
            if not study.analyses:
                continue
            points = [
                Point(
                    parameters=values_of(task.point),
                    results={each.run: each.result for each in answers if isinstance(each, RunReport) and each.result},
                )
                for task, answers in zip(self.tasks, self._answers, strict=True)
                if task[:2] == (name, scenario)
            ]
            sweep = sweep_of(study, self._program.plans[name][self._program.scenario(scenario)], points)
            for analysis in study.analyses:
                blank = blank_report(Task(name, scenario, {}), analysis, study.period, self._program)
                progress(blank.name)
                self.analyses.append(execute(analysis, self._runner.registry.analyses, sweep, blank))
