"""`runtime`, `conflicts` and `headways`: a close look at blocking times. See docs/blocking.md."""

from typing import Any

from railscript.plugin import Method, hookimpl
from railscript_blocking import conflicts, findings, headways, runtime


@hookimpl
def railscript_methods() -> list[Method[Any]]:
    return [runtime.METHOD, conflicts.METHOD, headways.METHOD, findings.METHOD]
