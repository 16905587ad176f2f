"""The contract of a statement that a plugin adds to the language."""

from typing import Generic

import attrs

from railscript.plugin.method import Options


@attrs.frozen(kw_only=True)
class Statement(Generic[Options]):
    """A top-level statement: `NAME ARGUMENT { options }`. `Model.records(options)` gives those of a file."""

    name: str
    summary: str
    options: type[Options]
    """Its first field is the argument, by which scenarios replace, amend and drop the statement."""
