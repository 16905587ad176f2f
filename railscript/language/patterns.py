"""Lark's parse of a statement's head.

A parse depends only on the keywords and on the kinds of the other words. So each such pattern is parsed once, and long
timetables need little more than a look-up for each line.
"""

from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from operator import itemgetter
from typing import Any, NamedTuple

from lark import Token, Tree, UnexpectedToken
from lark.parsers.lalr_interactive_parser import InteractiveParser

from railscript.language import units
from railscript.language.grammar import grammar, plain_name
from railscript.language.records import RECORDS, Record
from railscript.language.terminals import TERMINALS, Terminal
from railscript.language.words import is_parameter, is_text, matches

_MOST_WORDS_KEPT = 400_000
_LONGEST_PATTERN_KEPT = 300
_CONSTANTS = {"true": True, "false": False, "none": None, "zero": 0.0}
"""The values of the grammar's aliases."""

Pattern = tuple[str, ...]
_Builder = Callable[[Sequence[Any]], Any]


class Slot(NamedTuple):
    """The words of one value."""

    terminal: Terminal
    first: int
    last: int


class Expected(NamedTuple):
    """What the grammar allows before the word with the number `at`."""

    at: int
    keywords: tuple[str, ...]
    terminals: tuple[Terminal, ...]
    may_end: bool


class Parse(NamedTuple):
    slots: tuple[Slot, ...]
    """Up to the first word that does not fit."""
    kind: type[Record] | None = None
    """None if a word does not fit, or is missing."""
    fields: tuple[_Builder, ...] = ()
    """Each makes a field of the record from the values of the slots."""
    expected: Expected | None = None


@cache
def _fixed_words() -> frozenset[str]:
    return frozenset({*grammar().keywords.values(), *units.DIMENSION_OF_UNIT, "(", ")", "."})


class _Samples(dict[str, str]):
    """For each word, one that every terminal treats in the same way."""

    def __missing__(self, word: str) -> str:
        if len(self) > _MOST_WORDS_KEPT:
            self.clear()
        self[word] = sample = _sample(word)
        return sample


def _sample(word: str) -> str:
    if word in _fixed_words():
        return str(word)
    if matches("TEXT", word):
        return str(word) if word[1:-1] in _fixed_words() else '"x"'
    if not matches("WORD", word):
        return "$x" if is_parameter(word) else "?"
    if ":" in word:
        return "0:00"
    if units.is_bare_number(word):
        return "0"
    if word.isalpha():
        return "x"
    return "x0" if word[0].isalpha() else "0x"


_sample_of = _Samples().__getitem__


def pattern_of(words: Sequence[str]) -> Pattern:
    return tuple(map(_sample_of, words))


def has_parameters(pattern: Pattern) -> bool:
    return "$x" in pattern or "(" in pattern or ")" in pattern


def parse_pattern(context: str, pattern: Pattern) -> Parse:
    """`context` is the rule of the block in which the statement stands."""
    return (_parse if len(pattern) > _LONGEST_PATTERN_KEPT else _parse_once)(context, pattern)


def expected_after(context: str, words: Sequence[str]) -> Expected | None:
    """What may follow the first words of a statement. None if they do not fit."""
    attempt = _Attempt(context, pattern_of(words))
    return attempt.expected() if attempt.feed_all() else None


def _parse(context: str, pattern: Pattern) -> Parse:
    """No keyword is reserved: where one leads nowhere, it is tried as a name."""
    first = _Attempt(context, pattern)
    found = first.parse()
    if found.kind is None and first.doubtful is not None:
        second = _Attempt(context, pattern, name_at=first.doubtful).parse()
        return second if second.kind else found
    return found


_parse_once = lru_cache(maxsize=20_000)(_parse)


class _Attempt:
    """Feeds words to Lark, each as the terminal that the parser's state asks for."""

    def __init__(self, context: str, pattern: Pattern, name_at: int | None = None) -> None:
        self._parser: InteractiveParser = grammar().parser.parse_interactive("", start=grammar().starts[context])
        self._pattern, self._name_at = pattern, name_at
        self._next = 0
        self._slots: list[Slot] = []
        self.doubtful: int | None = None
        """The first keyword that only the words behind it can tell from a name."""

    def parse(self) -> Parse:
        if not (self.feed_all() and "$END" in self._parser.choices()):
            return Parse(tuple(self._slots), expected=self.expected())
        tree = self._parser.feed_eof()
        return Parse(tuple(self._slots), RECORDS[plain_name(tree.data)], tuple(map(_builder, tree.children)))

    def feed_all(self) -> bool:
        while self._next < len(self._pattern):
            if not self._feed_next():
                return False
        return True

    def expected(self) -> Expected:
        accepted = tuple(filter(self._accepts, self._parser.choices()))
        keywords, terminals = _sorted_out(accepted)
        return Expected(self._next, tuple(keywords), tuple(terminals), "$END" in accepted)

    def _accepts(self, symbol: str) -> bool:
        """A state of an LALR parser also lists what may follow the same rule elsewhere."""
        if not plain_name(symbol).isupper():
            return False
        try:
            self._parser.copy(deepcopy_values=False).feed_token(Token(symbol, ""))
        except UnexpectedToken:
            return False
        return True

    def _feed_next(self) -> bool:
        number, word = self._next, self._pattern[self._next]
        keywords, terminals = _sorted_out(tuple(self._parser.choices()))
        choices = [each for each in keywords if each.isalpha()]
        terminal = self._choose(terminals, has_rivals=bool(choices))
        # A choice may stand in quotes, as it does when a table gives it.
        is_quoted_choice = number and not terminal and len(choices) > 1 and is_text(word) and word[1:-1] in choices
        keyword = word[1:-1] if is_quoted_choice else word
        try:
            if keyword in keywords and not (number and terminal and terminal.names and self._is_name()):
                self._parser.feed_token(Token(keywords[keyword], keyword))
                self._next += 1
            elif terminal:
                self._parser.feed_token(_ValueToken(terminals[terminal], str(len(self._slots))))
                self._slots.append(Slot(terminal, number, terminal.last_word(self._pattern, number)))
                self._next = self._slots[-1].last + 1
        except UnexpectedToken:
            return False
        return self._next > number

    def _is_name(self) -> bool:
        """For a keyword in whose place a name may stand too. As a keyword, it would need a value behind it."""
        following = self._pattern[self._next + 1 : self._next + 2]
        if following and is_text(following[0]) and self.doubtful is None:
            self.doubtful = self._next
        return following in ((), (",",)) or self._next == self._name_at

    def _choose(self, terminals: dict[Terminal, str], *, has_rivals: bool) -> Terminal | None:
        """Of those that take the next word. Without a rival, one that does not fit will say what is wrong with it."""
        pattern, number = self._pattern, self._next
        takers = [each for each in terminals if each.takes(pattern[number])]
        fitting = [each for each in takers if each.fits and each.fits(pattern, number)]
        for_any_word = [each for each in takers if not each.fits]
        last_resort = takers[-1:] if not has_rivals or len(terminals) > 1 or any(t.names for t in takers) else []
        return next(iter([*fitting, *for_any_word, *last_resort]), None)


class _ValueToken(Token):
    """Its text is the number of a slot."""


@cache
def _sorted_out(symbols: tuple[str, ...]) -> tuple[dict[str, str], dict[Terminal, str]]:
    """The keywords and the terminals among the symbols of a parser's state, each with Lark's name for it."""
    words = grammar().keywords
    keywords = {word: name for name, word in words.items() if name in symbols and word not in ("\n", ";", "{", "}")}
    names = {plain_name(each): each for each in symbols if each not in words}
    return keywords, {each: names[name] for name, each in TERMINALS.items() if name in names}


def _builder(node: Any) -> _Builder:
    """A rule inside a statement makes a tuple of its values."""
    if isinstance(node, _ValueToken):
        return itemgetter(int(node))
    if not isinstance(node, Tree):
        return _constant(None if node is None else str(node))
    if plain_name(node.data) in _CONSTANTS:
        return _constant(_CONSTANTS[plain_name(node.data)])
    parts = list(map(_builder, node.children))
    return lambda values: tuple([part(values) for part in parts])


def _constant(value: object) -> _Builder:
    return lambda _: value
