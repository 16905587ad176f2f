"""`network`, with its stations, junctions, sections and lines."""

from collections.abc import Mapping
from functools import partial
from types import MappingProxyType
from typing import Any

import attrs

from railscript.compile import values
from railscript.compile.arguments import Arguments, Name
from railscript.compile.blocks import Block
from railscript.compile.scope import Names, Scope
from railscript.compile.stretches import Stretch
from railscript.language.diagnostics import InputError
from railscript.language.spelling import spell_name
from railscript.language.syntax import Statement
from railscript.language.wording import listed, quoted
from railscript.model import Network, Place, Section
from railscript.model.network import MAX_STATION_TRACKS

MAX_SECTION_TRACKS = 12

_SECTION_USAGE = {
    "tracks": "tracks 2",
    "speed": "speed 100km/h",
    "block": "block 1500m",
    "signalling": "signalling lights",
    "approach": "approach 700m",
}
_STATION_DEFAULTS = {"dwell": "dwell 48s", "crossovers": "crossovers"}
_PLACE_USAGE = {
    "station": {"tracks": "tracks 4, or tracks 1a, 1b, 2"} | _STATION_DEFAULTS,
    "junction": {"dwell": "dwell 20s", "flyover": "flyover"},
}
_LINE_USAGE = _SECTION_USAGE | _STATION_DEFAULTS | {"station-tracks": "station-tracks 1", "via": "via B, C"}
_PARTS = {
    "station": 'station A "Aston" { tracks 4 }',
    "junction": "junction N1",
    "section": "section A -- B 4.2km",
    "line": "line A -- D { tracks 1 }",
}

_Properties = dict[str, Any]


class Parts:
    """What the statements give. A property that they leave out has the model's default, or is estimated later."""

    def __init__(self, statements: list[Statement], scope: Scope) -> None:
        self._scope = scope
        self.sections: Names[Section] = Names("section", scope.problems, "")
        self._given: dict[str, _Properties] = {}
        self._own: dict[str, _Properties] = {}
        """Of stations, without the network's defaults."""
        self._without_length: list[tuple[Name, Name, Statement]] = []
        networks = []
        for name, statement in scope.networks.headed(statements, "network north { station A, B; section A -- B 4km }"):
            scope.networks.reserve(name.text, name)
            block = Block(statement, scope.problems, _SECTION_USAGE | _STATION_DEFAULTS | _PARTS, repeatable=_PARTS)
            networks.append(block)
            block.each("station", partial(self._places, _station_defaults(block)), block=True)
            block.each("junction", partial(self._places, {}), block=True)
        scope.places.complete &= len(networks) == len(statements) and all(block.understood for block in networks)
        self.stretches: list[Stretch] = []
        for block in networks:
            block.each("section", partial(self._section, self._section_properties(block)), block=True)
            self.stretches += block.each("line", self._line, block=True)
        for each in self._without_length:
            self._refuse_without_length(*each)

    def network(self) -> Network:
        places, sections = self._scope.places.defined(), self.sections.defined()
        return Network(places=MappingProxyType(places), sections=MappingProxyType(sections))

    def declared(self) -> dict[str, set[str]]:
        return {name: set(properties) for name, properties in self._given.items()}

    def apply(self, along_lines: Mapping[str, _Properties]) -> None:
        """A line overrides what its sections say. For its stations, it only gives defaults."""
        places = self._scope.places.items
        for name, properties in along_lines.items():
            if section := self.sections.items.get(name):
                self._given[name] = self._given[name] | properties
                self.sections.items[name] = _section(section.ends, section.length, self._given[name])
            elif place := places[name]:
                self._given[name] = self._given[name] | properties | self._own[name]
                places[name] = attrs.evolve(place, **self._given[name])

    def _places(self, defaults: _Properties, arguments: Arguments) -> None:
        statement, places = arguments.statement, self._scope.places
        try:
            names = arguments.several(
                lambda: (arguments.name(f"a name for the {statement.keyword}"), _title(arguments))
            )
            arguments.end(block=True)
        except InputError:
            places.tolerate(statement)
            raise
        block = Block(statement, self._scope.problems, _PLACE_USAGE[statement.keyword])
        own = _station_defaults(block) | block.given({"flyover": Arguments.flag})
        tracks, is_least = block.one("tracks", _station_tracks) or (_numbered(2), True)
        if not is_least:
            own["tracks"] = tracks
        properties: _Properties = {
            "kind": statement.keyword,
            "tracks": tracks if statement.keyword == "station" else (),
        }
        for name, title in names:
            place = Place(name=name.text, title=title, **properties | defaults | own)
            if places.declare(name.text, name, place if block.sound else None):
                self._own[name.text], self._given[name.text] = own, defaults | own

    def _section_properties(self, block: Block) -> _Properties:
        readers = {
            "tracks": lambda arguments: arguments.count(MAX_SECTION_TRACKS),
            "speed": values.speed,
            "block": values.length,
            "signalling": self._scope.signalling.read,
            "approach": values.distance,
            "gradient": values.gradient,
        }
        return block.given(readers)

    def _ends(self, arguments: Arguments) -> tuple[Name, Name, bool]:
        """And whether both are known."""
        start = arguments.name("a place")
        arguments.expect("--")
        end = arguments.name("a place")
        return start, end, all([self._scope.places.find(start), self._scope.places.find(end)])

    def _section(self, defaults: _Properties, arguments: Arguments) -> None:
        (start, end, known), span = self._ends(arguments), arguments.statement.span
        usage = _SECTION_USAGE | {"gradient": "gradient 5permille"}
        properties = defaults | self._section_properties(Block(arguments.statement, self._scope.problems, usage))
        if arguments.done:
            if known:
                self._without_length.append((start, end, arguments.statement))
            return
        section = _section((start.text, end.text), values.length(arguments), properties)
        if start.text == end.text:
            raise InputError("the section ends where it begins", span=end.span, hint="join two different places")
        back = f"{end.text} -- {start.text}"
        if first := self.sections.place_of(section.name) or self.sections.place_of(back):
            hint = f"the other is at {first}; give one section more tracks, or put a junction on the second line"
            raise InputError(f"the section {section.name} is declared twice", span=span, hint=hint)
        self.sections.declare(section.name, span, section if known else None)
        self._given[section.name] = properties

    def _refuse_without_length(self, start: Name, end: Name, statement: Statement) -> None:
        """It may have been meant to correct a section, or a whole stretch."""
        neighbours = self.network().neighbours
        hint = f"add it: section {start.token} -- {end.token} 4.2km"
        if statement.block and neighbours[start.text] and neighbours[end.text]:
            nearest = listed([spell_name(each) for each in neighbours[start.text]])
            hint = (
                f"did you mean 'line {start.token} -- {end.token}', for all sections between them? "
                f"Those from {start.token} lead to {nearest}. For a new one, {hint}"
            )
        self._scope.problems.error(f"the section {start.text} -- {end.text} has no length", statement.span, hint)

    def _line(self, arguments: Arguments) -> Stretch:
        start = arguments.name("a place")
        arguments.expect("--")
        end = arguments.name("a place")
        if not arguments.statement.block:
            message = f"the line {quoted(f'{start.text} -- {end.text}')} sets nothing"
            raise InputError(message, span=arguments.statement.span, hint=f"write it like: {_PARTS['line']}")
        block = Block(arguments.statement, self._scope.problems, _LINE_USAGE)
        stations = _station_defaults(block)
        if count := block.one("station-tracks", lambda given: given.count(MAX_STATION_TRACKS)):
            stations["tracks"] = _numbered(count)
        via = block.one("via", lambda given: given.names("a place")) or []
        return Stretch([start, *via, end], self._section_properties(block), stations, arguments.statement.span)


def _section(ends: tuple[str, str], length: float, properties: _Properties) -> Section:
    section = Section(
        ends=ends, length=length, **{key: value for key, value in properties.items() if key != "approach"}
    )
    if "approach" not in properties:
        return section
    return attrs.evolve(section, signalling=attrs.evolve(section.signalling, approach=properties["approach"]))


def _station_defaults(block: Block) -> _Properties:
    return block.given({"dwell": values.time, "crossovers": Arguments.flag})


def _title(arguments: Arguments) -> str | None:
    following = arguments.peek()
    return arguments.text("a title").text if following and following.type == "TEXT" else None


def _numbered(tracks: int) -> tuple[str, ...]:
    return tuple(str(number + 1) for number in range(tracks))


def _station_tracks(arguments: Arguments) -> tuple[tuple[str, ...], bool]:
    """Their names, and whether there may be more."""
    if arguments.peek(1) in (None, "or"):
        tracks = _numbered(arguments.count(MAX_STATION_TRACKS))
        if is_least := arguments.accept("or"):
            arguments.expect("more")
        return tracks, is_least
    names = [name.text for name in arguments.names("a name for a track")]
    if len(set(names)) < len(names) or len(names) > MAX_STATION_TRACKS:
        hint = f"give up to {MAX_STATION_TRACKS} different names"
        raise InputError("the tracks are not named once each", span=arguments.statement.span, hint=hint)
    return tuple(names), False
