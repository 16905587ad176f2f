"""The syntax tree: statements made of tokens."""

import attrs

from railscript.language.source import Source, Span


class Token(str):
    """`type` is the name of a terminal of the grammar. Make one with `token`."""

    __slots__ = ("start", "type")
    type: str
    start: int

    @property
    def end(self) -> int:
        """A comma takes the space after it, which is not shown as part of it."""
        return self.start + (1 if self.type == "COMMA" else len(self))


class Substitute(Token):
    """A value in the place of a parameter or of arithmetic, which reaches up to `stop`."""

    __slots__ = ("number", "stop")
    stop: int
    number: float | None
    """For a computed ratio, which may also stand where a plain number is needed: ($trains * 50%)."""

    @property
    def end(self) -> int:
        return self.stop


def token(kind: str, text: str, start: int) -> Token:
    made = Token(text)
    made.type, made.start = kind, start
    return made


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
        return Span(self.source, first.start, (first if last is None else last).end)
