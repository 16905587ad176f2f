"""`train`, `shunting` and `possession`: all that holds track at a time of day."""

from collections.abc import Callable
from typing import NamedTuple

from railscript.compile import values
from railscript.compile.arguments import Arguments, Name
from railscript.compile.blocks import Block
from railscript.compile.calls import CALL_USAGE, NO_STOCK, Calls, Itinerary, Running
from railscript.compile.holds import HOLD_USAGE, read_holds
from railscript.compile.members import MEMBER_USAGE, Members
from railscript.compile.network import Railway
from railscript.compile.published import ORIGIN_USAGE, Origin, read_origin
from railscript.compile.routes import Routes
from railscript.compile.rows import Rows
from railscript.compile.scope import Scope
from railscript.compile.series import SERIES_USAGE, read_series
from railscript.compile.timetable import TimetableBuilder
from railscript.derive.network.trajectory import Movement
from railscript.language.diagnostics import InputError
from railscript.language.syntax import Statement
from railscript.language.units import DAY, MAX_SECONDS
from railscript.language.wording import closest, quoted
from railscript.model import Hold, Journey, Route, Stock, Train
from railscript.model.railway import TrainKind

MAX_TRAINS = 1_000_000
MAX_HOLDS = 20_000_000

_USAGE = HOLD_USAGE | CALL_USAGE | SERIES_USAGE
_USAGE |= {"route": "route up", "at": "at 07:00", "stock": "stock TER", "supplement": "supplement 5%"}
_POSSESSION_USAGE = MEMBER_USAGE | SERIES_USAGE | {"during": "during 01:00..04:30"}
_WAYS = {"route": "a route", "hold": "holds of its own", "call": "calls", "pass": "calls"}


class _Way(NamedTuple):
    at: float
    holds: tuple[Hold, ...] = ()
    route: str | None = None
    stock: str | None = None
    journey: Journey | None = None
    itinerary: Itinerary | None = None
    origin: Origin = Origin()


class _Declaration(NamedTuple):
    name: Name
    kind: TrainKind
    way: _Way
    every: float | None
    size: int

    def trains(self) -> tuple[list[str], list[float]]:
        """Their names and times."""
        at = self.way.at - DAY * self.way.origin.days_before
        if self.every is None:
            return [self.name.text], [at]
        numbers = range(self.size)
        return [f"{self.name.text}.{n + 1}" for n in numbers], [round(at + n * self.every, 6) for n in numbers]


class Trains:
    def __init__(self, scope: Scope, routes: Routes, calls: Calls, members: Members, railway: Railway) -> None:
        self._scope, self._routes, self._calls, self._members = scope, routes, calls, members
        self._railway = railway
        self._movements: dict[int, list[Movement]] = {}
        """By the number of their declaration."""
        self.of_earlier_days: set[str] = set()
        self._declarations: list[_Declaration] = []
        self.supplements: dict[float, list[str]] = {}
        """The trains that have a supplement of their own."""

    def read(self, statements: list[Statement], kind: TrainKind) -> None:
        scope, closes = self._scope, kind == "possession"
        example = "resources b1; during 01:00..04:30" if closes else "route up; at 07:00"
        for name, statement in scope.trains.headed(
            statements, f"{kind} {'works' if closes else 'IC1'} {{ {example} }}"
        ):
            declaration = None
            with scope.problems:
                usage, repeatable = (_POSSESSION_USAGE, MEMBER_USAGE) if closes else (_USAGE, ("hold", *CALL_USAGE))
                if kind == "train":
                    usage = usage | {"published": ORIGIN_USAGE}
                block = Block(statement, scope.problems, usage, repeatable=repeatable)
                way = self._closure(name, block) if closes else self._way(name, block)
                every, size = read_series(block, way.at if way else None)
                declaration = _Declaration(name, kind, way, every, size) if way and block.sound else None
            if declaration:
                self._declarations.append(declaration)
            else:
                scope.trains.tolerate(statement)

    def read_timetables(self, statements: list[Statement]) -> None:
        rows = Rows(self._scope, self._routes, self._calls)
        for train, at, route, stock, itinerary, origin in (row for each in statements for row in rows.read(each)):
            way = _Way(at, (), route.name, stock.name if stock else None, None, itinerary, origin)
            self._declarations.append(_Declaration(train, "train", way, None, 1))

    def published(self) -> tuple[list[Movement], list[str]]:
        """Those read so far, and their modes. Even one that the study drops is evidence. Empty past a limit."""
        movements, modes = list[Movement](), list[str]()
        if _past_a_limit(self._declarations, lambda itinerary: len(itinerary.timing.timetabled)):
            return movements, modes
        for number, each in enumerate(self._declarations):
            if each.way.origin.mode:
                self._movements[number] = own = _movements(each)
                movements += own
                modes += [each.way.origin.mode] * len(own)
        return movements, modes

    def declare(self, builder: TimetableBuilder) -> None:
        # Totals come first, so that a file past a limit is refused before any of its trains is made.
        course = self._railway.course
        if not self._railway.sound:
            self._declarations = [each for each in self._declarations if not each.way.itinerary]
            self._scope.trains.complete = False
        if error := _past_a_limit(self._declarations, lambda each: len(course(each.timing.trajectory).resources)):
            self._scope.problems.record(error)
            self._scope.trains.complete = False
            return
        for number, each in enumerate(self._declarations):
            _declare(each, self._movements.get(number) or _movements(each), self._scope, builder)
            if each.way.origin.days_before:
                self.of_earlier_days.update(each.trains()[0])

    def _closure(self, name: Name, block: Block) -> _Way | None:
        resources = self._members.read(name, block)
        during = block.one("during", values.window)
        if block.lacks("during"):
            hint = f"add: {_POSSESSION_USAGE['during']}"
            self._scope.problems.error(f"the possession {quoted(name.text)} has no time", name.span, hint)
        if during is None or not resources:
            return None
        return _Way(during[0], tuple(Hold(resource, 0.0, round(during[1] - during[0], 6)) for resource in resources))

    def _way(self, name: Name, block: Block) -> _Way | None:
        scope = self._scope
        route, stock = block.one("route", self._route), block.one("stock", scope.stock.read)
        holds, calls = read_holds(block, scope), self._calls.read(block)
        at, supplement = block.one("at", Arguments.clock), block.one("supplement", values.supplement)
        origin = block.one("published", read_origin) or Origin()
        _check_parts(name, block, scope, derived=bool(route.blocks or route.places) if route else not holds)
        if not block.sound or (block.has("stock") and not stock):
            return None
        if supplement is not None:
            self.supplements.setdefault(supplement, []).append(name.text)
        stock_name, running = stock.name if stock else None, Running(stock or NO_STOCK, supplement, origin.mode)
        if calls:
            itinerary = self._calls.itinerary(name, calls, at, running)
            return itinerary and _Way(itinerary.at, stock=stock_name, itinerary=itinerary, origin=origin)
        if at is None or not (route or holds):
            return None
        if route and route.places:
            itinerary = self._routes.itinerary(route, running)
            return itinerary and _Way(at, (), route.name, stock_name, None, itinerary, origin)
        if origin.mode:
            hint = "remove it, or give the train by its calls"
            raise InputError("only a train on a network can be 'published'", span=block.span("published"), hint=hint)
        if choice := next((hold for hold in (route.holds if route else holds) if hold.alternatives), None):
            message = f"a timetabled train cannot leave the choice of {' | '.join(choice.choices)} open"
            hint = "name one track; '|' is for the routes of a service"
            raise InputError(message, span=block.span("route" if route else "hold"), hint=hint)
        if route and route.blocks:
            return self._run(name, block, route, stock, supplement, at)
        return _Way(at, route.holds if route else holds, route.name if route else None, stock_name)

    def _route(self, arguments: Arguments) -> Route | None:
        """A route that only a node names has no holds."""
        scope, name = self._scope, arguments.name("a route name")
        if name.text in scope.routes.items or (name.text not in scope.node_routes.items and scope.node_routes.complete):
            if name.text not in scope.routes.items and (near := closest(name.text, scope.node_routes.items)):
                scope.routes.advise(name.text, f"did you mean {quoted(near)}?")
            return scope.routes.find(name)
        return Route(name.text, ())

    def _run(
        self, name: Name, block: Block, route: Route, stock: Stock | None, supplement: float | None, at: float
    ) -> _Way | None:
        if stock is None:
            message = f"the train {quoted(name.text)} needs a stock to run on the blocks of {quoted(route.name)}"
            raise InputError(message, span=block.span("route"), hint=f"add: {_USAGE['stock']}")
        run = self._routes.run(route, stock, supplement, block.span("stock"))
        return run and _Way(at, run[1], route.name, stock.name, run[0])


def _check_parts(name: Name, block: Block, scope: Scope, *, derived: bool) -> None:
    train = f"the {name.statement.keyword} {quoted(name.text)}"
    ways = list({what: keyword for keyword, what in _WAYS.items() if block.has(keyword)}.items())
    if len(ways) > 1:
        message = f"{train} has both {ways[0][0]} and {ways[1][0]}"
        scope.problems.error(message, block.span(ways[1][1]), "keep one of the two")
    if block.lacks(*_WAYS):
        hint = f"add '{_USAGE['route']}', holds like '{_USAGE['hold']}', or calls like 'call A depart 07:00'"
        scope.problems.error(f"{train} has no route", name.span, hint)
    if block.lacks("at", *CALL_USAGE):
        scope.problems.error(f"{train} has no time", name.span, f"add: {_USAGE['at']}")
    if block.has("supplement") and not derived:
        hint = "remove it, or put it into the holds"
        scope.problems.error("'supplement' has no effect on holds that are given", block.span("supplement"), hint)


def _past_a_limit(declarations: list[_Declaration], holds_of: Callable[[Itinerary], int]) -> InputError | None:
    trains = holds = 0
    for each in declarations:
        trains += each.size
        holds += each.size * (holds_of(each.way.itinerary) if each.way.itinerary else len(each.way.holds))
        if trains > MAX_TRAINS or holds > MAX_HOLDS:
            limit = f"{MAX_TRAINS:,} trains" if trains > MAX_TRAINS else f"{MAX_HOLDS:,} holds"
            hint = "check each 'every' and its end"
            return InputError(f"with this train, the file passes the limit of {limit}", span=each.name.span, hint=hint)
    return None


def _movements(train: _Declaration) -> list[Movement]:
    if not (itinerary := train.way.itinerary):
        return []
    return [Movement(name, at, itinerary.timing, itinerary.row) for name, at in zip(*train.trains(), strict=True)]


def _declare(train: _Declaration, movements: list[Movement], scope: Scope, builder: TimetableBuilder) -> None:
    """A train on the network gets its journey once its tracks are chosen."""
    (names, times), name, way, series = train.trains(), train.name, train.way, None
    if train.every is not None:
        series = name.text
        scope.trains.explain(name.text, f"it is a series: name one of {names[0]} to {names[-1]}")
        if not scope.trains.reserve(name.text, name):
            return
    if scope.dropped_trains:
        kept = [number for number, text in enumerate(names) if not scope.drops(text)]
        names, times = [names[number] for number in kept], [times[number] for number in kept]
        movements = movements and [movements[number] for number in kept]
    for text, at in zip(names, times, strict=True):
        declared = Train(text, way.route, at, stock=way.stock, kind=train.kind, series=series, journey=way.journey)
        if not scope.trains.declare(text, name, declared):
            scope.trains.tolerate(name.statement)
            return
    if not names or not (way.holds or way.itinerary):
        scope.without_holds |= dict.fromkeys(names)
        return
    if itinerary := way.itinerary:
        builder.movements += movements
        # A day covers the signalling's times.
        events = itinerary.timing.events
        first, last = events.item(itinerary.row, 0) - DAY, events.item(itinerary.row, -1) + DAY
    else:
        first, last = builder.add_trains(names, times, way.holds, way.journey)
    if times[-1] + last > MAX_SECONDS or times[0] + first < -MAX_SECONDS:
        message = f"the train runs beyond the limit of {MAX_SECONDS:,.0f} s from midnight"
        scope.problems.error(message, name.span, "check its times and their units")
