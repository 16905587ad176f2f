"""`every`, with `count` or `until`."""

from railscript.compile.contents import Contents
from railscript.language.diagnostics import InputError
from railscript.language.records.trains import CountRecord, EveryRecord, UntilRecord
from railscript.language.spelling import spell_clock
from railscript.language.units import DAY, TICKS_PER_SECOND

MAX_TRAINS_PER_SERIES = 100_000


def read_series(contents: Contents, at: float | None) -> tuple[float | None, int]:
    """The interval, if the statement is a series, and the number of trains."""
    every, count, until = contents.value(EveryRecord), contents.value(CountRecord), contents.value(UntilRecord)
    ends = [kind for kind in (CountRecord, UntilRecord) if contents.has(kind)]
    if len(ends) == 2:
        raise InputError("'count' and 'until' are both given", span=contents.span(UntilRecord), hint="keep one of them")
    if ends and contents.lacks(EveryRecord):
        raise InputError(f"'{ends[0].keyword}' needs an interval", span=contents.span(ends[0]), hint="add: every 30min")
    if contents.has(EveryRecord) and contents.lacks(CountRecord, UntilRecord):
        hint = "add 'count 4' or 'until 09:00'"
        raise InputError("'every' needs an end", span=contents.span(EveryRecord), hint=hint)
    if at is None or every is None:
        return None, 1
    if until is not None:
        if until < at:
            hint = f"for the next day, write: until {spell_clock(until + DAY)}"
            raise InputError("'until' is before 'at'", span=contents.span(UntilRecord), hint=hint)
        count = round((until - at) * TICKS_PER_SECOND) // round(every * TICKS_PER_SECOND) + 1
    if count is not None and count > MAX_TRAINS_PER_SERIES:
        raise InputError(
            f"'every' would make {count:,} trains; the limit is {MAX_TRAINS_PER_SERIES:,}",
            span=contents.span(ends[0]),
            hint="check the interval's unit and the end",
        )
    return every, count or 1
