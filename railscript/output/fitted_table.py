"""A table that fits the terminal without cutting a figure, which rich's own layout would do."""

from collections.abc import Iterator, Sequence

import attrs
from rich import box
from rich.console import Console, ConsoleOptions, RenderableType
from rich.table import Table

from railscript.output.terminal import grid, plain

_GAP = 2
_NARROWEST_TEXT = 10


@attrs.frozen
class TextColumn:
    label: str
    cells: Sequence[str]
    is_figure: bool


@attrs.frozen
class FittedTable:
    """Short of room, labels wrap, then names fold, and at last each row becomes a list."""

    columns: Sequence[TextColumn]

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> Iterator[RenderableType]:
        rows = list(zip(*(column.cells for column in self.columns), strict=True))
        widths = self._widths(options.max_width - _GAP * (len(self.columns) - 1))
        if widths is None:
            for index, row in enumerate(rows):
                if index:
                    yield plain("")
                yield grid(((column.label, cell) for column, cell in zip(self.columns, row, strict=True)), "dim")
            return
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0), header_style="dim")
        for column, width in zip(self.columns, widths, strict=True):
            table.add_column(
                plain(column.label), width=width, overflow="fold", justify="right" if column.is_figure else "left"
            )
        for row in rows:
            table.add_row(*map(plain, row))
        yield table

    def _widths(self, room: int) -> list[int] | None:
        widths = [_widest([column.label, *column.cells]) for column in self.columns]
        if sum(widths) > room:
            widths = [_widest([*column.label.split(), *column.cells]) for column in self.columns]
        names = [index for index, column in enumerate(self.columns) if not column.is_figure]
        widths = [min(width, room) if index in names else width for index, width in enumerate(widths)]
        while sum(widths) > room:
            widest = max(names, key=widths.__getitem__, default=None)
            if widest is None or widths[widest] <= _NARROWEST_TEXT:
                return None
            widths[widest] -= 1
        return widths


def _widest(texts: Sequence[str]) -> int:
    return max((plain(text).cell_len for text in texts), default=1)
