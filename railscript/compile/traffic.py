"""`traffic`."""

import math
from functools import partial
from typing import Any

from railscript.compile.arguments import Arguments
from railscript.compile.blocks import Block
from railscript.compile.letter_case import Respelling
from railscript.compile.mix import MIX_USAGE, read_mix
from railscript.compile.scope import Names, Scope
from railscript.compile.tables import Tables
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
    find, path = partial(find_header, columns=("route", "trains"), optional=("stock",)), arguments.path()
    if not (table := tables.read(arguments.statement, path, find, "volumes", scope)):
        return []
    declared: dict[str, Names[Any]] = {"route": scope.node_routes, "stock": scope.stock}
    respell = {column: Respelling(names.items) for column, names in declared.items()}
    texts = {column: table.texts(column) for column in table.columns}

    def known(row: int, column: str) -> str:
        names, text = declared[column], respell[column](texts[column][row])
        if text not in names.items and names.complete:
            hint = suggest(text, names.items, "check its spelling, or declare it") or ""
            raise table.error(row, column, f"unknown {column} {quoted(text)}", hint)
        return text

    [(counts, units)], volumes = table.numbers("trains"), []
    for row, count in enumerate(counts.tolist()):
        with scope.problems:
            span = table.span(row, "trains")
            _require_count(math.nan if units[row] else count, texts["trains"][row], span)
            if table.is_merged(row, "trains"):
                message = "merged cells do not show whether their trains run on each row, or on all together"
                raise table.error(row, "trains", message, "give each row its own number")
            mix = ((known(row, "stock"), 1.0),) if "stock" in texts and texts["stock"][row] else ()
            volumes.append(Volume(route=known(row, "route"), trains=count, mix=mix, span=span))
    scope.notes += [note for each in respell.values() for note in each.notes(path.name)]
    return volumes
