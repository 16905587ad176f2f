"""The text of an input file, and places in it."""

from bisect import bisect_right
from functools import cached_property
from itertools import accumulate

import attrs


@attrs.frozen(eq=False)
class Source:
    """A decoded file. Its lines end in a line feed, however they were saved."""

    name: str
    text: str = attrs.field(repr=False)
    origin: "Span | None" = attrs.field(default=None, repr=False)
    """The `include` or `import` that named the file."""

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *accumulate(len(line) + 1 for line in self.text.split("\n"))]

    def line_of(self, offset: int) -> int:
        """The number, from 1, of the line with that character."""
        return bisect_right(self._line_starts, offset)

    def line_span(self, line: int) -> "Span":
        """A whole line, without its line break."""
        return Span(self, self._line_starts[line - 1], self._line_starts[line] - 1)


@attrs.frozen
class Span:
    """The characters from `start` up to `end` of a source."""

    source: Source
    start: int
    end: int

    @property
    def line(self) -> int:
        return self.source.line_of(self.start)

    @property
    def column(self) -> int:
        return self.start - self.source.line_span(self.line).start + 1

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    def __str__(self) -> str:
        return f"{self.source.name}:{self.line}:{self.column}"
