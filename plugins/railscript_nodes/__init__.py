"""`potthoff`, `sncf` and `uic406-node`: the capacity and delay of a junction. See docs/nodes.md."""

from typing import Any

from railscript.plugin import Method, hookimpl
from railscript_nodes import potthoff, sncf, uic


@hookimpl
def railscript_methods() -> list[Method[Any]]:
    return [potthoff.METHOD, sncf.METHOD, uic.METHOD]
