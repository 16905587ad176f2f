"""Reading the statements inside braces."""

from collections.abc import Callable, Collection, Mapping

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
        self._understood = True
        for inner in statement.block or ():
            keyword = inner.keyword
            if inner.damaged:
                self._understood = False
            elif keyword not in usage:
                self._understood = False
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
        return self._understood and self._problems.errors == self._errors_before

    def has(self, keyword: str) -> bool:
        return keyword in self._found

    def lacks(self, *keywords: str) -> bool:
        """None of these is there, nor a statement that might be a slip for one."""
        return self._understood and not any(keyword in self._found for keyword in keywords)

    def span(self, keyword: str) -> Span:
        return self._found[keyword][0].span

    def each(self, keyword: str, read: Callable[[Arguments], Value], *, block: bool = False) -> list[Value]:
        """The values of the statements that could be read. The others are reported."""
        values = []
        for statement in self._found.get(keyword, ()):
            with self._problems:
                arguments = Arguments(statement, self._usage[keyword])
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
