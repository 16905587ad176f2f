"""The options of `import railml`."""

from typing import Literal

import attrs

from railscript.plugin import Acceleration, InputError, Speed, option


@attrs.frozen
class RailmlOptions:
    only: Literal["timetable", "infrastructure"] | None = option(None, help="Read just this part of the file.")
    date: str | None = option(None, help="The operating day, like 2026-03-02 or monday. By default the busiest.")
    scope: str | None = option(None, help="The times to read, like published. By default the scheduled ones.")
    infer: bool = option(True, help="Lead a train past the places that other trains name between two of its own.")
    speed: Speed = option(80 / 3.6, minimum=1, maximum=200, help="Assumed where the file has no speed or no distance.")
    braking: Acceleration = option(
        0.5, minimum=0.01, maximum=10, help="The weakest braking that the routes' entry speeds allow for."
    )
    profiles: tuple[str, ...] = option((), help="The ids of the speed profiles that apply. By default all.")
    states: bool = option(True, help="Leave out what the file marks as closed, disabled or not yet built.")
    turnarounds: bool = option(True, help="Read which train's stock forms which, as `reuse`.")
    evidence: bool = option(True, help="Estimate what the file leaves open from its timetable, as for a GTFS feed.")
    variants: int = option(4, minimum=1, maximum=100, help="The most routes between one start and one end.")
    prefix: str = option("", help="Put before the names of trains, routes, resources and the node.")

    def __attrs_post_init__(self) -> None:
        if not self.prefix.isprintable():
            raise InputError("the prefix contains a control character", hint="remove it", option="prefix")
