"""Values for parameters that come from outside the file, as with `--set`."""

from collections.abc import Mapping

from railscript.compile.parameters import Definition, Parameters, Setting, read_lets
from railscript.language.decoding import make_source, normal_name
from railscript.language.diagnostics import Problems
from railscript.language.parser import parse
from railscript.language.wording import quoted


def read_overrides(
    overrides: Mapping[str, object], lets: Mapping[str, Definition], problems: Problems
) -> dict[str, Setting]:
    """Each value is read as the text behind `let NAME =`."""
    given: dict[str, Definition] = {}
    for name, value in overrides.items():
        text = str(value).lower() if isinstance(value, bool) else str(value)
        statements = parse(make_source("--set", f"let {name} = {text}"), problems, ())
        if len(statements) != 1:
            problems.error(f"{quoted(text)} is not one value", None, "put a text in quotes: --set 'name=\"a; b\"'")
        else:
            given |= {normal_name(key): let for key, let in read_lets(statements, problems).items()}
    parameters = Parameters({**lets, **given}, problems)
    return {name: setting for name in given if (setting := parameters.value(name))}
