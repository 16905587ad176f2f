"""Help for the tests of a plugin. See docs/plugin-tutorial.md."""

import os

from railscript.api import loads
from railscript.language.diagnostics import Diagnostic, InputError
from railscript.report import Report

__all__ = ["input_errors", "run_text"]


def run_text(text: str, *plugins: object, folder: str | os.PathLike[str] = ".") -> Report:
    """Run a `.rail` text. Raises AssertionError unless each run has a result that is repeatable and can be shown."""
    project = loads(text, folder=folder, plugins=plugins)
    report = project.run()
    failures = [run.error for run in (*report.runs, *report.analyses) if run.error]
    if failures:
        raise AssertionError("\n\n".join(map(str, (*project.warnings, *failures))))
    if report.to_json() != project.run().to_json():
        raise AssertionError("a second run gave other results: seed what is random, and sort what is in a set")
    for render in (report.to_text, report.to_csv, report.to_html):
        render()
    return report


def input_errors(text: str, *plugins: object, folder: str | os.PathLike[str] = ".") -> list[Diagnostic]:
    """The errors for which a text is refused before it runs. Raises AssertionError if it is not."""
    try:
        loads(text, folder=folder, plugins=plugins)
    except InputError as error:
        return [each for each in error.diagnostics if each.severity == "error"]
    raise AssertionError("the text has no errors")
