"""What is refused before a run."""

from railscript.derive import ConsumptionOptions, Rater
from railscript.plugin import Context, InputError


def check(context: Context, options: ConsumptionOptions) -> None:
    period, timetable = context.period, context.model.timetable
    Rater(context.model, period, options)
    if options.named:
        timetable = timetable.within(name for _, area in options.named for name in area.resources)
    starts = timetable.start
    if period.start is not None and period.end is not None:
        starts = starts[(timetable.end >= period.start) & (starts < period.end)]
    if not len(starts):
        raise_for_no_trains(context, options)


def raise_for_no_trains(context: Context, options: ConsumptionOptions) -> None:
    context.timetable(options.named[0][1] if options.named else None)
    raise InputError("no train runs over a section in the period", hint="add trains, or name 'stations'")
