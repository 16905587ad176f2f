"""A run in words: the answer, its assumptions and the warnings."""

from collections.abc import Iterator

from railscript.derive import ConsumptionOptions, Limit, Load, Rater
from railscript.plugin import Context, counted, format_clock, format_duration, format_percent, listed

_MOST_WARNINGS = 20
_VERDICTS = {"over": "over its limit of", "marginal": "inside its range of limits,", "within": "within its limit of"}


def summary(worst: Load, loads: list[Load], nodes: list[Load], options: ConsumptionOptions) -> str:
    when = f" from {format_clock(round(worst.window.start or 0))}" if options.busiest else ""
    lines = [
        f"{'The worst section, ' * (len(loads) > 1)}{worst.section.name}{',' * (len(loads) > 1)} consumes "
        f"{format_percent(worst.consumption)}{when}: {_VERDICTS[worst.verdict]} {_limit(worst.limit)}.",
        _capacity_left(worst),
    ]
    if over := sum(load.verdict == "over" for load in loads if len(loads) > 1):
        lines.append(f"Over the limit: {over:,} of {len(loads):,} sections.")
    if crowded := [load.section.name for load in nodes if load.verdict == "over"]:
        lines.append(f"Stations and junctions over their limit: {listed(crowded, 4)}.")
    if stuck := [load.section.name for load in (*loads, *nodes) if load.loop]:
        lines.append(f"Cannot be compressed, and may be worse: {listed(stuck, 4)}.")
    return "\n".join(lines)


def _limit(limit: Limit) -> str:
    return " to ".join(format_percent(end).replace(".0 ", " ") for end in dict.fromkeys(limit))


def _capacity_left(load: Load) -> str:
    time = format_duration(round(abs(load.spare)) or abs(load.spare))
    trains = f", the time of {counted(abs(load.spare_trains), 'average train')}" if load.spare_trains else ""
    return f"It is {time} over{trains}." if load.spare < 0 else f"It has {time} left{trains}."


def notes(context: Context, options: ConsumptionOptions, rater: Rater, loads: list[Load]) -> Iterator[str]:
    period, length = context.period, options.busiest or context.period.length
    measure = "the start of the first train, repeated after the last (2013)" if options.repeat_first else None
    yield (
        "Each section is compressed by itself; trains keep their times and their order. "
        f"A lasts to {measure or 'the end of the last hold (2004)'}."
    )
    if not options.named:
        yield "Sections are cut wherever the set of trains or their order changes."
    if options.busiest:
        yield (
            f"Each section is rated in its own busiest {format_duration(length)} of the period, by the first hold of "
            "each train there. C and D count in proportion."
        )
    elif period.start is None:
        yield "All trains count, whatever their times. One that comes back to a section counts anew."
    else:
        yield f"A train counts whole in a section if its first hold there starts in {period}, and anew on return."
    yield _supplements(options)
    yield from _limit_notes(options, rater, loads)
    if any(load.movements > load.trains for load in loads):
        yield "Shunting and possessions are compressed with the trains, in A; a possession is cut to the window."
    if context.model.timetable.reuses:
        yield "Turnarounds from 'reuse' do not hold trains apart here."
    yield "Time that is left does not prove that another train fits: its whole path and its stations must be free."


def _supplements(options: ConsumptionOptions) -> str:
    parts = {
        "a buffer of {} for each train": options.buffer,
        "{} for single track, where the track is not known to be double": options.single_track,
        "{} for maintenance": options.maintenance,
    }
    added = [text.format(format_duration(time)) for text, time in parts.items() if time]
    return f"Added to A: {'; '.join(added)}." if added else "Nothing is added for buffers, single track or maintenance."


def _limit_notes(options: ConsumptionOptions, rater: Rater, loads: list[Load]) -> Iterator[str]:
    window, limit = rater.window_type, _limit(rater.limit("line"))
    if options.limit:
        yield f"The limit of {limit} is the study's own."
    else:
        assumed = [f"'{name}'" for name, given in (("line", options.line), ("window", options.window)) if not given]
        unsaid = f" ({listed(assumed)} not given)" if assumed else ""
        yield f"The limit of {limit} is the Code's for a {options.line or 'mixed'} line and a {window} window{unsaid}."
    for kind, own in (("switch", options.switch_limit), ("platform", options.platform_limit)):
        if like := next((load for load in loads if load.section.kind == kind), None):
            source = "the Code's daily range" if window == "daily" else "the line's, since the Code has none for a peak"
            yield f"For {kind} areas the limit is {_limit(like.limit)}: {'set by the study' if own else source}."


def warnings(loads: list[Load]) -> Iterator[str]:
    found = [
        f"{load.section.name} cannot be compressed: no shift parts {listed(load.loop)}" for load in loads if load.loop
    ]
    yield from found[:_MOST_WARNINGS]
    if len(found) > _MOST_WARNINGS:
        yield f"{counted(len(found) - _MOST_WARNINGS, 'more section')} cannot be compressed: see --format json"
    if overlapping := [load.section.name for load in loads if load.conflicts and not load.loop]:
        yield f"trains overlap in {listed(overlapping)}, and are pushed apart here; 'run conflicts' lists them"
