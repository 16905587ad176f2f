"""The comments, blank lines and line breaks around each statement of a text."""

import attrs

from railscript.language.source import Source
from railscript.language.words import piece_pattern


@attrs.define(eq=False)
class Surroundings:
    above: list[str] = attrs.field(factory=list)
    """The lines of comments before the statement. An empty one is a blank line."""
    follows: "Surroundings | None" = None
    """The statement before it on its line."""
    behind_brace: str = ""
    """The comment after its `{`."""
    below: list[str] = attrs.field(factory=list)
    """The lines before its `}`."""
    behind: str = ""
    """The comment at the end of its last line."""
    spans_lines: bool = False
    """Its braces stand on different lines."""


class Comments:
    """Of a text whose braces are sound."""

    def __init__(self, source: Source) -> None:
        self.of: dict[int, Surroundings] = {}
        """By where each statement starts."""
        self.at_end: list[str] = []
        """The lines after the last statement. While the text is read, those that wait for the next."""
        self._opened: list[tuple[Surroundings, int]] = []
        self._last: Surroundings | None = None
        """The statement that last ended on this line."""
        self._is_after_brace = False
        text = source.text
        for piece in piece_pattern().finditer(text):
            kind = piece.lastgroup
            start = piece.start(kind) if kind else piece.end()
            if kind == "head":
                self._last = self.of[start] = Surroundings(self.at_end, self._last)
                self.at_end, self._is_after_brace = [], False
            elif kind == "open" and self._last:
                self._opened.append((self._last, start))
                self._last, self._is_after_brace = None, True
            elif kind == "close" and self._opened:
                self._last, opening = self._opened.pop()
                self._last.spans_lines = text.find("\n", opening, start) >= 0
                self._last.below, self.at_end, self._is_after_brace = self.at_end, [], False
            elif not text.startswith(";", start):
                self._end_line(text[piece.start() : start].strip())

    def _end_line(self, comment: str) -> None:
        if self._last:
            self._last.behind = comment
        elif self._is_after_brace:
            self._opened[-1][0].behind_brace = comment
        else:
            self.at_end.append(comment)
        self._last, self._is_after_brace = None, False


def comments_in(text: str) -> list[str]:
    """Those of a stretch of text that has nothing in quotes."""
    return [f"#{line.partition('#')[2]}".rstrip() for line in text.split("\n") if "#" in line]
