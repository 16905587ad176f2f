"""A file with the trains that a method has added."""

from collections.abc import Callable, Sequence

import numpy as np

from railscript.derive import find_conflicts
from railscript.export.calls import call_lines
from railscript.export.holds import train_lines
from railscript.language.diagnostics import InputError
from railscript.model import Model, Timetable

_LEAST_SHARE_HELD = 0.98
_WHY_HOLDS = "# As calls, the added trains would hold the track differently, so they are given by their holds."


def with_added_trains(
    added: Timetable, model: Model, write: Callable[[Sequence[str]], str], read: Callable[[str], Model]
) -> str:
    """`write` makes the file's text with these lines, and `read` its model.

    Trains on a network are written as calls, unless the holds that are derived from those would be worse.
    """
    calls = call_lines(added, model)
    if not calls:
        return write(list(train_lines(added)))
    others = added.of_trains(np.array([name not in calls for name in added.trains], bool))
    text = write([*(line for lines in calls.values() for line in lines), *train_lines(others)])
    try:
        if _is_as_good(read(text).timetable, added, model.timetable):
            return text
    except InputError:
        pass
    return write([_WHY_HOLDS, *train_lines(added)])


def _is_as_good(derived: Timetable, added: Timetable, before: Timetable) -> bool:
    """It has no more conflicts, and not because its trains hold less."""
    held = _time_held(derived)
    if any(held.get(name, 0.0) < _LEAST_SHARE_HELD * time for name, time in _time_held(added).items()):
        return False
    return find_conflicts(derived, most=0).count <= find_conflicts(before.joined(added), most=0).count


def _time_held(timetable: Timetable) -> dict[str, float]:
    times = np.bincount(timetable.train, timetable.end - timetable.start, len(timetable.trains))
    return dict(zip(timetable.trains, times.tolist(), strict=True))
