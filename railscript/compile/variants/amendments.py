"""`amend`."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

import attrs

from railscript.compile.scope import Scope
from railscript.compile.variants.declared import Declared
from railscript.compile.variants.merging import merged
from railscript.compile.variants.rows import as_train, rows_of
from railscript.language.diagnostics import Problems
from railscript.language.records import Faulty, Record
from railscript.language.records.base import Identity, ListDeclaration
from railscript.language.records.network import NetworkRecord
from railscript.language.records.routes import RouteRecord
from railscript.language.records.trains import Columns, RowRecord, TimetableRecord
from railscript.language.wording import quoted


def amend_all(
    records: list[Record], changes: Sequence[Record], problems: Problems, context: Iterable[Record] = ()
) -> tuple[list[Record], list[Record]]:
    """The amended records, and the changes that none of them is meant by. `context` may have more routes."""
    if not changes:
        return records, []
    amender = _Amender([*context, *records], changes, problems)
    amended = [each for record in records for each in amender.applied(record)]
    return amended, [change for own in amender.waiting.values() for change in own]


def with_amendments(
    imported: list[Record], changes: Sequence[Record], own: Iterable[Record], scope: Scope
) -> list[Record]:
    """The last chance for each change: one that means no imported record is an error."""
    amended, left_over = amend_all(imported, changes, scope.problems, own)
    if left_over and scope.resources.complete and not (declared := Declared([*own, *imported])).may_lack_some:
        for change in left_over:
            identity = change.identities[0]
            message = f"there is no {change.keyword or identity.kind} {quoted(identity.label)} to amend"
            scope.problems.error(message, change.span, _hint(change, declared, scope))
    return amended


def _hint(change: Record, declared: Declared, scope: Scope) -> str:
    identity = change.identities[0]
    series = identity._replace(names=(identity.label.rpartition(".")[0],))
    if identity.kind == "train" and identity.label in scope.trains.items:
        return "it is imported as holds, which cannot be amended; drop it, and declare another train"
    if identity.kind == "train" and series in declared:
        return f"amend the whole series {quoted(series.label)}; or drop this train, and declare another"
    if len(declared.corridors_between(identity)) > 1:
        return "several corridors join these places; give its 'via', or its name"
    return declared.hint_for(identity) or "to add it, leave out 'amend'"


class _Amender:
    def __init__(self, records: list[Record], changes: Sequence[Record], problems: Problems) -> None:
        self._problems = problems
        self._routes = {each.name.text: each for each in records if isinstance(each, RouteRecord)}
        declared = Declared(each for each in records if each.is_question)
        self.waiting: dict[Identity, list[Record]] = defaultdict(list)
        for change in (part for each in changes if not isinstance(each, Faulty) for part in each.parts()):
            self.waiting[declared.meant_by(change)[0]].append(change)

    def applied(self, record: Record) -> Iterator[Record]:
        if isinstance(record, TimetableRecord):
            yield from self._timetable(record)
        elif isinstance(record, NetworkRecord):
            network = self._changed(record)
            yield attrs.evolve(network, block=tuple(each for part in network.block for each in self.applied(part)))
        elif not any(identity in self.waiting for identity in record.identities):
            yield record
        elif isinstance(record, ListDeclaration):
            identities = record.identities
            for is_meant, numbers in groupby(range(len(identities)), lambda entry: identities[entry] in self.waiting):
                entries = list(numbers)
                yield from [self._changed(record.only([n])) for n in entries] if is_meant else [record.only(entries)]
        else:
            yield self._changed(record)

    def _changed(self, record: Record) -> Record:
        for change in self.waiting.pop(record.identities[0], ()):
            with self._problems:
                record = merged(record, change)
        return record

    def _timetable(self, timetable: TimetableRecord) -> Iterator[Record]:
        """An amended row becomes a train of its own."""
        columns = timetable.inner(Columns)
        identities = columns.identities if columns else [key for row in timetable.block for key in row.identities]
        if not (meant := {identity for identity in identities if identity in self.waiting}):
            yield timetable
            return
        timetable = attrs.evolve(timetable, block=rows_of(columns)) if columns else timetable
        if rest := timetable.without(meant):
            yield rest
        for row in timetable.block:
            if isinstance(row, RowRecord) and row.identities[0] in meant:
                with self._problems:
                    yield self._changed(as_train(row, timetable, self._routes.get(timetable.route.text)))
