"""`network`, with its stations, junctions and sections."""

from functools import partial
from types import MappingProxyType
from typing import Any

from railscript.compile import values
from railscript.compile.arguments import Arguments, Name
from railscript.compile.blocks import Block
from railscript.compile.scope import Names, Scope
from railscript.derive.network.layout import Layout, block_count
from railscript.derive.network.paths import PathFinder
from railscript.language.diagnostics import InputError
from railscript.language.source import Span
from railscript.language.syntax import Statement
from railscript.language.wording import listed, quoted
from railscript.model import Area, Network, Place, Section

MAX_STATION_TRACKS = 200
MAX_SECTION_TRACKS = 12
MAX_BLOCKS = 1_000_000
MAX_SECTIONS_AT_A_JUNCTION = 100

_SECTION_USAGE = {
    "tracks": "tracks 2",
    "speed": "speed 100km/h",
    "block": "block 1500m",
    "signalling": "signalling lights",
}
_PLACE_USAGE = {
    "station": {"tracks": "tracks 4, or tracks 1a, 1b, 2", "dwell": "dwell 48s"},
    "junction": {"dwell": "dwell 20s", "flyover": "flyover"},
}
_PARTS = {"station": 'station A "Aston" { tracks 4 }', "junction": "junction N1", "section": "section A -- B 4.2km"}


class Railway:
    """The one network that all `network` statements make, with its resources declared."""

    def __init__(self, statements: list[Statement], scope: Scope) -> None:
        self._scope = scope
        self._sections: Names[Section] = Names("section", scope.problems, "")
        self._blocks = 0
        self.assumed_double: list[str] = []
        """The sections for which the file gives no `tracks`."""
        errors_before, networks = scope.problems.errors, []
        for name, statement in scope.networks.headed(statements, "network north { station A, B; section A -- B 4km }"):
            scope.networks.reserve(name.text, name)
            usage = _SECTION_USAGE | {"dwell": "dwell 48s"} | _PARTS
            networks.append(block := Block(statement, scope.problems, usage, repeatable=_PARTS))
            dwell = block.one("dwell", values.time) or 0.0
            block.each("station", partial(self._places, dwell), block=True)
            block.each("junction", partial(self._places, 0.0), block=True)
        scope.places.complete &= len(networks) == len(statements) and all(block.understood for block in networks)
        for block in networks:
            block.each("section", partial(self._section, self._properties(block)), block=True)
        self.sound = scope.places.complete and scope.problems.errors == errors_before
        """If not, a path may be missing only because a section could not be read."""
        self.network = Network(
            places=MappingProxyType(scope.places.defined()), sections=MappingProxyType(self._sections.defined())
        )
        self._check_sizes()
        self.layout = Layout(self.network if self.sound else Network())
        self.paths = PathFinder(self.network)
        self._known_paths: dict[tuple[str, str, str | None], tuple[str, ...]] = {}
        self._declare_resources()

    def path(self, start: Name, end: Name, *, not_via: str | None = None) -> tuple[str, ...]:
        """The places from one to the other. Empty after an error elsewhere; raises InputError if there is no path."""
        if known := self._known_paths.get((start.text, end.text, not_via)):
            return known
        if not all([self._scope.places.find(start), self._scope.places.find(end)]) or not self.sound:
            return ()
        if start.text == end.text:
            hint = "name another place, or join the two statements"
            raise InputError(f"{quoted(end.text)} follows itself", span=end.span, hint=hint)
        path = self.paths.between(start.text, end.text, not_via=not_via)
        between = f"from {quoted(start.text)} to {quoted(end.text)}" if path is None or path.tied else ""
        if path is None and not_via and self.paths.between(start.text, end.text):
            hint = f"a train turns back only where it stops: write 'call {start.token}', or add a section"
            raise InputError(f"every path {between} turns back at {quoted(start.text)}", span=end.span, hint=hint)
        if path is None:
            hint = f"add a section that joins them, like: section {start.token} -- {end.token} 4km"
            raise InputError(f"there is no path {between}", span=end.span, hint=hint)
        if path.tied:
            message = f"several paths {between} are equally short; that by {listed(path.places[1:-1])} is taken"
            self._scope.problems.warn(message, end.span, "name a place on the way to choose one")
        self._known_paths[start.text, end.text, not_via] = path.places
        return path.places

    def _places(self, dwell: float, arguments: Arguments) -> None:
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
        properties: dict[str, Any] = {
            "kind": statement.keyword,
            "dwell": dwell,
            "tracks": ("1", "2") * (statement.keyword == "station"),
        }
        properties |= block.given({"tracks": _track_names, "dwell": values.time, "flyover": Arguments.flag})
        for name, title in names:
            places.declare(name.text, name, Place(name=name.text, title=title, **properties) if block.sound else None)

    def _properties(self, block: Block) -> dict[str, Any]:
        readers = {
            "tracks": lambda arguments: arguments.count(MAX_SECTION_TRACKS),
            "speed": values.speed,
            "block": values.length,
            "signalling": self._scope.signalling.read,
            "gradient": values.gradient,
        }
        return block.given(readers)

    def _section(self, defaults: dict[str, Any], arguments: Arguments) -> None:
        scope, span = self._scope, arguments.statement.span
        start = arguments.name("a place")
        arguments.expect("--")
        end = arguments.name("a place")
        known = [scope.places.find(start), scope.places.find(end)]
        usage = _SECTION_USAGE | {"gradient": "gradient 5permille"}
        properties = defaults | self._properties(Block(arguments.statement, scope.problems, usage))
        if arguments.done:
            hint = f"add it: section {start.token} -- {end.token} 4.2km"
            raise InputError(f"the section {start.text} -- {end.text} has no length", span=span, hint=hint)
        section = Section(ends=(start.text, end.text), length=values.length(arguments), **properties)
        if start.text == end.text:
            raise InputError("the section ends where it begins", span=end.span, hint="join two different places")
        back = f"{end.text} -- {start.text}"
        if first := self._sections.place_of(section.name) or self._sections.place_of(back):
            hint = f"the other is at {first}; give one section more tracks, or put a junction on the second line"
            raise InputError(f"the section {section.name} is declared twice", span=span, hint=hint)
        self._sections.declare(section.name, span, section if all(known) else None)
        self.assumed_double += [section.name] * ("tracks" not in properties)
        self._blocks += block_count(section) * section.tracks
        if self._blocks > MAX_BLOCKS >= self._blocks - block_count(section) * section.tracks:
            message = f"with this section, the network passes the limit of {MAX_BLOCKS:,} blocks"
            raise InputError(message, span=span, hint="check the units of 'block' and of the lengths")

    def _check_sizes(self) -> None:
        for name, place in self.network.places.items():
            if place.kind == "junction" and len(self.network.neighbours[name]) > MAX_SECTIONS_AT_A_JUNCTION:
                message = f"more than the limit of {MAX_SECTIONS_AT_A_JUNCTION} sections meet at {quoted(name)}"
                self._scope.problems.error(message, self.place_of(name), "split the junction")
                self.sound = False
            elif name in self.network.sections:
                message = f"the place {quoted(name)} has the name of a section"
                self._scope.problems.error(message, self.place_of(name), "rename the place")
                self.sound = False

    def place_of(self, part: str) -> Span:
        span = self._scope.places.place_of(part) or self._sections.place_of(part)
        assert span
        return span

    def _declare_resources(self) -> None:
        """Each place and section can also stand for an area."""
        scope = self._scope
        if not self.sound:
            scope.resources.complete = scope.areas.complete = False
        for part, resources in self.layout.resources.items():
            span = self.place_of(part)
            for resource in resources:
                scope.resources.declare(resource.name, span, resource)
            scope.areas.implied[part] = Area(part, tuple(resource.name for resource in resources))


def _title(arguments: Arguments) -> str | None:
    following = arguments.peek()
    return arguments.text("a title").text if following and following.type == "TEXT" else None


def _track_names(arguments: Arguments) -> tuple[str, ...]:
    if arguments.peek(1) is None:
        return tuple(str(number + 1) for number in range(arguments.count(MAX_STATION_TRACKS)))
    names = [name.text for name in arguments.names("a name for a track")]
    if len(set(names)) < len(names) or len(names) > MAX_STATION_TRACKS:
        hint = f"give up to {MAX_STATION_TRACKS} different names"
        raise InputError("the tracks are not named once each", span=arguments.statement.span, hint=hint)
    return tuple(names)
