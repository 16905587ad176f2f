"""The trains that a printed timetable leaves to a column like `and then every 30 minutes until`."""

import re
from collections.abc import Iterator, Mapping

from railscript.language.spelling import spell_clock
from railscript.language.units import DAY
from railscript.table.dates import read_dated
from railscript.table.grid_trains import GridCell, GridTrain, GridVisit, Repeat

Seconds = Mapping[GridCell, float]


def repeated(repeat: Repeat, trains: list[GridTrain], seconds: Seconds) -> list[GridTrain]:
    """The trains between the column's two neighbours among `trains`. None are made up where there is any doubt."""
    column, every = repeat.text.position[1], repeat.every
    before = [train for train in trains if train.name.position[1] < column]
    after = [train for train in trains if train.name.position[1] > column]
    if not (before and after) or _pattern(before[-1]) != _pattern(after[0]):
        return []
    first, last = before[-1], after[0]
    shifts = [seconds[late] - seconds[early] for early, late in zip(first.cells(), last.cells(), strict=True)]
    if not every < shifts[0] < DAY or shifts[0] % every or any((shift - shifts[0]) % DAY for shift in shifts):
        return []
    # With another train in the same interval, the column may mean both.
    if any(-every < lead <= 0 for other in before[:-1] for lead in _leads(first, other, seconds)):
        return []
    if any(0 <= lead < every for other in after[1:] for lead in _leads(last, other, seconds)):
        return []
    if any(read_dated(cell.text) for cell in first.cells()):
        return []
    return [_shifted(first, shift, seconds) for shift in range(every, int(shifts[0]), every)]


def _pattern(train: GridTrain) -> object:
    """All of it but its name and times. A `/` within a time shows a pass."""
    visits = [
        (
            visit.place,
            visit.track and visit.track.text,
            [(cell.position[0], event, "/" in cell.text) for cell, event in visit.times],
        )
        for visit in train.visits
    ]
    return train.stock and train.stock.text, visits


def _leads(train: GridTrain, other: GridTrain, seconds: Seconds) -> Iterator[float]:
    """How much later the other is, in each row in which both have a time."""
    own = {cell.position[0]: seconds[cell] for cell in train.cells()}
    return (seconds[cell] - own[cell.position[0]] for cell in other.cells() if cell.position[0] in own)


def _shifted(train: GridTrain, shift: int, seconds: Seconds) -> GridTrain:
    times = [seconds[cell] for cell in train.cells()]
    crosses_midnight = max(times) - min(times) > DAY / 2

    def later(cell: GridCell, event: str) -> tuple[GridCell, str]:
        time = seconds[cell] + shift
        if crosses_midnight and seconds[cell] < DAY / 2:
            time += DAY
        return cell._replace(text=spell_clock(time)), "pass" if re.match("[0-9]{1,2}/", cell.text) else event

    visits = [
        GridVisit(each.place, [later(*time) for time in each.times], each.mark, each.track) for each in train.visits
    ]
    return GridTrain(train.name._replace(text=f"{train.name.text}+{shift // 60}"), train.stock, visits)
