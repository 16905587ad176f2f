"""What the speeds of the trains say of the inferred sections."""

from collections.abc import Iterator

from railscript.plugin import counted, listed
from railscript_gtfs.hops import StationHop
from railscript_gtfs.sections import InferredNetwork
from railscript_gtfs.speeds import KMH, TOP_SPEED

_WALKING_SPEED = 5 * KMH
_SHORTEST_SECTION = 100.0
_ROUNDING = 60.0


def speed_notes(network: InferredNetwork) -> Iterator[str]:
    if network.fast:
        names = [" -- ".join(key) for key in sorted(network.fast, key=lambda key: -network.sections[key].length)]
        yield (
            "These sections are assumed to be lines of their own, such as high-speed lines, because their trains are "
            f"too fast for the sections of the trains that stop on the way: {listed(names, 12)}."
        )
    if odd := [_described(hop) for _, hop in sorted(network.sections.items()) if _is_odd(hop)]:
        yield (
            f"The length does not fit the running time on {counted(len(odd), 'section')}, so a stop's position or a "
            f"time may be wrong in the feed: {listed(odd, 3)}."
        )


def _is_odd(hop: StationHop) -> bool:
    too_short = hop.length < min(_SHORTEST_SECTION, _WALKING_SPEED * hop.time)
    return hop.time > 0 and (too_short or hop.length > TOP_SPEED * (hop.time + _ROUNDING))


def _described(hop: StationHop) -> str:
    return f"{' -- '.join(sorted(hop.ends))} ({hop.length:,.0f} m in {hop.time:,.0f} s)"
