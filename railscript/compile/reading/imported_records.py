"""From what an importer returns to records. They pass the same grammar as a user's file."""

from collections.abc import Iterator

import attrs
import numpy as np

from railscript.compile.reading.files import reported
from railscript.language.diagnostics import Problems
from railscript.language.parser import TOP_LEVEL, Parser
from railscript.language.records import Record, kind_of
from railscript.language.records.base import Declaration
from railscript.language.records.file import ScenarioRecord
from railscript.language.records.trains import Columns, TimetableRecord
from railscript.language.source import Source, Span
from railscript.language.syntax import Syntax
from railscript.language.wording import quoted
from railscript.plugin import Imported, ImportedRecord, ImportedRows
from railscript.plugin.importer import Whereabouts

_PARSER = Parser(has_templates=False)


def imported_records(imported: Imported, file_name: str, statement: Span, problems: Problems) -> list[Record]:
    records = list(_PARSER.parse(Source(f"{file_name} (as imported)", imported.text, statement), problems))
    records += (_record(each, statement) for each in imported.records)
    return list(_importable(records, problems))


def _importable(records: list[Record], problems: Problems) -> Iterator[Record]:
    for record in records:
        kind = kind_of(record) or Record
        if kind is TimetableRecord or (
            issubclass(kind, Declaration) and not kind.is_question and kind is not ScenarioRecord
        ):
            yield reported(record, problems)
        else:
            message = f"an importer cannot declare {quoted(record.syntax.keyword)}"
            problems.error(message, record.span, "tell the plugin's authors")


def _record(given: ImportedRecord, statement: Span) -> Record:
    record = _PARSER.read(_syntax(given, statement), TOP_LEVEL)
    if not isinstance(rows := given.block, ImportedRows):
        return record
    names = Syntax(list(rows.trains), lambda row: rows.span(row) if rows.span and row is not None else record.span)
    return attrs.evolve(record, block=(Columns(names, (), np.asarray(rows.times, float)),) if names.words else ())


def _syntax(given: ImportedRecord, around: Whereabouts) -> Syntax:
    """A record without a place of its own has that of the one around it."""
    whole = given.span or around

    def locate(word: int | None) -> Span:
        found = whole if word is None else given.word_spans.get(word, whole)
        return found if isinstance(found, Span) else found()

    block = None if isinstance(given.block, ImportedRows) else [_syntax(each, whole) for each in given.block]
    return Syntax(list(given.words), locate, block or None)
