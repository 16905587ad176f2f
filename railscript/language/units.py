"""Numbers, units and clock times: reading them into SI values and writing them for people."""

import math
import re

import attrs

from railscript.language.diagnostics import InputError
from railscript.language.wording import quoted

TICKS_PER_SECOND = 1_000_000
"""Times are kept to the microsecond, so that holds which touch compare as equal."""

MAX_SECONDS = 4e9
"""Up to here, a float holds every microsecond exactly. Unix time fits."""

DAY = 86400.0

_NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_NOT_FINITE = re.compile(r"[-+]?(?:infinity|inf|nan)", re.IGNORECASE)
_CLOCK = re.compile(r"([0-9]{1,6}):([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]+)?))?")


@attrs.frozen(eq=False)
class Dimension:
    """A kind of physical value, with the size of each of its units in SI."""

    name: str
    units: dict[str, float]
    example: str
    largest: float = 1e15
    smallest: float = 1e-3
    """For a value that must be above zero."""

    @property
    def advice(self) -> str:
        return f"write {self.name} like {self.example}; its units are {', '.join(self.units)}"


DURATION = Dimension("a duration", {"s": 1, "min": 60, "h": 3600}, "90s", MAX_SECONDS, 1e-6)
LENGTH = Dimension("a length", {"m": 1, "km": 1000, "mi": 1609.344}, "1500m")
SPEED = Dimension("a speed", {"km/h": 1 / 3.6, "m/s": 1, "mph": 0.44704}, "120km/h")
ACCELERATION = Dimension("an acceleration", {"m/s2": 1}, "0.5m/s2")
MASS = Dimension("a mass", {"t": 1000}, "400t")
FORCE = Dimension("a force", {"kN": 1000}, "300kN")
RATIO = Dimension("a ratio", {"%": 0.01, "permille": 0.001}, "75%")

DIMENSION_OF_UNIT = {
    unit: dimension
    for dimension in (DURATION, LENGTH, SPEED, ACCELERATION, MASS, FORCE, RATIO)
    for unit in dimension.units
}


def is_bare_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text) or _NOT_FINITE.fullmatch(text))


def is_clock(text: str) -> bool:
    return bool(_CLOCK.fullmatch(text))


def split_quantity(text: str) -> tuple[str | None, str]:
    """The number at the start of a text, if any, and the rest."""
    number = _NUMBER.match(text) or _NOT_FINITE.match(text)
    return (number[0], text[number.end() :].strip()) if number else (None, "")


def parse_number(text: str) -> float:
    if not is_bare_number(text):
        raise InputError(f"{quoted(text)} is not a plain number", hint="write it like 2.5, without a unit")
    if not math.isfinite(value := float(text)):
        raise InputError(f"{quoted(text)} is not a finite number", hint="write an ordinary number")
    return value


def parse_quantity(text: str, dimension: Dimension) -> float:
    """`7min` or `7 min`, in SI."""
    number, unit = split_quantity(text)
    if number and unit in dimension.units:
        value = float(number) * dimension.units[unit]
        if abs(value) <= dimension.largest:
            return round(value, 6) if dimension is DURATION else value
    raise _not_a_quantity(text, number, unit, dimension)


def _not_a_quantity(text: str, number: str | None, unit: str, dimension: Dimension) -> InputError:
    known_unit = not unit or unit in DIMENSION_OF_UNIT
    if is_clock(text):
        cause = f"is a clock time, not {dimension.name}"
    elif number is None or not (known_unit or number[-1].isdigit()):
        cause = f"is not {dimension.name}"
    elif not math.isfinite(float(number)):
        cause = "is not a finite number"
    elif not unit:
        cause = "needs a unit"
    elif unit in dimension.units:
        cause = f"is too large: the limit is {dimension.largest:,.0f} in SI units"
    elif known_unit:
        cause = f"is {DIMENSION_OF_UNIT[unit].name}, not {dimension.name}"
    else:
        cause = f"has the unknown unit {quoted(unit)}"
    return InputError(f"{quoted(text)} {cause}", hint=dimension.advice)


def parse_clock(text: str) -> float:
    """`07:00`, `07:00:30` or `25:10`, in seconds from midnight."""
    if not (match := _CLOCK.fullmatch(text)):
        raise InputError(
            f"{quoted(text)} is not a clock time", hint="write it like 07:00 or 07:00:30; 25:10 is the next day"
        )
    hours, minutes, seconds = match.groups("0")
    time = int(hours) * 3600 + int(minutes) * 60 + float(seconds)
    return round(time, 6) if len(seconds) > 2 else time


def format_number(value: float, decimals: int = 6) -> str:
    return f"{value + 0.0:.{decimals}f}".rstrip("0").rstrip(".")


def _split_time(seconds: float) -> tuple[str, int, int, float]:
    seconds = float(seconds)
    # A difference below a millisecond must not read as none.
    size = round(abs(seconds), 3 if abs(seconds) >= 0.001 else 6)
    minutes, rest = divmod(size, 60)
    return "-" if seconds < 0 and size > 0 else "", int(minutes // 60), int(minutes % 60), rest


def format_duration(seconds: float) -> str:
    """`1 h 2 min 30 s`."""
    sign, hours, minutes, rest = _split_time(seconds)
    parts = [(hours, "h"), (minutes, "min"), (rest, "s")]
    return sign + (" ".join(f"{format_number(size)} {unit}" for size, unit in parts if size) or "0 s")


def format_clock(seconds: float) -> str:
    """`07:00:30`; hours run on past 24."""
    sign, hours, minutes, rest = _split_time(seconds)
    return f"{sign}{hours:02}:{minutes:02}:{'0' if rest < 10 else ''}{format_number(rest)}"


def format_length(metres: float) -> str:
    """`850 m`, `1.5 km`."""
    return f"{format_number(metres / 1000, 3)} km" if abs(metres) >= 1000 else f"{format_number(metres, 1)} m"


def format_speed(speed: float) -> str:
    """`120 km/h`."""
    return f"{format_number(speed * 3.6, 1)} km/h"


def format_percent(fraction: float) -> str:
    """`22.5 %`."""
    return f"{fraction * 100:.1f} %"
