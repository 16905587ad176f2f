"""What openpyxl's streaming reader leaves out of a sheet: formulas, merged cells, and what is hidden."""

import io
import re
from xml.etree.ElementTree import Element

import attrs
from defusedxml.ElementTree import iterparse
from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

from railscript.table.sheet import Position

_WORTH_A_PASS = re.compile(rb"""[<:]f[ >/]|mergeCell|hidden=["'][1t]""")
_LAST_COLUMN = 16_384


@attrs.define
class Markup:
    unsaved: dict[Position, str] = attrs.Factory(dict)
    """The formulas without a value."""
    merged: list[tuple[Position, Position]] = attrs.Factory(list)
    """The first and the last cell of each range."""
    hidden_lines: set[int] = attrs.Factory(set)
    hidden_columns: set[int] = attrs.Factory(set)


def read_markup(xml: bytes, calculated: bool) -> Markup:
    """A program that cannot calculate saves 0 for each formula, and marks the workbook as not `calculated`."""
    markup, line = Markup(), 0
    if not _WORTH_A_PASS.search(xml):
        return markup
    for _, element in iterparse(io.BytesIO(xml)):
        tag, hidden = element.tag.rpartition("}")[2], element.get("hidden") in ("1", "true")
        if tag == "row":
            line = int(float(element.get("r", line + 1)))
            _add_formulas(markup, element, line, calculated)
            if hidden:
                markup.hidden_lines.add(line)
            element.clear()
        elif tag == "col" and hidden:
            first, last = int(element.attrib["min"]), int(element.attrib["max"])
            markup.hidden_columns.update(range(max(first, 1) - 1, min(last, _LAST_COLUMN)))
        elif tag == "mergeCell":
            markup.merged.append(_corners(element.attrib["ref"]))
    return markup


def _add_formulas(markup: Markup, row: Element, line: int, calculated: bool) -> None:
    column = -1
    for cell in row:
        column = coordinate_to_tuple(cell.attrib["r"])[1] - 1 if "r" in cell.attrib else column + 1
        if (formula := cell.find("{*}f")) is None:
            continue
        value = cell.findtext("{*}v")
        gives_empty_text = value == "" and cell.get("t") == "str"
        if not (value or gives_empty_text or cell.get("t") == "inlineStr") or (value == "0" and not calculated):
            markup.unsaved[line, column] = f"={formula.text or ''}"


def _corners(reference: str) -> tuple[Position, Position]:
    left, top, right, bottom = (bound or 1 for bound in range_boundaries(reference))
    return (top, left - 1), (bottom, right - 1)
