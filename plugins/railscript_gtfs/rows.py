"""From delimited text to columns, a piece at a time, so that unwanted rows never pile up."""

import csv
import io
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import polars as pl

PIECE_BYTES = 2**22
_MOST_SPARE_CELLS = 20
_QUOTE, _LINE_FEED, _RETURN = b'"\n\r'


class Header(NamedTuple):
    delimiter: str
    width: int
    positions: dict[str, int]
    """Of the wanted columns."""
    row: int
    end: int


class UnreadableRow(Exception):
    def __init__(self, row: int) -> None:
        self.row = row


def count_lines(data: bytes) -> int:
    """Several times quicker than `bytes.count`."""
    octets = np.frombuffer(data, np.uint8)
    starts = range(0, len(data), PIECE_BYTES)
    return sum(int(np.count_nonzero(octets[start : start + PIECE_BYTES] == _LINE_FEED)) for start in starts)


def pieces(data: bytes, header: Header) -> Iterator[pl.DataFrame]:
    """The wanted columns, the line of each `row`, and whether it is `overlong`. Short rows are filled up."""
    start, row = header.end, header.row + 1
    while True:
        end = data.find(b"\n", start + PIECE_BYTES) + 1 or len(data)
        frame = _regular(data[start:end], header, row)
        if frame is None:
            frame, end, row = _row_by_row(data, start, end, header, row)
        else:
            row += frame.height
        yield frame
        if (start := end) >= len(data):
            return


def _regular(piece: bytes, header: Header, row: int) -> pl.DataFrame | None:
    """The quick way, where each line is a row and each quote is in its place."""
    octets = np.frombuffer(piece if piece.endswith(b"\n") else piece + b"\n", np.uint8)
    line_ends = octets == _LINE_FEED
    cell_ends = line_ends | (octets == ord(header.delimiter))
    if _QUOTE in piece:
        quotes = octets == _QUOTE
        inside = np.logical_xor.accumulate(quotes)
        text = ~(cell_ends | quotes | (octets == _RETURN))
        opens_late, closes_early = (quotes & inside)[1:] & text[:-1], (quotes & ~inside)[:-1] & text[1:]
        if (line_ends & inside).any() or opens_late.any() or closes_early.any():
            return None
        cell_ends &= ~inside
    widths = np.diff(np.flatnonzero(line_ends[np.flatnonzero(cell_ends)]), prepend=-1)
    width = max(header.width, int(widths.max()))
    if width > header.width + _MOST_SPARE_CELLS:
        return None
    spare = range(header.width, width)
    try:
        frame = pl.read_csv(
            header.delimiter.join(map(str, range(width))).encode() + b"\n" + piece,
            separator=header.delimiter,
            columns=[str(position) for position in sorted([*header.positions.values(), *spare])],
            infer_schema=False,
        )
    except pl.exceptions.PolarsError:
        return None
    if frame.height != len(widths):
        return None
    filled = [pl.col(str(position)).str.strip_chars().fill_null("") != "" for position in spare]
    return frame.select(
        *(pl.col(str(position)).alias(name) for name, position in header.positions.items()),
        row=pl.int_range(row, row + frame.height),
        overlong=pl.any_horizontal(pl.lit(False), *filled),
    )


def _row_by_row(data: bytes, start: int, end: int, header: Header, first: int) -> tuple[pl.DataFrame, int, int]:
    """Reads on past `end` to finish a row. Also returns where the next piece begins, and its line."""
    stream = io.BytesIO(data)
    stream.seek(start)
    reader = csv.reader(map(bytes.decode, stream), delimiter=header.delimiter, skipinitialspace=True)
    positions, padding = list(header.positions.values()), [""] * header.width
    rows, row = [], first
    try:
        for cells in reader:
            if "\n" in "".join(cells):
                # A quote that is left open would swallow the rows below it.
                whole = io.StringIO(data[start : stream.tell()].decode())
                list(csv.reader(whole, delimiter=header.delimiter, skipinitialspace=True, strict=True))
            overlong = bool("".join(cells[header.width :]).strip())
            if cells:
                cells += padding
                rows.append((*[cells[position] for position in positions], row, overlong))
            start, row = stream.tell(), first + reader.line_num
            if start >= end:
                break
    except csv.Error:
        raise UnreadableRow(row) from None
    schema = pl.Schema({**dict.fromkeys(header.positions, pl.String()), "row": pl.Int64(), "overlong": pl.Boolean()})
    return pl.DataFrame(rows, schema, orient="row"), start, row
