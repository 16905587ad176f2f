"""A workbook's sheet as a source, with what its text cannot show."""

from collections.abc import Sequence
from typing import NamedTuple

import attrs

from railscript.language.source import Source
from railscript.language.wording import listed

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

    @property
    def title(self) -> str:
        return self.name.rpartition("[")[2][:-1]

    def repeats_its_left(self, line: int, column: int) -> bool:
        return self.merged.get((line, column), (line, column))[1] < column


def row_numbers(lines: Sequence[int]) -> str:
    """`row 3`, or `rows 3 and 5`: a bare number would read like a count."""
    return f"{'row' if len(lines) == 1 else 'rows'} {listed(list(map(str, lines)))}"


def cell_name(position: Position) -> str:
    """Like C2."""
    from openpyxl.utils import get_column_letter

    return f"{get_column_letter(position[1] + 1)}{position[0]}"
