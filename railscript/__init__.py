"""Railway capacity studies from a text file. See docs/python.md."""

from importlib import import_module
from typing import TYPE_CHECKING

from railscript.version import __version__

__all__ = [
    "Diagnostic",
    "InputError",
    "Interrupted",
    "Project",
    "Report",
    "RunError",
    "RunReport",
    "__version__",
    "load",
    "loads",
    "run",
]

if TYPE_CHECKING:
    from railscript.api import Project, load, loads, run
    from railscript.language.diagnostics import Diagnostic, InputError
    from railscript.plugin import RunError
    from railscript.report import Interrupted, Report
    from railscript.study.report import RunReport
else:
    # Loaded on first use, so that the command is running, and can take Ctrl-C, while the libraries load.
    _HOMES = dict.fromkeys(("Project", "load", "loads", "run"), "api") | {
        "Diagnostic": "language.diagnostics",
        "InputError": "language.diagnostics",
        "Interrupted": "report",
        "Report": "report",
        "RunError": "plugin",
        "RunReport": "study.report",
    }

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'railscript' has no attribute '{name}'")
        return getattr(import_module(f"railscript.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
