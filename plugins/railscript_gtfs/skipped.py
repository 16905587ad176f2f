"""What is wrong with a feed but need not stop the import."""

from collections import defaultdict
from collections.abc import Mapping

from railscript.plugin import ImportContext, InputError, counted, listed
from railscript_gtfs.table import Fault

FEW_TRIPS = 5
FEW_SHARE = 0.05
_MOST_ERRORS = 5


def warn_of(context: ImportContext, faults: Mapping[str, Fault], noun: str, effect: str) -> None:
    """One warning for each kind of fault, with its count and its first row."""
    kinds: dict[tuple[str, str], list[str]] = defaultdict(list)
    for name, fault in faults.items():
        kinds[fault.table.name, fault.hint].append(name)
    for names in kinds.values():
        first, quoted = faults[names[0]], listed([f"'{name[:80]}'" for name in names], 3)
        message = f"{effect} {counted(len(names), noun)} ({quoted}): {first}"
        if len(names) > 1:
            message += ", and others like it"
        context.warn(message, hint=first.hint, span=first.span)


def _refuse(context: ImportContext, faults: Mapping[str, Fault], message: str, hint: str) -> InputError:
    """The error to raise, after the first faults have been reported at their rows."""
    for fault in list(dict.fromkeys(faults.values()))[:_MOST_ERRORS]:
        context.report(fault.error())
    return InputError(message, hint=hint)


def skip_broken(
    context: ImportContext, broken: Mapping[str, Fault], trips: int, whose: str, most: float | None
) -> None:
    """Without many of its trips, a day would seem to have capacity that it lacks."""
    if len(broken) >= trips:
        raise _refuse(context, broken, f"trips.txt has no usable trip {whose}", "check the feed, and the options")
    if len(broken) > (max(FEW_TRIPS, FEW_SHARE * trips) if most is None else round(most * trips, 6)):
        hint = f"correct the feed, or skip them with: max-skipped {-(-100 * len(broken) // trips)}%"
        raise _refuse(context, broken, f"too many trips {whose} are broken: {len(broken):,} of {trips:,}", hint)
    warn_of(context, broken, "trip", "skipped")
