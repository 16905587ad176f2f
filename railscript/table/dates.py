"""Dates, by themselves or with a time of day and its offset from UTC."""

import datetime
import re
from typing import NamedTuple

from railscript.table.clock import read_clock, tidied

_FIRST_YEAR = 1910
"""Before it, a spreadsheet's date is a small number in a cell with the wrong format."""
_MONTHS = (
    *("jan|jän|ene|gen", "feb|fév", "mar|mär|mrz|maa|mrt", "apr|avr|abr", "may|mai|mag|mei", "jun|juin|giu"),
    *("jul|juil|lug", "aug|aoû|ago", "sep|set", "oct|okt|ott", "nov", "dec|dez|déc|dic"),
)
_ZONES = {"Z": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "BST": 1, "CET": 1, "MEZ": 1, "CEST": 2, "MESZ": 2}
_ZONES |= {"EET": 2, "EEST": 3, "JST": 9}
_WORD = r"[^\W\d_]{3,10}"
_YEAR = r"(?P<year>[0-9]{4}|[0-9]{2}(?![0-9:]))"
_DATES = [
    re.compile(rf"(?:[^\W\d_]{{2,10}}\.?,? )??{date}\.?(?:,? (?:at |- )?|[T_]|(?<=日)|$)(?P<rest>.*)")
    for date in (
        r"(?P<year>[0-9]{4})[-/.年] ?(?P<month>[0-9]{1,2})[-/.月] ?(?P<day>[0-9]{1,2})日?",
        r"(?P<year>[0-9]{4})(?P<month>[0-9]{2})(?P<day>[0-9]{2})",
        rf"(?P<day>[0-9]{{1,2}})\. ?(?P<month>[0-9]{{1,2}})\. ?{_YEAR}",
        rf"(?P<day>[0-9]{{1,2}})(?P<either>[-/])(?P<month>[0-9]{{1,2}})[-/]{_YEAR}",
        rf"(?P<day>[0-9]{{1,2}})\.?[- ]?(?P<month>{_WORD})\.?[- ]?{_YEAR}",
        rf"(?P<month>{_WORD})\.? (?P<day>[0-9]{{1,2}}),? {_YEAR}",
    )
]
_RUN_TOGETHER = re.compile(r"^((?:19|20)[0-9]{6})([0-9]{4}|[0-9]{6})$")
_ZONE = re.compile(
    rf"(?P<time>.+?) ?(?P<name>{'|'.join(_ZONES)})?"
    r"(?:(?P<sign>[-+])(?P<hours>[01][0-9]|(?<=[CT].)[0-9])(?::?(?P<minutes>[0-5][0-9]))?)?(?:\[[\w/+-]+\])?"
)


class Dated(NamedTuple):
    day_first: datetime.date | None
    month_first: datetime.date | None
    """The two readings of 04/03/2026. They are the same for a date that has only one."""
    seconds: float | None
    offset: float | None


def read_dated(text: str) -> Dated | None:
    text = _RUN_TOGETHER.sub(r"\1T\2", tidied(text))
    if not (found := next(filter(None, (date.fullmatch(text) for date in _DATES)), None)):
        return None
    year, month, day = int(found["year"]), _month(found["month"]), int(found["day"])
    if year < 100:
        year += 2000 if year < 70 else 1900
    day_first = _date(year, month, day)
    month_first = _date(year, day, month) if "either" in found.groupdict() else day_first
    if not (day_first or month_first):
        return None
    if not (zone := _ZONE.fullmatch(found["rest"])):
        return Dated(day_first, month_first, None, None)
    clock = read_clock(zone["time"])
    if clock is None or len(zone["time"]) <= 2:
        return None
    return Dated(day_first, month_first, clock.seconds, _offset(zone))


def _month(text: str) -> int:
    if text.isdecimal():
        return int(text)
    return next((number for number, names in enumerate(_MONTHS, 1) if re.match(names, text.lower())), 0)


def _date(year: int, month: int, day: int) -> datetime.date | None:
    try:
        return datetime.date(year, month, day) if year >= _FIRST_YEAR else None
    except ValueError:
        return None


def _offset(zone: re.Match[str]) -> float | None:
    if zone["sign"]:
        size = int(zone["hours"]) * 3600 + int(zone["minutes"] or 0) * 60
        return -size if zone["sign"] == "-" else size
    return _ZONES[zone["name"]] * 3600 if zone["name"] else None
