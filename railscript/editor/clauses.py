"""The statements of a half-typed text. Unlike the parser's outline, it keeps what stands in an unclosed block."""

from collections.abc import Sequence

import attrs

from railscript.language.outline import MAX_NESTING
from railscript.language.parser import TOP_LEVEL
from railscript.language.records import statement_keywords
from railscript.language.source import Source, Span
from railscript.language.syntax import TextLocator
from railscript.language.words import piece_pattern


@attrs.define(eq=False)
class Clause:
    words: list[str]
    locate: TextLocator
    parent: "Clause | None"
    block: range | None = None
    """The offsets at which a cursor is inside its braces."""

    def word_at(self, offset: int) -> int | None:
        """Between two words that touch, a mark gives way."""
        touched = [number for number, (start, end) in enumerate(self.locate.extents) if start <= offset <= end]
        spelt = [number for number in touched if any(map(str.isalnum, self.words[number]))]
        return (spelt or touched)[-1] if touched else None

    @property
    def span(self) -> Span:
        return self.locate(None)


def read_clauses(source: Source) -> list[Clause]:
    """In reading order, with the inner ones."""
    pieces = list(piece_pattern().finditer(source.text))
    kinds = [piece.lastgroup for piece in pieces]
    unclosed, top_keywords = kinds.count("open") - kinds.count("close"), statement_keywords(TOP_LEVEL)
    clauses: list[Clause] = []
    opened: list[Clause] = []

    def close(end: int) -> None:
        clause = opened.pop()
        clause.block = range(clause.block.start if clause.block else end, end + 1)

    for piece, kind in zip(pieces, kinds, strict=True):
        if kind == "head":
            locate = TextLocator(source, *piece.span(kind))
            words = locate.words()
            # Where braces are missing, a declaration without indentation ends the open blocks.
            while unclosed > 0 and opened and words[0] in top_keywords and source.text[locate.start - 1] == "\n":
                close(locate.start - 1)
                unclosed -= 1
            clauses.append(Clause(words, locate, opened[-1] if opened else None))
        elif kind == "open" and clauses and clauses[-1].block is None and len(opened) < MAX_NESTING:
            clauses[-1].block = range(piece.end(), len(source.text) + 1)
            opened.append(clauses[-1])
        elif kind == "close" and opened:
            close(piece.start(kind))
    return clauses


def clause_at(clauses: Sequence[Clause], offset: int) -> Clause | None:
    """The one in whose head the cursor is."""
    return next((each for each in clauses if each.locate.start <= offset <= each.locate.end), None)


def owner_at(clauses: Sequence[Clause], offset: int) -> Clause | None:
    """The innermost one in whose braces the cursor is."""
    return next((each for each in reversed(clauses) if each.block and offset in each.block), None)
