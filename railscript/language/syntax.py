"""A statement as words, before the grammar gives them a meaning."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import attrs

from railscript.language.source import Source, Span
from railscript.language.words import word_pattern

Locator = Callable[[int | None], Span]
"""Where a word stands, by its number, or with None the whole head. It is asked only when a place is needed."""


class TextLocator:
    """For a statement of a `.rail` text."""

    __slots__ = ("_extents", "end", "source", "start")

    def __init__(self, source: Source, start: int, end: int) -> None:
        self.source, self.start, self.end = source, start, end
        self._extents: list[tuple[int, int]] | None = None

    @property
    def extents(self) -> list[tuple[int, int]]:
        """Where each word starts and ends."""
        if self._extents is None:
            self._extents, position = [], self.start
            while match := word_pattern().match(self.source.text, position, self.end):
                self._extents.append(match.span(1))
                position = match.end()
        return self._extents

    def words(self) -> list[str]:
        text = self.source.text
        head = text[self.start : self.end]
        if "#" in head:
            # Behind a last comma there may be comments, which a search for words must not enter.
            return [text[start:end] for start, end in self.extents]
        return word_pattern().findall(head)

    def __call__(self, word: int | None) -> Span:
        if word is None:
            return Span(self.source, self.start, self.extents[-1][1])
        return Span(self.source, *self.extents[word])


@attrs.define(eq=False)
class Syntax:
    """A keyword, its arguments and perhaps a block."""

    words: list[str]
    locate: Locator
    block: "list[Syntax] | None" = None
    damaged: bool = False
    """Its extent is a guess after a reported error, so its content is not checked."""
    origin: "Syntax | None" = None
    """The typed statement that this one was made from, and whose comments it has."""
    written: "Syntax | None" = None
    """The same statement before its parameters were filled in."""

    @property
    def keyword(self) -> str:
        return self.words[0]

    @property
    def is_typed(self) -> bool:
        """It comes from a `.rail` text, not from an importer's record."""
        return isinstance((self.origin or self).locate, TextLocator)

    @property
    def span(self) -> Span:
        """The keyword and the arguments."""
        return self.locate(None)

    def span_of(self, first: int, last: int | None = None) -> Span:
        """The words with these numbers, and those between them. A negative number counts from the end."""
        start = self.locate(first % len(self.words))
        if last is None:
            return start
        end = self.locate(last % len(self.words))
        return Span(start.source, start.start, end.end) if end.source is start.source and end.end > start.end else start

    def rewritten(self, words: list[str], origins: Sequence[tuple[int, int]]) -> "Syntax":
        """With other words. Each stands in the place of a run of these, given by its first and last number."""

        def locate(word: int | None) -> Span:
            return self.span_of(origins[0][0], origins[-1][1]) if word is None else self.span_of(*origins[word])

        return Syntax(words, locate, self.block, origin=self.origin or self)

    def only(self, numbers: Sequence[int]) -> "Syntax":
        return self.rewritten([self.words[number] for number in numbers], [(number, number) for number in numbers])

    def with_entries(self, entries: Sequence[int], listing: range) -> "Syntax":
        """`listing` has the numbers of the words of a list, of which only these entries stay."""
        commas = [number for number in listing if self.words[number] == ","]
        starts, ends = [listing.start - 1, *commas], [*commas, listing.stop]
        # Each entry brings the comma before it, which the first does not need.
        kept = [number for entry in entries for number in range(starts[entry], ends[entry])][1:]
        return self.only([*range(listing.start), *kept, *range(listing.stop, len(self.words))])

    def replaced(self, words: list[str]) -> "Syntax":
        """Another statement, which points at this one as a whole."""
        return Syntax(words, lambda _: self.span)


class Name(NamedTuple):
    text: str
    syntax: Syntax
    number: int
    """That of its word."""
    kind: str = ""
    """What it refers to, such as "place". It is empty where a statement gives a new name."""

    @property
    def span(self) -> Span:
        return self.syntax.span_of(self.number)

    @property
    def word(self) -> str:
        """As it is spelt."""
        return self.syntax.words[self.number]


def first_repeat(names: Sequence[Name]) -> Name | None:
    seen = set()
    for name in names:
        if name.text in seen:
            return name
        seen.add(name.text)
    return None
