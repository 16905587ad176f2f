"""Finding a table's header row and its delimiter."""

import csv
import re
from collections.abc import Sequence

import attrs

from railscript.plugin import InputError, Source, Span, closest, listed

MAX_LINES_ABOVE_HEADER = 50
_LONGEST_HEADER = 50_000
_DELIMITERS = ",;\t|"


@attrs.frozen(kw_only=True)
class Header:
    delimiter: str
    width: int
    filled_width: int
    """Without the nameless columns that spreadsheets leave at the end."""
    positions: dict[str, int]
    """Of the wanted columns."""
    span: Span
    line: int


def find_header(source: Source, columns: Sequence[str]) -> Header:
    """The first line that names all `columns`. Titles and blank lines may stand above it."""
    candidates: list[tuple[int, list[str], Span]] = []
    start = 0
    for line in range(1, MAX_LINES_ABOVE_HEADER + 2):
        text = source.text[start : start + _LONGEST_HEADER].partition("\n")[0]
        span = Span(source, start, start + len(text))
        for delimiter in _DELIMITERS if text.strip() else "":
            names = [_plain(cell) for cell in next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))]
            if set(columns) <= set(names):
                if twice := [name for name in columns if names.count(name) > 1]:
                    raise InputError(f"the column '{twice[0]}' is there twice", span=span, hint="rename one of them")
                positions = {name: names.index(name) for name in columns}
                filled = max(position for position, name in enumerate(names) if name) + 1
                return Header(
                    delimiter=delimiter,
                    width=len(names),
                    filled_width=filled,
                    positions=positions,
                    span=span,
                    line=line,
                )
            candidates.append((len(set(columns) & set(names)), names, span))
        start = span.end + 1
    raise _no_header(source, columns, candidates)


def _plain(cell: str) -> str:
    """`Start (s)`, `start_s` and `Start time` all mean `start`."""
    return re.sub(r"([ _]time)?([ _]s| ?\(s\)| ?\[s\])?$", "", cell.strip().casefold(), count=1)


def _no_header(source: Source, columns: Sequence[str], candidates: list[tuple[int, list[str], Span]]) -> InputError:
    hint = f"the header row must name the columns {listed(columns)}"
    if not candidates:
        return InputError("the file is empty", span=Span(source, 0, 0), hint=hint)
    found, names, span = max(candidates, key=lambda candidate: candidate[0])
    if not found:
        return InputError("the table has no header row", span=span, hint=hint)
    missing = [name for name in columns if name not in names]
    others = [name for name in names if name and name not in columns]
    near = closest(missing[0], others)
    return InputError(
        f"the header lacks the column {listed([repr(name) for name in missing])}",
        span=span,
        hint=f"did you mean '{missing[0]}' for '{near}'?" if near else hint,
    )
