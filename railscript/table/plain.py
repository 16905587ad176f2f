"""Whether the plain numbers among a table's times are seconds or clock times. All are read in the same way."""

import enum
import math
import re

from railscript.language.units import DAY, MAX_SECONDS
from railscript.table.clock import read_clock

PLAIN = re.compile(r"[0-9]+(?:[.,][0-9]+)?|[0-9]{1,2}[.,][0-9]{2} ?h|[0-9]{4} ?h")
_LEADING_ZERO = re.compile(r"0(?:[0-9]{3}|[0-9]{5}|[0-9][.,][0-9]{2})(?: ?h)?")
_DOTTED = re.compile(r"[0-9]{1,2}[.,][0-9]{2}")

_MANY_MINUTES = 12
"""So many remainders of seconds are all below 60 in one table of 500."""
_MORNING, _EVENING, _NEXT_MORNING = 400, 2000, 3000
"""As 0400. Seconds are mostly counted from near 0, and a timetable's day begins later."""
_FIRST_DAY, _LAST_DAY = 32_874, 54_789
"""1990 and 2050, as a spreadsheet counts days."""


class Reading(enum.Enum):
    SECONDS = enum.auto()
    LIKELY_SECONDS = enum.auto()
    AMBIGUOUS = enum.auto()
    LIKELY_CLOCK = enum.auto()
    CLOCK = enum.auto()
    DAYS = enum.auto()
    """A spreadsheet's times that have lost their format."""


def reading_of(texts: list[str], timetabled: bool) -> Reading:
    """`texts` are distinct and in the file's order. Arrivals and departures are `timetabled`, and holds are not."""
    numbers = [text for text in texts if PLAIN.fullmatch(text) and not (text.isdecimal() and len(text) >= 12)]
    if _are_days(numbers):
        return Reading.DAYS
    fitting = [text for text in numbers if read_clock(text)]
    if not fitting or 2 * len(fitting) < len(numbers):
        return Reading.SECONDS
    if any(map(_LEADING_ZERO.fullmatch, numbers)):
        return Reading.CLOCK
    if any(text.endswith("h") for text in fitting):
        return Reading.AMBIGUOUS
    # Like 1702H, 17/02 or 7.02.30, which show how their neighbours are meant.
    without_colon = [text for text in texts if ":" not in text and not PLAIN.fullmatch(text)]
    if all(len(text) != 5 or not text.isdecimal() for text in numbers) and any(map(_is_marked, without_colon)):
        return Reading.CLOCK
    if all(text.isdecimal() for text in numbers):
        by_length = _of_hours_and_minutes if max(map(len, numbers)) <= 4 else _of_hours_minutes_and_seconds
        reading = by_length(list(map(int, numbers)), list(map(int, fitting)), timetabled)
        # Whole seconds are the usual way to write holds, so doubt about them is no error.
        return Reading.LIKELY_SECONDS if reading is Reading.AMBIGUOUS and not timetabled else reading
    return _of_decimals(numbers, fitting, timetabled)


def slip_among(texts: list[str], timetabled: bool) -> str | None:
    """The first of a few numbers without which the others would be clock times."""
    numbers = [text for text in texts if PLAIN.fullmatch(text)]
    slips = [text for text in numbers if not read_clock(text)]
    if not slips or len(slips) > max(1, len(numbers) // 10) or len(numbers) < 3:
        return None
    reading = reading_of([text for text in texts if text not in slips], timetabled)
    return slips[0] if reading in (Reading.CLOCK, Reading.LIKELY_CLOCK) else None


def _are_days(numbers: list[str]) -> bool:
    """Long fractions, which are all whole seconds if they are fractions of a day."""
    if not any(re.search("[.,][0-9]{5}", text) for text in numbers):
        return False
    days = [_value(text) for text in numbers]
    is_in_range = max(days) < 2 or all(_FIRST_DAY < day < _LAST_DAY for day in days)
    return is_in_range and all(abs(math.remainder(day * DAY, 1)) < 0.05 for day in days)


def _value(text: str) -> float:
    return min(float(text.removesuffix("h").replace(",", ".")), MAX_SECONDS)


def _is_marked(text: str) -> bool:
    clock = read_clock(text)
    return clock is not None and not clock.plain


def _of_hours_and_minutes(values: list[int], fitting: list[int], timetabled: bool) -> Reading:
    all_fit = len(fitting) == len(values)
    if _is_varied(fitting, hours=2) and len(fitting) >= 0.9 * len(values):
        return Reading.LIKELY_CLOCK if all_fit else Reading.AMBIGUOUS
    starts_early = min(values) < _MORNING and values[0] < _EVENING
    if max(values) >= _NEXT_MORNING or (starts_early and min(values) < 100):
        return Reading.SECONDS
    if timetabled and any(value % 10 for value in values):
        return Reading.LIKELY_CLOCK if all_fit and not starts_early else Reading.AMBIGUOUS
    if not all_fit:
        return Reading.SECONDS
    return Reading.LIKELY_SECONDS if starts_early else Reading.AMBIGUOUS


def _of_hours_minutes_and_seconds(values: list[int], fitting: list[int], timetabled: bool) -> Reading:
    """Most seconds of a day have five digits, and many of them could be read as a clock time."""
    if len(fitting) < len(values) or min(values) < 10_000 or max(values) >= _NEXT_MORNING * 100:
        return Reading.SECONDS
    if min(values) >= 100_000:
        return Reading.LIKELY_CLOCK if timetabled else Reading.AMBIGUOUS
    if _is_varied([value // 100 for value in values], hours=3) or (timetabled and max(values) >= 100_000):
        return Reading.AMBIGUOUS
    return Reading.LIKELY_SECONDS if timetabled and any(value % 30 for value in values) else Reading.SECONDS


def _of_decimals(numbers: list[str], fitting: list[str], timetabled: bool) -> Reading:
    values = [round(_value(text) * 100) for text in numbers]
    if max(values) >= _NEXT_MORNING:
        return Reading.SECONDS
    starts_early = min(values) < _MORNING and values[0] < _EVENING
    if len(fitting) == len(numbers) and all(map(_DOTTED.fullmatch, numbers)):
        is_clock = timetabled or not starts_early or _is_varied(values, hours=2)
        return Reading.LIKELY_CLOCK if is_clock else Reading.AMBIGUOUS
    if timetabled or (not starts_early and any(map(_DOTTED.fullmatch, numbers))):
        return Reading.AMBIGUOUS
    return Reading.SECONDS


def _is_varied(values: list[int], hours: int) -> bool:
    return len({value % 100 for value in values}) >= _MANY_MINUTES and len({value // 100 for value in values}) >= hours
