"""Timetable compression, for any method to build on. See docs/plugins.md."""

from railscript.derive.compression import compress, earliest_shifts
from railscript.derive.conflicts import Conflicts, find_conflicts
from railscript.derive.cycle import Cycle, shortest_cycle
from railscript.derive.precedence import Links, OrderLoopError, Precedence, precedence
from railscript.language.units import TICKS_PER_SECOND

__all__ = [
    "TICKS_PER_SECOND",
    "Conflicts",
    "Cycle",
    "Links",
    "OrderLoopError",
    "Precedence",
    "compress",
    "earliest_shifts",
    "find_conflicts",
    "precedence",
    "shortest_cycle",
]
