"""Statements that name a file, rewritten so that they work in another folder."""

import os
from collections.abc import Collection, Iterator
from pathlib import Path

import attrs

from railscript.compile.arguments import Arguments, declared_name, name_of
from railscript.language.arithmetic import parse_amount
from railscript.language.diagnostics import Problems
from railscript.language.parser import parse
from railscript.language.source import Source
from railscript.language.spelling import spell_name
from railscript.language.syntax import Statement, token
from railscript.language.units import format_number
from railscript.model import Model


def parsed(text: str) -> list[Statement]:
    return parse(Source("", text), Problems(), ())


def names_a_table(inner: Statement) -> bool:
    if inner.keyword in ("headways", "restart"):
        # A row of a matrix has only values, which no option of a table has.
        return not any(
            parse_amount(each.tokens[-1]) or each.tokens[-1][0] in ".$)"
            for each in inner.block or ()
            if each.keyword != "sheet"
        )
    return inner.keyword == "volumes"


def with_tables_inline(statement: Statement, model: Model) -> Statement:
    """For a node or traffic of the model."""
    name = declared_name(statement)

    def inline(inner: Statement) -> list[Statement]:
        if not names_a_table(inner):
            return [inner]
        return parsed(
            "\n".join(_volumes(inner, name, model) if inner.keyword == "volumes" else _matrix(inner, name, model))
        )

    return attrs.evolve(statement, block=[part for inner in statement.block or () for part in inline(inner)])


def _matrix(inner: Statement, name: str, model: Model) -> Iterator[str]:
    node, arguments = model.nodes[name], inner.tokens[1:-2] if inner.tokens[-2] == "in" else inner.tokens[1:]
    stock = name_of(inner, arguments[0]).text if len(arguments) > 1 else None
    yield f"{inner.keyword} {spell_name(stock) if stock else ''} in s {{"
    for route, row in zip(node.routes, getattr(node, inner.keyword)[stock].tolist(), strict=True):
        yield " ".join([spell_name(route), *(format_number(time) if time else "." for time in row)])
    yield "}"


def _volumes(inner: Statement, name: str, model: Model) -> Iterator[str]:
    for volume in model.traffic[name].volumes:
        if volume.span and volume.span.source.origin == inner.span:
            mix = "".join(f" {{ mix {spell_name(stock)} 100% }}" for stock, _ in volume.mix)
            yield f"trains {volume.trains:.15g} on {spell_name(volume.route)}{mix}"


def with_paths_from(folder: Path, statement: Statement, files: Collection[Path]) -> Statement:
    """A text that names one of the `files` leads to it from `folder`."""
    tokens = list(statement.tokens)
    for number, each in enumerate(tokens):
        if number and each.type in ("TEXT", "WORD") and name_of(statement, each).text.strip():
            path = Arguments(attrs.evolve(statement, tokens=[tokens[0], each]), "").path()
            if path in files:
                moved = Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix().replace('"', '""')
                tokens[number] = token("TEXT", f'"{moved}"', -1)
    block = statement.block and [with_paths_from(folder, inner, files) for inner in statement.block]
    return attrs.evolve(statement, tokens=tokens, block=block)
