"""What to compress, what to add, and the limits."""

from collections import Counter
from typing import Literal

import attrs

from railscript.model import Area
from railscript.plugin import Duration, InputError, Ratio, option

AreaKind = Literal["line", "switch", "platform", "station"]


@attrs.frozen
class ConsumptionOptions:
    areas: tuple[Area, ...] = option((), help="The line sections. Without any named area, they are cut automatically.")
    stations: tuple[Area, ...] = option((), help="Stations to compress whole.")
    switches: tuple[Area, ...] = option((), help="Switch areas, which have limits of their own.")
    platforms: tuple[Area, ...] = option((), help="Platform areas, which have limits of their own.")
    line: Literal["suburban", "high-speed", "mixed"] | None = option(
        None, help="The type of line, for the limit. Default: mixed."
    )
    window: Literal["peak", "daily"] | None = option(
        None, help="The type of time window, for the limit. Default: peak for up to 4 hours, else daily."
    )
    buffer: Duration = option(0.0, minimum=0, help="B: the buffer time for each train.")
    single_track: Duration = option(0.0, minimum=0, help="C: the supplement for single track, for the period.")
    maintenance: Duration = option(0.0, minimum=0, help="D: the supplement for maintenance, for the period.")
    repeat_first: bool = option(
        True, help="Measure A as a closed cycle. With false, it lasts to the end of the last hold."
    )
    busiest: Duration | None = option(None, minimum=1, help="Rate each section in its busiest window of this length.")
    limit: Ratio | None = option(None, minimum=0.01, maximum=1, help="The limit for lines and whole stations.")
    switch_limit: Ratio | None = option(None, minimum=0.01, maximum=1, help="The limit for switch areas.")
    platform_limit: Ratio | None = option(None, minimum=0.01, maximum=1, help="The limit for platform areas.")

    def __attrs_post_init__(self) -> None:
        if twice := [name for name, count in Counter(area.name for _, area in self.named).items() if count > 1]:
            raise InputError(f"the area '{twice[0]}' is named twice", hint="name it once")

    @property
    def named(self) -> list[tuple[AreaKind, Area]]:
        groups: dict[AreaKind, tuple[Area, ...]] = {
            "line": self.areas,
            "station": self.stations,
            "switch": self.switches,
            "platform": self.platforms,
        }
        return [(kind, area) for kind, areas in groups.items() for area in areas]
