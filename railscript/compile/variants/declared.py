"""What a list of records declares."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from railscript.language.records import Faulty, Record
from railscript.language.records.base import Declaration, Identity
from railscript.language.records.demand import CorridorRecord
from railscript.language.records.network import NetworkRecord
from railscript.language.records.trains import TimetableRecord
from railscript.language.wording import suggest


class DeclaredAt(NamedTuple):
    record: Record
    owner: Record | None
    """The network or timetable that it stands in."""


def entries_of(records: Iterable[Record]) -> Iterator[tuple[Identity, DeclaredAt]]:
    for record in records:
        for identity in record.identities:
            yield identity, DeclaredAt(record, None)
        if isinstance(record, NetworkRecord | TimetableRecord):
            yield from ((identity, DeclaredAt(part, record)) for part in record.block for identity in part.identities)


class Declared(dict[Identity, DeclaredAt]):
    def __init__(self, records: Iterable[Record]) -> None:
        records = list(records)
        super().__init__(entries_of(records))
        self._corridors = [each for each in records if isinstance(each, CorridorRecord)]
        inner = [part for each in records if isinstance(each, NetworkRecord | TimetableRecord) for part in each.block]
        kinds = [each.kind for each in (*records, *inner) if isinstance(each, Faulty)]
        self.may_lack_some = any(kind is None or issubclass(kind, Declaration | TimetableRecord) for kind in kinds)
        """A declaration could not be read."""

    def corridors_between(self, ends: Identity) -> list[Identity]:
        return [each.identities[0] for each in self._corridors if each.ends == ends]

    def meant_by(self, record: Record) -> tuple[Identity, ...]:
        """A corridor without a name of its own also means the only one between its ends."""
        is_open = isinstance(record, CorridorRecord) and not record.title and record.identities[0] not in self
        if is_open and isinstance(record, CorridorRecord) and len(found := self.corridors_between(record.ends)) == 1:
            return tuple(found)
        return record.identities

    def hint_for(self, unknown: Identity) -> str | None:
        return suggest(unknown.label, sorted(each.label for each in self if each.kind == unknown.kind))
