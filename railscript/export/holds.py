"""A timetable's holds as `.rail` trains."""

from collections.abc import Iterator

from railscript.language.spelling import spell_clock, spell_name
from railscript.language.units import format_number
from railscript.model import Timetable


def train_lines(timetable: Timetable) -> Iterator[str]:
    resources = [spell_name(name) for name in timetable.resources]
    for train, rows in enumerate(timetable.rows_by_train()):
        at = max(0.0, float(timetable.departures[train]))
        yield f"train {spell_name(timetable.trains[train])} {{"
        yield f"  at {spell_clock(at)}"
        columns = (timetable.resource[rows], timetable.start[rows] - at, timetable.end[rows] - at)
        for resource, start, end in zip(*(column.tolist() for column in columns), strict=True):
            yield f"  hold {resources[resource]} {format_number(start)}s..{format_number(end)}s"
        yield "}"
