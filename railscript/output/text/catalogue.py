"""`railscript methods`: what the plugins offer, from their option classes."""

from collections.abc import Iterator
from typing import Any

import attrs
from rich.console import RenderableType
from rich.padding import Padding

from railscript.host.registry import Catalogue, Offer, Registry
from railscript.output.text.terminal import grid, plain
from railscript.plugin import Importer, Method, Statement
from railscript.plugin.options import Nested, OptionSpec


def overview_parts(registry: Registry) -> Iterator[RenderableType]:
    catalogues: dict[str, Catalogue[Any]] = {
        "Methods, for 'run'": registry.methods,
        "Analyses over a sweep, for 'analyse'": registry.analyses,
        "Formats, for 'import'": registry.importers,
    }
    if registry.statements.offers:
        catalogues["Statements that plugins add"] = registry.statements
    for title, catalogue in catalogues.items():
        rows = sorted((f"{offer.feature.name} ", str(offer.feature.summary)) for offer in catalogue.offers)
        yield from (plain(title, "bold"), Padding(grid(rows, "cyan"), (0, 0, 0, 2)), plain(""))
    yield plain("For the options of one: railscript methods NAME")


def offer_parts(offer: Offer[Any]) -> Iterator[RenderableType]:
    feature = offer.feature
    yield plain(f"{feature.name}: {feature.summary}", "bold")
    call = f"{'run' if isinstance(feature, Method) else 'analyse'} {feature.name}"
    if isinstance(feature, Importer):
        call = f'import {feature.name} "FILE"'
    elif isinstance(feature, Statement):
        call = f"{feature.name} {next(iter(offer.options)).upper()}"
    if offer.options:
        call += " { OPTION VALUE; ... }"
    yield plain(f"From the plugin '{offer.plugin}'. Use: {call}")
    yield from _option_parts(offer.options, 2)


def _option_parts(options: dict[str, OptionSpec], indent: int) -> Iterator[RenderableType]:
    for keyword, spec in options.items():
        yield plain("")
        yield Padding(plain(keyword, "cyan") + plain(f"  {describe_value(spec)}", "default"), (0, 0, 0, indent))
        if text := spec.field.metadata.get("help"):
            yield Padding(plain(str(text)), (0, 0, 0, indent + 2))
        if isinstance(spec.kind, Nested):
            yield from _option_parts(spec.kind.options, indent + 4)


def describe_value(spec: OptionSpec) -> str:
    default: object = spec.field.default
    facts = [
        f"{words} {spec.spell(bound)}"
        for key, words in (("minimum", "at least"), ("maximum", "at most"))
        if (bound := spec.field.metadata.get(key)) is not None
    ]
    if spec.required:
        facts.append("required")
    elif default not in (None, (), "") and type(default) is not type(attrs.Factory(tuple)):
        facts.append(f"default {spec.spell(default)}")
    return f"{spec.description} ({', '.join(facts)})" if facts else spec.description
