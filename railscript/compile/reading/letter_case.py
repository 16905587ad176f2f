"""Names that a table writes in another letter case than the study."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable

import attrs

from railscript.language.decoding import normal_name
from railscript.language.parser import Parser
from railscript.language.records import Record
from railscript.language.records.network import StationRecord, StationTracksRecord
from railscript.language.records.routes import AtPlace
from railscript.language.records.track import MemberResourcesRecord
from railscript.language.records.trains import TrainRecord, UseStockRecord
from railscript.language.spelling import spell_name
from railscript.language.syntax import Name
from railscript.language.wording import listed, quoted
from railscript.plugin import Imported

_BETWEEN_PLACES = re.compile(r"(/(?:from |to )?|->|--|\()")
"""In the name of a network's resource."""


class Respelling:
    """Gives a name the spelling of the one known name that differs from it only in case."""

    def __init__(self, known: Iterable[str]) -> None:
        self._known: dict[str, set[str]] = defaultdict(set)
        for name in known:
            self._known[name.casefold()].add(name)
        self._changed: dict[str, str] = {}

    def __contains__(self, name: str) -> bool:
        return name.casefold() in self._known

    def __call__(self, text: str) -> str:
        name = normal_name(text)
        matches = self._known.get(name.casefold(), set())
        if len(matches) != 1 or name in matches:
            return name
        [self._changed[name]] = matches
        return self._changed[name]

    def notes(self, file: str) -> list[str]:
        return _notes(file, self._changed)


def _notes(file: str, changed: dict[str, str]) -> list[str]:
    pairs = [f"{quoted(name)} as {quoted(known)}" for name, known in changed.items()]
    return [f"{file}: names that differ only in letter case are read alike: {listed(pairs, 3)}."] if pairs else []


class StudyNames:
    """The names that an imported table may refer to."""

    def __init__(self, records: Iterable[Record], resources: Iterable[str]) -> None:
        """`resources` come from other imports."""
        declared: dict[str, list[str]] = defaultdict(list, resource=list(resources))
        tracks: dict[str, list[str]] = defaultdict(list)
        for record in (inner for each in records if not isinstance(each, TrainRecord) for inner in each.walk()):
            for identity in record.identities:
                declared[identity.kind].append(identity.label)
            if isinstance(record, MemberResourcesRecord):
                declared["resource"] += [name.text for name in record.value]
            elif isinstance(record, StationRecord):
                given = record.inner(StationTracksRecord)
                names = given.tracks if given and isinstance(given.tracks, tuple) else ()
                tracks |= {station.text: [name.text for name in names] for station in record.names}
        self._place, self._stock = Respelling(declared["place"]), Respelling(declared["stock"])
        self._resource = Respelling(declared["resource"])
        self._tracks = {station: Respelling(names) for station, names in tracks.items()}
        self._changed: dict[str, str] = {}

    def applied(self, file: str, imported: Imported, made: list[Record]) -> tuple[Imported, list[Record]]:
        """The table's resources and trains, with the study's spellings and a note of them."""
        made = [
            attrs.evolve(each, block=tuple(map(self._respelt, each.block))) if isinstance(each, TrainRecord) else each
            for each in made
        ]
        timetable = imported.timetable
        # Two spellings in one table may be meant as two resources.
        spellings = Counter(name.casefold() for name in timetable.resources)
        resources = {name: self._resource_name(name) for name in timetable.resources if spellings[name.casefold()] == 1}
        self._changed |= {name: known for name, known in resources.items() if name != known}
        timetable = attrs.evolve(timetable, resources=tuple(resources.get(name, name) for name in timetable.resources))
        return attrs.evolve(imported, timetable=timetable, notes=(*imported.notes, *_notes(file, self._changed))), made

    def _resource_name(self, name: str) -> str:
        if name in self._resource or "/" not in name:
            return self._resource(name)
        station, _, track = name.rpartition("/")
        if tracks := self._tracks.get(self._place(station)):
            return f"{self._place(station)}/{tracks(track)}"
        return "".join(map(self._place, _BETWEEN_PLACES.split(name)))

    def _respelt(self, record: Record) -> Record:
        meant: dict[Name, str] = {}
        if isinstance(record, UseStockRecord):
            meant[record.value] = self._stock(record.value.text)
        elif isinstance(record, AtPlace):
            meant[record.place] = place = self._place(record.place.text)
            if (track := dict(record.details).get("track")) and place in self._tracks:
                meant[track] = self._tracks[place](track.text)
        if not (changed := {name: known for name, known in meant.items() if known != name.text}):
            return record
        words = list(record.syntax.words)
        for name, known in changed.items():
            self._changed[name.text], words[name.number] = known, spell_name(known)
        return Parser().reread(record, attrs.evolve(record.syntax, words=words))
