"""`stock`."""

from itertools import pairwise

from railscript.compile import values
from railscript.compile.arguments import Arguments
from railscript.compile.blocks import Block
from railscript.compile.scope import Scope
from railscript.language.diagnostics import InputError
from railscript.language.syntax import Statement
from railscript.language.units import FORCE, MASS
from railscript.model import Stock

_USAGE = {
    "length": "length 200m",
    "speed": "speed 160km/h",
    "acceleration": "acceleration 0.5m/s2",
    "braking": "braking 0.6m/s2",
    "supplement": "supplement 5%",
    "mass": "mass 1600t",
    "rotating-mass": "rotating-mass 6%",
    "effort": "effort 300kN at 0km/h, 260kN at 80km/h",
    "resistance": "resistance 20kN, 5kN, 35kN at 100km/h",
}


def compile_stock(statements: list[Statement], scope: Scope) -> None:
    readers = {
        "length": values.length,
        "speed": values.speed,
        "acceleration": values.rate,
        "braking": values.rate,
        "supplement": values.supplement,
        "mass": lambda arguments: arguments.positive(MASS),
        "rotating-mass": values.supplement,
        "effort": _effort,
        "resistance": _resistance,
    }
    for statement in statements:
        if not (names := scope.stock.listed(statement, "stock TER { length 100m; speed 160km/h }")):
            continue
        block = Block(statement, scope.problems, _USAGE)
        properties = block.given(readers)
        for keyword, needed in (("effort", "mass"), ("resistance", "effort"), ("rotating-mass", "effort")):
            if block.has(keyword) and block.lacks(needed):
                scope.problems.error(f"'{keyword}' needs '{needed}'", block.span(keyword), f"add: {_USAGE[needed]}")
        for name in names:
            scope.stock.declare(name.text, name, Stock(name.text, **properties) if block.sound else None)


def _effort(arguments: Arguments) -> tuple[tuple[float, float], ...]:
    def point() -> tuple[float, float]:
        force = arguments.non_negative(FORCE)
        return values.speed(arguments, or_zero=True) if arguments.accept("at") else 0.0, force

    points = arguments.several(point)
    if any(faster[0] <= slower[0] for slower, faster in pairwise(points)):
        hint = f"give each force a speed, from low to high: {_USAGE['effort']}"
        raise InputError("the speeds of the effort curve do not rise", span=arguments.statement.span, hint=hint)
    return tuple(points)


def _resistance(arguments: Arguments) -> tuple[float, float, float]:
    """The constant, linear and square term as forces at one speed, which leaves no doubt about their units."""
    forces = arguments.several(lambda: arguments.non_negative(FORCE))
    if len(forces) == 1 and arguments.done:
        return forces[0], 0.0, 0.0
    if len(forces) != 3:
        hint = f"give one force, or the constant, linear and square term at one speed: {_USAGE['resistance']}"
        raise InputError("the resistance needs three terms", span=arguments.statement.span, hint=hint)
    arguments.expect("at")
    speed = values.speed(arguments)
    return forces[0], forces[1] / speed, forces[2] / speed**2
