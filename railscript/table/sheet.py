"""A workbook's sheet as a source, with what its text cannot show."""

from typing import NamedTuple

import attrs

from railscript.language.source import Source

Position = tuple[int, int]
"""A cell's line, from 1, and its column, from 0."""


class SheetFault(NamedTuple):
    cause: str
    hint: str


@attrs.frozen(eq=False, kw_only=True)
class Sheet(Source):
    faults: dict[Position, SheetFault] = attrs.field(repr=False)
    """The cells that have no value to read."""
    merged: dict[Position, Position] = attrs.field(repr=False)
    """Each cell that repeats the first of its merged cells, with that one."""
    hidden_lines: frozenset[int] = attrs.field(repr=False)
    hidden_columns: frozenset[int] = attrs.field(repr=False)

    def repeats_its_left(self, line: int, column: int) -> bool:
        return self.merged.get((line, column), (line, column))[1] < column


def cell_name(position: Position) -> str:
    """Like C2."""
    from openpyxl.utils import get_column_letter

    return f"{get_column_letter(position[1] + 1)}{position[0]}"
