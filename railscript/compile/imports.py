"""`import`."""

from collections.abc import Callable, Mapping
from pathlib import Path

import attrs
import numpy as np

from railscript.compile.arguments import Arguments, name_of
from railscript.compile.letter_case import DECLARING_KEYWORDS, StudyNames
from railscript.compile.options import compile_options
from railscript.compile.scope import Scope
from railscript.compile.timetable import TimetableBuilder
from railscript.host.guard import guarded
from railscript.host.registry import Registry
from railscript.language.diagnostics import InputError, Problems
from railscript.language.mirror import located
from railscript.language.parser import parse
from railscript.language.source import Source, Span
from railscript.language.syntax import Statement
from railscript.language.wording import listed, quoted
from railscript.model import Resource, Timetable, Train
from railscript.plugin import ImportContext, Imported, RunError, TableOptions

IMPORTED_KEYWORDS = (
    *("resource", "area", "stock", "signalling", "network", "route"),
    *("train", "timetable", "shunting", "possession", "reuse", "node", "service"),
)


class Imports:
    """Reads each file once, however many points of a sweep use it."""

    def __init__(self, registry: Registry) -> None:
        self._registry = registry
        self._read: dict[object, tuple[Imported | None, list[Statement], Problems]] = {}

    def compile(
        self,
        found: Mapping[str, list[Statement]],
        scope: Scope,
        builder: TimetableBuilder,
        progress: Callable[[str], None],
    ) -> tuple[tuple[str, ...], list[Statement]]:
        """Declare the files' timetables. Returns the importers' notes, and the statements that they have made."""
        notes: dict[str, None] = {}
        made: list[Statement] = []
        for statement in found["import"]:
            imported, declarations, problems = self.read(statement, found, progress)
            scope.problems.take_over(problems)
            if imported is None or problems.errors:
                scope.expect_gaps()
                continue
            made += declarations
            timetable = imported.timetable
            if scope.dropped_trains:
                timetable = timetable.of_trains(np.array([not scope.drops(name) for name in timetable.trains], bool))
            _declare(timetable, statement.span, scope)
            if timetable.resources:
                builder.add_import(timetable)
            notes |= dict.fromkeys(imported.notes)
        return tuple(notes), made

    def read(
        self, statement: Statement, found: Mapping[str, list[Statement]], progress: Callable[[str], None]
    ) -> tuple[Imported | None, list[Statement], Problems]:
        """A table's names get the letter case that they have in `found`, and in what else that imports."""
        imported, made, problems = self._read_once(statement, progress)
        if imported is None or not self._is_table(statement):
            return imported, made, problems
        statements = [each for keyword in DECLARING_KEYWORDS for each in found[keyword]]
        resources: list[str] = []
        is_earlier = True
        for other in found["import"]:
            is_earlier &= other.span != statement.span
            content, declarations, _ = self._read_once(other, progress)
            if content and (is_earlier or not self._is_table(other)):
                statements += declarations
                resources += content.timetable.resources
        return *StudyNames(statements, resources).applied(_file_name(statement), imported, made), problems

    def _is_table(self, statement: Statement) -> bool:
        importer = self._registry.importers.find(name_of(statement, statement.tokens[1]).text)
        return issubclass(importer.feature.options, TableOptions)

    def _read_once(
        self, statement: Statement, progress: Callable[[str], None]
    ) -> tuple[Imported | None, list[Statement], Problems]:
        key = statement.span, str([statement.tokens, *(each.tokens for each in statement.block or ())])
        if key not in self._read:
            imported, problems = self._import(statement, progress)
            self._read[key] = imported, _declarations(imported, statement, problems) if imported else [], problems
        return self._read[key]

    def _import(self, statement: Statement, progress: Callable[[str], None]) -> tuple[Imported | None, Problems]:
        problems = Problems()
        try:
            return None if statement.damaged else _read(statement, self._registry, Scope(problems), progress), problems
        except InputError as error:
            problems.record(error, statement.span)
        except RunError as error:
            problems.error(str(error), statement.span, error.hint)
        return None, problems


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
    scope.problems.files.setdefault(path)
    try:
        with guarded(offer.plugin):
            imported = offer.feature.read(
                ImportContext(located(path), statement.span, scope.problems, warned), options.value
            )
            if not isinstance(imported, Imported):
                raise TypeError(f"its importer returned {type(imported).__name__}, not Imported")
    except InputError as error:
        scope.problems.record(error, options.spans.get(error.option or "", statement.span))
        return None
    return attrs.evolve(imported, notes=(*imported.notes, *warned))


def _file_name(statement: Statement) -> str:
    return Path(name_of(statement, statement.tokens[2]).text).name


def _declarations(imported: Imported, origin: Statement, problems: Problems) -> list[Statement]:
    name = f"{_file_name(origin)} (as imported)"
    statements = parse(Source(name, imported.text, origin.span), problems, ()) if imported.text else []
    for statement in statements:
        if statement.keyword not in IMPORTED_KEYWORDS:
            message = f"an importer cannot declare {quoted(statement.keyword)}"
            problems.error(message, statement.span, "tell the plugin's authors")
    return statements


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
