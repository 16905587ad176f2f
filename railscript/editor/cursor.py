"""What is typed before the cursor."""

import re
from typing import NamedTuple

from railscript.editor.clauses import Clause, clause_at, owner_at
from railscript.editor.documents import RailDocument
from railscript.language.grammar import grammar
from railscript.language.words import is_parameter, is_text, matches

_JOINERS = ("-", ".", "/", ":")


class Cursor(NamedTuple):
    owner: Clause | None
    clause: Clause | None
    words_before: int
    start: int
    end: int
    """The offsets of what a completion replaces."""
    typed: str
    """The beginning of the word at the cursor."""

    @property
    def before(self) -> list[str]:
        return self.clause.words[: self.words_before] if self.clause else []


def cursor_at(document: RailDocument, offset: int) -> Cursor | None:
    """None in a comment."""
    source = document.source
    line = source.line_span(source.line_of(offset))
    for piece in re.finditer(f"{grammar().patterns['TEXT']}|#", line.text):
        if piece[0] == "#" and line.start + piece.start() < offset:
            return None
    clause = clause_at(document.clauses, offset)
    if clause is None:
        return Cursor(owner_at(document.clauses, offset), None, 0, offset, offset, "")
    extents = [each for each in clause.locate.extents if each[0] < offset]
    first = _first_of_word(clause.words[: len(extents)], extents, line.start, offset)
    start, end = offset, offset
    if first < len(extents):
        start = extents[first][0]
        if is_text(clause.words[first]):
            end = extents[first][1]
    return Cursor(clause.parent, clause, first, start, end, source.text[start:offset])


def _first_of_word(words: list[str], extents: list[tuple[int, int]], line_start: int, offset: int) -> int:
    """An unfinished word may have been cut into several: `R.`, `time-`, or a text without its last quote."""
    for number, word in enumerate(words):
        if word == '"' and extents[number][0] >= line_start:
            return number
    first, start = len(words), offset
    while first and extents[first - 1][1] >= start:
        word = words[first - 1]
        if word == "$" or is_parameter(word) or is_text(word):
            return first - 1
        if not (word in _JOINERS or matches("WORD", word)):
            break
        first -= 1
        start = extents[first][0]
    return first
