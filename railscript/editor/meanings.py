"""What statements, options and plugins' features mean, in Markdown."""

import inspect
from typing import Any

from railscript.host.registry import Offer
from railscript.language.records import Record
from railscript.output.text.catalogue import describe_value
from railscript.plugin.options import OptionSpec


def code(text: str) -> str:
    return f"```rail\n{text}\n```"


def paragraphs(*parts: str) -> str:
    return "\n\n".join(filter(None, parts))


def statement_meaning(kind: type[Record]) -> str:
    default = f"Default: {kind.default}" if kind.default else ""
    return paragraphs(code(kind.example), inspect.cleandoc(kind.__doc__ or ""), default)


def option_meaning(spec: OptionSpec) -> str:
    return paragraphs(f"`{spec.keyword}`: {describe_value(spec)}", str(spec.field.metadata.get("help") or ""))


def offer_meaning(offer: Offer[Any]) -> str:
    options = "\n".join(f"- `{keyword}`: {describe_value(spec)}" for keyword, spec in offer.options.items())
    return paragraphs(f"`{offer.feature.name}`: {offer.feature.summary}", options, f"From the plugin `{offer.plugin}`.")
