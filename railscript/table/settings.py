"""What the reader is told about a table, and where it says what it finds."""

from collections.abc import Callable

import attrs

from railscript.language.diagnostics import InputError
from railscript.language.source import Span


@attrs.frozen(kw_only=True)
class Settings:
    decimal: str | None
    unit: str
    """Of the plain numbers among times, as in `Header.units`, or ''."""
    dates: str | None
    report: Callable[[InputError], None]
    warn: Callable[[str, Span, str], None]
    """Takes a message, its place and a hint. The result repeats the message."""
    note: Callable[[str], None]
