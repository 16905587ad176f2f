"""Values for parameters that come from outside the file, as with `--set`."""

from collections.abc import Mapping

from railscript.compile.reading.files import reported
from railscript.compile.variants.parameters import Definition, Parameters, Setting, read_lets
from railscript.language.decoding import make_source
from railscript.language.diagnostics import Problems
from railscript.language.parser import Parser
from railscript.language.wording import quoted


def read_overrides(
    overrides: Mapping[str, object], lets: Mapping[str, Definition], problems: Problems
) -> dict[str, Setting]:
    """Each value is read as the text behind `let NAME =`."""
    given: dict[str, Definition] = {}
    for name, value in overrides.items():
        text = str(value).lower() if isinstance(value, bool) else str(value)
        records = Parser().parse(make_source("--set", f"let {name} = {text}"), problems)
        if len(records) != 1:
            problems.error(f"{quoted(text)} is not one value", None, "put a text in quotes: --set 'name=\"a; b\"'")
        else:
            given |= read_lets([reported(records[0], problems)], problems)
    parameters = Parameters({**lets, **given}, problems)
    return {name: setting for name in given if (setting := parameters.value(name))}
