"""A table's columns as names, numbers and times."""

import re
from collections.abc import Callable, Iterator, Sequence

import numpy as np
import polars as pl
from numpy.typing import NDArray

from railscript.language.decoding import normal_name
from railscript.language.diagnostics import InputError
from railscript.language.source import Span
from railscript.table.cells import Cells, distinct
from railscript.table.header import Header
from railscript.table.numbers import read_numbers, read_times

_CONTROL = re.compile(r"[\x00-\x1f\x7f]")


class InputTable:
    """The rows below a header that are not blank. A row is a number from 0, and a column has its plain name."""

    def __init__(self, header: Header, report: Callable[[InputError], None], decimal: str | None) -> None:
        self._cells = Cells(header, report)
        self._decimal = decimal
        self.columns = tuple(header.positions)
        """The wanted ones that it has."""
        self.header_span = header.span if header.span.start >= 0 else Span(header.span.source, 0, 0)

    def __len__(self) -> int:
        return self._cells.frame.height

    @property
    def lines(self) -> list[int]:
        """The line of each row in its file."""
        return [self._cells.header.line + 1 + line for line in self._cells.lines]

    def text(self, row: int, column: str) -> str:
        return str(self._cells.frame[column][row] or "").strip()

    def texts(self, column: str) -> list[str]:
        return [(text or "").strip() for text in self._cells.frame[column].to_list()]

    def names(self, *columns: str) -> list[tuple[list[str], NDArray[np.intp]]]:
        """For each column, its distinct names and each row's index among them. A cell that is no name gives ''."""
        found = []
        for spellings, codes in distinct(self._cells.frame.select(columns)):
            numbers: dict[str, int] = {}
            texts = [normal_name(text.strip()) for text in spellings.to_list()]
            if _CONTROL.search("".join(texts)):
                texts = ["" if _CONTROL.search(text) else text for text in texts]
            index = [numbers.setdefault(text, len(numbers)) for text in texts]
            found.append((list(numbers), codes if len(numbers) == len(index) else np.array(index, np.intp)[codes]))
        return found

    def times(self, *columns: str) -> list[NDArray[np.float64]]:
        """Each column in seconds, from numbers or clock times, with NaN for any other cell."""
        return read_times(self._cells, list(columns), self._decimal)

    def numbers(self, *columns: str) -> list[tuple[NDArray[np.float64], list[str]]]:
        """For each column, the numbers, with NaN for any other cell, and the unit that stands behind each, or ''."""
        return read_numbers(self._cells, list(columns), self._decimal)

    def span(self, row: int, column: str) -> Span:
        return self._cells.span(row, column)

    def error(self, row: int, column: str, message: str, hint: str) -> InputError:
        return self._cells.error(row, column, message, hint)

    def look_alikes(self, names: Sequence[str]) -> Iterator[tuple[int, int]]:
        """Each name that differs from an earlier one only in case, space or end punctuation, with that one."""
        keys = pl.Series(names).str.normalize("NFKC").str.to_lowercase().str.replace_all(r"\s|[.,;]+$", "")
        if not keys.is_first_distinct().all():
            first: dict[str, int] = {}
            yield from ((n, first[key]) for n, key in enumerate(keys.to_list()) if first.setdefault(key, n) != n)
