"""The hooks that a plugin may implement."""

from collections.abc import Iterable
from typing import Any

import pluggy

from railscript.plugin.analysis import Analysis
from railscript.plugin.importer import Importer
from railscript.plugin.method import Method
from railscript.plugin.statement import Statement

PROJECT = "railscript"
"""The name of the pluggy project and of the entry-point group."""

hookimpl = pluggy.HookimplMarker(PROJECT)
_hookspec = pluggy.HookspecMarker(PROJECT)


@_hookspec
def railscript_methods() -> Iterable[Method[Any]]:  # type: ignore[empty-body]
    """The methods that this plugin offers to `run`."""


@_hookspec
def railscript_importers() -> Iterable[Importer[Any]]:  # type: ignore[empty-body]
    """The file formats that this plugin offers to `import`."""


@_hookspec
def railscript_analyses() -> Iterable[Analysis[Any]]:  # type: ignore[empty-body]
    """The analyses over a sweep that this plugin offers to `analyse`."""


@_hookspec
def railscript_statements() -> Iterable[Statement[Any]]:  # type: ignore[empty-body]
    """The top-level statements that this plugin adds to the language."""
