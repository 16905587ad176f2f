"""Readers for the physical values that several statements take."""

from railscript.compile.arguments import Arguments
from railscript.language import units
from railscript.language.diagnostics import InputError
from railscript.language.spelling import spell_clock

MAX_LENGTH = 1e7
MAX_SPEED = 1000.0
MAX_RATE = 100.0
MAX_GRADIENT = 1.0
MAX_SUPPLEMENT = 10.0


def _at_most(arguments: Arguments, mark: int, value: float, most: float, limit: str) -> float:
    if abs(value) > most:
        span = arguments.span_since(mark)
        raise InputError(
            f"'{arguments.text_since(mark)}' is beyond the limit of {limit}", span=span, hint="check its unit"
        )
    return value


def length(arguments: Arguments, *, or_zero: bool = False) -> float:
    mark = arguments.mark()
    return _at_most(arguments, mark, arguments.positive(units.LENGTH, or_zero=or_zero), MAX_LENGTH, "10,000 km")


def distance(arguments: Arguments) -> float:
    return length(arguments, or_zero=True)


def speed(arguments: Arguments, *, or_zero: bool = False) -> float:
    mark = arguments.mark()
    return _at_most(arguments, mark, arguments.positive(units.SPEED, or_zero=or_zero), MAX_SPEED, "3,600 km/h")


def rate(arguments: Arguments) -> float:
    mark = arguments.mark()
    return _at_most(arguments, mark, arguments.positive(units.ACCELERATION), MAX_RATE, "100 m/s2")


def gradient(arguments: Arguments) -> float:
    mark = arguments.mark()
    return _at_most(arguments, mark, arguments.quantity(units.RATIO), MAX_GRADIENT, "100 %")


def supplement(arguments: Arguments) -> float:
    mark = arguments.mark()
    return _at_most(arguments, mark, arguments.non_negative(units.RATIO), MAX_SUPPLEMENT, "1,000 %")


def time(arguments: Arguments) -> float:
    return arguments.non_negative(units.DURATION)


def window(arguments: Arguments, *, or_instant: bool = False) -> tuple[float, float]:
    """Two clock times: `a..b`."""
    start = arguments.clock()
    arguments.expect("..")
    end = arguments.clock()
    if end < start or (end == start and not or_instant):
        hint = f"to end on the next day, write {spell_clock(end + units.DAY)}"
        raise InputError("the period must end after it starts", span=arguments.statement.span, hint=hint)
    return start, end
