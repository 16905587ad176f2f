"""The two figures that a terminal can show: bars against limits, and small stairways."""

import string
from collections.abc import Iterator

import attrs
import numpy as np
from rich.cells import cell_len, set_cell_size
from rich.console import Console, ConsoleOptions, RenderableType
from rich.text import Text

from railscript.language.diagnostics import printable
from railscript.language.units import format_clock, format_duration
from railscript.output.running_order import resources_in_order
from railscript.output.text.terminal import indented, plain, prose
from railscript.plugin import Bars, Figure, Stairways

MOST_BARS = 12
MOST_RESOURCES = 24
MOST_TRAINS = 16
_WIDEST_PICTURE = 100


def figure_parts(figure: Figure) -> Iterator[RenderableType]:
    if isinstance(figure, Bars) and len(figure.limits) and not np.isnan(figure.values).all():
        yield from (plain(""), plain(figure.title, "bold") + plain(" (| is the limit)", "not bold dim"))
        yield indented(_TextBars(figure))
    elif isinstance(figure, Stairways) and figure.in_text:
        timetable = figure.timetable
        if (
            0 < len(timetable.trains) <= MOST_TRAINS
            and np.count_nonzero(np.diff(timetable.first_holds)) <= MOST_RESOURCES
        ):
            spell = format_clock if figure.clock else format_duration
            times = f" ({spell(round(timetable.start.min()))} to {spell(round(timetable.end.max()))})"
            yield from (plain(""), prose(figure.title, "bold") + prose(times, "not bold dim"))
            yield indented(_TextStairways(figure))


def _labelled(labels: list[str], options: ConsoleOptions) -> tuple[list[Text], int]:
    """Labels of one width, and the room beside them. One that is too long gets a line of its own."""
    labels = [printable(label) for label in labels]
    width = min(max(map(cell_len, labels)), options.max_width // 2)
    heads = [set_cell_size(each, width) if cell_len(each) <= width else f"{each}\n{' ' * width}" for each in labels]
    return [Text(f"{head}  ") for head in heads], max(2, min(options.max_width - width - 2, _WIDEST_PICTURE))


@attrs.frozen
class _TextBars:
    bars: Bars

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> Iterator[Text]:
        rows = np.flatnonzero(~np.isnan(self.bars.values))[:MOST_BARS]
        values, limits = self.bars.values[rows].clip(min=0), np.nan_to_num(self.bars.limits[rows]).clip(min=0)
        heads, room = _labelled([self.bars.labels[row] for row in rows], options)
        scale = (room - 1) / (max(values.max(), limits.max()) or 1)
        for head, value, limit in zip(heads, values, limits, strict=True):
            bar = ("#" if options.ascii_only else "\u2588") * round(value * scale)
            mark = round(limit * scale)
            yield head + Text(bar[:mark].ljust(mark), "green") + Text("|") + Text(bar[mark:], "red")


@attrs.frozen
class _TextStairways:
    stairways: Stairways

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> Iterator[Text]:
        timetable, order = self.stairways.timetable, resources_in_order(self.stairways.timetable)
        heads, room = _labelled([timetable.resources[resource] for resource in order], options)
        earliest = timetable.start.min()
        first, last = (
            (times - earliest) * room / ((timetable.end.max() - earliest) or 1)
            for times in (timetable.start, timetable.end)
        )
        by_start = np.lexsort((timetable.train_rank, timetable.departures)).tolist()
        letters = dict(zip(by_start, string.ascii_lowercase, strict=False))
        for head, resource in zip(heads, order, strict=True):
            cells = ["."] * room
            for row in range(*timetable.first_holds[resource : resource + 2]):
                start = min(round(first[row]), room - 1)
                end = max(round(last[row]), start + 1)
                cells[start:end] = letters[int(timetable.train[row])] * (end - start)
            yield head + Text("".join(cells))
        yield plain(", ".join(f"{letter}={timetable.trains[train]}" for train, letter in letters.items()), "dim")
