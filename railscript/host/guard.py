"""Calling a plugin's code."""

import os
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path

from railscript.language.diagnostics import Diagnostic, InputError
from railscript.plugin import RunError

DEBUG_VARIABLE = "RAILSCRIPT_DEBUG"
DEBUG_HINT = f"set {DEBUG_VARIABLE}=1 to see the call stack"


class PluginCrash(RunError):
    """A plugin raised an exception that is not part of the contract."""

    def __init__(self, plugin: str, cause: str) -> None:
        super().__init__(f"the plugin '{plugin}' crashed: {cause}", hint=f"tell the plugin's authors; {DEBUG_HINT}")
        self.cause = cause


@contextmanager
def guarded(plugin: str) -> Iterator[None]:
    """Turn a plugin's crash into PluginCrash, and keep what it prints out of the results."""
    try:
        with redirect_stdout(sys.stderr):
            yield
    except (InputError, RunError, KeyboardInterrupt, GeneratorExit):
        raise
    except BaseException as error:  # sys.exit, and panics in compiled libraries, are no Exception
        raise PluginCrash(plugin, describe_crash(error)) from error


def own_crash(error: Exception) -> Diagnostic:
    """For an exception that no plugin is to blame for."""
    return Diagnostic(f"railscript failed: {describe_crash(error)}", hint=f"please report it; {DEBUG_HINT}")


def describe_crash(error: BaseException) -> str:
    """The exception in one line, with the last place that is not railscript's own."""
    if os.environ.get(DEBUG_VARIABLE):
        traceback.print_exception(error)
    if isinstance(error, MemoryError):
        return "it ran out of memory"
    core = Path(__file__).parents[1]
    frames = [
        frame
        for frame in traceback.extract_tb(error.__traceback__)
        if not (frame.filename.startswith("<") or frame.filename.endswith("contextlib.py"))
        and core not in Path(frame.filename).parents
    ]
    place = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    return " ".join(f"{type(error).__name__}: {error}".split()).removesuffix(":") + place
