"""The records of `grammar/study.lark`."""

import attrs

from railscript.language.diagnostics import InputError
from railscript.language.records.base import NamedDeclaration, Property, Record
from railscript.language.records.trains import Window, require_window
from railscript.language.syntax import Name, first_repeat
from railscript.language.terminals import Argument
from railscript.language.wording import quoted


class StudyRecord(NamedDeclaration):
    """A period, and the methods to run on it."""

    example = "study peak { period 07:00..08:00; run METHOD }"
    is_question = True


class PeriodRecord(Property[Window | float]):
    """The trains that enter between two clock times; or all trains, measured against a duration."""

    example = "period 07:00..08:00, or period 3h"

    def check(self) -> None:
        if isinstance(self.value, tuple):
            require_window(self, self.value)
        elif self.value <= 0:
            raise InputError("the period must be longer than zero", span=self.span, hint="like: period 3h")


@attrs.frozen(eq=False)
class PluginCall(Record):
    method: Name
    title: Name | None
    repeatable = True

    @property
    def name(self) -> Name:
        return self.title or self.method


class RunRecord(PluginCall):
    """Runs a method. `as` names the run, and the braces have the method's options."""

    example = "run METHOD as NAME { options }"


class AnalyseRecord(PluginCall):
    """Evaluates the results of the study's runs over all its points, once for each scenario."""

    example = "analyse compare as NAME { options }"


class ShowRecord(Property[tuple[Name, ...]]):
    """The metrics that the text shows where the study has several points."""

    example, default = "show utilisation, trains", "each method's headlines"


@attrs.frozen(eq=False)
class SweepRecord(Record):
    """Runs the study for each value of a parameter. Several sweeps give every combination."""

    name: Name
    values: tuple[tuple[Argument, Argument | None, Argument | None], ...]
    """Each is a value, or the start, end and step of a range."""
    example = "sweep volume 4..20 step 4, or sweep dwell 30s, 45s, 1min"
    repeatable = True


class ScenariosRecord(Property[tuple[Name, ...]]):
    """The study runs in each of these."""

    example, default = "scenarios today, link", "the file as it stands"

    def check(self) -> None:
        if twice := first_repeat(self.value):
            raise InputError(f"{quoted(twice.text)} is named twice", span=twice.span, hint="name it once")


class ObservationsRecord(Property[Name]):
    """A table with a point in each row. A column with the name of a `let` sets it."""

    example = 'observations "observed.csv"'
