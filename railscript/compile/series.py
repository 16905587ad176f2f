"""`every`, with `count` or `until`."""

from railscript.compile.arguments import Arguments
from railscript.compile.blocks import Block
from railscript.language.diagnostics import InputError
from railscript.language.spelling import spell_clock
from railscript.language.units import DAY, TICKS_PER_SECOND

MAX_TRAINS_PER_SERIES = 100_000

SERIES_USAGE = {"every": "every 30min", "count": "count 4", "until": "until 09:00"}


def read_series(block: Block, at: float | None) -> tuple[float | None, int]:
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
            hint = f"for the next day, write: until {spell_clock(until + DAY)}"
            raise InputError("'until' is before 'at'", span=block.span("until"), hint=hint)
        count = round((until - at) * TICKS_PER_SECOND) // round(every * TICKS_PER_SECOND) + 1
    if count is not None and count > MAX_TRAINS_PER_SERIES:
        raise InputError(
            f"'every' would make {count:,} trains; the limit is {MAX_TRAINS_PER_SERIES:,}",
            span=block.span(ends[0]),
            hint="check the interval's unit and the end",
        )
    return every, count or 1
