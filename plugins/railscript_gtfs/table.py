"""One file of a feed as columns of text, with the way back from a row to its place."""

import csv
import io
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from railscript.plugin import InputError, Source, Span, closest, listed
from railscript_gtfs.places import LONGEST_LINE, cell_span, line_starts, numbered_line
from railscript_gtfs.rows import ColumnLayout, Keep, UnreadableRow, count_lines, pieces

MAX_LINES = 30_000_000
_MOST_LINES_ABOVE_HEADER = 50
_LONGEST_VALUE = 80


class Check(NamedTuple):
    failed: pl.Expr
    column: str
    cause: str
    """A template over the row's columns."""
    hint: str


class Fault(NamedTuple):
    table: "FeedTable"
    row: int
    column: str
    cause: str
    hint: str

    def __str__(self) -> str:
        return f"{self.table.name} row {self.row}: {self.cause}"

    @property
    def span(self) -> Span:
        return self.table.span(self.row, self.column)

    def error(self) -> InputError:
        return InputError(str(self), span=self.span, hint=self.hint)


_OVERLONG = Check(pl.col("overlong"), "", "it has more cells than the header", "put a cell with a comma in quotes")


class FeedTable:
    """`frame` has the columns, trimmed and never null, and `row`. Rows that agree in all of them count once."""

    def __init__(self, file: Source, data: bytes, columns: Sequence[str], optional: Sequence[str], keep: Keep) -> None:
        self._file, self._data = file, data
        self.name = Path(file.name).name
        if len(data) > MAX_LINES and count_lines(data) > MAX_LINES:
            message = f"{self.name} has more than the limit of {MAX_LINES:,} lines"
            raise InputError(message, hint="cut the feed down to the routes that you need")
        self.header = self._find_header(columns, optional)
        given = list(self.header.positions)
        try:
            kept = list(pieces(data, self.header, keep))
        except UnreadableRow as error:
            hint = 'close the quote, or write a quote inside a cell as ""'
            raise Fault(self, error.row, "", "a quote is never closed, or a line is broken", hint).error() from None
        self.frame = (
            pl.concat(kept, rechunk=True)
            .with_columns(_trimmed(given), *(pl.lit("").alias(name) for name in optional if name not in given))
            .filter(pl.any_horizontal(pl.col(given) != ""))
        )
        # Hashes rule out repeated rows much sooner.
        if self.frame.select(given).hash_rows().n_unique() < self.frame.height:
            self.frame = self.frame.unique([*given, "overlong"], keep="first", maintain_order=True)

    def faults(self, frame: pl.DataFrame, key: str, checks: Sequence[Check]) -> dict[str, Fault]:
        """The first fault for each value of `key`."""
        return dict(self._faults(frame, key, [_OVERLONG, *checks]))

    def require(self, frame: pl.DataFrame, checks: Sequence[Check]) -> None:
        for _, fault in self._faults(frame, "row", [_OVERLONG, *checks]):
            raise fault.error()

    def span(self, row: int, column: str = "") -> Span:
        line = numbered_line(self._file, self._data, self._line_starts, row)
        return cell_span(line, self.header, column) if column else line.line_span(row)

    @cached_property
    def _line_starts(self) -> NDArray[np.intp]:
        return line_starts(self._data)

    def _faults(self, frame: pl.DataFrame, key: str, checks: Sequence[Check]) -> Iterator[tuple[str, Fault]]:
        first = pl.coalesce(pl.when(check.failed).then(number) for number, check in enumerate(checks))
        failed = frame.with_columns(check=first).drop_nulls("check").filter(pl.col(key).is_first_distinct())
        shown = failed.with_columns(pl.col(pl.String).str.head(_LONGEST_VALUE))
        for value, cells in zip(failed[key], shown.iter_rows(named=True), strict=True):
            check = checks[cells["check"]]
            yield value, Fault(self, cells["row"], check.column, check.cause.format_map(cells), check.hint)

    def _find_header(self, columns: Sequence[str], optional: Sequence[str]) -> ColumnLayout:
        """The first line that names all `columns`. Spreadsheets may have changed the delimiter or added a title."""
        stream = io.BytesIO(self._data)
        candidates = []
        for row in range(1, _MOST_LINES_ABOVE_HEADER + 2):
            line = stream.readline(LONGEST_LINE)
            for delimiter in ",;\t" if line.strip() else "":
                text = line.decode(errors="replace").replace("\r", "")
                cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
                names = ["_".join(cell.lower().split()) for cell in cells]
                if set(columns) <= set(names):
                    wanted = [name for name in (*columns, *optional) if name in names]
                    if twice := [name for name in wanted if names.count(name) > 1]:
                        raise Fault(self, row, "", f"the column '{twice[0]}' is there twice", "remove one").error()
                    width = max(number for number, name in enumerate(names, 1) if name)
                    return ColumnLayout(
                        delimiter, width, {name: names.index(name) for name in wanted}, row, stream.tell()
                    )
                candidates.append((row, names))
            if not line.endswith(b"\n"):
                break
        hint = f"its first row must name the columns {listed(columns, 10)}"
        if not candidates:
            raise InputError(f"{self.name} is empty", span=self.span(1), hint=hint)
        row, names = max(candidates, key=lambda candidate: len(set(columns) & set(candidate[1])))
        missing = [name for name in columns if name not in names]
        if near := closest(missing[0], [name for name in names if name not in (*columns, *optional)]):
            hint = f"did you mean '{missing[0]}' for '{near}'?"
        cause = f"the header lacks the column {listed([repr(name) for name in missing])}"
        raise Fault(self, row, "", cause, hint).error()


def _trimmed(columns: Sequence[str]) -> pl.Expr:
    return pl.col(columns).fill_null("").str.strip_chars()
