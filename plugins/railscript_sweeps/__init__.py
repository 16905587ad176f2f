"""`compare`, `calibrate` and `fit`: analyses over the points of a study. See docs/sweeps.md."""

from typing import Any

from railscript.plugin import Analysis, hookimpl
from railscript_sweeps import calibrate, compare, fit


@hookimpl
def railscript_analyses() -> list[Analysis[Any]]:
    return [compare.ANALYSIS, calibrate.ANALYSIS, fit.ANALYSIS]
