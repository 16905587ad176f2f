"""One clock time, as the timetables of different countries write it."""

import re
from typing import NamedTuple

from railscript.language.units import DAY

_LAST_HOUR = 47
"""For a time without a colon. Timetables count on past midnight, but not for days."""

_FRAME = re.compile(
    r"(?:(?:kl|klo|godz|ore)\.? ?)?(?P<eastern>午前|午後|上午|下午|오전|오후)? ?(?P<digits>[0-9].*?)"
    r" ?(?P<half>½|(?<=[0-9]{2})(?-i:H))?"
    r" ?(?:(?P<western>[ap])\.?(?: ?m\.?)?|(?P<word>uhr|uur|hod\.?|hrs?\.?|h|u))?"
    r"(?: ?\(?\+(?P<days>[1-9])\)?)?",
    re.IGNORECASE,
)
_MINUTES = "([0-5][0-9])"
_SECONDS = "([0-5][0-9](?:[.,][0-9]+)?)"
_MARKED = re.compile(
    rf"([0-9]{{1,6}}) ?: ?{_MINUTES}(?:[:.]{_SECONDS})?"
    rf"|([0-9]{{1,2}})[.,]{_MINUTES}[.,:]{_SECONDS}"
    rf"|([0-9]{{1,2}})[/ ]{_MINUTES}()"
    rf"|([0-9]{{1,2}}) ?[hu] ?{_MINUTES}(?: ?(?:min|mn|m|:|')? ?{_SECONDS} ?s?| ?(?:min|mn|m))?"
    r"|([0-9]{1,2}) ?[時时点시](?: ?([0-5]?[0-9]) ?[分분]?(?: ?([0-5]?[0-9]) ?[秒초])?)?",
    re.IGNORECASE,
)
_DOTTED = re.compile(r"([0-9]{1,2})[.,]([0-5][0-9]?)")
_FROM_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
_AFTERNOON = ("p", "午後", "下午", "오후")


class Clock(NamedTuple):
    seconds: float
    plain: bool
    """Whether it could as well be a number, like 702, or a duration, like 7.25 h."""
    half_minute: bool


def read_clock(text: str) -> Clock | None:
    """None for a text that cannot be a clock time."""
    if not (frame := _FRAME.fullmatch(tidied(text))):
        return None
    digits, word = frame["digits"], (frame["word"] or "").lower()
    half_day = frame["eastern"] or frame["western"]
    marked = _MARKED.fullmatch(digits)
    if marked:
        parts = _numbers(*(group for group in marked.groups() if group))
    elif len(digits) <= 2 and digits.isdecimal() and (half_day or word):
        parts = _numbers(digits)
    else:
        # Only a bare number can have lost its zeros: 7.5 h is a duration.
        is_too_short = digits != frame[0] and re.fullmatch("[0-9]{1,2}([.,][0-9])?", digits)
        parts = () if is_too_short else _unmarked(digits)
    if not parts:
        return None
    hours, minutes, seconds = parts
    if half_day:
        if hours > 12 or (hours == 0 and frame["western"]):
            return None
        hours = hours % 12 + (12 if half_day.lower() in _AFTERNOON else 0)
    if frame["half"]:
        seconds += 30
    time = int(frame["days"] or 0) * DAY + hours * 3600 + minutes * 60 + seconds
    plain = not (marked or half_day or frame["half"] or frame["days"] or frame.start("digits")) and word in ("", "h")
    return Clock(time, plain, bool(frame["half"]))


def tidied(text: str) -> str:
    """With ordinary digits and single spaces."""
    return " ".join(text.translate(_FROM_FULL_WIDTH).split())


def _numbers(hours: str, minutes: str = "0", seconds: str = "0") -> tuple[float, ...]:
    return int(hours), int(minutes), float(seconds.replace(",", "."))


def _unmarked(digits: str) -> tuple[float, ...]:
    """7.02, 0702 or 070230. A spreadsheet drops zeros, so 7.1 is 7:10, and 5 is 00:05. Empty for any other."""
    if dotted := _DOTTED.fullmatch(digits):
        parts = _numbers(dotted[1], dotted[2].ljust(2, "0"))
    elif re.fullmatch("[0-9]{1,6}", digits):
        padded = digits.zfill(4 if len(digits) <= 4 else 6)
        parts = _numbers(padded[:2], padded[2:4], padded[4:] or "0")
    else:
        return ()
    return parts if parts[0] <= _LAST_HOUR and max(parts[1:]) < 60 else ()
