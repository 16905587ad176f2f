"""`traffic`."""

import math
from functools import partial
from typing import Any

from railscript.compile.arguments import Arguments
from railscript.compile.blocks import Block
from railscript.compile.mix import MIX_USAGE, read_mix
from railscript.compile.scope import Names, Scope
from railscript.compile.tables import Tables
from railscript.language.decoding import normal_name
from railscript.language.diagnostics import InputError
from railscript.language.source import Span
from railscript.language.syntax import Statement
from railscript.language.wording import quoted, suggest
from railscript.model import Traffic, Volume
from railscript.table.header import find_header

MAX_VOLUME = 1_000_000

_USAGE = {"trains": "trains 12 on 1-I, II-2 { mix TER 75%, freight 25% }", "volumes": 'volumes "volumes.csv"'}


def compile_traffic(statements: list[Statement], scope: Scope, tables: Tables) -> None:
    for name, statement in scope.traffic.headed(statements, "traffic base { trains 12 on a, b }"):
        block = Block(statement, scope.problems, _USAGE, repeatable=_USAGE)
        groups = block.each("trains", partial(_trains, scope), block=True)
        groups += block.each("volumes", partial(_table, scope, tables), block=True)
        if block.lacks(*_USAGE):
            scope.problems.error(f"the traffic {quoted(name.text)} is empty", name.span, f"add: {_USAGE['trains']}")
        traffic = Traffic(name=name.text, volumes=tuple(volume for group in groups for volume in group))
        scope.traffic.declare(name.text, name, traffic if block.sound else None)


def _trains(scope: Scope, arguments: Arguments) -> list[Volume]:
    mark = arguments.mark()
    count, span = arguments.number(), arguments.span_since(mark)
    _require_count(count, arguments.text_since(mark), span)
    arguments.expect("on")
    routes = [name.text for name in arguments.names("a route name") if scope.node_routes.find(name)]
    mix = Block(arguments.statement, scope.problems, MIX_USAGE).one("mix", partial(read_mix, scope)) or ()
    return [Volume(route=route, trains=count, mix=mix, span=span) for route in routes]


def _require_count(count: float, text: str, span: Span) -> None:
    if not 0 <= count <= MAX_VOLUME:
        hint = f"write a number of trains from 0 to {MAX_VOLUME:,}"
        raise InputError(f"the volume cannot be {quoted(text)}", span=span, hint=hint)


def _table(scope: Scope, tables: Tables, arguments: Arguments) -> list[Volume]:
    find = partial(find_header, columns=("route", "trains"), optional=("stock",))
    if not (table := tables.read(arguments.statement, arguments.path(), find, "volumes", scope)):
        return []

    def known(names: Names[Any], row: int, column: str) -> str:
        text = normal_name(table.text(row, column))
        if text not in names.items and names.complete:
            hint = suggest(text, names.items, "check its spelling, or declare it") or ""
            raise table.error(row, column, f"unknown {column} {quoted(text)}", hint)
        return text

    [(counts, units)], volumes = table.numbers("trains"), []
    for row, count in enumerate(counts.tolist()):
        with scope.problems:
            span = table.span(row, "trains")
            _require_count(math.nan if units[row] else count, table.text(row, "trains"), span)
            has_stock = "stock" in table.columns and table.text(row, "stock")
            mix = ((known(scope.stock, row, "stock"), 1.0),) if has_stock else ()
            volumes.append(Volume(route=known(scope.node_routes, row, "route"), trains=count, mix=mix, span=span))
    return volumes
