"""A printed timetable, with a column for each train, as a table with a call in each row."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

import attrs
import polars as pl

from railscript.language.diagnostics import InputError
from railscript.language.units import DAY
from railscript.language.wording import listed, quoted
from railscript.table.cells import Cells
from railscript.table.grid_layout import rows_of
from railscript.table.grid_trains import GridBlock, GridCell, GridTrain, GridVisit, blocks_of
from railscript.table.grid_words import time_in
from railscript.table.header import CLOCK, Header
from railscript.table.settings import Settings
from railscript.table.sheet import Position, Sheet, cell_name
from railscript.table.times import read_times

_LONGEST_STEP_UPWARDS = 6 * 3600
"""A longer one is more likely a slip, or 12:55 before 1:10."""
_TIMES = ("arrive", "depart", "pass")
_COLUMNS = ("train", "place", *_TIMES, "track", "stock")

_Call = dict[str, GridCell]


class _PlacedCells(Cells):
    """Rows whose cells come from anywhere in the file."""

    def __init__(self, header: Header, rows: list[_Call], columns: Sequence[str]) -> None:
        self.source, self.header, self._calls = header.span.source, header, rows
        texts = {column: [row[column].text if column in row else None for row in rows] for column in columns}
        self.frame = pl.DataFrame(texts, schema=dict.fromkeys(columns, pl.String))
        self.lines = [self.position(row, "")[0] - header.line - 1 for row in range(len(rows))]

    def position(self, row: int, column: str) -> Position:
        cells = self._calls[row]
        return next(cells[name].position for name in (column, *_TIMES, "place") if name in cells)


def read_grid(header: Header, settings: Settings) -> Cells:
    blocks = list(blocks_of(rows_of(header), header.line, header.positions["place"]))
    trains = [train for block in blocks for train in block.trains()]
    printed = [cell for train in trains for visit in train.visits for cell, _ in visit.times]
    rows = [{"depart": cell._replace(text=time_in(cell.text) or cell.text)} for cell in printed]
    if not any(re.fullmatch("[0-9]{5}", row["depart"].text) for row in rows):
        header = attrs.evolve(header, units=dict.fromkeys(_TIMES, CLOCK))
    grid = _Grid(_PlacedCells(header, rows, ["depart"]), settings)
    grid.check(blocks, trains)
    return _PlacedCells(header, grid.calls(trains), _COLUMNS)


class _Grid:
    def __init__(self, times: _PlacedCells, settings: Settings) -> None:
        self._times, self._settings = times, settings
        self._rows = {times.position(row, "depart"): row for row in range(times.frame.height)}

    def check(self, blocks: list[GridBlock], trains: list[GridTrain]) -> None:
        names: set[str] = set()
        for name in (train.name for train in trains if _has_times(train)):
            if not name.text:
                raise self._error(name, "a column of times has no train's name", "name its train, or call it 'km'")
            if name.text in names:
                raise self._error(name, f"the train {quoted(name.text)} has two columns", "rename one of them")
            names.add(name.text)
        if short := [row.line for block in blocks for row in block.short_rows()]:
            if short == [self._times.source.text.count("\n") + 1]:
                raise self._error(
                    GridCell("", (short[0], 0)), "the file ends within this row", "check that it is complete"
                )
            message = f"rows that lack cells are read as empty at their end: {listed(list(map(str, short)))}"
            self._warn(message, (short[0], 0), "check that each time stands under its train")
        if remarks := [row.line for block in blocks for row in block.remarks]:
            self._warn(
                f"rows without times are not read, so all trains run on one day: {listed(list(map(str, remarks)))}",
                (remarks[0], 0),
                "remove the trains of other days, or leave them out with 'drop train'",
            )
        if idle := [train.name for train in trains if not _has_times(train)]:
            message = f"columns without a time are left out: {listed([name.text for name in idle])}"
            self._warn(message, idle[0].position, "give their trains times, or remove them")
        if isinstance(sheet := self._times.source, Sheet):
            self._check_sheet(sheet, trains)

    def _check_sheet(self, sheet: Sheet, trains: list[GridTrain]) -> None:
        for position in sorted(self._rows.keys() & sheet.faults.keys())[:1]:
            cause, hint = sheet.faults[position]
            raise self._error(GridCell("", position), f"the cell {cell_name(position)} {cause}", hint)
        if hidden := [train.name for train in trains if train.name.position[1] in sheet.hidden_columns]:
            message = f"the trains in hidden columns are read like the others: {listed([name.text for name in hidden])}"
            self._warn(message, hidden[0].position, "to leave them out, delete them")

    def calls(self, trains: list[GridTrain]) -> list[_Call]:
        [seconds] = read_times(self._times, ["depart"], self._settings, timetabled=True)
        calls: list[_Call] = []
        upwards, footnoted = [], []
        for train in filter(_has_times, trains):
            cells = [cell for visit in train.visits for cell, _ in visit.times]
            footnoted += [cell for cell in cells if time_in(cell.text) not in ("", cell.text)]
            timed = [(cell, float(seconds[self._rows[cell.position]])) for cell in cells]
            visits = _between_times(train.visits)
            # Arrival and departure columns side by side are in running order whichever way the train runs.
            by_line = list({cell.position[0]: (cell, time) for cell, time in timed}.values())
            if self._runs_upwards(by_line, train.name):
                upwards.append(train.name.text)
                visits = [_reversed(visit) for visit in reversed(visits)]
            calls += self._calls_of(train, visits)
        self._settings.note(f"it is read as a printed timetable of {listed([train.name.text for train in trains], 3)}")
        if upwards:
            self._settings.note(f"by their times, these trains run up the page: {listed(upwards)}")
        if footnoted:
            message = f"footnotes at times, as in {quoted(footnoted[0].text)}, are not read"
            self._warn(message, footnoted[0].position, "check that they do not change the train's days or stops")
        return calls

    def _runs_upwards(self, timed: list[tuple[GridCell, float]], train: GridCell) -> bool:
        steps = [(cell, (time - before + DAY / 2) % DAY - DAY / 2) for (_, before), (cell, time) in pairwise(timed)]
        back = [(cell, step) for cell, step in steps if step < 0]
        if len(back) <= sum(step > 0 for _, step in steps):
            return False
        for cell, step in back:
            if -step > _LONGEST_STEP_UPWARDS:
                message = f"the file does not show whether {quoted(train.text)} runs up or down the page"
                raise self._error(cell, message, "check its times")
        return True

    def _calls_of(self, train: GridTrain, visits: list[GridVisit]) -> Iterator[_Call]:
        for visit in visits:
            call = {"train": train.name, "place": visit.place}
            call |= {name: cell for name, cell in (("track", visit.track), ("stock", train.stock)) if cell}
            times = [(cell._replace(text=time_in(cell.text) or cell.text), event) for cell, event in visit.times]
            if len(times) > 2:
                message = f"{quoted(train.name.text)} has more than two times at {quoted(visit.place.text)}"
                raise self._error(times[2][0], message, "give a place one row of arrivals and one of departures")
            if len(times) == 2:
                call |= {"arrive": times[0][0], "depart": times[1][0]}
            elif times:
                cell, event = times[0]
                if event != "pass" and visit is visits[0]:
                    event = "depart"
                elif event != "pass" and visit is visits[-1]:
                    event = "arrive"
                call[event or "depart"] = cell
            elif visit.mark:
                call["pass"] = visit.mark._replace(text="x")
            yield call

    def _error(self, cell: GridCell, message: str, hint: str) -> InputError:
        return InputError(f"row {cell.position[0]}: {message}", span=self._times.span_at(cell.position), hint=hint)

    def _warn(self, message: str, position: Position, hint: str) -> None:
        self._settings.warn(message, self._times.span_at(position), hint)


def _has_times(train: GridTrain) -> bool:
    return any(visit.times for visit in train.visits)


def _between_times(visits: list[GridVisit]) -> list[GridVisit]:
    timed = [number for number, visit in enumerate(visits) if visit.times]
    return visits[timed[0] : timed[-1] + 1]


def _reversed(visit: GridVisit) -> GridVisit:
    return attrs.evolve(visit, times=sorted(visit.times, key=lambda time: -time[0].position[0]))
