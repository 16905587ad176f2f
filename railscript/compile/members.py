"""The statements that list resources, in areas and possessions."""

import fnmatch
import re
from bisect import bisect_left
from functools import cached_property
from itertools import pairwise

from railscript.compile.arguments import Arguments, Name
from railscript.compile.blocks import Block
from railscript.compile.network import Railway
from railscript.compile.scope import Scope
from railscript.language.wording import closest, quoted

MEMBER_USAGE = {"resources": 'resources main, loop, "ZUE_*"', "stations": "stations A, B", "line": "line A -- C"}


class Members:
    def __init__(self, scope: Scope, railway: Railway) -> None:
        self._scope = scope
        self._railway = railway

    def read(self, owner: Name, block: Block) -> tuple[str, ...]:
        """The resources that a block lists, each once."""
        readers = {"resources": self._resources, "stations": self._stations, "line": self._line}
        groups = block.mixed(readers, lambda arguments: readers[arguments.statement.keyword](arguments))
        if block.lacks(*readers):
            message = f"the {owner.statement.keyword} {quoted(owner.text)} has no resources"
            self._scope.problems.error(message, owner.span, f"add: {MEMBER_USAGE['resources']}")
        return tuple(dict.fromkeys(name for group in groups for name in group))

    @cached_property
    def _in_order(self) -> list[str]:
        return sorted(self._scope.resources.items)

    def _resources(self, arguments: Arguments) -> list[str]:
        found = []
        for member in arguments.names("a resource name"):
            if "*" in member.text:
                found += _matching(member, self._in_order, self._scope)
            elif self._scope.resources.find(member):
                found.append(member.text)
        return found

    def _stations(self, arguments: Arguments) -> list[str]:
        return self._of([name.text for name in arguments.names("a place") if self._scope.places.find(name)])

    def _line(self, arguments: Arguments) -> list[str]:
        """The sections between two places, and the places between those."""
        start = arguments.name("a place")
        arguments.expect("--")
        end = arguments.name("a place")
        places = self._railway.path(start, end)
        sections = [self._railway.network.neighbours[first][second].name for first, second in pairwise(places)]
        return self._of([*sections, *places[1:-1]])

    def _of(self, parts: list[str]) -> list[str]:
        return [resource.name for part in parts for resource in self._railway.layout.resources.get(part, ())]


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
