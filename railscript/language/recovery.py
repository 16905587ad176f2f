"""Recovery from misplaced braces, so that one slip gives one message and the rest is still checked."""

from collections.abc import Collection, Iterable, Iterator

from railscript.language.diagnostics import InputError, Problems
from railscript.language.source import Source, Span
from railscript.language.syntax import Statement, Token
from railscript.language.syntax import token as stand_in

MAX_NESTING = 64


class BraceRepair:
    """Braces are the only thing the grammar can refuse. Faulty ones are reported, then parsed as words."""

    def __init__(self, source: Source, problems: Problems) -> None:
        self._source = source
        self._problems = problems
        self._unclosed = 0
        self._needed = False

    def balanced(self, tokens: Iterable[Token]) -> Iterator[Token]:
        """The tokens, amended so that they parse."""
        opened: list[Token] = []
        inner_blocks: list[tuple[Token, Token]] = []
        previous = "_END"
        for token in tokens:
            kind = token.type
            if previous == "_CLOSE" and kind not in ("_END", "_CLOSE"):
                self._report(f"unexpected '{token.strip()}' after '}}'", token, "put a line break or ';' first")
                yield stand_in("_END", "\n", token.start)
                if kind != "_OPEN":
                    yield stand_in("MARK", ";", token.start)
            if kind == "_OPEN":
                if previous in ("_END", "_OPEN", "_CLOSE"):
                    self._report("this '{' follows no statement", token, "put it on its statement's line")
                    yield stand_in("MARK", "{", token.start)
                opened.append(token)
                if len(opened) > MAX_NESTING:
                    raise InputError(
                        f"blocks are nested deeper than the limit of {MAX_NESTING}",
                        span=self._span(token),
                        hint="close each '{' with a '}'",
                    )
            elif kind == "_CLOSE" and opened:
                brace = opened.pop()
                if opened and self._source.text.find("\n", brace.start, token.start) >= 0:
                    inner_blocks.append((brace, token))
            elif kind == "_CLOSE":
                self._report("this '}' closes no block", token, "remove it, or add the '{' that it belongs to")
                yield from (stand_in("_END", "\n", token.start), stand_in("MARK", "}", token.start))
                token, kind = stand_in("_END", "\n", token.start), "_END"
            previous = kind
            yield token
        self._unclosed = len(opened)
        # An inner block that lacks its brace takes the outer one's, which is indented less.
        suspects = [brace for brace, closing in inner_blocks if opened and self._indent(closing) < self._indent(brace)]
        for brace in reversed(opened):
            inside = suspects and suspects[-1].start > brace.start
            self._report("this '{' is never closed", suspects.pop() if inside else brace, "add a '}' where it ends")
            yield stand_in("_CLOSE", "}", brace.start)

    def regrouped(self, statements: list[Statement], top_keywords: Collection[str]) -> list[Statement]:
        """The statements as they were most likely meant, judged by their indentation."""
        if not self._needed:
            return statements
        return self._without_stand_ins(self._closed(statements, self._unclosed, top_keywords))

    def _report(self, message: str, token: Token, hint: str) -> None:
        self._needed = True
        self._problems.error(message, self._span(token), hint)

    def _span(self, token: Token) -> Span:
        return Span(self._source, token.start, token.end)

    def _indent(self, token: Token) -> int:
        line = self._source.line_span(self._span(token).line).text
        return len(line) - len(line.lstrip())

    def _closed(self, statements: list[Statement], depth: int, top: Collection[str]) -> list[Statement]:
        """Lift out the declarations that an unclosed block swallowed."""
        if not depth:
            return statements
        unclosed = statements[-1]
        inner = self._closed(unclosed.block or [], depth - 1, top)
        lifted = [
            statement
            for statement in inner
            if (statement.keyword in top and not _is_inside(statement, unclosed)) or _is_stand_in(statement)
        ]
        unclosed.block, unclosed.damaged = [], True
        return statements + lifted

    def _without_stand_ins(self, statements: list[Statement]) -> list[Statement]:
        kept: list[Statement] = []
        for statement in statements:
            if statement.block:
                statement.block = self._without_stand_ins(statement.block)
            if not _is_stand_in(statement):
                kept.append(statement)
            elif statement.keyword == ";":
                kept.append(Statement(self._source, statement.tokens[1:], None, damaged=True))
            elif statement.keyword == "{" and kept and kept[-1].block is None:
                kept[-1].block = statement.block
            elif statement.keyword == "}" and not self._problems.full:
                _drop_orphans(kept, statement)
        return kept


def _is_stand_in(statement: Statement) -> bool:
    return statement.tokens[0].type == "MARK" and statement.keyword in ("{", "}", ";")


def _is_inside(statement: Statement, outer: Statement) -> bool:
    return statement.span.column > outer.span.column


def _drop_orphans(kept: list[Statement], brace: Statement) -> None:
    """Before a stray '}', indented statements belong to a block whose '{' is missing."""
    head = len(kept) - 1
    while head > 0 and kept[head].span.column != 1:
        head -= 1
    if head < 0:
        return
    orphans = len(kept) - head - 1
    if kept[head].span.column != 1 and not all(_is_inside(s, kept[head]) for s in kept[head + 1 :]):
        return
    on_its_line = kept[head].block is None and kept[head].span.line == brace.span.line
    if orphans or on_its_line:
        kept[head].damaged = True
        del kept[head + 1 :]
