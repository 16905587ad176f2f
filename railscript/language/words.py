"""Cutting text into statements and words, by the grammar's terminals."""

import re
from functools import cache
from itertools import pairwise

from railscript.language.decoding import normal_name
from railscript.language.grammar import grammar

_BLANK = r"[^\S\n]+|#[^\n]*"


class Computed(str):
    """The result of arithmetic. As a ratio, it may also stand for a plain number: ($trains * 50%)."""

    __slots__ = ()


@cache
def piece_pattern() -> re.Pattern[str]:
    """The next `head` of a statement, which is all before its block; or a brace, or the `end` of a statement."""
    patterns = grammar().patterns
    head = rf"(?:[^\n;{{}}#\",]++|{patterns['TEXT']}|{patterns['COMMA']}|\")+"
    return re.compile(rf"(?:{_BLANK})*+(?:(?P<head>{head})|(?P<end>[;\n])|(?P<open>\{{)|(?P<close>\}})|\Z)")


@cache
def word_pattern() -> re.Pattern[str]:
    """The next word of a head. A character that the language lacks is a word too, so that it can be reported."""
    patterns = grammar().patterns
    word = "|".join(patterns[name] for name in ("WORD", "PARAMETER", "TEXT", "MARK"))
    return re.compile(rf"(?:\s+|#[^\n]*)*+({word}|\S)")


@cache
def _terminal(name: str) -> re.Pattern[str]:
    return re.compile(grammar().patterns[name])


def matches(terminal: str, word: str) -> bool:
    return _terminal(terminal).fullmatch(word) is not None


def is_text(word: str) -> bool:
    return len(word) > 1 and word[0] == '"'


def is_parameter(word: str) -> bool:
    return len(word) > 1 and word[0] == "$"


def is_stray(word: str) -> bool:
    return word != "," and not matches("MARK", word) and not is_parameter(word) and not is_value(word)


def is_value(word: str) -> bool:
    """It can be a name, a number or a text."""
    return matches("WORD", word) or matches("TEXT", word)


def in_quotes(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def unquoted(word: str) -> str:
    return word[1:-1].replace('""', '"') if is_text(word) else str(word)


def name_in(word: str) -> str:
    return normal_name(unquoted(word))


def joined(words: list[str] | tuple[str, ...]) -> str:
    """With the usual spaces."""
    parts = list(words[:1])
    for before, word in pairwise(words):
        is_tight = word in (",", "..", "%") or before == ".."
        parts.append(word if is_tight else f" {word}")
    return "".join(parts)
