"""Printed timetables that stand side by side, each with its own column of places."""

from itertools import pairwise
from typing import NamedTuple

from railscript.language.diagnostics import InputError
from railscript.language.source import Source
from railscript.table import grid_words as words
from railscript.table.grid_layout import GridRow, is_train_name, may_be_place
from railscript.table.grid_words import split_label, times_in, word_of


class GridSide(NamedTuple):
    place: int
    columns: range

    def cut(self, row: GridRow) -> GridRow:
        """Its cells keep their columns."""
        start, stop = self.columns.start, self.columns.stop
        return GridRow(row.line, [cell if column >= start else "" for column, cell in enumerate(row.cells[:stop])])


def sides_of(header: GridRow, rows: list[GridRow], place: int, source: Source) -> list[GridSide]:
    below = [row for row in rows if row.line > header.line]
    timed = [row for row in below if any(map(times_in, row.cells))]
    width = max(len(row.cells) for row in [header, *rows])
    trains = [
        column
        for column in range(width)
        if is_train_name(header.at(column)) and any(times_in(row.at(column)) for row in timed)
    ]
    gaps = [column for column in range(width) if not any(row.at(column) for row in [header, *below])]
    places = [place]
    for column in range(width):
        if column != place and _lists_other_places(header, timed, column, places, trains):
            places = sorted([*places, column])
    edges = [0]
    for left, right in pairwise(places):
        between = [column for column in trains if left < column < right]
        if not between:
            edges.append(right)
            continue
        left_has_own = any(edges[-1] <= column < left for column in trains)
        right_has_own = trains[-1] > right
        inner = [gap for gap in gaps if left < gap < right]
        parting = [gap for gap in inner if between[0] < gap < between[-1]] or inner
        if right_has_own and not left_has_own:
            edges.append(next((gap for gap in reversed(inner) if gap > between[-1]), right))
        elif left_has_own and not right_has_own:
            edges.append(next((gap for gap in inner if gap < between[0]), left + 1))
        elif parting and parting[-1] - parting[0] < len(parting):
            edges.append(parting[0])
        else:
            raise InputError(
                f"row {header.line}: the file does not show which trains belong to the places in column {right + 1}",
                span=source.line_span(header.line),
                hint="leave one empty column between the two timetables, and none between their trains",
            )
    return [GridSide(each, range(*edge)) for each, edge in zip(places, pairwise([*edges, width]), strict=True)]


def _lists_other_places(
    header: GridRow, rows: list[GridRow], column: int, places: list[int], trains: list[int]
) -> bool:
    nearest = min(places, key=lambda place: abs(place - column))
    own, known, heading = place_names(rows, column), place_names(rows, nearest), word_of(header.at(column))
    # A wide page repeats its places at the far edge.
    if not trains or len(set(own) - {""}) < 2 or own == known or heading in words.REMARKS:
        return False
    shared = set(own).intersection(name for place in places for name in place_names(rows, place)) - {""}
    low, high = sorted((nearest, column))
    if not any(low < train < high for train in trains):
        is_alike = len(shared) >= 2 or (heading in words.PLACE and heading == word_of(header.at(nearest)))
        return is_alike and trains[0] < low and trains[-1] > high
    if trains[0] < low or trains[-1] > high:
        return len(shared) >= 2 or heading in words.PLACE
    return any(name in shared and beside not in ("", name) for name, beside in zip(own, known, strict=True))


def place_names(rows: list[GridRow], column: int) -> list[str]:
    """Each row's, or ''."""
    return [split_label(cell)[0].casefold() if may_be_place(cell := row.at(column)) else "" for row in rows]
