"""Railway capacity studies from a text file. See docs/python.md."""

from railscript.api import Project, Report, load, loads, run
from railscript.language.diagnostics import Diagnostic, InputError
from railscript.plugin import RunError
from railscript.study.report import RunReport
from railscript.version import __version__

__all__ = [
    "Diagnostic",
    "InputError",
    "Project",
    "Report",
    "RunError",
    "RunReport",
    "__version__",
    "load",
    "loads",
    "run",
]
