"""A program as one `.rail` text, with its includes, imports and tables written out."""

from collections.abc import Collection, Mapping
from pathlib import Path

import attrs

from railscript.compile.amendments import amended, with_imported
from railscript.compile.arguments import declared_name, name_of
from railscript.compile.declarations import keys_of
from railscript.compile.files import LANGUAGE_VERSION
from railscript.compile.parameters import Setting, used_parameters
from railscript.compile.plans import PLAN_USAGE, Settings
from railscript.compile.program import Program
from railscript.compile.scenarios import Scenario
from railscript.export.holds import train_lines
from railscript.export.printer import lines_of
from railscript.export.tables import names_a_table, parsed, with_paths_from, with_tables_inline
from railscript.language.diagnostics import InputError
from railscript.language.spelling import spell_name
from railscript.language.syntax import Statement
from railscript.language.wording import quoted
from railscript.model import Model, Timetable

_ORDER = (
    *("let", "note", "stock", "signalling", "resource", "network", "area", "route", "node", "traffic", "corridor"),
    *("service", "train", "timetable", "shunting", "possession", "reuse", "drop", "scenario", "study"),
)

ByKeyword = dict[str, list[Statement]]


@attrs.frozen
class Exporter:
    program: Program
    files: Collection[Path]
    folder: Path
    """Where the text will be saved."""

    def whole(self) -> str:
        """With its parameters, scenarios and sweeps, except those that are set from outside."""
        program = self.program
        base, imported = self._expanded(program.base.statements, program.base, {}, [])
        base["scenario"], base["drop"] = [], _drops(program.base)
        for scenario in program.scenarios:
            own, _ = self._expanded(scenario.own, scenario, {}, imported)
            own["let"] = _without_lets(own["let"], program.pinned)
            block = [statement for keyword in _ORDER for statement in own.get(keyword, ())]
            base["scenario"].append(
                attrs.evolve(parsed(f"scenario {spell_name(scenario.name or '')}")[0], block=block or None)
            )
        base["let"] = _without_lets(base["let"], program.pinned) + _lets(program.pinned)
        base["study"] = [self._study(each, set(program.pinned), ()) for each in base["study"]]
        return _text(base)

    def variant(
        self, scenario: Scenario, point: Settings, added: Timetable | None = None, done: tuple[str, str] | None = None
    ) -> str:
        """One scenario at one point. With `added` trains, the only study is that of the run which is `done`."""
        program = self.program
        found, _ = self._expanded(scenario.statements, scenario, point, [])
        fixed = program.defaults(scenario) | program.pinned | point
        lets = [*_without_lets(program.base.statements["let"], scenario.lets), *scenario.own.get("let", ())]
        found["let"], found["scenario"] = _without_lets(lets, fixed) + _lets(fixed), []
        found["train"] = found["train"] + parsed("\n".join(train_lines(added) if added else ()))
        found["drop"] = _drops(scenario)
        found["note"] = found["note"] + parsed("\n".join(f"note {spell_name(note)}" for note in scenario.notes))
        studies = [each for each in found["study"] if scenario in program.plans[declared_name(each)].scenarios]
        left_out = ["scenarios", *[*PLAN_USAGE, "analyse"] * bool(point)]
        found["study"] = [self._study(each, set(program.pinned), left_out) for each in studies]
        if done:
            rest = (_without_run(each, done[1]) for each in found["study"] if declared_name(each) == done[0])
            found["study"] = [each for each in rest if any(inner.keyword == "run" for inner in each.block or ())]
        return _text(found)

    def _expanded(
        self, statements: Mapping[str, list[Statement]], scenario: Scenario, point: Settings, earlier: list[Statement]
    ) -> tuple[ByKeyword, list[Statement]]:
        """With what they import, and as amendments of the `earlier` imports. Also gives the imported statements."""
        found, imported, trains = dict(statements), [], []
        declared = {key[1] for each in scenario.statements["resource"] for key in keys_of(each)}
        for statement in found["import"]:
            self._require_steady(statement, point)
            content, made = self.program.imported(statement, scenario, point)
            model = self._model(scenario, point) if content.timetable.resources else None
            names = [
                n for n in content.timetable.resources if n not in declared and model and not model.resources[n].place
            ]
            declared.update(names)
            found["resource"] = (
                parsed(f"resource {', '.join(map(spell_name, names))}" * bool(names)) + found["resource"]
            )
            found["note"] = found["note"] + parsed("\n".join(f"note {spell_name(note)}" for note in content.notes))
            trains += parsed("\n".join(train_lines(content.timetable)))
            imported += made
        found["train"] = found["train"] + trains
        for keyword in ("node", "traffic"):
            found[keyword] = [self._inline(each, scenario, point) for each in found[keyword]]
        return with_imported(amended(found, earlier)[0], imported), imported

    def _inline(self, statement: Statement, scenario: Scenario, point: Settings) -> Statement:
        tables = [inner for inner in statement.block or () if names_a_table(inner)]
        for inner in tables:
            self._require_steady(inner, point)
        return with_tables_inline(statement, self._model(scenario, point)) if tables else statement

    def _model(self, scenario: Scenario, point: Settings) -> Model:
        """The file as it stands may need a scenario to be whole."""
        return self.program.model(self.program.used_scenarios[0] if scenario is self.program.base else scenario, point)

    def _require_steady(self, statement: Statement, point: Settings) -> None:
        program = self.program
        varied = {name for plan in program.plans.values() for name in plan.sweeps}
        varied |= {name for scenario in program.scenarios for name in scenario.lets}
        for name in sorted(program.behind(used_parameters(statement) or set()) & varied - {*program.pinned, *point}):
            message = f"what this statement reads depends on {quoted(name)}, which varies, so it cannot be written out"
            raise InputError(message, span=statement.span, hint=f"fix it with --set {name}=VALUE")

    def _study(self, study: Statement, pinned: set[str], left_out: Collection[str]) -> Statement:
        block = [
            each
            for each in study.block or ()
            if each.keyword not in left_out and not (each.keyword == "sweep" and declared_name(each) in pinned)
        ]
        return with_paths_from(self.folder, attrs.evolve(study, block=block), self.files)


def _drops(scenario: Scenario) -> list[Statement]:
    trains = [f"drop train {spell_name(name)}" for name in scenario.dropped_trains]
    reuses = [f"drop reuse {' -> '.join(map(spell_name, pair))}" for pair in scenario.dropped_reuses]
    return parsed("\n".join(trains + reuses))


def _lets(settings: Mapping[str, Setting]) -> list[Statement]:
    return parsed("\n".join(f"let {name} = {value}" for name, value in settings.items()))


def _without_lets(lets: list[Statement], names: Collection[str]) -> list[Statement]:
    return [each for each in lets if declared_name(each) not in names]


def _without_run(study: Statement, run: str) -> Statement:
    def is_it(inner: Statement) -> bool:
        return inner.keyword == "analyse" or (inner.keyword == "run" and name_of(inner, inner.tokens[-1]).text == run)

    return attrs.evolve(study, block=[inner for inner in study.block or () if not is_it(inner)])


def _text(found: ByKeyword) -> str:
    groups = ["\n".join(line for each in found.get(keyword, ()) for line in lines_of(each)) for keyword in _ORDER]
    return "\n\n".join([f"railscript {LANGUAGE_VERSION}", *filter(None, groups)]) + "\n"
