"""Parsing with the Lark grammar."""

from collections.abc import Collection
from functools import cache
from pathlib import Path
from typing import Any

from lark import Lark, Token, Transformer

from railscript.language.diagnostics import Problems
from railscript.language.recovery import BraceRepair
from railscript.language.source import Source
from railscript.language.syntax import Statement


def grammar_text() -> str:
    """A wheel carries the grammar beside this module; a checkout has it in `grammar/`."""
    here = Path(__file__).parent
    packaged = here / "railscript.lark"
    return (packaged if packaged.exists() else here.parents[1] / "grammar" / packaged.name).read_text("utf-8")


class _AsLists(Transformer[Token, list[Any]]):
    """Runs inside the parser, which spares a Lark tree."""

    def statement(self, children: list[Any]) -> list[Any]:
        return children

    start = block = statement


@cache
def _parser() -> Lark:
    return Lark(grammar_text(), parser="lalr", lexer="basic", transformer=_AsLists())


def parse(source: Source, problems: Problems, top_keywords: Collection[str]) -> list[Statement]:
    """The statements of a file. `top_keywords` help to guess where a missing brace belongs."""
    repair = BraceRepair(source, problems)
    parser = _parser().parse_interactive(source.text)
    feed = parser.parser_state.feed_token
    for token in repair.balanced(parser.lexer_thread.lex(parser.parser_state)):
        feed(token)
    return repair.regrouped(_statements(parser.feed_eof(), source), top_keywords)


def _statements(parsed: list[list[Any]], source: Source) -> list[Statement]:
    statements = []
    for items in parsed:
        block = _statements(items.pop(), source) if isinstance(items[-1], list) else None
        statements.append(Statement(source, items, block))
    return statements
