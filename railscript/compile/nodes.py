"""`node`."""

from functools import partial
from types import MappingProxyType

import attrs
import numpy as np

from railscript.compile import values
from railscript.compile.arguments import Arguments, Name, first_repeat, name_of
from railscript.compile.blocks import Block
from railscript.compile.matrices import Matrix, read_matrix
from railscript.compile.network import Railway
from railscript.compile.passages import find_passages
from railscript.compile.routes import Routes
from railscript.compile.scope import Scope
from railscript.compile.tables import Tables
from railscript.language.diagnostics import InputError
from railscript.language.syntax import Statement
from railscript.language.wording import quoted
from railscript.model import Node

MAX_ROUTES = 500

_USAGE = {
    "routes": "routes 1-I, 3-I, II-2",
    "headways": 'headways TER in s { rows }, or headways TER "ter.csv" in s',
    "restart": 'restart TER in s { rows }, or restart TER "ter.csv" in s',
    "supplement": "supplement 45s, or supplement 60s with freight",
}


def compile_nodes(statements: list[Statement], scope: Scope, tables: Tables, routes: Routes, railway: Railway) -> None:
    for statement in statements:
        scope.node_routes.complete &= not statement.damaged
    for name, statement in scope.nodes.headed(statements, "node junction { routes a, b }"):
        block = Block(statement, scope.problems, _USAGE, repeatable=_USAGE)
        errors_before = scope.problems.errors
        named = [route for names in block.each("routes", lambda given: given.names("a route name")) for route in names]
        scope.node_routes.items |= {route.text: route.text for route in named}
        node = None
        if scope.problems.errors > errors_before or not (named or block.understood):
            scope.node_routes.complete = False
        else:
            with scope.problems:
                node = _node(name, named, block, scope, tables)
                if node and block.lacks("headways"):
                    passages = find_passages(name, named, scope, routes, railway)
                    node = None if passages is None else attrs.evolve(node, passages=MappingProxyType(passages))
        scope.nodes.declare(name.text, name, node if block.sound else None)


def _node(name: Name, named: list[Name], block: Block, scope: Scope, tables: Tables) -> Node | None:
    routes = tuple(route.text for route in named)
    if not 0 < len(routes) <= MAX_ROUTES:
        count = f"more than the limit of {MAX_ROUTES}" if routes else "no"
        hint = "split it" if routes else f"add: {_USAGE['routes']}"
        raise InputError(f"the node {quoted(name.text)} has {count} routes", span=name.span, hint=hint)
    if twice := first_repeat(named):
        raise InputError(f"the route {quoted(twice.text)} is named twice", span=twice.span, hint="name it once")
    matrices: dict[str, dict[str | None, Matrix | None]] = {"headways": {}, "restart": {}}
    for keyword, found in matrices.items():
        block.each(keyword, partial(_matrix, found, routes, scope, tables), block=True)
    supplements: dict[str | None, float] = {}
    block.each("supplement", partial(_supplement, supplements, scope))
    if block.has("restart") and block.lacks("headways"):
        hint = "add them, or remove 'restart' to have both derived from the routes"
        raise InputError("'restart' needs 'headways'", span=block.span("restart"), hint=hint)
    if block.lacks("headways") and False in [_declared(route, scope) for route in named]:
        return None
    if block.sound:
        _require_one_pattern([each for found in matrices.values() for each in found.values() if each], routes)
    headways, restart = ({stock: each.times for stock, each in found.items() if each} for found in matrices.values())
    return Node(
        name=name.text,
        routes=routes,
        headways=MappingProxyType(headways),
        restart=MappingProxyType(restart),
        supplement=supplements.get(None, 0.0),
        supplements=MappingProxyType({stock: time for stock, time in supplements.items() if stock}),
    )


def _declared(route: Name, scope: Scope) -> bool:
    if route.text not in scope.routes.items:
        scope.routes.advise(route.text, "declare it with 'route', or give the node its 'headways'")
    found = scope.routes.find(route)
    if found and not (found.is_fixed or found.places):
        hint = "give it holds without '|', or blocks; or give the node its 'headways'"
        scope.problems.error(f"the route {quoted(route.text)} leaves a choice of tracks", route.span, hint)
    return found is not None


def _matrix(
    found: dict[str | None, Matrix | None], routes: tuple[str, ...], scope: Scope, tables: Tables, arguments: Arguments
) -> None:
    statement, first = arguments.statement, arguments.peek()
    before_unit = statement.tokens[1:-2] if statement.tokens[-2:-1] == ["in"] else statement.tokens[1:]
    is_file = first and first.type == "TEXT" and name_of(statement, first).text not in scope.stock.items
    stock = None
    if len(before_unit) > 1 or (before_unit and not is_file and first != "in"):
        stock = arguments.name("a stock")
        scope.stock.find(stock)
    key = stock.text if stock else None
    if key in found:
        whose = f" for {quoted(key)}" if key else ""
        raise InputError(f"'{statement.keyword}'{whose} is given twice", span=statement.span, hint="keep one of them")
    found[key] = read_matrix(arguments, routes, scope, tables)


def _supplement(found: dict[str | None, float], scope: Scope, arguments: Arguments) -> None:
    time = values.time(arguments)
    names = arguments.names("a stock") if arguments.accept("with") else []
    for name in names:
        scope.stock.find(name)
    stocks: list[str | None] = [name.text for name in names]
    for stock in stocks or [None]:
        if stock in found:
            raise InputError("this supplement is given twice", span=arguments.statement.span, hint="keep one of them")
        found[stock] = time


def _require_one_pattern(matrices: list[Matrix], routes: tuple[str, ...]) -> None:
    """Whether two routes conflict depends neither on their order nor on the stock."""
    for matrix in matrices:
        for row, column in np.argwhere((matrix.times == 0) & (matrix.times.T > 0))[:1].tolist():
            raise InputError(
                f"{quoted(routes[row])} and {quoted(routes[column])} conflict in one direction only",
                span=matrix.cell(row, column),
                hint=f"give a headway here, or write . at {matrix.cell(column, row)} too",
            )
        for row, column in np.argwhere((matrix.times > 0) != (matrices[0].times > 0))[:1].tolist():
            raise InputError(
                f"{quoted(routes[row])} and {quoted(routes[column])} conflict in one matrix, but not in another",
                span=matrix.cell(row, column),
                hint=f"make it agree with {matrices[0].cell(row, column)}",
            )
