"""`railscript methods`: what the plugins offer, from their option classes."""

from collections.abc import Iterator
from typing import Any

import attrs
from rich.console import RenderableType
from rich.padding import Padding

from railscript.host.registry import Offer, Registry
from railscript.output.terminal import grid, plain
from railscript.plugin import Method
from railscript.plugin.options import OptionSpec


def overview_parts(registry: Registry) -> Iterator[RenderableType]:
    for title, catalogue in (("Methods, for 'run'", registry.methods), ("Formats, for 'import'", registry.importers)):
        rows = sorted((f"{offer.feature.name} ", str(offer.feature.summary)) for offer in catalogue.offers)
        yield from (plain(title, "bold"), Padding(grid(rows, "cyan"), (0, 0, 0, 2)), plain(""))
    yield plain("For the options of one: railscript methods NAME")


def offer_parts(offer: Offer[Any]) -> Iterator[RenderableType]:
    feature = offer.feature
    yield plain(f"{feature.name}: {feature.summary}", "bold")
    call = f"run {feature.name}" if isinstance(feature, Method) else f'import {feature.name} "FILE"'
    yield plain(f"From the plugin '{offer.plugin}'. Use: {call}{' { OPTION VALUE; ... }' * bool(offer.options)}")
    for keyword, spec in offer.options.items():
        yield from (plain(""), plain(f"  {keyword}", "cyan") + plain(f"  {describe_value(spec)}", "default"))
        if text := spec.field.metadata.get("help"):
            yield Padding(plain(str(text)), (0, 0, 0, 4))


def describe_value(spec: OptionSpec) -> str:
    default: object = spec.field.default
    facts = [
        f"{words} {spec.spell(bound)}"
        for key, words in (("minimum", "at least"), ("maximum", "at most"))
        if (bound := spec.field.metadata.get(key)) is not None
    ]
    if spec.required:
        facts.append("required")
    elif default not in (None, ()) and type(default) is not type(attrs.Factory(tuple)):
        facts.append(f"default {spec.spell(default)}")
    return f"{spec.description} ({', '.join(facts)})" if facts else spec.description
