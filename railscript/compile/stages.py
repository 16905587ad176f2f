"""From one variant's statements to its model. Every stage runs, so that one pass reports all errors."""

from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import NamedTuple

import attrs
import numpy as np

from railscript.compile.amendments import with_imported
from railscript.compile.arguments import Arguments
from railscript.compile.assumptions import Derivations, train_notes
from railscript.compile.braking import warn_of_short_blocks
from railscript.compile.calls import Calls
from railscript.compile.corrections import warn_of_stray_corrections
from railscript.compile.corridors import compile_corridors
from railscript.compile.evidence import Evidence
from railscript.compile.imports import Imports
from railscript.compile.members import Members
from railscript.compile.network import Railway
from railscript.compile.nodes import compile_nodes
from railscript.compile.platforms import Platforms
from railscript.compile.railway import compile_areas, compile_resources
from railscript.compile.reuse import read_reuses, timed_reuses
from railscript.compile.routes import Routes
from railscript.compile.scenarios import Scenario
from railscript.compile.scope import Scope
from railscript.compile.services import compile_services
from railscript.compile.signalling import compile_signalling
from railscript.compile.stock import compile_stock
from railscript.compile.studies import compile_studies
from railscript.compile.tables import Tables
from railscript.compile.timetable import TimetableBuilder
from railscript.compile.tracks import choose_tracks
from railscript.compile.traffic import compile_traffic
from railscript.compile.trains import Trains
from railscript.derive.network.sides import Sides
from railscript.host.registry import Registry
from railscript.language.diagnostics import Problems
from railscript.language.syntax import Statement
from railscript.model import Model

QUESTION_KEYWORDS = ("traffic", "corridor", "study")
"""Nothing in the railway depends on these, so a sweep over them alone compiles the railway once."""

ByKeyword = Mapping[str, list[Statement]]


class CompiledRailway(NamedTuple):
    model: Model | None
    scope: Scope
    network: Railway


def _read_notes(statements: list[Statement], scope: Scope) -> list[str]:
    notes = []
    for statement in statements:
        if not statement.damaged:
            with scope.problems:
                arguments = Arguments(statement, 'note "Speeds are assumed."')
                notes.append(arguments.text("a text in quotes").text)
                arguments.end()
    return notes


def _with_overnight(model: Model, earlier: set[str]) -> Model:
    """Sets the trains of earlier days aside, for the periods of clock times."""
    own = {name: train for name, train in model.trains.items() if name not in earlier}
    timetable = model.timetable.of_trains(np.array([name in own for name in model.timetable.trains], bool))
    overnight = model.trains, model.timetable
    return attrs.evolve(model, trains=MappingProxyType(own), timetable=timetable, overnight=overnight)


class Stages:
    """It keeps what it has read from other files."""

    def __init__(self, registry: Registry) -> None:
        self._registry = registry
        self.imports = Imports(registry)
        self.tables = Tables()

    def railway(
        self, found: ByKeyword, scenario: Scenario, sound: bool, progress: Callable[[str], None]
    ) -> CompiledRailway:
        """The model is None after an error, here or (not `sound`) before. The diagnostics are in the scope."""
        scope, builder = Scope(Problems()), TimetableBuilder()
        scope.dropped_trains = dict.fromkeys(scenario.dropped_trains, False)
        if not scenario.whole:
            scope.expect_gaps()
        notes, imported = self.imports.compile(found, scope, builder, progress)
        own, found = found, with_imported(found, imported) if imported else found
        progress("checking the railway")
        notes = (*_read_notes(found["note"], scope), *notes)
        compile_stock(found["stock"], scope)
        compile_signalling(found["signalling"], scope)
        compile_resources(found["resource"], scope)
        railway = Railway(found["network"], scope)
        members, calls = Members(scope, railway), Calls(scope, railway)
        routes = Routes(scope, calls)
        trains = Trains(scope, routes, calls, members, railway)
        evidence = Evidence(found, railway, routes, trains, scope)
        compile_areas(found["area"], scope, members)
        routes.compile(evidence.rest["route"])
        compile_nodes(found["node"], scope, self.tables, routes, railway)
        progress("deriving holds")
        trains.read(evidence.rest["train"], "train")
        trains.read_timetables(evidence.rest["timetable"])
        trains.read(found["shunting"], "shunting")
        trains.read(found["possession"], "possession")
        trains.declare(builder)
        scope.require_dropped(scenario.dropped_trains)
        derived, sides = Derivations(scope, routes, railway, calls, evidence), Sides(railway.network, builder.movements)
        of_trains = list(derived.notes()) if sound and not scope.problems.errors else []
        compile_services(found["service"], scope, routes, derived, builder, sides)
        routes.warn_of_opposite_gradients()
        sound = sound and not scope.problems.errors
        turnarounds = read_reuses(found["reuse"], scope, scenario.dropped_reuses)
        if not sound:
            return CompiledRailway(None, scope, railway)
        platforms = Platforms(turnarounds, builder, scope)
        turns = platforms.turns + choose_tracks(builder, turnarounds, evidence.joints, sides, railway, scope)
        of_trains += [*train_notes(scope, trains.supplements, turns), *platforms.notes()]
        of_trains += warn_of_short_blocks(scope, routes, railway)
        warn_of_stray_corrections(own, imported, railway, scope.problems)
        timetable, declared = builder.build(scope.resources.defined()), scope.trains.defined()
        reuses = timed_reuses(turnarounds, declared, timetable)
        model = Model(
            resources=MappingProxyType(scope.resources.defined()),
            areas=MappingProxyType(scope.areas.defined()),
            routes=MappingProxyType(scope.routes.defined()),
            trains=MappingProxyType(declared),
            timetable=attrs.evolve(timetable, reuses=reuses) if reuses else timetable,
            studies={},
            notes=tuple(dict.fromkeys((*notes, *evidence.notes, *of_trains))),
            stock=MappingProxyType(scope.stock.defined()),
            network=railway.network,
            nodes=MappingProxyType(scope.nodes.defined()),
            services=MappingProxyType(scope.services.defined()),
            estimate=evidence.estimate,
        )
        if trains.of_earlier_days:
            model = _with_overnight(model, trains.of_earlier_days)
        return CompiledRailway(model, scope, railway)

    def questions(self, found: ByKeyword, railway: CompiledRailway, problems: Problems) -> Model | None:
        """Runs with errors are reported and left out."""
        problems.take_over(railway.scope.problems)
        scope, errors_before = railway.scope.continued(problems), problems.errors
        compile_traffic(found["traffic"], scope, self.tables)
        compile_corridors(found["corridor"], scope, railway.network)
        declared = [*scope.traffic.items.values(), *scope.corridors.items.values()]
        sound = problems.errors == errors_before and None not in declared
        studies = compile_studies(found["study"], self._registry, scope)
        if railway.model is None or not sound:
            return None
        return attrs.evolve(
            railway.model,
            traffic=MappingProxyType(scope.traffic.defined()),
            corridors=MappingProxyType(scope.corridors.defined()),
            studies=MappingProxyType(studies),
            notes=tuple(dict.fromkeys((*railway.model.notes, *scope.notes))),
        )
