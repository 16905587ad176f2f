"""`scenario`."""

from collections.abc import Iterable, Iterator

import attrs

from railscript.compile.reading.files import Files, reported
from railscript.compile.scope import Names
from railscript.compile.variants.parameters import Definition, Parameters, read_lets
from railscript.language.diagnostics import Problems
from railscript.language.records import Record, kind_of
from railscript.language.records.file import ScenarioRecord
from railscript.language.records.study import StudyRecord


@attrs.frozen(kw_only=True, eq=False)
class Scenario:
    name: str | None
    """None is the file as it stands."""
    records: tuple[Record, ...] = ()
    """Those that it has written or included itself."""
    lets: dict[str, Definition] = attrs.field(factory=dict)
    whole: bool = True
    declaration: ScenarioRecord | None = None


def with_names_filled(records: Iterable[Record], parameters: Parameters, problems: Problems) -> Iterator[Record]:
    """Studies and scenarios have one name each, whatever a point sets."""
    for record in records:
        is_named_once = kind_of(record) in (StudyRecord, ScenarioRecord)
        yield reported(parameters.with_head_filled(record), problems) if is_named_once else record


def read_scenarios(records: Iterable[Record], files: Files, problems: Problems) -> Names[Scenario]:
    scenarios: Names[Scenario] = Names("scenario", problems, "declare it: scenario {} {{ let ... }}")
    scenarios.complete = files.whole
    for record in records:
        if isinstance(record, ScenarioRecord):
            errors_before = problems.errors
            scenario = _scenario(record, files, problems)
            scenarios.declare(record.name.text, record.name, scenario if problems.errors == errors_before else None)
        elif kind_of(record) is ScenarioRecord:
            scenarios.tolerate(record)
    return scenarios


def _scenario(record: ScenarioRecord, files: Files, problems: Problems) -> Scenario:
    own = files.continued(record.block)
    for each in own.records:
        if (kind := kind_of(each)) in (StudyRecord, ScenarioRecord) and kind:
            problems.error(f"a scenario cannot hold a {kind.keyword}", each.span, "move it to the main file")
    return Scenario(
        name=record.name.text,
        records=tuple(own.records),
        lets=read_lets(own.records, problems),
        whole=own.whole and files.whole,
        declaration=record,
    )
