"""`sweep`, `scenarios` and `observations`: the points at which a study runs."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import product

import attrs

from railscript.compile.arguments import Arguments, Name, first_repeat
from railscript.compile.blocks import Block
from railscript.compile.observations import Observations
from railscript.compile.parameters import Parameters, Setting, parameter_name
from railscript.compile.scenarios import Scenario
from railscript.compile.scope import Names
from railscript.language.arithmetic import Amount
from railscript.language.diagnostics import InputError, Problems
from railscript.language.source import Span
from railscript.language.syntax import Statement
from railscript.language.wording import quoted

MAX_POINTS = 10_000

PLAN_USAGE = {
    "sweep": "sweep volume 4..20 step 4, or sweep dwell 30s, 45s, 1min",
    "scenarios": "scenarios today, link",
    "observations": 'observations "observed.csv"',
}

Settings = dict[str, Setting]


@attrs.frozen(kw_only=True, eq=False)
class Plan:
    """A study runs in each scenario at each point."""

    scenarios: tuple[Scenario, ...]
    sweeps: dict[str, list[Setting]] = attrs.field(factory=dict)
    spans: dict[str, Span] = attrs.field(factory=dict)
    """Where each parameter is varied."""
    observations: Observations | None = None

    def points(self) -> list[Settings]:
        """Every combination, with the last sweep changing fastest; or one for each observation."""
        combine = zip if self.observations else product
        return [dict(zip(self.sweeps, values, strict=True)) for values in combine(*self.sweeps.values())]

    def samples(self, *, ends_only: bool) -> Iterator[Settings]:
        """Points at which each value occurs once."""
        if self.observations:
            points = self.points()
            yield from (points[0], points[-1]) if ends_only else points
            return
        first = {name: values[0] for name, values in self.sweeps.items()}
        yield first
        for name, values in self.sweeps.items():
            yield from (first | {name: value} for value in values[1:][-1 if ends_only else 0 :])


@attrs.frozen(kw_only=True)
class Planner:
    base: Scenario
    scenarios: Names[Scenario]
    parameters: Parameters
    pinned: Mapping[str, Setting]
    """Values from outside the file, which replace a sweep."""
    observe: Callable[[Arguments], Observations | None]
    problems: Problems

    def plan(self, study: Statement) -> Plan | None:
        """None after an error."""
        inner = [self.parameters.substituted(each) for each in study.block or () if each.keyword in PLAN_USAGE]
        block = Block(attrs.evolve(study, block=inner), self.problems, PLAN_USAGE, repeatable=["sweep"])
        chosen = block.one("scenarios", self._scenarios) or [self.base]
        sweeps, spans = {}, {}
        for name, values in block.each("sweep", _sweep):
            if name.text in sweeps:
                self.problems.error(f"{quoted(name.text)} is swept twice", name.span, "join the two lists")
            sweeps[name.text], spans[name.text] = (
                [self.pinned[name.text]] if name.text in self.pinned else values,
                name.span,
            )
        size = math.prod(map(len, sweeps.values()))
        observations = next(iter(block.each("observations", self.observe, block=True)), None)
        if observations and sweeps:
            message = "a study has either sweeps or observations"
            self.problems.error(message, block.span("observations"), "move the sweeps to a study of their own")
        elif observations:
            sweeps, size = observations.settings, observations.size
            spans = dict.fromkeys(sweeps, block.span("observations"))
        if size * len(chosen) > MAX_POINTS:
            message = f"the study has {size * len(chosen):,} points; the limit is {MAX_POINTS:,}"
            self.problems.error(message, list(spans.values())[-1], "take larger steps, or fewer sweeps")
        for scenario in filter(None, chosen):
            for both in scenario.lets.keys() & sweeps.keys():
                message = f"{quoted(both)} is varied here, and also set by the scenario {quoted(scenario.name or '')}"
                self.problems.error(message, spans[both], "keep one of the two")
        if not block.sound or None in chosen:
            return None
        return Plan(scenarios=tuple(filter(None, chosen)), sweeps=sweeps, spans=spans, observations=observations)

    def _scenarios(self, arguments: Arguments) -> Sequence[Scenario | None]:
        names = arguments.names("a scenario name")
        if twice := first_repeat(names):
            raise InputError(f"{quoted(twice.text)} is named twice", span=twice.span, hint="name it once")
        return [self.scenarios.find(name) for name in names]


def _sweep(arguments: Arguments) -> tuple[Name, list[Setting]]:
    name = parameter_name(arguments)
    arguments.accept("=")
    groups = arguments.several(lambda: _values(arguments))
    values = list(dict.fromkeys(value for group in groups for value in group))
    kinds = dict.fromkeys(amount.kind for value in values if (amount := value.amount))
    if len(kinds) > 1:
        message = f"the sweep has {' and '.join(kinds)}"
        raise InputError(message, span=arguments.statement.span, hint="give all values a unit of one kind")
    return name, values


def _values(arguments: Arguments) -> list[Setting]:
    mark, first = arguments.mark(), _value(arguments)
    if not arguments.accept(".."):
        return [first]
    start, end = first.amount, _value(arguments).amount
    step = _value(arguments).amount if arguments.accept("step") else Amount(1.0, (0, 0, 0), "")
    span = arguments.span_since(mark)
    step_kind = start and ("a duration" if start.unit == ":" else start.kind)
    if not (start and end and step and start.kind == end.kind and step.kind == step_kind):
        hint = "give both ends and the step units of one kind, like: 30s..90s step 15s"
        raise InputError("this range has no step of its kind, or ends of two kinds", span=span, hint=hint)
    if not step.value:
        raise InputError("the step is zero", span=span, hint="make it larger")
    steps = abs((end.value - start.value) / step.value) + 1e-9
    if steps >= MAX_POINTS:
        raise InputError(
            f"the range has more than the limit of {MAX_POINTS:,} values", span=span, hint="take larger steps"
        )
    size = math.copysign(step.value, end.value - start.value)
    # Rounded against the step, so that a range through zero meets it.
    digits = 12 - math.floor(math.log10(abs(size)))
    values = (start.value + number * size for number in range(int(steps) + 1))
    return [
        Setting.of_amount(start._replace(value=value if round(value, digits) else 0.0), digits=12) for value in values
    ]


def _value(arguments: Arguments) -> Setting:
    tokens = [arguments.text("a value").token]
    if (unit := arguments.peek()) and Setting.of([*tokens, unit]).amount:
        arguments.accept(unit)
        return Setting((("WORD", tokens[0] + unit),))
    return Setting.of(tokens)
