"""Filling a plugin's option class from a block."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

import attrs

from railscript.compile.arguments import Arguments
from railscript.compile.blocks import Block
from railscript.compile.scope import Scope
from railscript.host.guard import guarded
from railscript.host.registry import Offer
from railscript.language.decoding import require_file
from railscript.language.diagnostics import InputError
from railscript.language.mirror import located
from railscript.language.source import Span
from railscript.language.syntax import Statement
from railscript.language.units import DURATION, RATIO, Dimension, parse_quantity, split_quantity
from railscript.plugin import ClockTime
from railscript.plugin.options import DECLARED_KINDS, DURATION_OR_RATIO, Choice, Nested, OptionSpec

_PLAIN_READERS: dict[object, tuple[Callable[[Arguments], object], str]] = {
    int: (Arguments.integer, "4"),
    float: (Arguments.number, "2.5"),
    ClockTime: (Arguments.clock, "07:00"),
    str: (lambda arguments: arguments.text("a text").text, '"text"'),
}


@attrs.frozen
class Options:
    value: object
    spans: dict[str, Span]
    """Where each option was given, by its attribute's name."""


def compile_options(statement: Statement, offer: Offer[Any], scope: Scope) -> Options | None:
    """None if an option is wrong, or names something that is."""
    with guarded(offer.plugin):
        return fill_options(statement, offer.feature.name, offer.feature.options, offer.options, scope)


def fill_options(
    statement: Statement, name: str, kind: type, specs: dict[str, OptionSpec], scope: Scope, /, **given: object
) -> Options | None:
    """`given` are values that do not come from the block."""
    usage = {keyword: f"{keyword} {_example(spec)}" for keyword, spec in specs.items()}
    repeatable = [keyword for keyword, spec in specs.items() if spec.many and isinstance(spec.kind, Nested)]
    block = Block(
        statement, scope.problems, usage, repeatable=repeatable, unknown=lambda word: f"{name} has no option {word}"
    )
    values, spans = given, {}
    for keyword, spec in specs.items():
        if block.has(keyword):
            values[spec.field.alias or spec.field.name] = _value(block, spec, scope)
            spans[spec.field.name] = block.span(keyword)
        elif spec.required and block.lacks(keyword):
            hint = f"add: {{ {usage[keyword]} }}"
            scope.problems.error(f"{name} needs the option '{keyword}'", statement.span, hint)
    if not block.sound or None in values.values():
        return None
    try:
        return Options(_construct(name, kind, values), spans)
    except InputError as error:
        scope.problems.record(error, spans.get(error.option or "", statement.span))
        return None


def _value(block: Block, spec: OptionSpec, scope: Scope) -> object:
    if not isinstance(nested := spec.kind, Nested):
        return block.one(spec.keyword, partial(_read, spec, scope))

    def read(arguments: Arguments) -> object:
        field = nested.argument.field
        given = {field.alias or field.name: _read(nested.argument, scope, arguments)}
        options = fill_options(arguments.statement, f"'{spec.keyword}'", nested.type, nested.options, scope, **given)
        return options.value if options else None

    found = block.each(spec.keyword, read, block=True)
    return None if None in found or not found else tuple(found) if spec.many else found[0]


def _construct(name: str, kind: type, values: dict[str, object]) -> object:
    try:
        return kind(**values)
    except ValueError as error:  # what attrs validators raise
        message = str(error.args[0]) if error.args else "the options are not valid"
        named = next((option for option in values if f"'{option}'" in message), None)
        raise InputError(message, hint=f"see: railscript methods {name}", option=named) from None


def _example(spec: OptionSpec) -> str:
    if isinstance(spec.kind, Nested):
        return _example(spec.kind.argument)
    if isinstance(spec.kind, Dimension):
        return spec.kind.example
    if isinstance(spec.kind, Choice):
        return next(iter(spec.kind.values))
    if spec.kind in _PLAIN_READERS:
        return _PLAIN_READERS[spec.kind][1]
    return '"FILE"' if spec.kind is Path else "NAME"


def _read(spec: OptionSpec, scope: Scope, arguments: Arguments) -> object:
    if not spec.many:
        return _read_one(spec, scope, arguments)
    values = arguments.several(lambda: _read_one(spec, scope, arguments))
    return None if None in values else tuple(values)


def _read_one(spec: OptionSpec, scope: Scope, arguments: Arguments) -> object:
    mark = arguments.mark()
    value = _read_kind(spec, scope, arguments)
    least, most = spec.field.metadata.get("minimum"), spec.field.metadata.get("maximum")
    if isinstance(value, int | float | Fraction):
        too_small = least is not None and value < least
        if too_small or (most is not None and value > most):
            bound = f"at least {spec.spell(least)}" if too_small else f"at most {spec.spell(most)}"
            span = arguments.span_since(mark)
            raise InputError(
                f"'{spec.keyword}' cannot be {arguments.text_since(mark)}", span=span, hint=f"it must be {bound}"
            )
    return value


def _read_kind(spec: OptionSpec, scope: Scope, arguments: Arguments) -> object:
    kind = spec.kind
    if kind is DURATION_OR_RATIO:
        return _duration_or_ratio(arguments)
    if isinstance(kind, Dimension):
        return arguments.quantity(kind)
    if isinstance(kind, Choice):
        return kind.values[arguments.choice(kind.values)]
    if kind in DECLARED_KINDS:
        return scope.names_of(DECLARED_KINDS[kind]).read(arguments)
    if kind is Path:
        return _existing_file(arguments, scope)
    return _PLAIN_READERS[kind][0](arguments)


def _duration_or_ratio(arguments: Arguments) -> float | Fraction:
    mark = arguments.mark()
    value = arguments.quantity(DURATION_OR_RATIO)
    text = arguments.text_since(mark)
    if split_quantity(text)[1] in RATIO.units:
        # As it was written: 10% is 1/10, and not the nearest float.
        return Fraction(f"{value:.15g}")
    return parse_quantity(text, DURATION)


def _existing_file(arguments: Arguments, scope: Scope) -> Path:
    mark = arguments.mark()
    path = arguments.path()
    try:
        require_file(path)
    except InputError as error:
        cause = error.diagnostics[0]
        raise InputError(cause.message, span=arguments.span_since(mark), hint=cause.hint) from None
    scope.problems.files.setdefault(path)
    return located(path)
