"""An integer program, in terms that both solvers can take. Their processes load this file, but not railscript."""

from collections.abc import Iterable, Mapping, Sequence
from enum import Enum, auto
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from railscript_saturation.problem.question import Interval
    from railscript_saturation.problem.strategy import Strategy

ZERO, ONE = 0, 1
"""The variables that have these values."""

Terms = Mapping[int, int]


class Moment(NamedTuple):
    variable: int
    offset: int = 0


class Order(NamedTuple):
    """If all of `switches` are 1, `first` is no later than `second`."""

    first: Moment
    second: Moment
    switches: tuple[int, ...]


class Constraint(NamedTuple):
    terms: Terms
    lower: int | None
    upper: int | None


class Use(NamedTuple):
    """If `switch` is 1, a train holds a track."""

    train: int
    switch: int
    start: Moment
    end: Moment
    length: int
    """The minimum."""
    close: bool
    """It may overlap an earlier use of the same train."""


class NoOverlap(NamedTuple):
    """The uses of one track overlap neither each other nor the times at which it is taken."""

    uses: list[Use]
    taken: list["Interval"]
    extent: "Interval"
    """All uses lie within it."""


class SolverStatus(Enum):
    FEASIBLE = auto()
    """There is a solution. Only the bound tells whether it is optimal."""
    INFEASIBLE = auto()
    UNKNOWN = auto()
    """The solver stopped with neither a solution nor a proof that there is none."""
    FAILED = auto()
    """It crashed, hung or could not start."""


class SolverResult(NamedTuple):
    status: SolverStatus
    values: Sequence[int] | None = None
    bound: int | None = None
    """An upper bound on the objective, if the solver has found one."""
    interrupted: bool = False


class IntegerProgram:
    """It maximises the sum of `objective`."""

    def __init__(self) -> None:
        self.domains: list[Sequence[Interval]] = [[(0, 0)], [(1, 1)]]
        self.times = {ZERO}
        self.rows: list[Constraint] = []
        self.orders: list[Order] = []
        self.no_overlaps: list[NoOverlap] = []
        """Only CP-SAT takes these."""
        self.objective: dict[int, int] = {}

    def count(self, upper: int) -> int:
        self.domains.append([(0, upper)])
        return len(self.domains) - 1

    def time(self, spans: Sequence["Interval"]) -> int:
        self.times.add(len(self.domains))
        self.domains.append(spans)
        return len(self.domains) - 1

    def choice(self, size: int, switch: int) -> list[int]:
        """Switches of which one is 1 if `switch` is, and else none."""
        if size == 1:
            return [switch]
        switches = [self.count(1) for _ in range(size)]
        self.rows.append(Constraint({**dict.fromkeys(switches, 1), switch: -1}, 0, 0))
        return switches

    def order(self, first: Moment, second: Moment, *switches: int) -> None:
        if self.latest(first) > self.earliest(second):
            self.orders.append(Order(first, second, tuple(dict.fromkeys(each for each in switches if each != ONE))))

    def earliest(self, moment: Moment) -> int:
        return self.domains[moment.variable][0][0] + moment.offset

    def latest(self, moment: Moment) -> int:
        return self.domains[moment.variable][-1][1] + moment.offset

    def within(self, start: Moment, end: Moment, spans: Iterable["Interval"], switch: int) -> None:
        """Keep both moments inside one of `spans`."""
        spans = [(low, high) for low, high in spans if low <= self.latest(start) and high >= self.earliest(end)]
        for (low, high), chosen in zip(spans, self.choice(len(spans), switch), strict=True):
            self.order(Moment(ZERO, low), start, chosen)
            self.order(end, Moment(ZERO, high), chosen)

    def apart(self, one: Use, other: Use) -> None:
        if self.latest(one.end) <= self.earliest(other.start) or self.latest(other.end) <= self.earliest(one.start):
            return
        ways = [(a, b) for a, b in ((one, other), (other, one)) if self.earliest(a.end) <= self.latest(b.start)]
        if len(ways) == 1:
            self.order(ways[0][0].end, ways[0][1].start, one.switch, other.switch)
            return
        switches = [self.count(1) for _ in ways]
        for (first, second), switch in zip(ways, switches, strict=True):
            self.order(first.end, second.start, switch)
        self.rows.append(Constraint(total([(one.switch, 1), (other.switch, 1), *((s, -1) for s in switches)]), None, 1))

    def obey(self, strategy: "Strategy", counts: Sequence[Terms], floors: Sequence[int]) -> None:
        """Keep the caps and the balance, and give the first priorities their `floors`. `counts` is by entry."""

        def trains(entries: Iterable[int], sign: int = 1) -> list[tuple[int, int]]:
            return [(variable, sign * factor) for n in entries for variable, factor in counts[n].items()]

        for step, floor in zip(strategy.steps, floors, strict=False):
            self.rows.append(Constraint(total(trains(step)), floor, None))
        for first, *others in strategy.balanced:
            self.rows += [Constraint(total([*trains([first]), *trains([other], -1)]), 0, 0) for other in others]
        for cap in strategy.caps:
            terms = [*trains(cap.own), *trains(cap.less), *trains(cap.plus, -1)]
            if cap.less:
                # Earlier trains may pass the cap by themselves. It then closes, and binds them no more.
                closed, large = self.count(1), sum(self.latest(Moment(v)) * factor for v, factor in terms)
                self.rows.append(Constraint(total([*trains(cap.own), (closed, large)]), None, large))
                terms.append((closed, -large))
            self.rows.append(Constraint(total(terms), None, cap.most))


def total(terms: Iterable[tuple[int, int]]) -> dict[int, int]:
    found: dict[int, int] = {}
    for variable, factor in terms:
        found[variable] = found.get(variable, 0) + factor
    return found
