"""`scenario`: what it overrides, adds and drops."""

from typing import NamedTuple

import attrs

from railscript.compile.arguments import Arguments
from railscript.compile.declarations import (
    NAMED_KEYWORDS,
    PAIRS,
    Key,
    keys_of,
    label_of,
    make_key,
    merged_networks,
    without,
)
from railscript.compile.files import Statements
from railscript.compile.parameters import Definition, read_lets
from railscript.compile.published import is_published
from railscript.compile.scope import Names
from railscript.language.diagnostics import InputError, Problems
from railscript.language.source import Span
from railscript.language.syntax import Statement
from railscript.language.wording import listed, quoted, suggest

_PUBLISHED = ("train", "timetable", "reuse")


@attrs.frozen(kw_only=True, eq=False)
class Scenario:
    name: str | None
    """None is the file as it stands."""
    statements: dict[str, list[Statement]]
    own: dict[str, list[Statement]] = attrs.field(factory=dict)
    """Those that it has written or included itself."""
    lets: dict[str, Definition] = attrs.field(factory=dict)
    dropped_trains: dict[str, Span] = attrs.field(factory=dict)
    """They may be part of a series or of an import, so they are looked for later."""
    dropped_reuses: dict[tuple[str, ...], Span] = attrs.field(factory=dict)
    """Those that may be published, by their two trains."""
    whole: bool = True
    notes: tuple[str, ...] = ()


class _Drop(NamedTuple):
    key: Key
    span: Span


def read_scenarios(file: Statements, problems: Problems) -> tuple[Scenario, Names[Scenario]]:
    """The file as it stands, and its scenarios."""
    base = Scenario(name=None, statements=file.by_keyword, whole=file.whole)
    if file.of("drop"):
        base = _changed(base, None, file.continued(file.of("drop")), problems)
    scenarios: Names[Scenario] = Names("scenario", problems, "declare it: scenario {} {{ let ... }}")
    scenarios.complete = base.whole
    for name, statement in scenarios.headed(file.of("scenario"), "scenario link { let buffer = 60s }"):
        errors_before = problems.errors
        scenario = _changed(base, name.text, file.continued(statement.block or []), problems)
        scenarios.declare(name.text, name, scenario if problems.errors == errors_before else None)
    return base, scenarios


def _changed(base: Scenario, name: str | None, own: Statements, problems: Problems) -> Scenario:
    for stray in [*own.of("study"), *own.of("scenario")]:
        problems.error(f"a scenario cannot hold a {stray.keyword}", stray.span, "move it to the main file")
    drops = []
    for each in own.of("drop"):
        if not each.damaged:
            with problems:
                drops += _drops(Arguments(each, "drop train R.2, or drop section A -- B"))
    declared = {key for found in base.statements.values() for each in found for key in keys_of(each, parts=True)}
    # A published train stays evidence of the railway, so it is dropped late, as an imported one is.
    published = filter(is_published, [each for kind in _PUBLISHED for each in base.statements[kind]] if drops else ())
    evidence = {key for each in published for key in keys_of(each, parts=True)}
    trains = {key[1]: span for key, span in drops if key[0] == "train" and (key not in declared or key in evidence)}
    imports = bool(base.statements["import"] or own.of("import"))
    reuses = {
        key[1:]: span
        for key, span in drops
        if key[0] == "reuse" and (key in evidence or (imports and key not in declared))
    }
    for key, span in drops:
        if key[0] != "train" and key not in declared and key[1:] not in reuses:
            hint = suggest(label_of(key), [label_of(each) for each in sorted(declared) if each[0] == key[0]])
            problems.error(f"there is no {key[0]} {quoted(label_of(key))} to drop", span, hint or "remove it")
    added = [key for found in own.by_keyword.values() for each in found for key in keys_of(each, parts=True)]
    gone = {*added, *(key for key, _ in drops if key not in evidence)}
    statements = {
        keyword: [kept for each in found if (kept := without(each, gone))] + own.of(keyword)
        for keyword, found in base.statements.items()
    }
    statements["drop"] = []
    statements["network"] = merged_networks(statements["network"], own.of("network"))
    vanished = {key[1] for key, _ in drops if key[0] == "train"}
    statements["reuse"] = [each for each in statements["reuse"] if not _involves(each, vanished)]
    lets = read_lets(own.of("let"), problems)
    changes = {
        "sets": [
            f"{let} = {each.span.text.partition('=')[2].strip()}"
            for let, each in lets.items()
            if isinstance(each, Statement)
        ],
        "adds": [f"{key[0]} {label_of(key)}" for key in added if key not in declared],
        "replaces": [f"{key[0]} {label_of(key)}" for key in added if key in declared],
        "drops": [f"{key[0]} {label_of(key)}" for key, _ in drops],
    }
    summary = "; ".join(f"{verb} {listed(items)}" for verb, items in changes.items() if items)
    notes = base.notes + (f"The {f'scenario {name}' if name else 'file'} {summary}.",) * bool(summary)
    return Scenario(
        name=name,
        statements=statements,
        own=own.by_keyword,
        lets=lets,
        dropped_trains=base.dropped_trains | trains,
        dropped_reuses=base.dropped_reuses | reuses,
        whole=own.whole and base.whole,
        notes=notes,
    )


def _drops(arguments: Arguments) -> list[_Drop]:
    kind = arguments.choice(NAMED_KEYWORDS)

    def drop() -> _Drop:
        mark, names = arguments.mark(), [arguments.name(f"the {kind}'s name").text]
        if kind in PAIRS:
            arguments.expect(PAIRS[kind])
            names.append(arguments.name("a name").text)
        return _Drop(make_key(kind, names), arguments.span_since(mark))

    if parameter := next((token for token in arguments.statement.tokens if token.type == "PARAMETER"), None):
        span = arguments.statement.span_of(parameter)
        raise InputError("'drop' takes no parameter", span=span, hint="write a scenario for each")
    drops = arguments.several(drop)
    arguments.end()
    return drops


def _involves(reuse: Statement, trains: set[str]) -> bool:
    if is_published(reuse):
        return False
    names = [name for key in keys_of(reuse) for name in key[1:]]
    return any(name in trains or name.rpartition(".")[0] in trains for name in names)
