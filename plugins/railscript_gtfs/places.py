"""The way back from a row of a feed's file to its place, for messages."""

import re
from collections.abc import Callable
from functools import partial
from itertools import islice

import attrs
import numpy as np
from numpy.typing import NDArray

from railscript.plugin import Source, Span
from railscript_gtfs.rows import ColumnLayout

LONGEST_LINE = 50_000

LazySpan = Callable[[], Span]


@attrs.frozen(eq=False)
class _NumberedLine(Source):
    """One line that knows its number, so that a message need not decode the whole of a large file."""

    number: int = 1

    def line_of(self, offset: int) -> int:
        return self.number

    def line_span(self, line: int) -> Span:
        return Span(self, 0, len(self.text))


def line_starts(data: bytes) -> NDArray[np.intp]:
    return np.append(0, np.flatnonzero(np.frombuffer(data, np.uint8) == ord("\n")) + 1)


def numbered_line(file: Source, data: bytes, starts: NDArray[np.intp], row: int) -> Source:
    """It is empty if the data has no such line."""
    start = int(starts[row - 1]) if row <= len(starts) else len(data)
    end = int(starts[row]) if row < len(starts) else len(data)
    text = data[start : min(end, start + LONGEST_LINE)].decode(errors="replace").rstrip("\r\n")
    return _NumberedLine(file.name, text, file.origin, row)


def cell_span(line: Source, header: ColumnLayout, column: str) -> Span:
    """The whole line, if it has no such cell."""
    if (position := header.positions.get(column)) is not None:
        cells = re.finditer(rf'(?:^|{header.delimiter}) *("(?:[^"]|"")*"|[^{header.delimiter}]*)', line.text)
        if cell := next(islice(cells, position, None), None):
            return Span(line, *cell.span(1))
    return Span(line, 0, len(line.text))


class RowPlaces:
    """Places that outlive the file's bytes. The first one that is needed reads the file again, for all of them."""

    def __init__(self, file: Source, header: ColumnLayout, read_again: Callable[[], bytes]) -> None:
        self._file, self._header, self._read_again = file, header, read_again
        self._rows: set[int] = set()
        self._lines: dict[int, Source] = {}

    def of(self, row: int, column: str = "") -> LazySpan:
        self._rows.add(row)
        return partial(self._span, row, column)

    def of_each(self, rows: list[int], column: str) -> Callable[[int], Span]:
        """By their number in the list."""
        self._rows.update(rows)
        return lambda number: self._span(rows[number], column)

    def take_lines(self, data: bytes) -> None:
        """Those of the places that have been given out."""
        starts = line_starts(data)
        self._lines = {row: numbered_line(self._file, data, starts, row) for row in self._rows}

    def _span(self, row: int, column: str) -> Span:
        if row not in self._lines:
            self.take_lines(self._read_again())
        return cell_span(self._lines[row], self._header, column)
