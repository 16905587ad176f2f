"""Everything a method or importer needs. See docs/plugins.md."""

from railscript.language.diagnostics import InputError
from railscript.language.source import Source, Span
from railscript.language.units import MAX_SECONDS, format_clock, format_duration, format_percent, parse_clock
from railscript.language.wording import closest, counted, listed, suggest
from railscript.plugin.hooks import hookimpl
from railscript.plugin.importer import ImportContext, Imported, Importer
from railscript.plugin.json_node import JsonNode
from railscript.plugin.method import Context, Method, RunError
from railscript.plugin.options import (
    Acceleration,
    ClockTime,
    Duration,
    Force,
    Length,
    Mass,
    NoOptions,
    Ratio,
    Speed,
    option,
)
from railscript.plugin.result import Column, Metric, Result, Table, Unit

__all__ = [
    "MAX_SECONDS",
    "Acceleration",
    "ClockTime",
    "Column",
    "Context",
    "Duration",
    "Force",
    "ImportContext",
    "Imported",
    "Importer",
    "InputError",
    "JsonNode",
    "Length",
    "Mass",
    "Method",
    "Metric",
    "NoOptions",
    "Ratio",
    "Result",
    "RunError",
    "Source",
    "Span",
    "Speed",
    "Table",
    "Unit",
    "closest",
    "counted",
    "format_clock",
    "format_duration",
    "format_percent",
    "hookimpl",
    "listed",
    "option",
    "parse_clock",
    "suggest",
]
