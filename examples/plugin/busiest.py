"""A method in one file: railscript run examples/plugin/study.rail --plugin examples/plugin/busiest.py"""

import attrs
import numpy as np

from railscript.model import Area
from railscript.plugin import Context, Duration, Method, Metric, Result, Unit, format_clock, hookimpl, option


@attrs.frozen
class Options:
    window: Duration = option(3600.0, minimum=1, help="The length of the window.")
    area: Area | None = option(None, help="Count the trains as they enter this area.")


def run(context: Context, options: Options) -> Result:
    times = np.sort(context.timetable(options.area).departures)
    counts = np.searchsorted(times, times + options.window) - np.arange(len(times))
    start, trains = times[counts.argmax()], counts.max()
    return Result(
        summary=f"The busiest window starts at {format_clock(start)}, with {trains} trains.",
        metrics=[Metric("trains", trains), Metric("start_s", start, Unit.CLOCK)],
        notes=["A train counts at the start of its first hold."],
    )


@hookimpl
def railscript_methods() -> list[Method[Options]]:
    return [Method(name="busiest", summary="the window in which most trains start", options=Options, run=run)]
