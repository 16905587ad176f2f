"""Times like 12:18a and 7:08p, whose letter may have been meant for an arrival or a pass."""

import re
from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from railscript.language.spelling import spell_clock
from railscript.language.units import DAY
from railscript.language.wording import quoted
from railscript.table.cells import Cells
from railscript.table.settings import Settings

_LETTER = r"(?i)[0-9] ?[ap]\.?$"
_HALF_DAY = re.compile(r"(?i)[0-9] ?[ap]")
_LONGEST_STEP = 9 * 3600
"""After a longer one, the time would fit its neighbour well in the other half of the day."""


class _Time(NamedTuple):
    row: int
    column: str
    text: str
    seconds: float


def check_half_days(table: Cells, times: dict[str, NDArray[np.float64]], settings: Settings) -> None:
    """The letter is in doubt where the train's next or previous time has none."""
    if not any(table.frame[column].str.strip_chars().str.contains(_LETTER).any() for column in times):
        return
    doubts = [
        (time, abs((time.seconds - other.seconds + DAY / 2) % DAY - DAY / 2))
        for train in _by_train(table, times)
        for pair in pairwise(train)
        for time, other in (pair, pair[::-1])
        if re.search(_LETTER, time.text) and not _HALF_DAY.search(other.text)
    ]
    if not doubts:
        return
    time, step = max(doubts, key=lambda doubt: doubt[1])
    half, event = ("AM", "an arrival") if "a" in time.text[-2:].lower() else ("PM", "a pass")
    message = f"{quoted(time.text)} is read as {half}, {spell_clock(time.seconds % DAY)}, and not as {event}"
    hint = f"for {event}, remove the letter and label the row or column; or give each of the train's times AM or PM"
    if step > _LONGEST_STEP:
        raise table.error(time.row, time.column, f"{message}, which puts it far from the train's other times", hint)
    settings.warn(message, table.span(time.row, time.column), hint)


def _by_train(table: Cells, times: dict[str, NDArray[np.float64]]) -> list[list[_Time]]:
    trains: dict[str, list[_Time]] = defaultdict(list)
    for row, cells in enumerate(table.frame.iter_rows(named=True)):
        for column, seconds in times.items():
            if np.isfinite(seconds[row]):
                trains[cells["train"]].append(_Time(row, column, cells[column].strip(), float(seconds[row])))
    return list(trains.values())
