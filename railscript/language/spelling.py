"""Names and times as a `.rail` file spells them."""

import re

from railscript.language.units import TICKS_PER_SECOND
from railscript.language.words import in_quotes

_PLAIN_NAME = re.compile(r"[A-Za-z0-9_]+(?:[-./][A-Za-z0-9_]+)*")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")


def spell_name(name: str) -> str:
    """In quotes where it needs them. A control character, which no name can hold, becomes a space."""
    return name if _PLAIN_NAME.fullmatch(name) else in_quotes(_CONTROL.sub(" ", name))


def spell_clock(seconds: float) -> str:
    """To the microsecond. The time must not be negative."""
    whole, ticks = divmod(round(seconds * TICKS_PER_SECOND), TICKS_PER_SECOND)
    rest = f":{whole % 60:02}.{ticks:06}".rstrip("0") if ticks else f":{whole % 60:02}" if whole % 60 else ""
    return f"{whole // 3600:02}:{whole // 60 % 60:02}{rest}"
