"""`resource` and `area`."""

from railscript.compile.blocks import Block
from railscript.compile.members import MEMBER_USAGE, Members
from railscript.compile.scope import Scope
from railscript.compile.values import gradient, length, speed
from railscript.language.syntax import Statement
from railscript.model import Area, Resource

_RESOURCE_USAGE = {"length": "length 1500m", "speed": "speed 120km/h", "gradient": "gradient -5permille"}


def compile_resources(statements: list[Statement], scope: Scope) -> None:
    for statement in statements:
        names = scope.resources.listed(statement, "resource west, main, east")
        properties, sound = {}, True
        if names and statement.block:
            block = Block(statement, scope.problems, _RESOURCE_USAGE)
            properties = block.given({"length": length, "speed": speed, "gradient": gradient})
            sound = block.sound
        for name in names:
            scope.resources.declare(name.text, name, Resource(name.text, **properties) if sound else None)


def compile_areas(statements: list[Statement], scope: Scope, members: Members) -> None:
    for name, statement in scope.areas.headed(statements, "area station { resources main, loop }"):
        block = Block(statement, scope.problems, MEMBER_USAGE, repeatable=MEMBER_USAGE)
        area = Area(name.text, members.read(name, block))
        scope.areas.declare(name.text, name, area if block.sound else None)
