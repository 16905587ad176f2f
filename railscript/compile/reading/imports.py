"""`import`."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import attrs
import numpy as np

from railscript.compile.contents import Records
from railscript.compile.reading.files import path_of
from railscript.compile.reading.imported_records import imported_records
from railscript.compile.reading.letter_case import StudyNames
from railscript.compile.reading.options import compile_options
from railscript.compile.scope import Scope
from railscript.compile.statements.trains.timetable import TimetableBuilder
from railscript.host.guard import guarded
from railscript.host.registry import Registry
from railscript.language.diagnostics import InputError, Problems
from railscript.language.mirror import located
from railscript.language.records import Record
from railscript.language.records.file import ImportFileRecord
from railscript.language.wording import listed, quoted
from railscript.model import Resource, Timetable, Train
from railscript.plugin import ImportContext, Imported, RunError, TableOptions


class FileContent(NamedTuple):
    imported: Imported | None
    records: list[Record]
    problems: Problems


class Imports:
    """Reads each file once, however many points of a sweep use it."""

    def __init__(self, registry: Registry) -> None:
        self._registry = registry
        self._read: dict[object, FileContent] = {}

    def compile(
        self, own: Records, scope: Scope, builder: TimetableBuilder, progress: Callable[[str], None]
    ) -> tuple[tuple[str, ...], list[Record]]:
        """Declare the files' timetables. Returns the importers' notes, and the records that they have made."""
        notes: dict[str, None] = {}
        made: list[Record] = []
        for record in own.of(ImportFileRecord):
            imported, declarations, problems = self.read(record, own, progress)
            scope.problems.take_over(problems)
            if imported is None or problems.errors:
                scope.expect_gaps()
                continue
            made += declarations
            timetable = imported.timetable
            if scope.dropped_trains:
                timetable = timetable.of_trains(np.array([not scope.drops(name) for name in timetable.trains], bool))
            _declare(timetable, record, scope)
            if timetable.resources:
                builder.add_import(timetable)
            notes |= dict.fromkeys(imported.notes)
        return tuple(notes), made

    def read(self, record: ImportFileRecord, own: Records, progress: Callable[[str], None]) -> FileContent:
        """A table's names get the letter case that they have in `own`, and in what else that imports."""
        content = self._read_once(record, progress)
        if content.imported is None or not self._is_table(record):
            return content
        records = list(own)
        resources: list[str] = []
        is_earlier = True
        for other in own.of(ImportFileRecord):
            is_earlier &= other is not record
            imported, declarations, _ = self._read_once(other, progress)
            if imported and (is_earlier or not self._is_table(other)):
                records += declarations
                resources += imported.timetable.resources
        respelt = StudyNames(records, resources).applied(_file_name(record), content.imported, content.records)
        return FileContent(*respelt, content.problems)

    def _is_table(self, record: ImportFileRecord) -> bool:
        return issubclass(self._registry.importers.find(record.format.text).feature.options, TableOptions)

    def _read_once(self, record: ImportFileRecord, progress: Callable[[str], None]) -> FileContent:
        key = record.span, str([each.syntax.words for each in record.walk()])
        if key not in self._read:
            imported, problems = None, Problems()
            try:
                imported = _read(record, self._registry, Scope(problems), progress)
            except InputError as error:
                problems.record(error, record.span)
            except RunError as error:
                problems.error(str(error), record.span, error.hint)
            records = imported_records(imported, _file_name(record), record.span, problems) if imported else []
            self._read[key] = FileContent(imported, records, problems)
        return self._read[key]


def _read(
    record: ImportFileRecord, registry: Registry, scope: Scope, progress: Callable[[str], None]
) -> Imported | None:
    path = path_of(record.path)
    try:
        offer = registry.importers.find(record.format.text)
    except InputError as error:
        scope.problems.record(error, record.format.span)
        return None
    if not (options := compile_options(record, offer, scope)):
        return None
    progress(f"importing {path}")
    warned: list[str] = []
    scope.problems.files.setdefault(path)
    context = ImportContext(located(path), record.span, scope.problems, warned, options.spans)
    try:
        with guarded(offer.plugin):
            imported = offer.feature.read(context, options.value)
            if not isinstance(imported, Imported):
                raise TypeError(f"its importer returned {type(imported).__name__}, not Imported")
    except InputError as error:
        scope.problems.record(error, context.span_of(error.option or ""))
        return None
    return attrs.evolve(imported, notes=(*imported.notes, *warned))


def _file_name(record: ImportFileRecord) -> str:
    return Path(record.path.text).name


def _declare(timetable: Timetable, record: Record, scope: Scope) -> None:
    # Files share track, so a resource may come from several of them, and be declared too.
    scope.resources.items.update({name: Resource(name) for name in timetable.resources})
    if taken := [quoted(name) for name in timetable.trains if name in scope.trains.items]:
        hint = "a train's holds must all come from one import"
        scope.problems.error(f"an earlier import already has the trains {listed(taken, 3)}", record.span, hint)
        scope.trains.complete = False
        return
    for name in timetable.trains:
        scope.trains.declare(name, record, Train(name))
