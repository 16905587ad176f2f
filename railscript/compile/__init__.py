"""Syntax tree to model. Every stage runs, so that one pass reports all errors."""

from collections.abc import Callable
from types import MappingProxyType

import attrs

from railscript.compile.assumptions import derivation_notes
from railscript.compile.calls import Calls
from railscript.compile.files import read_statements
from railscript.compile.imports import compile_imports
from railscript.compile.members import Members
from railscript.compile.network import Railway
from railscript.compile.railway import compile_areas, compile_resources
from railscript.compile.reuse import read_reuses, timed_reuses
from railscript.compile.routes import Routes
from railscript.compile.scope import Scope
from railscript.compile.signalling import compile_signalling
from railscript.compile.stock import compile_stock
from railscript.compile.studies import compile_studies
from railscript.compile.timetable import TimetableBuilder
from railscript.compile.tracks import choose_tracks
from railscript.compile.trains import Trains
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
    compile_stock(statements.of("stock"), scope)
    compile_signalling(statements.of("signalling"), scope)
    compile_resources(statements.of("resource"), scope)
    railway = Railway(statements.of("network"), scope)
    members, routes, calls = Members(scope, railway), Routes(scope), Calls(scope, railway)
    compile_areas(statements.of("area"), scope, members)
    routes.compile(statements.of("route"))
    progress("deriving holds")
    trains = Trains(scope, routes, calls, members)
    trains.read(statements.of("train"), "train")
    trains.read(statements.of("shunting"), "shunting")
    trains.read(statements.of("possession"), "possession")
    trains.declare(builder)
    routes.warn_of_opposite_gradients()
    sound = not problems.errors
    turnarounds = read_reuses(statements.of("reuse"), scope)
    studies = compile_studies(statements.of("study"), registry, scope)
    if not sound:
        return None
    turns = choose_tracks(builder, turnarounds, railway, scope)
    timetable, declared = builder.build(scope.resources.defined()), scope.trains.defined()
    reuses = timed_reuses(turnarounds, declared, timetable)
    derived = derivation_notes(scope, routes, railway, calls, trains.supplements, turns)
    return Model(
        resources=MappingProxyType(scope.resources.defined()),
        areas=MappingProxyType(scope.areas.defined()),
        routes=MappingProxyType(scope.routes.defined()),
        trains=MappingProxyType(declared),
        timetable=attrs.evolve(timetable, reuses=reuses) if reuses else timetable,
        studies=MappingProxyType(studies),
        notes=tuple(dict.fromkeys((*notes, *derived))),
        stock=MappingProxyType(scope.stock.defined()),
        network=railway.network,
    )
