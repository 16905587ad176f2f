"""`run flow-bounds`."""

import numpy as np

from railscript.plugin import Context, Result
from railscript_flow.answer import answer, between
from railscript_flow.arrays import diagonal
from railscript_flow.demand import Demand
from railscript_flow.limits import Limits, gathered, track_limits
from railscript_flow.optimum import Problem
from railscript_flow.options import ExactOptions
from railscript_flow.shortfall import Shortfall
from railscript_flow.solver import Budget

_NOTE = (
    "For the upper bound no train waits. For the lower, a place serves one train at a time, and each waits there for "
    "the longest section ahead; on single track, each pair of opposing trains waits for the longest stretch ahead."
)
_SINGLE = "The lower bound is less strict on single track than on double track, so compare the two by the upper bound."


def _waiting_limits(demand: Demand) -> Limits:
    """At each place, on double track (appendix A) and for each stretch that ends there (eq. 58)."""
    layout = demand.layout
    double = np.flatnonzero(layout.tracks > 1)
    rows, places = gathered(double, layout.place_part(double), 1.0, len(layout.tracks))
    on_double = Limits.of(rows @ demand.on_arcs(layout.onward + layout.dwell[:, None]), places)
    last = np.flatnonzero(layout.approaches & (layout.tracks == 1))
    standing, wait = diagonal(layout.dwell[last]) @ demand.passages[last], diagonal(layout.onward[last].max(axis=1))
    arriving, leaving = (
        Limits.of(standing + wait @ demand.passages[arcs], layout.place_part(last)) for arcs in (last, last ^ 1)
    )
    return on_double + (arriving | leaving)


def run(context: Context, options: ExactOptions) -> Result:
    demand, budget = Demand(context, options), Budget(options)
    tracks = track_limits(demand)
    context.progress("finding the upper bound")
    upper = Problem(demand, tracks).maximise(budget)
    context.progress("finding the lower bound")
    try:
        lower, warnings = Problem(demand, tracks + _waiting_limits(demand)).maximise(budget), []
    except Shortfall as error:
        lower, warnings = None, [f"there is no lower bound, because in the worst order of trains {error}"]
    return answer(
        context,
        options,
        {"upper": upper, "lower": lower},
        headline=f"The network can carry {between(lower, upper)} trains in {context.period}.",
        notes=[
            _NOTE,
            *[_SINGLE] * bool(demand.layout.stretches),
            "The tables show the upper bound, unless their names begin with 'lower'.",
        ],
        warnings=warnings,
    )
