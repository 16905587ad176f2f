"""The trains of a printed timetable, each with its cells from the top of the page down."""

import re
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import attrs

from railscript.language.source import Source
from railscript.table import grid_words as words
from railscript.table.grid_layout import GridRow, is_label_column, is_train_name, train_names
from railscript.table.grid_sides import GridSide, place_names, sides_of
from railscript.table.grid_words import (
    event_of,
    interval_in,
    is_distance,
    is_mark,
    is_measure,
    split_label,
    time_in,
    times_in,
    word_of,
)
from railscript.table.sheet import Position

_NO_DISTANCE = re.compile(r"[0-9]{4}|.*[:h]")
_MEANT_AS_TIME = re.compile(r"[#=].|.?[0-9].{0,6}$|[0-9]{1,2}:[0-9]{2}[\W\d]*$")
"""A slip or a formula, which must be reported."""


class GridCell(NamedTuple):
    text: str
    position: Position


@attrs.define
class GridVisit:
    """A train's cells at one place."""

    place: GridCell
    times: list[tuple[GridCell, str]] = attrs.Factory(list)
    """Each with `arrive`, `depart`, `pass` or ''."""
    mark: GridCell | None = None
    """That it passes."""
    track: GridCell | None = None


class GridTrain(NamedTuple):
    name: GridCell
    stock: GridCell | None
    visits: list[GridVisit]

    def cells(self) -> list[GridCell]:
        """Those of its times."""
        return [cell for visit in self.visits for cell, _ in visit.times]


class Repeat(NamedTuple):
    """A column like `and then every 30 minutes until`."""

    text: GridCell
    every: int
    """In seconds."""


class _Station(NamedTuple):
    name: GridCell
    rows: list[GridRow]


def blocks_of(rows: list[GridRow], header_line: int, place: int, source: Source) -> Iterator["GridBlock"]:
    for header, own in _pages(rows, header_line, place):
        for side in sides_of(header, own, place, source):
            yield GridBlock(side.cut(header), [side.cut(row) for row in own], side)


def _pages(rows: list[GridRow], header_line: int, place: int) -> Iterator[tuple[GridRow, list[GridRow]]]:
    """A long timetable repeats its header for more trains, or for the other direction."""
    header, start = rows[header_line - 1], 0
    corner = [word_of(cell) for cell in header.cells[: place + 1]]
    for row in rows[header_line:]:
        before = rows[row.line - 2]
        same_corner = [word_of(cell) for cell in row.cells[: place + 1]] == corner
        # Without a word in its corner, a header looks like the second row of a station.
        stands_out = any(corner) or not any(before.cells)
        is_below_calls = any(any(map(time_in, each.cells)) for each in rows[header.line : row.line - 1])
        if same_corner and stands_out and train_names(row, place) and is_below_calls:
            yield header, rows[start : row.line - 1]
            header, start = row, row.line - 1
    yield header, rows[start:]


class GridBlock:
    """One header, and the rows that belong to it."""

    def __init__(self, header: GridRow, rows: list[GridRow], side: GridSide) -> None:
        place = side.place
        self._header, self._place, self._left = header, place, side.columns.start
        below = [row for row in rows if row.line > header.line and any(row.cells)]
        width = max(len(row.cells) for row in [header, *below])
        others = [column for column in range(self._left, width) if column != place]
        repeats = {column: repeat for column in others if (repeat := _repeat(header, below, column))}
        self.repeats = list(repeats.values())
        timed = [row for row in below if any(map(times_in, row.cells))]
        places = place_names(timed, place)
        others = [column for column in others if column not in repeats and not _repeats_places(timed, column, places)]
        self._labels = [
            column
            for column in others
            if (not is_train_name(header.at(column)) or not any(times_in(row.at(column)) for row in below))
            and is_label_column([row.at(column) for row in timed])
        ]
        self._columns = [column for column in others if self._holds_a_train(column, below)]
        self.unread = [
            cell
            for column in others
            if column not in (*self._labels, *self._columns)
            # Footnotes and the headings of rows stand at the left edge.
            and (cell := self._first_text(column, timed if column == self._left else below))
        ]
        """The heading, or else the first text, of each column that is not read. Distances are not among them."""
        self._stock = next((row for row in rows if self._heading(row) & words.STOCK), None)
        self._events = next((row for row in below if self._names_events(row)), None)
        self.remarks = [
            row
            for row in rows
            if row not in (header, self._stock, self._events)
            and any(not is_mark(row.at(column)) for column in self._columns)
            and (row.line < header.line or self._is_remark(row))
        ]
        """The rows with a text for some train that is not read."""
        self._calls = [
            row
            for row in below
            if row not in (self._stock, self._events, *self.remarks) and (row.at(place) or self._has_cells(row))
        ]

    def short_rows(self) -> list[GridRow]:
        return [row for row in self._calls if 1 < len(row.cells) <= max(self._columns, default=0)]

    def trains(self) -> Iterator[GridTrain]:
        stations = self._stations()
        labels = {word_of(self._label(row, column)) for row in self._calls for column in self._columns}
        for columns in self._columns_by_train():
            first = columns[0]
            stock = _cell(self._stock, first) if self._stock and not is_mark(self._stock.at(first)) else None
            visits = [self._visit(station, columns, labels) for station in stations]
            yield GridTrain(_cell(self._header, first), stock, [each for each in visits if each.times or each.mark])

    def _holds_a_train(self, column: int, rows: list[GridRow]) -> bool:
        if column in self._labels:
            return False
        heading, times = self._header.at(column), [time_in(part) for row in rows for part in times_in(row.at(column))]
        if heading:
            return is_train_name(heading) or (not is_measure(heading) and any(len(time) > 3 for time in times))
        # Distances often stand without a heading, left of the trains.
        is_among_trains = column > self._place and any(map(is_train_name, self._header.cells[self._place + 1 : column]))
        return any(is_among_trains or _NO_DISTANCE.match(time) for time in times)

    def _first_text(self, column: int, rows: list[GridRow]) -> GridCell | None:
        heading = _cell(self._header, column)
        cells = [_cell(row, column) for row in rows if not is_mark(text := row.at(column)) and text != heading.text]
        cells = [cell for cell in cells if word_of(cell.text) not in words.TRACK | words.STOCK]
        if not cells or is_distance(heading.text):
            return None
        if heading.text:
            return heading
        return next((cell for cell in cells if not re.fullmatch("[0-9.,]+", cell.text)), None)

    def _heading(self, row: GridRow) -> set[str]:
        return {word_of(row.at(column)) for column in {self._left, self._place, *self._labels}}

    def _has_cells(self, row: GridRow) -> bool:
        return any(row.at(column) for column in self._columns)

    def _names_events(self, row: GridRow) -> bool:
        """Whether it stands under the header, to give each train a column of arrivals and one of departures."""
        return {event_of(row.at(column)) for column in self._columns} == {"arrive", "depart"}

    def _is_remark(self, row: GridRow) -> bool:
        if self._heading(row) & words.TRACK:
            return False
        cells = [row.at(column) for column in self._columns]
        if word_of(row.at(self._place)) in words.REMARKS | words.PLACE:
            return True
        has_label = any(event_of(row.at(column)) for column in self._labels)
        return not (has_label or any(times_in(cell) or _MEANT_AS_TIME.match(cell) for cell in cells))

    def _stations(self) -> list[_Station]:
        """A station's second row repeats its name, or leaves it out."""
        stations: list[_Station] = []
        for row in self._calls:
            name = self._place_and_label(row)[0]
            continues = not name or word_of(name) in words.TRACK or name in ('"', "〃")
            if stations and (continues or name.casefold() == stations[-1].name.text.casefold()):
                stations[-1].rows.append(row)
            else:
                stations.append(_Station(GridCell(name, (row.line, self._place)), [row]))
        return stations

    def _place_and_label(self, row: GridRow) -> tuple[str, str]:
        return (row.at(self._place), "") if self._labels else split_label(row.at(self._place))

    def _label(self, row: GridRow, column: int) -> str:
        if self._events:
            return self._events.at(column)
        if self._labels:
            return row.at(min(self._labels, key=lambda label: abs(label - column)))
        return self._place_and_label(row)[1]

    def _columns_by_train(self) -> list[list[int]]:
        groups: list[list[int]] = []
        for column in self._columns:
            if self._events and groups and self._header.at(column) in ("", self._header.at(groups[-1][0])):
                groups[-1].append(column)
            else:
                groups.append([column])
        return groups

    def _visit(self, station: _Station, columns: list[int], labels: set[str]) -> GridVisit:
        visit = GridVisit(station.name)
        for row in station.rows:
            for column in columns:
                cell = _cell(row, column)
                if self._heading(row) & words.TRACK:
                    visit.track = visit.track if is_mark(cell.text) else cell
                elif cell.text in words.PASSES:
                    visit.mark = cell
                elif not is_mark(cell.text):
                    event = event_of(self._label(row, column), labels)
                    visit.times += [(cell._replace(text=part), event) for part in times_in(cell.text) or [cell.text]]
        return visit


def _repeats_places(rows: list[GridRow], column: int, places: list[str]) -> bool:
    return any(places) and place_names(rows, column) == places


def _repeat(header: GridRow, below: list[GridRow], column: int) -> Repeat | None:
    """Its words may be spread over the rows, or stand in merged cells, with or without a heading above them."""
    for rows in ([header, *below], below):
        cells = [_cell(row, column) for row in rows if not is_mark(row.at(column))]
        text = " ".join(part for part, _ in groupby(cell.text for cell in cells))
        if every := interval_in(text):
            return Repeat(cells[0]._replace(text=text), every)
    return None


def _cell(row: GridRow, column: int) -> GridCell:
    return GridCell(row.at(column), (row.line, column))
