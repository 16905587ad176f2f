"""A file that is parsed once, and compiled for each scenario and point."""

from collections.abc import Callable, Collection, Mapping
from functools import partial

import attrs

from railscript.compile.arguments import declared_name
from railscript.compile.files import read_statements
from railscript.compile.letter_case import DECLARING_KEYWORDS
from railscript.compile.observations import read_observations
from railscript.compile.overrides import read_overrides
from railscript.compile.parameters import Definition, Parameters, read_lets, used_parameters
from railscript.compile.plans import PLAN_USAGE, Plan, Planner, Settings
from railscript.compile.scenarios import Scenario, read_scenarios
from railscript.compile.scope import Scope
from railscript.compile.stages import QUESTION_KEYWORDS, CompiledRailway, Stages
from railscript.host.registry import Registry
from railscript.language.diagnostics import InputError, Problems
from railscript.language.source import Source
from railscript.language.syntax import Statement
from railscript.language.wording import listed, quoted, suggest
from railscript.model import Model
from railscript.plugin import Imported
from railscript.plugin.method import ignore_progress

_NOT_COMPILED = ("railscript", "include", "let", "drop", "scenario")


class Program:
    def __init__(
        self,
        source: Source,
        registry: Registry,
        overrides: Mapping[str, object],
        problems: Problems,
        progress: Callable[[str], None],
    ) -> None:
        """`overrides` are values for parameters, from outside the file. Raises InputError if it cannot be checked."""
        statements = read_statements(source, problems, progress)
        self._stages = Stages(registry)
        self._uses: dict[Statement, set[str] | None] = {}
        self._computes: dict[Source, bool] = {}
        self._railway: tuple[object, CompiledRailway] | None = None
        self._lets = read_lets(statements.of("let"), problems)
        self.base, scenarios = read_scenarios(statements, problems)
        self.scenarios = list(scenarios.defined().values())
        self.pinned = read_overrides(overrides, self._lets, problems)
        parameters = Parameters(self._lets | self.pinned, problems, complete=statements.whole)
        usual = {name: parameters.value(name) for name in self._lets}
        planner = Planner(
            base=self.base,
            scenarios=scenarios,
            parameters=parameters,
            pinned=self.pinned,
            observe=partial(read_observations, usual, Scope(problems), self._stages.tables),
            problems=problems,
        )
        self.plans: dict[str, Plan] = {}
        """By study, in the file's order."""
        self._defaults: Settings = {}
        for study in statements.of("study"):
            plan = None if study.damaged else planner.plan(study)
            self.plans.setdefault(declared_name(study), plan or Plan(scenarios=(self.base,)))
            swept = (each for each in study.block or () if each.keyword == "sweep")
            self._lets |= {} if plan else {name: self._lets.get(name) for name in map(declared_name, swept)}
            self._defaults = {
                name: values[0] for name, values in (plan.sweeps if plan else {}).items()
            } | self._defaults
        self._sound = not problems.errors
        self.sources = statements.sources
        self._check_names(problems)

    @property
    def used_scenarios(self) -> list[Scenario]:
        """Those of the studies. The file as it stands comes first, if a study runs on it or there is none."""
        used = [scenario for plan in self.plans.values() for scenario in plan.scenarios] or [self.base]
        return sorted(dict.fromkeys(used), key=lambda scenario: scenario is not self.base)

    def scenario(self, name: str | None) -> Scenario:
        return next((each for each in self.scenarios if each.name == name), self.base)

    def compile(
        self,
        scenario: Scenario,
        point: Settings,
        studies: Collection[str],
        problems: Problems,
        progress: Callable[[str], None],
    ) -> Model | None:
        """The model with these studies, or None if the railway has errors."""
        definitions = self._definitions(scenario, point)
        parameters = Parameters(definitions, problems, complete=scenario.whole)
        for name in scenario.lets:
            parameters.value(name)
        found = {keyword: each for keyword, each in scenario.statements.items() if keyword not in _NOT_COMPILED}
        found["study"] = [_without_plan(each) for each in found["study"] if declared_name(each) in studies]
        questions = {keyword: found.pop(keyword) for keyword in QUESTION_KEYWORDS}
        used = sorted(self._railway_parameters(scenario))
        key = scenario, [parameters.value(name) if name in definitions else None for name in used]
        if self._railway is None or self._railway[0] != key or self._railway[1].model is None:
            # The last one is let go first, since each may be large.
            self._railway = None
            with_values = {keyword: self._with_values(each, parameters) for keyword, each in found.items()}
            sound = self._sound and not parameters.failed
            self._railway = key, self._stages.railway(with_values, scenario, sound, progress)
        questions = {keyword: self._with_values(each, parameters) for keyword, each in questions.items()}
        model = self._stages.questions(questions, self._railway[1], problems)
        return model and attrs.evolve(model, notes=(*model.notes, *self._notes(scenario, point)))

    def model(self, scenario: Scenario, point: Settings) -> Model:
        """Without studies. Raises InputError."""
        problems = Problems()
        if model := self.compile(scenario, point, (), problems, ignore_progress):
            return model
        raise InputError.of(problems.in_reading_order())

    def imported(self, statement: Statement, scenario: Scenario, point: Settings) -> tuple[Imported, list[Statement]]:
        """What an `import` gives there, and the statements that it makes. Raises InputError."""
        problems = Problems()
        parameters = Parameters(self._definitions(scenario, point), problems)
        others = {
            key: self._with_values(scenario.statements[key], parameters) for key in ("import", *DECLARING_KEYWORDS)
        }
        content, made, found = self._stages.imports.read(parameters.substituted(statement), others, ignore_progress)
        if content is None or found.errors:
            raise InputError.of((*problems.in_reading_order(), *found.in_reading_order()))
        return content, made

    def defaults(self, scenario: Scenario) -> Settings:
        """The first value of each sweep whose parameter has no `let`."""
        return {name: value for name, value in self._defaults.items() if name not in {*self._lets, *scenario.lets}}

    def behind(self, names: set[str]) -> set[str]:
        """These parameters, and all that their values are made from."""
        lets = [let for name in names if isinstance(let := self._lets.get(name), Statement)]
        return names if (more := self._named_in(lets)) <= names else self.behind(names | more)

    def _definitions(self, scenario: Scenario, point: Settings) -> dict[str, Definition]:
        return {**self._defaults, **self._lets, **scenario.lets, **self.pinned, **point}

    def _railway_parameters(self, scenario: Scenario) -> set[str]:
        """Those that the railway's own statements name."""
        skipped = (*_NOT_COMPILED, *QUESTION_KEYWORDS)
        return self._named_in(
            [each for keyword, found in scenario.statements.items() if keyword not in skipped for each in found]
        )

    def _named_in(self, statements: list[Statement]) -> set[str]:
        return set().union(*(self._used_by(each) or () for each in statements))

    def _used_by(self, statement: Statement) -> set[str] | None:
        source = statement.source
        if source not in self._computes:
            self._computes[source] = any(mark in source.text for mark in "$()")
        # A scenario may have added lines of its own file to a network.
        if not self._computes[source] and statement.keyword != "network":
            return None
        if statement not in self._uses:
            self._uses[statement] = used_parameters(statement)
        return self._uses[statement]

    def _with_values(self, statements: list[Statement], parameters: Parameters) -> list[Statement]:
        def computes(statement: Statement) -> bool:
            return (used_parameters if statement.keyword == "study" else self._used_by)(statement) is not None

        return [parameters.substituted(each) if computes(each) else each for each in statements]

    def _notes(self, scenario: Scenario, point: Settings) -> list[str]:
        notes = list(scenario.notes)
        if self.pinned:
            notes.append(
                f"Set for this run: {listed([f'{name} = {value}' for name, value in self.pinned.items()], 20)}."
            )
        if borrowed := [
            f"{name} = {value}" for name, value in self.defaults(scenario).items() if name not in self.pinned | point
        ]:
            notes.append(f"For want of a 'let', the first value of another study's sweep is taken: {listed(borrowed)}.")
        return notes

    def _check_names(self, problems: Problems) -> None:
        """A value that changes nothing is most likely a slip."""
        variants = [self.base, *self.scenarios]
        if not all(each.whole for each in variants) or problems.errors:
            return
        used = self._named_in([each for variant in variants for found in variant.statements.values() for each in found])
        declared = {*self._lets, *self._defaults, *(name for each in variants for name in each.lets)}
        for name in self.pinned.keys() - declared:
            hint = suggest(name, sorted(declared), None if declared else f"declare it in the file: let {name} = VALUE")
            problems.error(f"the file has no parameter {quoted(name)} to set", None, hint)
        varied = {name: span for plan in self.plans.values() for name, span in plan.spans.items()}
        varied |= {
            name: let.span for each in self.scenarios for name, let in each.lets.items() if isinstance(let, Statement)
        }
        for name, span in varied.items():
            if name not in used:
                report = problems.warn if name in self._lets else problems.error
                report(
                    f"nothing uses the parameter {quoted(name)}",
                    span,
                    suggest(name, sorted(used), f"write ${name} where its value belongs"),
                )
        for scenario in self.scenarios:
            for name in sorted(scenario.lets.keys() & self.pinned.keys()):
                problems.warn(
                    f"the value set for {quoted(name)} replaces that of the scenario {quoted(scenario.name or '')}",
                    varied[name],
                    "leave it unset to keep the scenario's",
                )


def _without_plan(study: Statement) -> Statement:
    return attrs.evolve(study, block=study.block and [each for each in study.block if each.keyword not in PLAN_USAGE])
