"""The syntax tree: statements made of tokens."""

import attrs
from lark import Token

from railscript.language.source import Source, Span


@attrs.define(eq=False)
class Statement:
    """A keyword, its arguments and perhaps a block."""

    source: Source
    tokens: list[Token]
    block: "list[Statement] | None"
    damaged: bool = False
    """Its extent is a guess after a reported syntax error, so its content is not checked."""

    @property
    def keyword(self) -> str:
        return str(self.tokens[0])

    @property
    def span(self) -> Span:
        """The keyword and the arguments."""
        return self.span_of(self.tokens[0], self.tokens[-1])

    def span_of(self, first: Token, last: Token | None = None) -> Span:
        return token_span(self.source, first, last)


def token_span(source: Source, first: Token, last: Token | None = None) -> Span:
    last = first if last is None else last
    length = 1 if last.type == "COMMA" else len(last)
    return Span(source, first.start_pos or 0, (last.start_pos or 0) + length)
