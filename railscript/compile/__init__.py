"""Syntax tree to model. Every stage runs, so that one pass reports all errors."""

from collections.abc import Callable
from types import MappingProxyType

import attrs

from railscript.compile.files import read_statements
from railscript.compile.imports import compile_imports
from railscript.compile.railway import compile_areas, compile_resources
from railscript.compile.reuse import compile_reuses
from railscript.compile.scope import Scope
from railscript.compile.studies import compile_studies
from railscript.compile.timetable import TimetableBuilder
from railscript.compile.trains import compile_routes, compile_trains
from railscript.host.registry import Registry
from railscript.language.diagnostics import Problems
from railscript.language.source import Source
from railscript.model import Model


def compile_model(
    source: Source, registry: Registry, problems: Problems, progress: Callable[[str], None]
) -> Model | None:
    """The model, or None if the railway has errors. Runs with errors are reported and left out."""
    statements = read_statements(source, problems, progress)
    scope = Scope(problems)
    if not statements.whole:
        scope.expect_gaps()
    builder = TimetableBuilder()
    notes = compile_imports(statements.of("import"), registry, scope, builder, progress)
    progress("checking the railway")
    compile_resources(statements.of("resource"), scope)
    compile_areas(statements.of("area"), scope)
    compile_routes(statements.of("route"), scope)
    compile_trains(statements.of("train"), scope, builder)
    timetable = None if problems.errors else builder.build(scope.resources.defined())
    reuses = compile_reuses(statements.of("reuse"), scope, timetable)
    studies = compile_studies(statements.of("study"), registry, scope)
    if timetable is None:
        return None
    return Model(
        resources=MappingProxyType(scope.resources.defined()),
        areas=MappingProxyType(scope.areas.defined()),
        routes=MappingProxyType(scope.routes.defined()),
        trains=MappingProxyType(scope.trains.defined()),
        timetable=attrs.evolve(timetable, reuses=reuses) if reuses else timetable,
        studies=MappingProxyType(studies),
        notes=notes,
    )
