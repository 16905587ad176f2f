"""`hold`, in routes and trains."""

from railscript.compile.contents import Contents
from railscript.compile.scope import Scope
from railscript.language.records.routes import HoldRecord
from railscript.model import Hold


def read_holds(contents: Contents, scope: Scope) -> tuple[Hold, ...]:
    holds = []
    for record in contents.all(HoldRecord):
        for choices in record.resources:
            for name in choices:
                scope.resources.find(name)
            first, *others = dict.fromkeys(name.text for name in choices)
            holds.append(Hold(first, record.start, record.end, alternatives=tuple(others)))
    return tuple(holds)
