"""A table that fits the terminal without cutting a figure, which rich's own layout would do."""

from collections.abc import Iterator, Sequence

import attrs
from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, RenderableType
from rich.text import Text

from railscript.language.diagnostics import printable
from railscript.output.text.terminal import grid, plain

_GAP = 2
_NARROWEST_TEXT = 10


def _printable(cells: Sequence[str]) -> Sequence[str]:
    return [printable(cell) for cell in cells]


@attrs.frozen
class TextColumn:
    label: str
    """It may have line breaks."""
    cells: Sequence[str] = attrs.field(converter=_printable)
    is_figure: bool
    continues: bool = False
    """It belongs to the column before, so a table is not split there if that can be helped."""


@attrs.frozen
class FittedTable:
    """Short of room, labels wrap, then names fold, then the table is split, and at last each row becomes a list.

    Only a table with `keys` is split. Each part repeats that many columns.
    """

    columns: Sequence[TextColumn]
    keys: int = 0

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> Iterator[RenderableType]:
        room, columns = options.max_width, self.columns
        if widths := _widths(columns, room):
            yield from _lines(columns, widths, console)
        elif sizes := [n for n in range(len(columns), self.keys, -1) if self.keys and _widths(columns[:n], room)]:
            size = next((n for n in sizes if not columns[n].continues), sizes[0])
            rest = [*columns[: self.keys], *columns[size:]]
            yield from (FittedTable(columns[:size]), plain(""), FittedTable(rest, self.keys))
        else:
            for index, row in enumerate(zip(*(column.cells for column in columns), strict=True)):
                if index:
                    yield plain("")
                yield grid(((c.label.replace("\n", " "), cell) for c, cell in zip(columns, row, strict=True)), "dim")


def _widths(columns: Sequence[TextColumn], room: int) -> list[int] | None:
    room -= _GAP * (len(columns) - 1)
    widths = [_widest([*_label_lines(column), *column.cells]) for column in columns]
    if sum(widths) > room:
        widths = [_widest([*" ".join(_label_lines(column)).split(), *column.cells]) for column in columns]
    names = [index for index, column in enumerate(columns) if not column.is_figure]
    widths = [min(width, max(room, 1)) if index in names else width for index, width in enumerate(widths)]
    while sum(widths) > room:
        widest = max(names, key=widths.__getitem__, default=None)
        if widest is None or widths[widest] <= _NARROWEST_TEXT:
            return None
        widths[widest] -= 1
    return widths


def _label_lines(column: TextColumn) -> list[str]:
    return [printable(line) for line in column.label.split("\n")]


def _widest(texts: Sequence[str]) -> int:
    return max(1, *map(cell_len, texts))


def _lines(columns: Sequence[TextColumn], widths: list[int], console: Console) -> Iterator[Text]:
    """Laid out here, because rich takes a millisecond for each row, and a sweep may have thousands."""

    def joined(cells: Sequence[list[str]], *, to_the_bottom: bool = False) -> Iterator[str]:
        height = max(map(len, cells))
        filled = []
        for cell in cells:
            blank = [""] * (height - len(cell))
            filled.append(blank + cell if to_the_bottom else cell + blank)
        for texts in zip(*filled, strict=True):
            padded = zip(texts, columns, widths, strict=True)
            yield (" " * _GAP).join(_padded(text, width, column.is_figure) for text, column, width in padded)

    labels = [
        [part for line in _label_lines(column) for part in _wrapped(line, width, console)]
        for column, width in zip(columns, widths, strict=True)
    ]
    yield Text("\n".join(joined(labels, to_the_bottom=True)), "dim")
    yield Text(("-" if console.options.ascii_only else "\u2500") * (sum(widths) + _GAP * (len(widths) - 1)))
    for row in zip(*(column.cells for column in columns), strict=True):
        folded = [
            [cell] if cell_len(cell) <= width else _wrapped(cell, width, console)
            for cell, width in zip(row, widths, strict=True)
        ]
        yield Text("\n".join(joined(folded)), no_wrap=True)


def _wrapped(text: str, width: int, console: Console) -> list[str]:
    return [part.plain.strip() for part in Text(text).wrap(console, width, overflow="fold")]


def _padded(text: str, width: int, to_the_right: bool) -> str:
    space = " " * (width - cell_len(text))
    return space + text if to_the_right else text + space
