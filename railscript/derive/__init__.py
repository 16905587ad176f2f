"""Running times, blocking times, headways and compression, for any method to build on. See docs/plugins.md."""

from railscript.derive.compression import compress, earliest_shifts
from railscript.derive.conflicts import Conflicts, find_conflicts
from railscript.derive.cycle import Cycle, shortest_cycle
from railscript.derive.headways import Headways, minimum_headways
from railscript.derive.precedence import Links, OrderLoopError, Precedence, precedence
from railscript.derive.routes import run_route
from railscript.derive.wording import describe_runs
from railscript.language.units import TICKS_PER_SECOND

__all__ = [
    "TICKS_PER_SECOND",
    "Conflicts",
    "Cycle",
    "Headways",
    "Links",
    "OrderLoopError",
    "Precedence",
    "compress",
    "describe_runs",
    "earliest_shifts",
    "find_conflicts",
    "minimum_headways",
    "precedence",
    "run_route",
    "shortest_cycle",
]
