"""Parsing with the Lark grammar."""

import re
from collections.abc import Collection, Iterator
from functools import cache
from itertools import chain
from pathlib import Path
from typing import Any

from lark import Lark, Transformer

from railscript.language.diagnostics import Problems
from railscript.language.recovery import BraceRepair
from railscript.language.source import Source
from railscript.language.syntax import Statement, Token, token


def grammar_file(name: str) -> str:
    """A wheel carries a grammar beside this module; a checkout has it in `grammar/`."""
    here = Path(__file__).parent
    return str(here / name if (here / name).exists() else here.parents[1] / "grammar" / name)


class _AsLists(Transformer[Any, list[Any]]):
    """Runs inside the parser, which spares a Lark tree."""

    def statement(self, children: list[Any]) -> list[Any]:
        return children

    start = block = statement


class _Lines(list[list[Token]]):
    """The items of the statements up to the next brace. The grammar takes any such run, so it is fed as one word."""

    __slots__ = ()
    type = "WORD"


@cache
def _parser() -> Lark:
    return Lark.open(grammar_file("railscript.lark"), parser="lalr", lexer="basic", transformer=_AsLists())


@cache
def _scanner() -> re.Pattern[str]:
    """The grammar's terminals as one expression, which scans several times faster than Lark's own lexer."""
    ignored, kept = [], []
    for terminal in sorted(_parser().terminals, key=lambda terminal: -terminal.priority):
        if terminal.name in _parser().ignore_tokens:
            ignored.append(terminal.pattern.to_regexp())
        else:
            kept.append(f"(?P<{terminal.name}>{terminal.pattern.to_regexp()})")
    return re.compile(rf"(?:{'|'.join(ignored)})*+(?:{'|'.join(kept)}|\Z)")


def scan(text: str) -> Iterator[Token]:
    for match in _scanner().finditer(text):
        if kind := match.lastgroup:
            found = Token(match[kind])
            found.type, found.start = kind, match.start(kind)
            yield found


def parse(source: Source, problems: Problems, top_keywords: Collection[str]) -> list[Statement]:
    """The statements of a file. `top_keywords` help to guess where a missing brace belongs."""
    repair = BraceRepair(source, problems)
    parser = _parser().parse_interactive("")
    feed: Any = parser.parser_state.feed_token
    lines, items = _Lines(), list[Token]()
    for each in chain(repair.balanced(scan(source.text)), [token("_END", "", len(source.text))]):
        if each.type[0] != "_":
            items.append(each)
            continue
        if items:
            lines.append(items)
            items = []
        if lines and (each.type != "_END" or not each):
            feed(lines)
            lines = _Lines()
        if not lines:
            feed(each)
    return repair.regrouped(_statements(parser.feed_eof(), source), top_keywords)


def _statements(parsed: list[list[Any]], source: Source) -> list[Statement]:
    statements = []
    for lines, *block in parsed:
        statements += [Statement(source, items, None) for items in lines]
        if block:
            statements[-1].block = _statements(block[0], source)
    return statements
