"""Finding a table's header row and its delimiter."""

import csv
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import attrs

from railscript.language.decoding import normal_name
from railscript.language.diagnostics import InputError
from railscript.language.source import Source, Span
from railscript.language.wording import closest, listed, quoted, suggest
from railscript.table.sheet import Sheet

MAX_LINES_ABOVE_HEADER = 50
_LONGEST_HEADER = 50_000
_DELIMITERS = ",;\t|"

CLOCK = "clock"
TIME_UNITS = {
    word: unit
    for unit, words in {
        "s": "s sec secs second seconds sek sekunden secondes 秒",
        "min": "min mins minute minutes minuten mn 分",
        "h": "h hour hours std stunden heures",
    }.items()
    for word in words.split()
}
_CLOCK_FORM = re.compile(r"hh?[:.]?mm(?:[:.]?ss)?")
_UNIT_IN_HEADING = re.compile(r"(.+?)(?: ?[(\[](?:in )?([^()]+)[)\]]|(?: in |[ _])([^ _]+))")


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
    units: dict[str, str] = attrs.Factory(dict)
    """What the headings say of plain numbers: s, min, h, CLOCK, or ''."""
    is_grid: bool = False
    """Whether it begins a printed timetable, with a column for each train."""
    lists_calls: bool = False
    """Whether it begins a table with a call in each row."""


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
        if isinstance(sheet := self.span.source, Sheet):
            names = ["" if sheet.repeats_its_left(self.number, column) else name for column, name in enumerate(names)]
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


def find_header(
    source: Source, named: Mapping[str, str], columns: Sequence[str], optional: Sequence[str] = ()
) -> Header:
    """The first line that names all `columns`. A column like `place|station` may have either name.

    `named` has the headings that the study gives to columns.
    """
    usual = {name: column.partition("|")[0] for column in (*columns, *optional) for name in column.split("|")}
    columns, optional = ([column.partition("|")[0] for column in group] for group in (columns, optional))
    if unknown := [name for name in named if name not in usual]:
        hint = suggest(unknown[0], [*columns, *optional])
        raise InputError(f"this table does not use a column {quoted(unknown[0])}", hint=hint, option="columns")
    named = {usual[name]: heading for name, heading in named.items()}
    usual = {name: column for name, column in usual.items() if column not in named}
    candidates: list[tuple[int, list[str], Span]] = []
    lines = list(first_lines(source))
    for line in lines:
        names = _column_names(line.cells, usual, named)
        if {*columns, *named} <= set(names):
            positions = line.positions_of(names, [*columns, *optional])
            units = {name: split_unit(line.cells[position])[1] for name, position in positions.items()}
            return attrs.evolve(line.as_header(positions), units=units)
        candidates.append((len({*columns, *named} & set(names)), names, line.span))
    require_headings(lines, named)
    raise no_header(source, columns, candidates, '; or say which they are: { columns "NAME = its heading" }')


def _column_names(cells: list[str], usual: Mapping[str, str], named: Mapping[str, str]) -> list[str]:
    """`Start (s)`, `start_min` and `Start time` all mean `start`. Beside seconds, another unit is left aside."""
    parts = [(cell.casefold(), "") if cell.casefold() in usual else split_unit(cell) for cell in cells]
    in_seconds = {usual.get(name) for name, unit in parts if unit in ("", "s")}
    names = []
    for cell, (name, unit) in zip(cells, parts, strict=True):
        if given := [column for column, heading in named.items() if has_heading(cell, heading)]:
            names.append(given[0])
        elif name in named or (unit not in ("", "s") and usual.get(name) in in_seconds):
            names.append("")
        else:
            names.append(usual.get(name, name))
    return names


def split_unit(cell: str) -> tuple[str, str]:
    """A heading's name in lower case, and the unit of time or the form of clock time that it gives, or ''."""
    name, unit = " ".join(cell.casefold().split()), ""
    if found := _UNIT_IN_HEADING.fullmatch(name):
        word = (found[2] or found[3]).strip(" .")
        unit = CLOCK if _CLOCK_FORM.fullmatch(word) else TIME_UNITS.get(word, "")
        if unit:
            name = found[1]
    return re.sub("[ _]time$", "", name), unit


def has_heading(cell: str, heading: str) -> bool:
    """Case and spaces do not matter, and the unit may be left out."""
    text, wanted = (" ".join(normal_name(each).casefold().split()) for each in (cell, heading))
    return wanted in (text, re.sub(r" ?[(\[].*[)\]]$", "", text))


def require_headings(lines: list[Line], named: Mapping[str, str]) -> None:
    cells = [cell for line in lines for cell in line.cells]
    for heading in named.values():
        if not any(has_heading(cell, heading) for cell in cells):
            hint = suggest(heading, dict.fromkeys(cells), "write it as the header row does")
            raise InputError(f"the table has no column {quoted(heading)}", hint=hint, option="columns")


def no_header(
    source: Source, columns: Sequence[str], candidates: list[tuple[int, list[str], Span]], advice: str = ""
) -> InputError:
    """Each candidate is a line: how many of the columns it names, its names, and its place."""
    hint = f"the header row must name the columns {listed(columns)}{advice}"
    if not candidates:
        return InputError("the file is empty", span=Span(source, 0, 0), hint=hint)
    found, names, span = max(candidates, key=lambda candidate: candidate[0])
    if not found:
        return InputError("the table has no header row", span=span, hint=hint)
    if not (missing := [name for name in columns if name not in names]):
        return InputError("the header lacks a column that 'columns' names", span=span, hint="check their headings")
    others = [name for name in names if name and name not in columns]
    near = closest(missing[0], others)
    return InputError(
        f"the header lacks the column {listed([repr(name) for name in missing])}",
        span=span,
        hint=f"did you mean '{missing[0]}' for '{near}'?" if near else hint,
    )
