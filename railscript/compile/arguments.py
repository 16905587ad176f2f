"""Typed reading of a statement's arguments, from left to right."""

import os
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable
from pathlib import Path
from typing import NamedTuple, TypeVar

from railscript.language import units
from railscript.language.decoding import normal_name
from railscript.language.diagnostics import InputError
from railscript.language.mirror import located
from railscript.language.source import Span
from railscript.language.syntax import Statement, Substitute, Token
from railscript.language.wording import quoted, suggest

Value = TypeVar("Value")

_ONLY_IN_VALUES = re.compile(r"^[-+.]|[:%+]")
_RANGE_DASH = re.compile(r"(?<=\w)(?<![0-9][eE])-[0-9]")
_LINK_WORDS = ("at", "route", "sectional", "arrive", "depart", "track", "with", "step", "published")
"""They may follow a value, and are not taken for a misspelt unit."""
_STRAY_HINTS = {
    "'`\u2018\u2019\u201a\u201c\u201d\u201e\u00ab\u00bb": 'put text in straight double quotes: "like this"',
    "-\u2010\u2011\u2012\u2013\u2014\u2212.\u2026": "a range is a..b, without dashes; a name with spaces needs quotes",
    "*": 'put a pattern in quotes, "ZUE_*", and arithmetic in brackets: ($dwell * 2)',
    "$": "a parameter is $ and then its name: $dwell",
    "+": "put arithmetic in brackets: ($dwell + 10s)",
    "/": "a comment starts with #; a path needs quotes",
}


class Name(NamedTuple):
    text: str
    statement: Statement
    token: Token

    @property
    def span(self) -> Span:
        return self.statement.span_of(self.token)


def name_of(statement: Statement, token: Token) -> Name:
    return Name(normal_name(_unquoted(token)), statement, token)


def declared_name(statement: Statement) -> str:
    """The word after its keyword, or ''."""
    return name_of(statement, statement.tokens[1]).text if len(statement.tokens) > 1 else ""


def first_repeat(names: Iterable[Name]) -> Name | None:
    seen = set()
    for name in names:
        if name.text in seen:
            return name
        seen.add(name.text)
    return None


def _unquoted(token: Token) -> str:
    return token[1:-1].replace('""', '"') if token.type == "TEXT" else str(token)


def _as_number(token: Token) -> str:
    return f"{token.number:.15g}" if isinstance(token, Substitute) and token.number is not None else token


def stray_error(statement: Statement) -> InputError | None:
    """A character that the language lacks is the cause of whatever else seems wrong with its statement."""
    token = next((token for token in statement.tokens if token.type == "STRAY"), None)
    if token is None:
        return None
    span = statement.span_of(token)
    if token == '"':
        return InputError("this quote is never closed", span=span, hint='end the text with " on the same line')
    name = "" if token.isascii() else f" ({unicodedata.name(token, 'unnamed').lower()})"
    hint = next((hint for marks, hint in _STRAY_HINTS.items() if token in marks), None)
    return InputError(
        f"unexpected character '{token}'{name}", span=span, hint=hint or "remove it, or put the name in quotes"
    )


class Arguments:
    """Each method takes the next argument, or raises InputError at it. `usage` is the default hint."""

    __slots__ = ("_next", "_tokens", "_usage", "statement")

    def __init__(self, statement: Statement, usage: str, *, first: int = 1) -> None:
        self.statement = statement
        self._tokens = statement.tokens
        self._next = first
        self._usage = usage

    def accept(self, word: str) -> bool:
        found = self._next < len(self._tokens) and self._tokens[self._next].rstrip() == word
        self._next += found
        return found

    def expect(self, word: str) -> None:
        if not self.accept(word):
            raise self._unexpected(f"'{word}'")

    def end(self, *, block: bool = False) -> None:
        if self._next < len(self._tokens):
            token = self._tokens[self._next]
            raise self.error(f"unexpected {quoted(self.statement.span_of(token).text)}", token)
        if self.statement.block and not block:
            raise self.error(f"'{self.statement.keyword}' takes no block", self._tokens[0])

    def name(self, what: str) -> Name:
        token = self._take(what, ("WORD", "TEXT"))
        if token.isascii() and token.isalnum():
            return Name(str(token), self.statement, token)
        name = name_of(self.statement, token)
        if not name.text.strip() or (token.type == "WORD" and _ONLY_IN_VALUES.search(token)):
            raise self.error(f"expected {what}, found {quoted(token)}", token)
        return name

    def several(self, read: Callable[[], Value]) -> list[Value]:
        """One or more values, with commas between them."""
        values = [read()]
        while self._next < len(self._tokens) and self._tokens[self._next].type == "COMMA":
            self._next += 1
            values.append(read())
        return values

    def names(self, what: str) -> list[Name]:
        return self.several(lambda: self.name(what))

    def text(self, what: str) -> Name:
        return name_of(self.statement, self._take(what, ("WORD", "TEXT")))

    def path(self) -> Path:
        """A file's path, relative to the file that names it."""
        token = self._take("a path in quotes", ("WORD", "TEXT"))
        text = _unquoted(token)
        if not text.strip():
            raise self.error("the path is empty", token)
        folder = Path(self.statement.source.name).parent
        # A path typed on Windows works everywhere.
        return folder / (text if os.path.lexists(located(folder / text)) else text.replace("\\", "/"))

    def integer(self) -> int:
        token = self._take("a whole number")
        if not re.fullmatch(r"[-+]?[0-9]{1,100}", text := _as_number(token)):
            raise self.error(f"{quoted(text)} is not a whole number", token)
        return int(text)

    def number(self) -> float:
        token = self._take("a number")
        return self._parsed(units.parse_number, _as_number(token), token)

    def clock(self) -> float:
        token = self._take("a clock time")
        return self._parsed(units.parse_clock, token, token)

    def accept_clocks(self, first: str, second: str) -> list[float] | None:
        """A short cut for long timetables, if all that is left is these two words, each with a sound time."""
        rest = self._tokens[self._next :]
        if len(rest) != 4 or rest[0] != first or rest[2] != second:
            return None
        try:
            times = [units.parse_clock(rest[1]), units.parse_clock(rest[3])]
        except InputError:
            return None
        self._next += 4
        return times

    def quantity(self, dimension: units.Dimension) -> float:
        first = last = self._take(dimension.name)
        text = str(first)
        following = self._tokens[self._next : self._next + 2]
        if following and units.is_bare_number(text):
            if following[0] in units.DIMENSION_OF_UNIT or (following[0].isalpha() and following[0] not in _LINK_WORDS):
                last = following[0]
                text += f" {last}"
                self._next += 1
            elif following[0] == "," and following[-1][0].isdigit():
                span = self.statement.span_of(first, following[-1])
                hint = "give each value a unit, and write decimals with a point: 1.5"
                raise InputError(f"{quoted(text)} needs a unit", span=span, hint=hint)
        return self._parsed(lambda text: units.parse_quantity(text, dimension), text, first, last)

    def duration(self) -> float:
        return self.quantity(units.DURATION)

    def positive(self, dimension: units.Dimension, *, or_zero: bool = False) -> float:
        mark = self._next
        value = self.quantity(dimension)
        if value < 0 or (value < dimension.smallest and not or_zero):
            span = self.span_since(mark)
            hint = f"it must {'not be negative' if or_zero else 'be above zero'}, like: {self._usage}"
            if value > 0:
                hint = f"check its unit; the limit is {dimension.smallest:g} in SI units"
            raise InputError(f"{dimension.name} cannot be {self.text_since(mark)} here", span=span, hint=hint)
        return value

    def non_negative(self, dimension: units.Dimension) -> float:
        return self.positive(dimension, or_zero=True)

    def count(self, most: int) -> int:
        value, token = self.integer(), self._tokens[self._next - 1]
        if not 1 <= value <= most:
            raise self.error(f"'{self.statement.keyword}' must be from 1 to {most:,}, not {value}", token)
        return value

    def choice(self, words: Collection[str]) -> str:
        if self._next < len(self._tokens) and self._tokens[self._next] in words:
            self._next += 1
            return str(self._tokens[self._next - 1])
        word = self.text(" or ".join(words))
        if word.text not in words:
            hint = suggest(word.text, words, f"choose from: {', '.join(words)}")
            raise InputError(f"'{self.statement.keyword}' cannot be {quoted(word.text)}", span=word.span, hint=hint)
        return word.text

    def flag(self) -> bool:
        """A keyword by itself is true."""
        return self.done or self.choice(("true", "false")) == "true"

    @property
    def done(self) -> bool:
        return self._next == len(self._tokens)

    def peek(self, ahead: int = 0) -> Token | None:
        return self._tokens[self._next + ahead] if self._next + ahead < len(self._tokens) else None

    def next_is_clock(self) -> bool:
        return self._next < len(self._tokens) and ":" in self._tokens[self._next]

    def mark(self) -> int:
        return self._next

    def text_since(self, mark: int) -> str:
        """As it was read, with the value of each parameter."""
        return " ".join(self._tokens[mark : self._next])

    def span_since(self, mark: int) -> Span:
        return self.statement.span_of(self._tokens[mark], self._tokens[self._next - 1])

    def error(self, message: str, token: Token) -> InputError:
        hint = f"write it like: {self._usage}"
        if self.statement.span_of(token).line != self.statement.span.line:
            hint += f" (the comma on an earlier line continues the '{self.statement.keyword}' statement)"
        return stray_error(self.statement) or InputError(message, span=self.statement.span_of(token), hint=hint)

    def _take(self, what: str, kinds: tuple[str, ...] = ("WORD",)) -> Token:
        if self._next == len(self._tokens) or self._tokens[self._next].type not in kinds:
            raise self._unexpected(what)
        self._next += 1
        return self._tokens[self._next - 1]

    def _unexpected(self, wanted: str) -> InputError:
        if self._next == len(self._tokens):
            last = self._tokens[-1]
            return self.error(f"expected {wanted} after {quoted(self.statement.span_of(last).text)}", last)
        token = self._tokens[self._next]
        return self.error(f"expected {wanted}, found {quoted(self.statement.span_of(token).text)}", token)

    def _parsed(self, parse: Callable[[str], float], text: str, first: Token, last: Token | None = None) -> float:
        try:
            return parse(text)
        except InputError as error:
            cause, span = error.diagnostics[0], self.statement.span_of(first, last)
            dashed = ".." in self._usage and _RANGE_DASH.search(text)
            hint = f"write a range with two points, like: {self._usage}" if dashed else cause.hint
            raise stray_error(self.statement) or InputError(cause.message, span=span, hint=hint) from None
