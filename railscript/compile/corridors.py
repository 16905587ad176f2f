"""`corridor`."""

from functools import partial

from railscript.compile.arguments import Arguments, Name, first_repeat
from railscript.compile.blocks import Block
from railscript.compile.mix import MIX_USAGE, read_mix
from railscript.compile.network import Railway
from railscript.compile.scope import Scope
from railscript.derive.network.paths import SearchTooLong
from railscript.language.diagnostics import InputError
from railscript.language.syntax import Statement
from railscript.language.units import RATIO
from railscript.language.wording import listed, quoted
from railscript.model import Corridor

MAX_PATHS = 100
MAX_AMOUNT = 1e6

_USAGE = MIX_USAGE | {
    "via": "via N1, N2",
    "paths": "paths 3, or paths all",
    "forward": "forward 50%",
    "minimum": "minimum 38, 38",
    "current": "current 38, 38",
    "weight": "weight 2",
}


def compile_corridors(statements: list[Statement], scope: Scope, railway: Railway) -> None:
    for statement in statements:
        errors_before, found = scope.problems.errors, None
        if not statement.damaged:
            with scope.problems:
                found = _corridor(statement, scope, railway)
        if found and scope.problems.errors == errors_before:
            hint = f"the other is at {scope.corridors.place_of(found.name)}; join them, or write: as NAME"
            if found.name in scope.corridors.items:
                scope.problems.error(f"the corridor {quoted(found.name)} is declared twice", statement.span, hint)
            else:
                scope.corridors.declare(found.name, statement.span, found)
        else:
            scope.corridors.tolerate(statement)


def _corridor(statement: Statement, scope: Scope, railway: Railway) -> Corridor | None:
    arguments = Arguments(statement, "corridor A -- C { via N1 }, or corridor A -- C as R1")
    start = arguments.name("a place")
    arguments.expect("--")
    end = arguments.name("a place")
    title = arguments.name("a name for the corridor").text if arguments.accept("as") else None
    arguments.end(block=True)
    block = Block(statement, scope.problems, _USAGE)
    via = block.one("via", lambda given: given.names("a place")) or []
    count = block.one("paths", lambda given: MAX_PATHS + 1 if given.accept("all") else given.count(MAX_PATHS)) or 1
    properties = block.given(
        {
            "mix": partial(read_mix, scope),
            "forward": _share,
            "minimum": _both_ways,
            "current": _both_ways,
            "weight": _amount,
        }
    )
    if None in [scope.places.find(place) for place in (start, *via, end)] or not (block.sound and railway.sound):
        return None
    names = [place.text for place in via]
    return Corridor(
        name=title or f"{start.text} -- {end.text}{f' via {listed(names, 99)}' * bool(via)}",
        ends=(start.text, end.text),
        paths=_paths([start, *via, end], count, scope, railway),
        span=statement.span,
        **properties,
    )


def _paths(places: list[Name], count: int, scope: Scope, railway: Railway) -> tuple[tuple[str, ...], ...]:
    names, span = [place.text for place in places], places[0].statement.span
    if twice := first_repeat(places):
        raise InputError(f"the corridor meets {quoted(twice.text)} twice", span=twice.span, hint="name it once")
    try:
        paths = railway.paths.through(names, count)
    except SearchTooLong:
        hint = "ask for fewer paths, or name more places in 'via'"
        raise InputError("the search for the corridor's paths is too long", span=span, hint=hint) from None
    if not paths:
        by = f" by {listed(names[1:-1])} that meets no place twice" * (len(names) > 2)
        message = f"the corridor is unreachable: there is no path from {quoted(names[0])} to {quoted(names[-1])}{by}"
        raise InputError(message, span=span, hint="add the sections that join them, or change 'via'")
    if len(paths) > MAX_PATHS:
        message = f"the corridor has more than the limit of {MAX_PATHS} paths"
        raise InputError(message, span=span, hint="take the shortest few, like: paths 10")
    if paths[-1].tied:
        taken = listed(paths[-1].places[1:-1]) or "the direct section"
        message = f"the corridor leaves out a path that is just as short as that by {taken}"
        scope.problems.warn(message, span, "choose one with 'via', or take both with 'paths'")
    return tuple(path.places for path in paths)


def _amount(arguments: Arguments) -> float:
    mark = arguments.mark()
    if not 0 <= (value := arguments.number()) <= MAX_AMOUNT:
        message = f"'{arguments.statement.keyword}' cannot be {arguments.text_since(mark)}"
        raise InputError(message, span=arguments.span_since(mark), hint=f"write a number from 0 to {MAX_AMOUNT:,.0f}")
    return value


def _both_ways(arguments: Arguments) -> tuple[float, float]:
    """One number holds for each direction."""
    found = arguments.several(partial(_amount, arguments))
    if len(found) > 2:
        hint = "give the trains forward, then those back"
        raise InputError("a corridor has only two directions", span=arguments.statement.span, hint=hint)
    return found[0], found[-1]


def _share(arguments: Arguments) -> float:
    mark = arguments.mark()
    if (share := arguments.non_negative(RATIO)) > 1:
        raise InputError("a share cannot be above 100 %", span=arguments.span_since(mark), hint="like: forward 50%")
    return share
