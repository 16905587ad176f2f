"""`railscript check` on the editor's texts, with the names that the compiler meets on its way."""

import time
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from pathlib import Path

import attrs

from railscript.compile.program import Program
from railscript.compile.reading.import_cache import FileContent, FileStamps, ImportCache
from railscript.compile.scope import Names
from railscript.compile.statements.stages import CompiledRailway, Stages
from railscript.compile.variants.changes import Variant
from railscript.compile.variants.declared import entries_of
from railscript.editor.derived import Symbol
from railscript.editor.documents import RailDocument
from railscript.editor.workspace import Workspace
from railscript.host.guard import own_crash
from railscript.host.registry import Registry
from railscript.language.decoding import read_source
from railscript.language.diagnostics import Diagnostic, Problems
from railscript.language.records import Record
from railscript.language.syntax import Name
from railscript.study.checks import Checker


class Superseded(Exception):
    """The text has changed, so the check is given up."""


@attrs.frozen
class CompiledNames:
    declared: dict[str, dict[str, Name | Record | None]] = attrs.field(factory=lambda: defaultdict(dict))
    """By kind, each name in any scenario, with what declares it. Derived and imported ones are among them."""
    imported: set[Symbol] = attrs.field(factory=set)


@attrs.frozen(eq=False)
class Verdict:
    """What one check has found."""

    family: list[RailDocument]
    diagnostics: list[Diagnostic]
    names: CompiledNames
    sizes: list[object]
    """Figures of each variant that do not depend on names."""
    stamps: FileStamps
    cache_keys: list[Hashable]

    @property
    def errors(self) -> list[Diagnostic]:
        return [each for each in self.diagnostics if each.severity == "error"]


class _WatchedStages(Stages):
    def __init__(self, registry: Registry, cache: ImportCache) -> None:
        super().__init__(registry, cache)
        self.names = CompiledNames()
        self.sizes: list[object] = []
        self.kinds_with_gaps: set[str] = set()

    def railway(self, variant: Variant, sound: bool, progress: Callable[[str], None]) -> CompiledRailway:
        railway = super().railway(variant, sound, progress)
        for names in vars(railway.scope).values():
            if isinstance(names, Names):
                found = {text: names.declaration_of(text) for text in (*names.implied, *names.defined())}
                self.names.declared[names.kind] = found | self.names.declared[names.kind]
                if not names.complete or None in names.items.values():
                    self.kinds_with_gaps.add(names.kind)
        self.sizes.append(sorted(len(area.resources) for area in railway.scope.areas.defined().values()))
        self.sizes.append(railway.model and len(railway.model.timetable.train))
        return railway


@attrs.frozen
class Examiner:
    registry: Registry
    cache: ImportCache = attrs.field(factory=ImportCache)

    def check(
        self, workspace: Workspace, root: RailDocument, progress: Callable[[str], None], last: Verdict | None = None
    ) -> Verdict:
        """`last` has the names that errors now hide. `progress` may raise Superseded."""
        began, family = time.time_ns(), workspace.family(root)
        problems, stages = Problems(), _WatchedStages(self.registry, self.cache)
        faults: list[Diagnostic] = []
        try:
            with problems:
                faults = self._compile(workspace, root, stages, problems, progress)
        except Superseded:
            raise
        except Exception as error:
            problems.add(own_crash(error))
        names = stages.names
        names.imported.update(_imported(stages.imports.contents))
        for kind, earlier in last.names.declared.items() if last else ():
            if kind in stages.kinds_with_gaps or not stages.sizes:
                names.declared[kind] = _derived(earlier) | names.declared[kind]
        diagnostics = [*self.registry.warnings, *problems.in_reading_order(), *([] if problems.errors else faults)]
        # A file that is missing shows in its folder, once it is there.
        read: list[Path] = [*problems.files, *([each.path.parent for each in family] if problems.errors else [])]
        return Verdict(family, diagnostics, names, stages.sizes, FileStamps(read, began), stages.imports.cache_keys)

    def _compile(
        self,
        workspace: Workspace,
        root: RailDocument,
        stages: _WatchedStages,
        problems: Problems,
        progress: Callable[[str], None],
    ) -> list[Diagnostic]:
        """Returns the faults of plugins."""
        source = root.source if root.identity in workspace.opened else read_source(root.path, problems)
        buffers = {identity: each.text for identity, each in workspace.opened.items()}
        program = Program(source, self.registry, {}, problems, progress, buffers=buffers, stages=stages)
        plans = [plan for own in program.plans.values() for plan in own.values()]
        stages.sizes += [len(plan.observations.settings) for plan in plans if plan.observations]
        model = Checker(program, self.registry, problems, progress).first_model()
        studies = model.studies.values() if model else ()
        return [run.fault for study in studies for run in (*study.runs, *study.analyses) if run.fault]


def _derived(names: dict[str, Name | Record | None]) -> dict[str, Name | Record | None]:
    """Without the names that are spelt out, of which each half-typed state would stay."""
    return {text: None for text, each in names.items() if not (isinstance(each, Name) and each.text == text)}


def _imported(contents: Iterable[FileContent]) -> Iterable[Symbol]:
    for imported, records, _ in contents:
        yield from (Symbol(each.kind, each.names[0]) for each, _ in entries_of(records) if not each.link)
        if imported:
            yield from (Symbol("train", name) for name in imported.timetable.trains)
            yield from (Symbol("resource", name) for name in imported.timetable.resources)
