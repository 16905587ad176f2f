"""`route`, given by holds, blocks or calls."""

import math
from itertools import pairwise

from railscript.compile import values
from railscript.compile.arguments import Arguments, Name
from railscript.compile.blocks import Block
from railscript.compile.calls import CALL_USAGE, Call, Calls, Itinerary, Running
from railscript.compile.holds import HOLD_USAGE, read_holds
from railscript.compile.scope import Scope
from railscript.derive.routes import RouteError, run_route
from railscript.language.source import Span
from railscript.language.syntax import Statement
from railscript.language.wording import quoted
from railscript.model import Block as SignalBlock
from railscript.model import Hold, Journey, Resource, Route, Stock

_PHYSICAL_USAGE = {
    "block": "block points, b2 { stop 60s }",
    "signalling": "signalling lights",
    "start": "start standing, or start 60km/h",
    "supplement": "supplement 5%",
    "reverse": "reverse",
}
_USAGE = HOLD_USAGE | _PHYSICAL_USAGE | CALL_USAGE
_BLOCK_USAGE = {"stop": "stop 60s", "speed": "speed 60km/h", "overlap": "overlap 50m", "lock": "lock points"}


class Routes:
    """Compiles routes, and derives each run on a physical one once."""

    def __init__(self, scope: Scope, calls: Calls) -> None:
        self._scope, self._calls = scope, calls
        self._calls_of: dict[str, tuple[Name, list[Call]]] = {}
        self._itineraries: dict[tuple[str, str, float | None, str | None], Itinerary | None] = {}
        self._block_spans: dict[str, list[Span]] = {}
        self.runs: dict[tuple[str, str, float | None], tuple[Journey, tuple[Hold, ...]] | None] = {}
        """By route, stock and the train's own supplement. None is a run that was refused."""

    def compile(self, statements: list[Statement]) -> None:
        scope = self._scope
        for name, statement in scope.routes.headed(statements, "route up { hold west 0s..150s }"):
            block = Block(statement, scope.problems, _USAGE, repeatable=["hold", "block", *CALL_USAGE])
            if any(map(block.has, CALL_USAGE)):
                route = self._by_calls(name, block)
            else:
                route = self._physical(name, block) if block.has("block") else self._by_holds(name, block)
            scope.routes.declare(name.text, name, route if block.sound else None)

    def run(
        self, route: Route, stock: Stock, supplement: float | None, asked_at: Span
    ) -> tuple[Journey, tuple[Hold, ...]] | None:
        """None, and an error the first time, if the stock cannot run the route."""
        key = route.name, stock.name, supplement
        if key not in self.runs:
            self.runs[key] = None
            try:
                journey = run_route(route, stock, supplement=supplement)
                self.runs[key] = journey, journey.holds
            except RouteError as error:
                place = asked_at if error.block is None else self._block_spans[route.name][error.block]
                asker = "" if error.block is None else f", and asked for at {asked_at}"
                cause = error.diagnostics[0]
                hint = f"{cause.hint} (the stock is declared at {self._scope.stock.place_of(stock.name)}{asker})"
                self._scope.problems.error(cause.message, place, hint)
        return self.runs[key]

    def itinerary(self, route: Route, running: Running) -> Itinerary | None:
        """For a route that is given by calls. None after an error, which is reported the first time."""
        key = route.name, running.stock.name, running.supplement, running.published
        if key not in self._itineraries:
            self._itineraries[key] = None
            name, given = self._calls_of[route.name]
            calls = [call._replace(times=list(call.times)) for call in given]
            at = 0.0 if all(math.isnan(time) for call in calls for time in call.times) else None
            if running.supplement is None:
                running = running._replace(supplement=route.supplement)
            with self._scope.problems:
                self._itineraries[key] = self._calls.itinerary(name, calls, at, running)
        return self._itineraries[key]

    def block_span(self, route: Route, block: int) -> Span:
        return self._block_spans[route.name][block]

    def calls_of(self, route: Route) -> list[Call]:
        return self._calls_of[route.name][1]

    def warn_of_opposite_gradients(self) -> None:
        """Two routes in opposite directions would both climb the same slope, unless one of them is `reverse`."""
        scope = self._scope
        felt = {route for route, stock, _ in self.runs if (each := scope.stock.items[stock]) and each.effort}
        first_over: dict[tuple[str, str], str] = {}
        for route in scope.routes.defined().values():
            way = [resource for block in route.blocks for resource in block.resources][:: -1 if route.reverse else 1]
            steps = [(a.name, b.name) for a, b in pairwise(way) if a.gradient or b.gradient]
            other = next((first_over[b, a] for a, b in steps if (b, a) in first_over), None)
            if other and felt & {route.name, other}:
                scope.problems.warn(
                    f"the routes {quoted(other)} and {quoted(route.name)} run in opposite directions, "
                    "yet meet the same gradients",
                    scope.routes.place_of(route.name),
                    "add 'reverse' to the one that runs against the direction of the gradients",
                )
            for step in steps:
                first_over.setdefault(step, route.name)

    def _by_calls(self, name: Name, block: Block) -> Route | None:
        if stray := next(
            (each for each in _USAGE if block.has(each) and each not in (*CALL_USAGE, "supplement")), None
        ):
            message = f"'{stray}' has no effect on a route that is given by calls"
            self._scope.problems.error(message, block.span(stray), "remove it")
        calls = self._calls.read(block)
        self._calls_of[name.text] = name, calls
        places = tuple(call.place.text for call in calls)
        return Route(name.text, (), places=places, supplement=block.one("supplement", values.supplement))

    def _by_holds(self, name: Name, block: Block) -> Route:
        problems = self._scope.problems
        if block.lacks("hold"):
            hint = f"add one for each resource, like: {HOLD_USAGE['hold']}; or blocks, like: block b1"
            problems.error(f"the route {quoted(name.text)} has no holds", name.span, hint)
        elif stray := next(filter(block.has, _PHYSICAL_USAGE), None):
            hint = "remove it, or give the route by 'block' statements"
            problems.error(f"'{stray}' has no effect on a route that is given by holds", block.span(stray), hint)
        return Route(name.text, read_holds(block, self._scope))

    def _physical(self, name: Name, block: Block) -> Route | None:
        scope = self._scope
        if block.has("hold"):
            message = f"the route {quoted(name.text)} has both blocks and holds"
            scope.problems.error(message, block.span("hold"), "keep one of the two")
        found = block.each("block", lambda given: (self._block(given), given.statement.span), block=True)
        self._block_spans[name.text] = [span for _, span in found]
        blocks = tuple(each for each, _ in found if each)
        readers = {"signalling": scope.signalling.read, "supplement": values.supplement, "reverse": Arguments.flag}
        properties = block.given(readers)
        start = block.one("start", lambda given: 0.0 if given.accept("standing") else values.speed(given, or_zero=True))
        if len(blocks) < len(found) or (block.has("signalling") and "signalling" not in properties):
            return None
        return Route(name.text, (), blocks=blocks, start_speed=start, **properties)

    def _block(self, arguments: Arguments) -> SignalBlock | None:
        scope = self._scope
        resources = [self._track(name) for name in arguments.names("a resource name")]
        block = Block(arguments.statement, scope.problems, _BLOCK_USAGE)
        properties = block.given({"stop": values.time, "speed": values.speed, "overlap": values.distance})
        locks = block.one("lock", lambda given: given.names("a resource name")) or []
        if not all([*resources, *map(scope.resources.find, locks)]):
            return None
        return SignalBlock(
            resources=tuple(filter(None, resources)), locks=tuple(name.text for name in locks), **properties
        )

    def _track(self, name: Name) -> Resource | None:
        resources = self._scope.resources
        resource = resources.find(name)
        if resource is None or (resource.length and resource.speed):
            return resource
        missing = {"length": "1500m"} if resource.length is None else {}
        missing |= {"speed": "120km/h"} if resource.speed is None else {}
        additions = "; ".join(f"{keyword} {example}" for keyword, example in missing.items())
        declared = resources.place_of(name.text)
        self._scope.problems.error(
            f"the resource {quoted(name.text)} has no {' and no '.join(missing)}, so it cannot be part of a block",
            name.span,
            f"add {{ {additions} }}, with its own values, {f'at {declared}' if declared else 'in a declaration'}",
        )
        return None
