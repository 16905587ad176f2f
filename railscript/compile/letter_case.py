"""Names that a table writes in another letter case than the study."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

import attrs

from railscript.compile.arguments import name_of
from railscript.compile.declarations import entries_of, keys_of
from railscript.language.decoding import normal_name
from railscript.language.spelling import spell_name
from railscript.language.syntax import Statement, Substitute, Token
from railscript.language.wording import listed, quoted
from railscript.plugin import Imported

DECLARING_KEYWORDS = ("network", "stock", "resource", "area", "possession")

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

    def __init__(self, statements: list[Statement], resources: Iterable[str]) -> None:
        """`resources` come from other imports."""
        statements = [each for each in statements if each.keyword in DECLARING_KEYWORDS and not each.damaged]
        declared = defaultdict(list)
        for statement in statements:
            for kind, name, *_ in keys_of(statement, parts=True):
                declared[kind].append(name)
        self._place, self._stock = Respelling(declared["place"]), Respelling(declared["stock"])
        self._resource = Respelling([*declared["resource"], *_listed(statements, "resources"), *resources])
        tracks: dict[str, list[str]] = defaultdict(list)
        for station in _inner(statements, "station"):
            for _, name in keys_of(station):
                tracks[name] += _listed([station], "tracks")
        self._tracks = {station: Respelling(names) for station, names in tracks.items()}
        self._changed: dict[str, str] = {}

    def applied(self, file: str, imported: Imported, made: list[Statement]) -> tuple[Imported, list[Statement]]:
        """The table's resources and trains, with the study's spellings and a note of them."""
        made = [
            attrs.evolve(each, block=list(map(self._line, each.block)))
            if each.keyword == "train" and each.block
            else each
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

    def _line(self, line: Statement) -> Statement:
        tokens = list(line.tokens)
        if line.keyword in ("stock", "call", "pass") and len(tokens) > 1:
            respell = self._stock if line.keyword == "stock" else self._place
            tokens[1] = self._token(line, tokens[1], respell)
            if tokens[-2] == "track" and (tracks := self._tracks.get(name_of(line, tokens[1]).text)):
                tokens[-1] = self._token(line, tokens[-1], tracks)
        return line if tokens == line.tokens else attrs.evolve(line, tokens=tokens)

    def _token(self, line: Statement, token: Token, respell: Respelling) -> Token:
        name = name_of(line, token).text
        if (known := respell(name)) == name:
            return token
        self._changed[name] = known
        made = Substitute(spell_name(known))
        made.type = "TEXT" if made.startswith('"') else "WORD"
        made.start, made.stop, made.number = token.start, token.end, None
        return made


def _inner(statements: list[Statement], keyword: str) -> Iterator[Statement]:
    return (line for each in statements for line in each.block or () if line.keyword == keyword)


def _listed(statements: list[Statement], keyword: str) -> list[str]:
    return [name_of(line, entry[0]).text for line in _inner(statements, keyword) for entry in entries_of(line)]
