"""Running paths as resources and routes."""

import math
import textwrap
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from railscript.plugin import ImportContext, counted, listed, spell_name
from railscript_railtoolkit.document import YamlNode, spell

MAX_POSITION = 5e6
_FASTEST = 3600.0
"""In km/h. A higher speed stands for no limit."""


class _PathRow(NamedTuple):
    position: float
    speed: YamlNode | None
    resistance: YamlNode | None
    entry: YamlNode


class Paths:
    def __init__(self, context: ImportContext) -> None:
        self._context = context
        self._any = False
        self._descending: list[str] = []

    def route(self, name: str, path: YamlNode) -> list[str]:
        path.skip_all_but("id", "characteristic_sections")
        lines, names = [], list[str]()
        speed, gradient = math.nan, 0.0
        for row, following in pairwise(self._rows(name, path["characteristic_sections"])):
            speed = min(row.speed.number(1, 1e9, "km/h"), _FASTEST) if row.speed else speed
            gradient = row.resistance.number(-1000, 1000, "permille") if row.resistance else gradient
            if math.isnan(speed):
                raise row.entry.error("the first section has no 'speed'", "add it, in km/h")
            if length := round(abs(following.position - row.position), 3):
                names.append(spell_name(f"{name}/{len(names) + 1}"))
                slope = f"; gradient {spell(gradient)}permille" if gradient else ""
                lines.append(f"resource {names[-1]} {{ length {spell(length)}m; speed {spell(speed)}km/h{slope} }}")
        if not names:
            raise path["characteristic_sections"].error("the path has no length", "give its end as the last position")
        self._any = True
        rows = ",\n".join(", ".join(names[start : start + 6]) for start in range(0, len(names), 6))
        block = textwrap.indent(rows, "    ").lstrip()
        return [*lines, f"route {spell_name(name)} {{", "  start standing", f"  block {block} {{ stop 0s }}", "}", ""]

    def _rows(self, name: str, sections: YamlNode) -> list[_PathRow]:
        given = [_row(entry) for entry in sections.elements("the section", 2)]
        rising = [row for before, row in pairwise(given) if row.position > before.position]
        falling = [row for before, row in pairwise(given) if row.position < before.position]
        descends = len(falling) > len(rising)
        if descends:
            self._descending.append(name)
        if astray := rising if descends else falling:
            message = f"the positions of the path {name} do not {'fall' if descends else 'rise'}, so they are sorted"
            self._context.warn(message, hint="list the sections in the order of travel", span=astray[0].entry.span)
        rows = sorted(given, key=lambda row: row.position, reverse=descends)
        if empty := [row for row, following in pairwise(rows) if row.position == following.position]:
            message = f"skipped {counted(len(empty), 'section')} without length in the path {name}"
            self._context.warn(message, hint="give each position once", span=empty[0].entry.span)
        return rows

    def notes(self) -> Iterator[str]:
        if self._any:
            yield (
                "railtoolkit: a path runs from standstill to standstill, and its resistance acts as a gradient. "
                "It has no signals, so it is one block."
            )
        if self._descending:
            yield (
                "railtoolkit: these paths run towards lower positions, and a positive resistance still slows "
                f"the train: {listed(self._descending)}."
            )


def _row(entry: YamlNode) -> _PathRow:
    speed: YamlNode | None
    resistance: YamlNode | None
    if entry.is_mapping:
        entry.skip_all_but("position", "speed", "resistance")
        position, speed, resistance = entry["position"], entry.get("speed"), entry.get("resistance")
    else:
        position, speed, resistance = entry.row("position", "speed", "resistance")
    return _PathRow(round(position.number(-MAX_POSITION, MAX_POSITION, "m"), 3), speed, resistance, entry)
