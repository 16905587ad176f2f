"""The options of the flow methods."""

from typing import Literal

import attrs

from railscript.plugin import Duration, Ratio, option


@attrs.frozen
class FlowOptions:
    objective: Literal["total", "growth"] = option(
        "total",
        help="Run the most trains, each counted by its corridor's weight, or grow today's service in proportion.",
    )
    extra: Ratio = option(
        1.0, minimum=0.001, maximum=100, help="The capacity that is added to each bottleneck in turn, to find its gain."
    )
    rank: int = option(
        30,
        minimum=0,
        maximum=10_000,
        help="The number of bottlenecks that get a gain, and of corridors that get a range.",
    )


@attrs.frozen
class ExactOptions(FlowOptions):
    branches: int | None = option(
        None, minimum=1, maximum=10**9, help="The node limit of one branch and bound; by default fewer for a large one."
    )
    time_limit: Duration = option(120.0, minimum=0.001, help="When to give up the search and report the best flows.")


@attrs.frozen
class AbsoluteOptions(ExactOptions):
    dwell: Literal["none", "train", "corridor", "section"] = option(
        "none", help="Reduce the capacity by the share of time that trains stand, averaged in one of three ways."
    )
    enforced_headway: bool = option(
        False, help="Also find the bounds that changes of direction set on single track between loops."
    )
    iterations: int = option(100, minimum=1, maximum=100_000, help="The maximum number of steps towards a fixed point.")


@attrs.frozen
class FlowConflictOptions(FlowOptions):
    averaging: int = option(
        5,
        minimum=1,
        maximum=100_000,
        help="The maximum number of steps of successive averages, which give the first start.",
    )
    iterations: int = option(50, minimum=1, maximum=100_000, help="The maximum number of steps of each local search.")
    starts: int | None = option(
        None,
        minimum=0,
        maximum=10_000,
        help="Further local searches from random flows; by default fewer on a large network.",
    )
    seed: int = option(1, minimum=0, help="Fixes the random flows.")
