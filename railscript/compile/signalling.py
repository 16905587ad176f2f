"""`signalling`."""

from typing import Any

from railscript.compile import values
from railscript.compile.arguments import Arguments
from railscript.compile.blocks import Block
from railscript.compile.scope import Scope
from railscript.language.syntax import Statement
from railscript.model import Signalling

_USAGE = {
    "setup": "setup 10s",
    "sight": "sight 12s",
    "release": "release 6s, or release 6s route",
    "approach": "approach block, approach 1000m, or approach braking",
    "overlap": "overlap 200m",
}


def compile_signalling(statements: list[Statement], scope: Scope) -> None:
    readers = {"setup": values.time, "sight": values.time, "approach": _approach, "overlap": values.distance}
    for name, statement in scope.signalling.headed(statements, "signalling lights { setup 10s; approach block }"):
        block = Block(statement, scope.problems, _USAGE)
        properties = block.given(readers) | (block.one("release", _release) or {})
        scope.signalling.declare(name.text, name, Signalling(name=name.text, **properties) if block.sound else None)


def _approach(arguments: Arguments) -> float | str:
    word = arguments.peek()
    return arguments.choice(("block", "braking")) if word and word[0].isalpha() else values.distance(arguments)


def _release(arguments: Arguments) -> dict[str, Any]:
    time = values.time(arguments)
    return {
        "release": time,
        "route_release": not arguments.done and arguments.choice(("sectional", "route")) == "route",
    }
