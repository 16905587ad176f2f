"""Load a file or text, run its studies, get the results."""

import os
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from types import MappingProxyType

import attrs

from railscript.compile import compile_model
from railscript.host.registry import Registry
from railscript.language.decoding import make_source, read_source
from railscript.language.diagnostics import Diagnostic, InputError, Problems
from railscript.language.source import Source, Span
from railscript.language.wording import quoted, suggest
from railscript.model import Model
from railscript.plugin.method import ignore_progress
from railscript.study.report import RunReport
from railscript.study.runner import check_studies, execute

Progress = Callable[[str], None]


@attrs.frozen(kw_only=True, repr=False)
class Report:
    """The runs in the file's order. `report["peak/maxplus"]` and `report[0]` give one."""

    runs: tuple[RunReport, ...]
    warnings: tuple[Diagnostic, ...] = ()
    """Those about the files and plugins. Each run has its own."""

    @property
    def ok(self) -> bool:
        return all(run.status == "ok" for run in self.runs)

    def __getitem__(self, key: str | int) -> RunReport:
        if isinstance(key, int):
            return self.runs[key]
        for run in self.runs:
            if run.name == key:
                return run
        raise KeyError(f"no run {key!r}; there are: {', '.join(run.name for run in self.runs)}")

    def __iter__(self) -> Iterator[RunReport]:
        return iter(self.runs)

    def __len__(self) -> int:
        return len(self.runs)

    def to_json(self) -> str:
        from railscript.output.json_report import render_json

        return render_json(self.runs, self.warnings)

    def to_text(self) -> str:
        from railscript.output.terminal import as_text
        from railscript.output.text_report import text_parts

        return as_text(text_parts(self.runs))

    __repr__ = to_text


@attrs.frozen(kw_only=True, eq=False)
class Project:
    """A file without errors, ready to run. Get one from `load` or `loads`."""

    model: Model
    warnings: tuple[Diagnostic, ...] = attrs.field(repr=False)
    files: tuple[Path, ...] = attrs.field(repr=False)
    """Every file that was read."""
    _source: Source = attrs.field(repr=False)
    _registry: Registry = attrs.field(repr=False)

    def run(self, study: str | Iterable[str] | None = None, *, progress: Progress = ignore_progress) -> Report:
        """Run the named studies, or all. A run that fails is in the report with its error."""
        studies = self.model.studies
        if not studies:
            end = len(self._source.text.rstrip())
            hint = "add one, like: study peak { period 07:00..08:00; run METHOD }; 'railscript methods' lists them"
            raise InputError("the file has no study", span=Span(self._source, end, end), hint=hint)
        names = list(studies) if study is None else [study] if isinstance(study, str) else list(study)
        for name in names:
            if name not in studies:
                raise InputError(f"{self._source.name} has no study {quoted(name)}", hint=suggest(name, studies))
        runs = [
            execute(run, each, self.model, self._registry, progress)
            for name, each in studies.items()
            if name in names
            for run in each.runs
        ]
        return Report(runs=tuple(runs), warnings=self.warnings)


def load(
    path: str | os.PathLike[str], *, plugins: Iterable[object] = (), progress: Progress = ignore_progress
) -> Project:
    """Read and check a `.rail` file. Raises InputError with all its errors.

    `plugins` are paths of Python files, or modules or objects with hooks, beside the installed ones.
    """
    problems = Problems()
    return _compile(read_source(Path(path), problems), problems, plugins, progress)


def loads(
    text: str,
    *,
    folder: str | os.PathLike[str] = ".",
    plugins: Iterable[object] = (),
    progress: Progress = ignore_progress,
) -> Project:
    """As `load`, for a text. The paths in it are relative to `folder`."""
    return _compile(make_source(str(Path(folder) / "<text>"), text), Problems(), plugins, progress)


def run(
    path: str | os.PathLike[str], study: str | Iterable[str] | None = None, *, plugins: Iterable[object] = ()
) -> Report:
    """Short for `load(path).run(study)`."""
    return load(path, plugins=plugins).run(study)


def _compile(source: Source, problems: Problems, plugins: Iterable[object], progress: Progress) -> Project:
    registry = Registry([plugins] if isinstance(plugins, str | os.PathLike) else plugins)
    model = None
    with problems:
        model = compile_model(source, registry, problems, progress)
    if model:
        model = attrs.evolve(model, studies=MappingProxyType(check_studies(model, registry, problems)))
    diagnostics = (*registry.warnings, *problems.in_reading_order())
    if model is None or problems.errors:
        raise InputError.of(diagnostics)
    return Project(model=model, warnings=diagnostics, files=tuple(problems.files), source=source, registry=registry)
