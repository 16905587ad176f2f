"""`route` and `train`."""

from functools import partial
from typing import NamedTuple

from railscript.compile.arguments import Arguments, Name
from railscript.compile.blocks import Block
from railscript.compile.scope import Scope
from railscript.compile.timetable import TimetableBuilder
from railscript.language.diagnostics import InputError
from railscript.language.syntax import Statement
from railscript.language.units import MAX_SECONDS, TICKS_PER_SECOND, format_clock
from railscript.language.wording import listed, quoted
from railscript.model import Hold, Route, Train

MAX_TRAINS_PER_SERIES = 100_000
MAX_TRAINS = 1_000_000
MAX_HOLDS = 20_000_000

_ROUTE_USAGE = {"hold": "hold west 0s..150s"}
_TRAIN_USAGE = _ROUTE_USAGE | {
    "route": "route up",
    "at": "at 07:00",
    "every": "every 30min",
    "count": "count 4",
    "until": "until 09:00",
}


class _Declaration(NamedTuple):
    name: Name
    route: str | None
    holds: tuple[Hold, ...]
    at: float
    every: float | None
    size: int


def compile_routes(statements: list[Statement], scope: Scope) -> None:
    for name, statement in scope.routes.headed(statements, "route up { hold west 0s..150s }"):
        block = Block(statement, scope.problems, _ROUTE_USAGE, repeatable=["hold"])
        holds = _holds(block, scope)
        if block.lacks("hold"):
            hint = f"add one for each resource, like: {_ROUTE_USAGE['hold']}"
            scope.problems.error(f"the route {quoted(name.text)} has no holds", name.span, hint)
        scope.routes.declare(name.text, name, Route(name.text, holds) if block.sound else None)


def compile_trains(statements: list[Statement], scope: Scope, builder: TimetableBuilder) -> None:
    declarations = []
    for name, statement in scope.trains.headed(statements, "train IC1 { route up; at 07:00 }"):
        declaration = None
        with scope.problems:
            declaration = _read_train(name, statement, scope)
        if declaration:
            declarations.append(declaration)
        else:
            scope.trains.tolerate(statement)
    # Totals come first, so that a file past a limit is refused before any of its trains is made.
    if error := _past_a_limit(declarations):
        scope.problems.record(error)
        scope.trains.complete = False
        return
    for declaration in declarations:
        _declare(declaration, scope, builder)


def _read_train(name: Name, statement: Statement, scope: Scope) -> _Declaration | None:
    block = Block(statement, scope.problems, _TRAIN_USAGE, repeatable=["hold"])
    route = block.one("route", lambda arguments: scope.routes.find(arguments.name("a route name")))
    holds = _holds(block, scope)
    at = block.one("at", Arguments.clock)
    _check_parts(name, block, scope)
    every, count = _repetition(block, at)
    if at is None or not block.sound or not (route or holds):
        return None
    return _Declaration(name, route.name if route else None, route.holds if route else holds, at, every, count)


def _past_a_limit(declarations: list[_Declaration]) -> InputError | None:
    trains = holds = 0
    for each in declarations:
        trains += each.size
        holds += each.size * len(each.holds)
        if trains > MAX_TRAINS or holds > MAX_HOLDS:
            limit = f"{MAX_TRAINS:,} trains" if trains > MAX_TRAINS else f"{MAX_HOLDS:,} holds"
            hint = "check each 'every' and its end"
            return InputError(f"with this train, the file passes the limit of {limit}", span=each.name.span, hint=hint)
    return None


def _holds(block: Block, scope: Scope) -> tuple[Hold, ...]:
    return tuple(hold for holds in block.each("hold", partial(_read_hold, scope)) for hold in holds)


def _read_hold(scope: Scope, arguments: Arguments) -> list[Hold]:
    names = arguments.names("a resource name")
    # A name with a range right behind it is the start of the range: the resource was forgotten.
    if arguments.accept(".."):
        raise arguments.error("the hold names no resource before its times", names[-1].token)
    for name in names:
        scope.resources.find(name)
    mark = arguments.mark()
    start = arguments.duration()
    arguments.expect("..")
    end = arguments.duration()
    if end < start:
        raise InputError(
            f"the hold of {listed([quoted(name.text) for name in names])} ends before it starts",
            span=arguments.span_since(mark),
            hint="write start..end, both counted from the train's 'at'",
        )
    return [Hold(name.text, start, end) for name in names]


def _check_parts(name: Name, block: Block, scope: Scope) -> None:
    if block.has("route") and block.has("hold"):
        message = f"the train {quoted(name.text)} has both a route and holds of its own"
        scope.problems.error(message, block.span("hold"), "keep one of the two")
    if block.lacks("route", "hold"):
        hint = f"add '{_TRAIN_USAGE['route']}', or holds like '{_TRAIN_USAGE['hold']}'"
        scope.problems.error(f"the train {quoted(name.text)} has no route", name.span, hint)
    if block.lacks("at"):
        hint = f"add: {_TRAIN_USAGE['at']}"
        scope.problems.error(f"the train {quoted(name.text)} has no time", name.span, hint)


def _repetition(block: Block, at: float | None) -> tuple[float | None, int]:
    """The interval, if the statement is a series, and the number of trains."""
    every = block.one("every", Arguments.duration)
    count = block.one("count", Arguments.integer)
    until = block.one("until", Arguments.clock)
    ends = [keyword for keyword in ("count", "until") if block.has(keyword)]
    if len(ends) == 2:
        raise InputError("'count' and 'until' are both given", span=block.span("until"), hint="keep one of them")
    if ends and block.lacks("every"):
        raise InputError(f"'{ends[0]}' needs an interval", span=block.span(ends[0]), hint="add: every 30min")
    if block.has("every") and block.lacks("count", "until"):
        raise InputError("'every' needs an end", span=block.span("every"), hint="add 'count 4' or 'until 09:00'")
    if every is not None and every <= 0:
        raise InputError("'every' must be longer than zero", span=block.span("every"), hint="like: every 30min")
    if count is not None and count < 1:
        raise InputError("'count' must be at least 1", span=block.span("count"), hint="like: count 4")
    if at is None or every is None:
        return None, 1
    if until is not None:
        if until < at:
            hint = f"for the next day, write: until {format_clock(until + 86400).removesuffix(':00')}"
            raise InputError("'until' is before 'at'", span=block.span("until"), hint=hint)
        count = round((until - at) * TICKS_PER_SECOND) // round(every * TICKS_PER_SECOND) + 1
    if count is not None and count > MAX_TRAINS_PER_SERIES:
        raise InputError(
            f"'every' would make {count:,} trains; the limit is {MAX_TRAINS_PER_SERIES:,}",
            span=block.span(ends[0]),
            hint="check the interval's unit and the end",
        )
    return every, count or 1


def _declare(train: _Declaration, scope: Scope, builder: TimetableBuilder) -> None:
    name, names, times = train.name, [train.name.text], [train.at]
    if train.every is not None:
        names = [f"{name.text}.{index + 1}" for index in range(train.size)]
        times = [round(train.at + index * train.every, 6) for index in range(train.size)]
        scope.trains.explain(name.text, f"it is a series: name one of {names[0]} to {names[-1]}")
        if not scope.trains.reserve(name.text, name):
            return
    for text, at in zip(names, times, strict=True):
        if not scope.trains.declare(text, name, Train(text, train.route, at)):
            scope.trains.tolerate(name.statement)
            return
    if builder.add_trains(names, times, train.holds) > MAX_SECONDS:
        message = f"the train runs later than the limit of {MAX_SECONDS:,.0f} s after midnight"
        scope.problems.error(message, name.span, "check its times and their units")
