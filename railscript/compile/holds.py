"""`hold`, in routes and trains."""

from functools import partial

from railscript.compile.arguments import Arguments, Name
from railscript.compile.blocks import Block
from railscript.compile.scope import Scope
from railscript.language.diagnostics import InputError
from railscript.language.wording import listed, quoted
from railscript.model import Hold

HOLD_USAGE = {"hold": "hold west 0s..150s"}


def read_holds(block: Block, scope: Scope) -> tuple[Hold, ...]:
    return tuple(hold for holds in block.each("hold", partial(_read_hold, scope)) for hold in holds)


def _read_hold(scope: Scope, arguments: Arguments) -> list[Hold]:
    groups = arguments.several(partial(_alternatives, arguments))
    names = [name for group in groups for name in group]
    # A name with a range right behind it is the start of the range: the resource was forgotten.
    if arguments.accept(".."):
        raise arguments.error("the hold names no resource before its times", names[-1].token)
    for name in names:
        scope.resources.find(name)
    mark = arguments.mark()
    start = arguments.duration()
    arguments.expect("..")
    end = arguments.duration()
    if end < start:
        raise InputError(
            f"the hold of {listed([quoted(name.text) for name in names])} ends before it starts",
            span=arguments.span_since(mark),
            hint="write start..end, both counted from the train's 'at'",
        )
    choices = (dict.fromkeys(name.text for name in group) for group in groups)
    return [Hold(first, start, end, alternatives=tuple(others)) for first, *others in choices]


def _alternatives(arguments: Arguments) -> list[Name]:
    names = [arguments.name("a resource name")]
    while arguments.accept("|"):
        names.append(arguments.name("a resource name"))
    return names
