"""From delimited text to columns, a piece at a time, so that unwanted rows never pile up."""

import csv
import io
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

PIECE_BYTES = 2**22
_MOST_SPARE_CELLS = 20
_QUOTE, _LINE_FEED, _RETURN = b'"\n\r'

Keep = Callable[[str], bool] | None


class ColumnLayout(NamedTuple):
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


def pieces(data: bytes, header: ColumnLayout, keep: Keep = None) -> Iterator[pl.DataFrame]:
    """The wanted columns, the line of each `row`, and whether it is `overlong`. Short rows are filled up.

    `keep` chooses rows by the first of these columns.
    """
    start, row, is_sparse = header.end, header.row + 1, False
    while True:
        end = data.find(b"\n", start + PIECE_BYTES) + 1 or len(data)
        piece, first = data[start:end], row
        # Where most rows are dropped, as those of buses are, it pays to read their keys alone first.
        if keep and is_sparse and (chosen := _chosen(piece, header, row, keep)):
            frame, row = chosen
        else:
            if (regular := _regular(piece, header, row)) is None:
                frame, end, row = _row_by_row(data, start, end, header, row)
            else:
                frame, row = regular, row + regular.height
            if keep:
                frame = frame[_kept(frame.to_series(), keep)]
        is_sparse = frame.height < (row - first) / 2
        yield frame
        if (start := end) >= len(data):
            return


def _kept(keys: pl.Series, keep: Callable[[str], bool]) -> NDArray[np.intp]:
    """Rows with one key mostly stand together, so each run of them is looked up once."""
    lengths, values = keys.rle().struct.unnest()
    wanted = np.fromiter(map(keep, values.fill_null("").str.strip_chars().to_list()), bool, len(values))
    return np.flatnonzero(wanted.repeat(lengths.to_numpy()))


def _chosen(
    piece: bytes, header: ColumnLayout, row: int, keep: Callable[[str], bool]
) -> tuple[pl.DataFrame, int] | None:
    """The kept rows, and the line after the piece. None unless each line is plainly a row."""
    if _QUOTE in piece:
        return None
    starts = np.append(0, np.flatnonzero(np.frombuffer(piece, np.uint8) == _LINE_FEED) + 1)
    keys = _read(piece, header.delimiter, header.width, list(header.positions.values())[:1])
    if keys is None or keys.height != len(starts) - 1 or starts[-1] != len(piece):
        return None
    kept = _kept(keys.to_series(), keep)
    firsts, lasts = kept[np.diff(kept, prepend=-2) > 1], kept[np.diff(kept, append=len(starts)) > 1]
    lines = b"".join(piece[a:b] for a, b in zip(starts[firsts].tolist(), starts[lasts + 1].tolist(), strict=True))
    frame = _regular(lines, header, row) if lines else _frame([], header)
    return None if frame is None else (frame.with_columns(row=pl.Series(row + kept, dtype=pl.Int64)), row + keys.height)


def _read(piece: bytes, delimiter: str, width: int, positions: list[int]) -> pl.DataFrame | None:
    try:
        return pl.read_csv(
            delimiter.join(map(str, range(width))).encode() + b"\n" + piece,
            separator=delimiter,
            columns=[str(position) for position in sorted(positions)],
            infer_schema=False,
        )
    except pl.exceptions.PolarsError:
        return None


def _regular(piece: bytes, header: ColumnLayout, row: int) -> pl.DataFrame | None:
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
    frame = _read(piece, header.delimiter, width, [*header.positions.values(), *spare])
    if frame is None or frame.height != len(widths):
        return None
    filled = [pl.col(str(position)).str.strip_chars().fill_null("") != "" for position in spare]
    return frame.select(
        *(pl.col(str(position)).alias(name) for name, position in header.positions.items()),
        row=pl.int_range(row, row + frame.height),
        overlong=pl.any_horizontal(pl.lit(False), *filled),
    )


def _row_by_row(data: bytes, start: int, end: int, header: ColumnLayout, first: int) -> tuple[pl.DataFrame, int, int]:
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
    return _frame(rows, header), start, row


def _frame(rows: Sequence[tuple[object, ...]], header: ColumnLayout) -> pl.DataFrame:
    schema = pl.Schema({**dict.fromkeys(header.positions, pl.String()), "row": pl.Int64(), "overlong": pl.Boolean()})
    return pl.DataFrame(rows, schema, orient="row")
