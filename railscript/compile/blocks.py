"""Reading the statements inside braces."""

from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any

from railscript.compile.arguments import Arguments, Value, stray_error
from railscript.language.diagnostics import Problems
from railscript.language.source import Span
from railscript.language.syntax import Statement
from railscript.language.wording import quoted, suggest


class Block:
    """A statement's inner statements by keyword. `usage` has an example of each keyword that it may hold."""

    def __init__(
        self,
        statement: Statement,
        problems: Problems,
        usage: Mapping[str, str],
        *,
        repeatable: Collection[str] = (),
        unknown: Callable[[str], str] | None = None,
    ) -> None:
        self._problems = problems
        self._usage = usage
        self._errors_before = problems.errors
        self._found: dict[str, list[Statement]] = {}
        self.understood = True
        """Every inner statement has a keyword that belongs here."""
        for inner in statement.block or ():
            keyword = inner.keyword
            if inner.damaged:
                self.understood = False
            elif keyword not in usage:
                self.understood = False
                word = quoted(keyword)
                self._refuse(inner, unknown(word) if unknown else f"{word} has no meaning in '{statement.keyword}'")
            elif keyword in self._found and keyword not in repeatable:
                first = self.span(keyword)
                problems.error(f"'{keyword}' is given twice", inner.span, f"keep this one or that on line {first.line}")
            else:
                self._found.setdefault(keyword, []).append(inner)

    @property
    def sound(self) -> bool:
        """Nothing in the block has been found wrong so far."""
        return self.understood and self._problems.errors == self._errors_before

    def has(self, keyword: str) -> bool:
        return keyword in self._found

    def lacks(self, *keywords: str) -> bool:
        """None of these is there, nor a statement that might be a slip for one."""
        return self.understood and not any(keyword in self._found for keyword in keywords)

    def span(self, keyword: str) -> Span:
        return self._found[keyword][0].span

    def each(self, keyword: str, read: Callable[[Arguments], Value], *, block: bool = False) -> list[Value]:
        """The values of the statements that could be read. The others are reported."""
        return self._read(self._found.get(keyword, ()), read, block)

    def mixed(self, keywords: Collection[str], read: Callable[[Arguments], Value]) -> list[Value]:
        """As `each`, for several keywords in the order of the file."""
        found = [statement for keyword in keywords for statement in self._found.get(keyword, ())]
        return self._read(sorted(found, key=lambda statement: statement.tokens[0].start), read, False)

    def given(self, readers: Mapping[str, Callable[[Arguments], object]]) -> dict[str, Any]:
        """The values that could be read, by their keywords as Python names."""
        values = {keyword.replace("-", "_"): self.one(keyword, read) for keyword, read in readers.items()}
        return {name: value for name, value in values.items() if value is not None}

    def _read(self, statements: Iterable[Statement], read: Callable[[Arguments], Value], block: bool) -> list[Value]:
        values = []
        for statement in statements:
            with self._problems:
                arguments = Arguments(statement, self._usage[statement.keyword])
                value = read(arguments)
                arguments.end(block=block)
                values.append(value)
        return values

    def one(self, keyword: str, read: Callable[[Arguments], Value]) -> Value | None:
        values = self.each(keyword, read) if keyword in self._found else None
        return values[0] if values else None

    def _refuse(self, inner: Statement, message: str) -> None:
        if stray := stray_error(inner):
            self._problems.record(stray)
        else:
            hint = None if self._problems.full else suggest(inner.keyword, self._usage)
            self._problems.error(message, inner.span_of(inner.tokens[0]), hint or "remove it")
