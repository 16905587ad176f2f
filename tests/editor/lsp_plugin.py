"""Two statements, and an importer that counts its calls and can be held up."""

import os
import time
from typing import Literal

import attrs

from railscript.model import Route
from railscript.plugin import Duration, Imported, Importer, Statement, hookimpl, option

print("a plugin prints")
os.write(1, b"and so does a library\n")


@attrs.frozen
class Depot:
    name: str
    access: Route | None = option(None, help="The way in.")
    cleaning: Duration = option(600.0, help="The time to clean a train.")
    power: Literal["diesel", "electric"] = option("electric")


@attrs.frozen
class Toll:
    route: Route
    price: float = option(1.0)


@attrs.frozen
class CountedOptions:
    remark: str = option("")


def read(context, options):
    with context.path.with_suffix(".calls").open("a") as calls:
        calls.write("x")
    while context.path.with_suffix(".wait").exists():
        time.sleep(0.01)
    if options.remark:
        context.warn(options.remark, span=context.span_of("remark"))
    return Imported(text=context.read_text(context.path).text)


@hookimpl
def railscript_statements():
    return [
        Statement(name="depot", summary="Where trains are kept.", options=Depot),
        Statement(name="toll", summary="A route's price.", options=Toll),
    ]


@hookimpl
def railscript_importers():
    return [Importer(name="counted", summary="Statements, read under watch.", options=CountedOptions, read=read)]
