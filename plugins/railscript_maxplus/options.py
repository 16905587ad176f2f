"""The options of `maxplus`, and what is refused before a run."""

from typing import Literal

import attrs
import numpy as np

from railscript.model import Area
from railscript.plugin import Context, Duration, InputError, option

MAX_MATRIX_RESOURCES = 4_000


@attrs.frozen
class MaxPlusOptions:
    algorithm: Literal["graph", "automaton", "matrix"] = option(
        "graph", help="All three give the same answer. The last two also report the train order and splits."
    )
    area: Area | None = option(None, help="Keep only the holds in this area.")
    buffer: Duration = option(0.0, minimum=0, help="Keep different trains this far apart on every resource.")
    cyclic: bool = option(False, help="Let the trains repeat every period, and find the shortest cycle time.")
    flexible: Area | None = option(None, help="Let trains wait longer than timetabled in this area.")


def check(context: Context, options: MaxPlusOptions) -> None:
    timetable = context.timetable(options.area)
    if options.algorithm == "matrix":
        held = np.count_nonzero(np.diff(timetable.first_holds))
        if held > MAX_MATRIX_RESOURCES:
            raise InputError(
                f"'algorithm matrix' is limited to {MAX_MATRIX_RESOURCES:,} resources, and these trains hold {held:,}",
                hint="use 'algorithm graph', which gives the same answer, or an 'area'",
                option="algorithm",
            )
