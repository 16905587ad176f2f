"""Statements as text."""

from collections.abc import Iterator
from itertools import pairwise

from railscript.language.syntax import Statement, Substitute, Token

WIDTH = 110
_MOST_ON_ONE_LINE = 6


def lines_of(statement: Statement, depth: int = 0) -> Iterator[str]:
    indent, head, block = "  " * depth, _head(statement.tokens), statement.block
    if not block:
        yield from _wrapped(indent, head, " { }" * (block is not None))
        return
    if len(block) <= _MOST_ON_ONE_LINE and statement.keyword not in (
        "headways",
        "restart",
        "network",
        "timetable",
        "study",
    ):
        inner = "; ".join(", ".join(_head(each.tokens)) for each in block)
        if len(line := f"{indent}{', '.join(head)} {{ {inner} }}") <= WIDTH and all(
            each.block is None for each in block
        ):
            yield line
            return
    yield from _wrapped(indent, head, " {")
    for each in block:
        yield from lines_of(each, depth + 1)
    yield f"{indent}}}"


def _head(tokens: list[Token]) -> list[str]:
    """The parts between its commas. Words that touched in their file still do."""
    parts = [str(tokens[0])]
    for before, token in pairwise(tokens):
        if token.type == "COMMA":
            parts.append("")
        else:
            touching = before.end == token.start and not isinstance(before, Substitute)
            parts[-1] += token if touching or not parts[-1] else f" {token}"
    return parts


def _wrapped(indent: str, parts: list[str], ending: str) -> Iterator[str]:
    line = indent + parts[0]
    for part in parts[1:]:
        if len(line) + len(part) + 2 > WIDTH:
            yield f"{line},"
            line = f"{indent}    {part}"
        else:
            line += f", {part}"
    yield line + ending
