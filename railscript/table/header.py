"""Finding a table's header row and its delimiter."""

import csv
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import attrs

from railscript.language.diagnostics import InputError
from railscript.language.source import Source, Span
from railscript.language.wording import closest, listed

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
    """The table's rows begin after the character at its end."""
    line: int


class Line(NamedTuple):
    """One of a file's first lines, cut at one of the delimiters."""

    number: int
    span: Span
    delimiter: str
    cells: list[str]

    @property
    def filled_width(self) -> int:
        return max((position + 1 for position, cell in enumerate(self.cells) if cell), default=0)

    def as_header(self, positions: dict[str, int]) -> Header:
        return Header(
            delimiter=self.delimiter,
            width=len(self.cells),
            filled_width=self.filled_width,
            positions=positions,
            span=self.span,
            line=self.number,
        )

    def as_first_row(self, positions: dict[str, int]) -> Header:
        """For a table without a header."""
        above = Span(self.span.source, self.span.start - 1, self.span.start - 1)
        return attrs.evolve(self.as_header(positions), span=above, line=self.number - 1)

    def positions_of(self, names: list[str], wanted: Sequence[str]) -> dict[str, int]:
        """`names` are its cells as they are compared."""
        if twice := [name for name in wanted if names.count(name) > 1]:
            raise InputError(f"the column '{twice[0]}' is there twice", span=self.span, hint="rename one of them")
        return {name: names.index(name) for name in wanted if name in names}


def first_lines(source: Source) -> Iterator[Line]:
    """Titles and blank lines may stand above a table."""
    start = 0
    for number in range(1, MAX_LINES_ABOVE_HEADER + 2):
        text = source.text[start : start + _LONGEST_HEADER].partition("\n")[0]
        span = Span(source, start, start + len(text))
        for delimiter in _DELIMITERS if text.strip() else "":
            cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
            yield Line(number, span, delimiter, [cell.strip() for cell in cells])
        start = span.end + 1


def find_header(source: Source, columns: Sequence[str], optional: Sequence[str] = ()) -> Header:
    """The first line that names all `columns`. A column like `place|station` may have either name."""
    usual = {name: column.partition("|")[0] for column in (*columns, *optional) for name in column.split("|")}
    columns, optional = ([column.partition("|")[0] for column in group] for group in (columns, optional))
    candidates: list[tuple[int, list[str], Span]] = []
    for line in first_lines(source):
        names = [usual.get(name, name) for name in map(_plain, line.cells)]
        if set(columns) <= set(names):
            return line.as_header(line.positions_of(names, [*columns, *optional]))
        candidates.append((len(set(columns) & set(names)), names, line.span))
    raise no_header(source, columns, candidates)


def _plain(cell: str) -> str:
    """`Start (s)`, `start_s` and `Start time` all mean `start`."""
    return re.sub(r"([ _]time)?([ _]s| ?\(s\)| ?\[s\])?$", "", cell.casefold(), count=1)


def no_header(source: Source, columns: Sequence[str], candidates: list[tuple[int, list[str], Span]]) -> InputError:
    """Each candidate is a line: how many of the columns it names, its names, and its place."""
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
