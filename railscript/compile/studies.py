"""`study`, with its period and runs."""

from functools import partial
from types import MappingProxyType
from typing import Any

from railscript.compile.arguments import Arguments
from railscript.compile.blocks import Block
from railscript.compile.options import compile_options
from railscript.compile.plans import PLAN_USAGE
from railscript.compile.scope import Scope
from railscript.compile.values import window
from railscript.host.registry import Catalogue, Registry
from railscript.language.diagnostics import Diagnostic, InputError
from railscript.language.source import Span
from railscript.language.syntax import Statement
from railscript.language.wording import quoted
from railscript.model import Period, Run, Study
from railscript.plugin import RunError

_USAGE = {"period": "period 07:00..08:00, or period 3h", "run": "run METHOD as NAME { options }"}
_MORE_USAGE = PLAN_USAGE | {"analyse": "analyse compare as NAME { options }", "show": "show utilisation, trains"}


def compile_studies(statements: list[Statement], registry: Registry, scope: Scope) -> dict[str, Study]:
    for name, statement in scope.studies.headed(statements, "study peak { period 07:00..08:00; run METHOD }"):
        block = Block(statement, scope.problems, _USAGE | _MORE_USAGE, repeatable=["run", "analyse"])
        period = block.one("period", _read_period)
        taken: dict[str, Span] = {}
        runs = block.each("run", partial(_read_run, registry.methods, scope, taken), block=True)
        analyses = block.each("analyse", partial(_read_run, registry.analyses, scope, taken), block=True)
        show = tuple(each.text for each in block.one("show", lambda given: given.names("a metric")) or ())
        for keyword, usage in _USAGE.items():
            if block.lacks(keyword):
                scope.problems.error(f"the study {quoted(name.text)} has no '{keyword}'", name.span, f"add: {usage}")
        study = None
        if period:
            sound_runs = tuple(filter(None, runs))
            sound_analyses = tuple(filter(None, analyses)) if block.sound and None not in runs else ()
            study = Study(name=name.text, period=period, runs=sound_runs, analyses=sound_analyses, show=show)
        scope.studies.declare(name.text, name, study)
    return scope.studies.defined()


def _read_period(arguments: Arguments) -> Period:
    span = arguments.statement.span
    if not arguments.next_is_clock():
        length = arguments.duration()
        if length <= 0:
            raise InputError("the period must be longer than zero", span=span, hint="like: period 3h")
        return Period(length, span=span)
    start, end = window(arguments)
    return Period(round(end - start, 6), start, span=span)


def _read_run(catalogue: Catalogue[Any], scope: Scope, taken: dict[str, Span], arguments: Arguments) -> Run | None:
    statement = arguments.statement
    method = arguments.name(f"the {catalogue.kind}'s name")
    name = arguments.name("a name for the run") if arguments.accept("as") else method
    arguments.end(block=True)
    if taken.setdefault(name.text, name.span) != name.span:
        hint = f"give one another name: {statement.keyword} {method.token} as NAME"
        scope.problems.error(f"the study has two runs called {quoted(name.text)}", name.span, hint)
    run = partial(Run, name=name.text, method=method.text, span=statement.span)
    try:
        options = compile_options(statement, catalogue.find(method.text), scope)
    except RunError as error:
        # A plugin's fault is not the file's: this run fails, and the others go on.
        return run(options=None, option_spans={}, fault=Diagnostic(str(error), span=method.span, hint=error.hint))
    except InputError as error:
        scope.problems.record(error, method.span)
        return None
    return run(options=options.value, option_spans=MappingProxyType(options.spans)) if options else None
