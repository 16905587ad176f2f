"""Calling methods: first every check, then each run."""

from collections.abc import Callable

import attrs

from railscript.host.guard import guarded
from railscript.host.registry import Registry
from railscript.language.diagnostics import Diagnostic, InputError, Problems
from railscript.model import Model, Run, Study
from railscript.plugin import Context, Result, RunError
from railscript.study.report import RunReport


def check_studies(model: Model, registry: Registry, problems: Problems) -> dict[str, Study]:
    """Let each method refuse its input. A run whose check crashes comes back with that fault."""
    return {
        name: attrs.evolve(study, runs=tuple(_checked(run, study, model, registry, problems) for run in study.runs))
        for name, study in model.studies.items()
    }


def _checked(run: Run, study: Study, model: Model, registry: Registry, problems: Problems) -> Run:
    if run.fault:
        return run
    offer = registry.methods.find(run.method)
    try:
        with guarded(offer.plugin):
            if offer.feature.check:
                offer.feature.check(Context(model=model, period=study.period), run.options)
    except InputError as error:
        problems.record(error, run.option_spans.get(error.option or "", run.span))
    except RunError as error:
        return attrs.evolve(run, options=None, fault=_diagnostic(error, run))
    return run


def execute(run: Run, study: Study, model: Model, registry: Registry, progress: Callable[[str], None]) -> RunReport:
    report = RunReport(study=study.name, run=run.name, method=run.method, period=study.period, error=run.fault)
    if run.fault:
        return report
    offer = registry.methods.find(run.method)
    progress(report.name)
    context = Context(model=model, period=study.period, progress=lambda text: progress(f"{report.name}: {text}"))
    try:
        with guarded(offer.plugin):
            result = offer.feature.run(context, run.options)
            if not isinstance(result, Result):
                raise TypeError(f"its method returned {type(result).__name__}, not Result")
    except (InputError, RunError) as error:
        return attrs.evolve(report, error=_diagnostic(error, run))
    return attrs.evolve(
        report,
        result=attrs.evolve(result, notes=tuple(dict.fromkeys((*result.notes, *model.notes)))),
        warnings=tuple(Diagnostic(text, span=run.span, severity="warning") for text in result.warnings),
    )


def _diagnostic(error: InputError | RunError, run: Run) -> Diagnostic:
    if isinstance(error, RunError):
        return Diagnostic(str(error), span=run.span, hint=error.hint)
    cause = error.diagnostics[0]
    return attrs.evolve(cause, span=cause.span or run.option_spans.get(error.option or "", run.span))
