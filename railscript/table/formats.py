"""A workbook's cell as text: as it is shown where that changes its meaning, but never rounded."""

import datetime
import operator
import re
from functools import lru_cache
from typing import NamedTuple

from railscript.language.spelling import spell_clock
from railscript.language.units import DAY
from railscript.table.header import TIME_UNITS

_CONTROL = re.compile(r"[\x00-\x1f]+")
_DAYS_OF_A_TIME = 60
_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|(?i:general)|[eE][-+]0+|.')
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) *(-?[0-9]+\.?[0-9]*)\]")
_COMPARE = {"<=": operator.le, ">=": operator.ge, "<>": operator.ne, "<": operator.lt, ">": operator.gt}
_COMPARE["="] = operator.eq
_UNQUOTED_UNIT = re.compile(r"[#0][#0.,]* ?[a-z]+", re.IGNORECASE)
_UNITS = TIME_UNITS | {"'": "min", "\u2032": "min", '"': "s", "''": "s", "\u2033": "s", "\u2030": "permille"}
_COUNTED = ("train", "trains", "zug", "züge", "treni", "trenes", "treinen", "x", "\u00d7")


class _Format(NamedTuple):
    before: str
    digits: str
    """From the first place for a digit to the last, with what stands between them."""
    after: str
    scale: float


def shown(value: object, number_format: str | None, epoch: datetime.datetime) -> str:
    number_format = number_format or "General"
    if isinstance(value, datetime.datetime | datetime.time) and _UNQUOTED_UNIT.fullmatch(number_format):
        from openpyxl.utils.datetime import to_excel

        # openpyxl takes the m of `0 min` for a month.
        value = to_excel(value, epoch)  # type: ignore[no-untyped-call]
    if isinstance(value, datetime.time):
        return _clock(value.hour * 3600 + value.minute * 60 + value.second + value.microsecond / 1e6)
    if isinstance(value, datetime.datetime):
        return _moment(value, number_format, epoch)
    if isinstance(value, datetime.timedelta):
        return _clock(value.total_seconds())
    if isinstance(value, int | float) and not isinstance(value, bool):
        return f"{value:.15g}" if number_format == "General" else _number(value, number_format)
    return "" if value is None else _CONTROL.sub(" ", str(value))


def _moment(value: datetime.datetime, number_format: str, epoch: datetime.datetime) -> str:
    if value < epoch:
        return _clock((value - epoch).total_seconds())
    if value < epoch + datetime.timedelta(_DAYS_OF_A_TIME):
        # A time past midnight in an ordinary time cell. Excel's calendar of 1900 begins a day after its epoch.
        return _clock((value - epoch).total_seconds() - (DAY if epoch.year == 1899 else 0))
    is_date = value.time() == datetime.time() and "h" not in number_format.lower()
    return str(value.date() if is_date else value)


def _clock(seconds: float) -> str:
    """With its seconds, so that it cannot be taken for minutes and seconds."""
    if seconds < 0:
        return f"-{_clock(-seconds)}"
    text = spell_clock(seconds)
    return f"{text}:00" if text.count(":") == 1 else text


def _number(value: float, number_format: str) -> str:
    before, digits, after, scale = _parsed(_section(value, number_format))
    text = f"{value * scale:.15g}"
    whole, _, fraction = text.partition(".")
    if set(digits) == {"0"}:
        text = text.zfill(len(digits))
    elif (places := re.fullmatch(r"[#,]*(0*)\.00", digits)) and 0 <= value < 48 and whole.isdecimal():
        # It may be a clock time, whose zeros matter: 07.10.
        text = f"{whole.zfill(len(places[1]))}.{fraction.ljust(2, '0')}"
    elif text.isdecimal() and re.fullmatch(r"[#0]+(?:[^#0.,/ ]+00)+", digits):
        text = _spread(text, digits)
    return f"{before}{text}{after}"


def _spread(text: str, digits: str) -> str:
    """702 in `00:00` is 07:02."""
    first, *others = re.split("([^#0]+)00", digits)
    tail = ""
    for mark in reversed(others[::2]):
        text, tail = text[:-2], mark.replace("\0", ".") + text[-2:].zfill(2) + tail
    return text.zfill(max(1, first.count("0"))) + tail


def _section(value: float, number_format: str) -> str:
    """The first of a format's parts, unless their conditions choose another."""
    sections = re.findall(r'(?:"[^"]*"|\\.|[^;])+', number_format) or [""]
    for section in sections:
        condition = _CONDITION.search(section)
        if not condition or _COMPARE[condition[1]](value, float(condition[2])):
            return str(section)
    return str(sections[0])


@lru_cache(maxsize=256)
def _parsed(section: str) -> _Format:
    tokens = [token for token in _TOKEN.findall(section) if token[0] not in "[_*" and not re.match("[eE][-+]", token)]
    places = [index for index, token in enumerate(tokens) if token.lower() in ("0", "#", "?", "general", "@")]
    if not places:
        return _Format("", "", "", 1)
    first, last = places[0], places[-1] + 1
    # A point in quotes is no decimal mark, so it is hidden until the digits are in their places.
    digits = "".join(token if len(token) == 1 else _literal(token).replace(".", "\0") for token in tokens[first:last])
    before = "".join(_literal(token) for token in tokens[:first] if token not in ".+-$").lstrip()
    after = "".join(_literal(token) for token in tokens[last:] if token not in ".,").strip()
    if "%" in tokens:
        return _Format("", digits, "%", 100)
    word = after.casefold().rstrip(".")
    if word in _COUNTED:
        after = ""
    elif word in _UNITS and after != "H":
        after = _UNITS[word]
    # Each comma behind the digits shows the number in thousands.
    scale = 1000.0 ** -tokens[last:].count(",") if after else 1
    return _Format(before, digits, f" {after}" if after[:1].isalpha() else after, scale)


def _literal(token: str) -> str:
    return token[1:] if token.startswith("\\") else token.strip('"')
