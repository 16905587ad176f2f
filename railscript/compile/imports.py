"""`import`."""

from collections.abc import Callable

import attrs

from railscript.compile.arguments import Arguments
from railscript.compile.options import compile_options
from railscript.compile.scope import Scope
from railscript.compile.timetable import TimetableBuilder
from railscript.host.guard import guarded
from railscript.host.registry import Registry
from railscript.language.diagnostics import InputError
from railscript.language.source import Span
from railscript.language.syntax import Statement
from railscript.language.wording import listed, quoted
from railscript.model import Resource, Timetable, Train
from railscript.plugin import ImportContext, Imported, RunError


def compile_imports(
    statements: list[Statement],
    registry: Registry,
    scope: Scope,
    builder: TimetableBuilder,
    progress: Callable[[str], None],
) -> tuple[str, ...]:
    """Declare what the files hold. Returns the importers' notes."""
    notes: dict[str, None] = {}
    for statement in statements:
        imported, errors_before = None, scope.problems.errors
        try:
            imported = None if statement.damaged else _read(statement, registry, scope, progress)
        except InputError as error:
            scope.problems.record(error, statement.span)
        except RunError as error:
            scope.problems.error(str(error), statement.span, error.hint)
        if imported is None or scope.problems.errors > errors_before:
            scope.resources.complete = scope.trains.complete = False
        else:
            _declare(imported.timetable, statement.span, scope)
            builder.add_import(imported.timetable)
            notes |= dict.fromkeys(imported.notes)
    return tuple(notes)


def _read(statement: Statement, registry: Registry, scope: Scope, progress: Callable[[str], None]) -> Imported | None:
    arguments = Arguments(statement, 'import csv "holds.csv"')
    name = arguments.name("a format")
    if name.token.type == "TEXT" and len(statement.tokens) == 2:
        raise arguments.error("the file's format is missing", name.token)
    path = arguments.path()
    arguments.end(block=True)
    try:
        offer = registry.importers.find(name.text)
    except InputError as error:
        scope.problems.record(error, name.span)
        return None
    if not (options := compile_options(statement, offer, scope)):
        return None
    progress(f"importing {path}")
    warned: list[str] = []
    try:
        with guarded(offer.plugin):
            imported = offer.feature.read(ImportContext(path, statement.span, scope.problems, warned), options.value)
            if not isinstance(imported, Imported):
                raise TypeError(f"its importer returned {type(imported).__name__}, not Imported")
    except InputError as error:
        scope.problems.record(error, options.spans.get(error.option or "", statement.span))
        return None
    return attrs.evolve(imported, notes=(*imported.notes, *warned))


def _declare(timetable: Timetable, span: Span, scope: Scope) -> None:
    # Files share track, so a resource may come from several of them, and be declared too.
    scope.resources.items.update({name: Resource(name) for name in timetable.resources})
    if taken := [quoted(name) for name in timetable.trains if name in scope.trains.items]:
        hint = "a train's holds must all come from one import"
        scope.problems.error(f"an earlier import already has the trains {listed(taken, 3)}", span, hint)
        scope.trains.complete = False
        return
    for name in timetable.trains:
        scope.trains.declare(name, span, Train(name))
