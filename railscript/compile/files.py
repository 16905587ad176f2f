"""The top-level statements of a file and of those that it includes."""

from collections.abc import Callable
from pathlib import Path

from railscript.compile.arguments import Arguments, stray_error
from railscript.language.decoding import read_source
from railscript.language.diagnostics import InputError, Problems
from railscript.language.mirror import located
from railscript.language.parser import parse
from railscript.language.source import Source, Span
from railscript.language.syntax import Statement
from railscript.language.wording import closest, quoted

LANGUAGE_VERSION = 1
MAX_INCLUDE_DEPTH = 100
MAX_CHARACTERS = 100_000_000

_DATA_SUFFIXES = (".csv", ".tsv", ".json", ".xml", ".railml", ".yaml")
_KEYWORDS = (
    *("railscript", "include", "import", "resource", "area", "stock", "signalling", "network", "route", "train"),
    *("timetable", "shunting", "possession", "reuse", "node", "traffic", "corridor", "service", "let", "note"),
    *("drop", "scenario", "study"),
)
_INNER_KEYWORDS = {
    "a route or train": ["hold"],
    "an area": ["resources"],
    "a study": ["period", "run", "sweep", "scenarios", "observations", "analyse", "show"],
    "a service": ["leg", "stay"],
    "a node": ["routes", "headways", "restart"],
    "a train": ["at", "every", "count", "until", "call", "pass"],
    "a route": ["block"],
    "a network": ["station", "junction", "section", "line"],
}
_HOMES = {keyword: home for home, keywords in _INNER_KEYWORDS.items() for keyword in keywords}


class Statements:
    """Statements by keyword, in reading order."""

    def __init__(self, problems: Problems, progress: Callable[[str], None]) -> None:
        self.whole = True
        """False if a file could not be read, and so may have declared more."""
        self.by_keyword: dict[str, list[Statement]] = {keyword: [] for keyword in _KEYWORDS}
        self._problems = problems
        self._progress = progress
        self.sources: dict[str, Source] = {}
        self._read: set[Path] = set()
        self._parsed: dict[Path, list[Statement]] = {}

    def of(self, keyword: str) -> list[Statement]:
        return self.by_keyword[keyword]

    def continued(self, statements: list[Statement]) -> "Statements":
        """A scenario's own statements, with those of the files that only it includes."""
        own = Statements(self._problems, self._progress)
        own._read, own._parsed, own.sources = set(self._read), self._parsed, self.sources
        own.add(statements, {})
        return own

    def parse(self, source: Source) -> list[Statement]:
        self._progress(f"reading {source.name}")
        self.sources[source.name] = source
        _refuse_data(source)
        errors_before = self._problems.errors
        statements = parse(source, self._problems, _KEYWORDS)
        if not statements and self._problems.errors == errors_before:
            report = self._problems.warn if source.origin else self._problems.error
            report("the file is empty", Span(source, 0, 0), "declare resources, trains and a study in it")
        for statement in statements:
            if statement.keyword == "railscript" and not statement.damaged:
                _require_version(statement, self._problems)
        return statements

    def add(self, statements: list[Statement], including: dict[Path, str]) -> None:
        """`including` has the files that lead to these statements, with their names as given."""
        self._read.update(including)
        for statement in statements:
            keyword = statement.keyword if statement.keyword in self.by_keyword else self._meant(statement)
            if keyword == "include":
                self._include(statement, including)
            elif keyword:
                self.by_keyword[keyword].append(statement)

    def _meant(self, statement: Statement) -> str | None:
        """Report an unknown keyword. A misspelt one still declares its names."""
        word, was_damaged = statement.keyword, statement.damaged
        meant = closest(word, _KEYWORDS) if not self._problems.full else None
        span = statement.span_of(statement.tokens[0])
        statement.damaged = True
        if was_damaged:
            return meant
        if stray := stray_error(statement):
            self._problems.record(stray)
            self.whole = False
        elif word in _HOMES and not meant:
            self._problems.error(f"'{word}' cannot stand on its own", span, f"put it inside {_HOMES[word]}")
        else:
            hint = f"did you mean '{meant}'?" if meant else f"a statement starts with: {', '.join(_KEYWORDS[1:])}"
            self._problems.error(f"unknown statement {quoted(span.text)}", span, hint)
        return meant

    def _include(self, statement: Statement, including: dict[Path, str]) -> None:
        if statement.damaged:
            self.whole = False
            return
        try:
            arguments = Arguments(statement, 'include "network.rail"')
            if (first := arguments.peek()) and first.type == "PARAMETER":
                raise InputError("'include' takes no parameter", hint="write a scenario for each file")
            path = arguments.path()
            arguments.end()
            identity = _identity(path)
            if identity in including:
                cycle = [*list(including.values())[list(including).index(identity) :], str(path)]
                message = f"the includes form a cycle: {' -> '.join(cycle)}"
                self._problems.error(message, statement.span, "remove one of these includes")
            elif len(including) > MAX_INCLUDE_DEPTH:
                message = f"includes are nested deeper than the limit of {MAX_INCLUDE_DEPTH}"
                raise InputError(message, hint="include the files side by side instead")
            elif identity not in self._read:
                if identity not in self._parsed:
                    self._parsed[identity] = self.parse(read_source(path, self._problems, statement.span))
                self.add(self._parsed[identity], including | {identity: str(path)})
        except InputError as error:
            self._problems.record(error, statement.span)
            self.whole = False


def read_statements(source: Source, problems: Problems, progress: Callable[[str], None]) -> Statements:
    """Raises InputError if the file cannot be checked at all."""
    statements = Statements(problems, progress)
    statements.add(statements.parse(source), {_identity(Path(source.name)): source.name})
    return statements


def _refuse_data(source: Source) -> None:
    """Parsing a large table as statements would take minutes, and give nothing but errors."""
    path = Path(source.name)
    if path.suffix.lower() in _DATA_SUFFIXES:
        hint = f"in a .rail file, write: import FORMAT \"{path.name}\"; 'railscript methods' lists the formats"
        raise InputError(f"'{source.name}' holds data, not .rail statements", hint=hint)
    if len(source.text) > MAX_CHARACTERS:
        hint = "import so many holds from CSV, which is much faster"
        raise InputError(f"'{source.name}' is longer than the limit of {MAX_CHARACTERS:,} characters", hint=hint)


def _identity(path: Path) -> Path:
    try:
        return located(path).resolve()
    except (OSError, RuntimeError):  # a loop of symbolic links, which reading it will report
        return path


def _require_version(statement: Statement, problems: Problems) -> None:
    """A newer file is refused whole: its other errors would mean nothing."""
    version = LANGUAGE_VERSION
    with problems:
        arguments = Arguments(statement, f"railscript {LANGUAGE_VERSION}")
        version = arguments.integer()
        arguments.end()
        if version < 1:
            raise arguments.error(f"there is no language version {version}", statement.tokens[1])
    if version > LANGUAGE_VERSION:
        raise InputError(
            f"the file is in language version {version}; this railscript reads version {LANGUAGE_VERSION}",
            span=statement.span,
            hint="upgrade railscript",
        )
