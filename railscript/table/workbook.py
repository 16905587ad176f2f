"""The sheets of an XLSX workbook as comma-separated text, row for row, for the one reader of tables."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from railscript.language.diagnostics import InputError
from railscript.language.source import Source, Span
from railscript.language.spelling import spell_clock
from railscript.language.units import DAY
from railscript.language.wording import quoted, suggest

MAX_UNPACKED_BYTES = 500_000_000
MAX_CELLS = 20_000_000

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SAVE_AS = "save it as .xlsx, without a password, or as CSV"
_CONTROL = re.compile(r"[\x00-\x1f]+")
_DAYS_OF_A_TIME = 60


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_EXCEL))


def sheets(name: str, data: bytes, wanted: str | None, origin: Span) -> Iterator[Source]:
    """The `wanted` sheet, or else all that are visible."""
    try:
        with warnings.catch_warnings(action="ignore"):
            book = _open(name, data)
            if wanted is not None and wanted not in book.sheetnames:
                hint = suggest(wanted, book.sheetnames, f"it has: {', '.join(book.sheetnames)}")
                raise InputError(f"'{name}' has no sheet {quoted(wanted)}", hint=hint, option="sheet")
            chosen = [
                each for each in book.worksheets if (each.title == wanted if wanted else each.sheet_state == "visible")
            ]
            texts = {sheet.title: _as_text(name, sheet, book.epoch) for sheet in chosen}
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever zipfile, XML parsers and its own checks raise
        raise InputError(f"'{name}' is not a readable XLSX workbook ({type(error).__name__})", hint=_SAVE_AS) from None
    return (Source(f"{name}[{title}]", text, origin) for title, text in texts.items())


def _open(name: str, data: bytes) -> Any:
    import openpyxl

    if data.startswith(_OLD_EXCEL):
        raise InputError(f"'{name}' is in Excel's old format, or has a password", hint=_SAVE_AS)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(f"'{name}' unpacks to more than the limit of 500 MB", hint="save the table as CSV")
    return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)


def _as_text(name: str, sheet: Any, epoch: datetime.datetime) -> str:
    # Some programs state a wrong size, which would cut the sheet short.
    sheet.reset_dimensions()
    rows, width = [], 0
    for cells in sheet.iter_rows():
        texts = [_text(cell, epoch) for cell in cells]
        while texts and not texts[-1]:
            texts.pop()
        rows.append(texts)
        if len(rows) * (width := max(width, len(texts))) > MAX_CELLS:
            raise InputError(f"'{name}' has more than the limit of {MAX_CELLS:,} cells", hint="save the table as CSV")
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(row and row + [""] * (width - len(row)) for row in rows)
    return buffer.getvalue()


def _text(cell: Any, epoch: datetime.datetime) -> str:
    """As it is shown, where that changes its meaning: a time, a percentage, or a name with leading zeros."""
    value = cell.value
    if isinstance(value, datetime.time):
        return _clock(value.hour * 3600 + value.minute * 60 + value.second + value.microsecond / 1e6)
    if isinstance(value, datetime.datetime) and value < epoch + datetime.timedelta(_DAYS_OF_A_TIME):
        # A time past midnight in an ordinary time cell. Excel's calendar of 1900 begins a day after its epoch.
        return _clock((value - epoch).total_seconds() - DAY * (epoch.year == 1899))
    if isinstance(value, datetime.timedelta):
        return "-" * (value.total_seconds() < 0) + _clock(abs(value.total_seconds()))
    if isinstance(value, int | float) and not isinstance(value, bool):
        shape = cell.number_format or ""
        if shape.endswith("%"):
            return f"{value * 100:.15g}%"
        return f"{value:.15g}".zfill(len(shape) if set(shape) == {"0"} else 0)
    return "" if value is None else _CONTROL.sub(" ", str(value))


def _clock(seconds: float) -> str:
    """With its seconds, so that it cannot be taken for minutes and seconds."""
    text = spell_clock(seconds)
    return text + ":00" * (text.count(":") == 1)
