"""`resource` and `area`."""

import fnmatch
import re
from bisect import bisect_left
from functools import cache

from railscript.compile.arguments import Arguments, Name
from railscript.compile.blocks import Block
from railscript.compile.scope import Scope
from railscript.language.syntax import Statement
from railscript.language.wording import closest, quoted
from railscript.model import Area, Resource

_AREA_USAGE = {"resources": 'resources main, loop, "ZUE_*"'}


def compile_resources(statements: list[Statement], scope: Scope) -> None:
    for statement in statements:
        names: list[Name] = []
        if not statement.damaged:
            with scope.problems:
                arguments = Arguments(statement, "resource west, main, east")
                read = arguments.names("a resource name")
                arguments.end()
                names = read
        if not names:
            scope.resources.tolerate(statement)
        for name in names:
            scope.resources.declare(name.text, name, Resource(name.text))


def compile_areas(statements: list[Statement], scope: Scope) -> None:
    in_order = cache(lambda: sorted(scope.resources.items))
    for name, statement in scope.areas.headed(statements, "area station { resources main, loop }"):
        block = Block(statement, scope.problems, _AREA_USAGE, repeatable=["resources"])
        resources: list[str] = []
        for names in block.each("resources", lambda arguments: arguments.names("a resource name")):
            for member in names:
                if "*" in member.text:
                    resources += _matching(member, in_order(), scope)
                elif scope.resources.find(member):
                    resources.append(member.text)
        if block.lacks("resources"):
            hint = f"add: {_AREA_USAGE['resources']}"
            scope.problems.error(f"the area {quoted(name.text)} has no resources", name.span, hint)
        area = Area(name.text, tuple(dict.fromkeys(resources)))
        scope.areas.declare(name.text, name, area if block.sound else None)


def _matching(pattern: Name, in_order: list[str], scope: Scope) -> list[str]:
    prefix = pattern.text.partition("*")[0]
    candidates = in_order[bisect_left(in_order, prefix) : bisect_left(in_order, prefix + "\U0010ffff")]
    # Only * is special, so fnmatch's other wildcards are bracketed.
    expression = re.compile(fnmatch.translate(re.sub(r"([\[?])", r"[\1]", pattern.text)))
    found = list(filter(expression.match, candidates))
    if not found and scope.resources.complete:
        near = None if scope.problems.full else closest(prefix, sorted({name[: len(prefix)] for name in in_order}))
        hint = "* stands for any text, and case matters"
        if near and near != prefix:
            hint = f"did you mean {quoted(near + pattern.text[len(prefix) :])}?"
        scope.problems.error(f"no resource matches {quoted(pattern.text)}", pattern.span, hint)
    return found
