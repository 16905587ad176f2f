"""Where one run of a train's name ends, and the next begins."""

import math
from collections.abc import Iterator
from itertools import pairwise

import attrs

from railscript.plugin import ImportContext, InputTable
from railscript_csv.times import DAY

_LONGEST_BREAK = 3600


@attrs.frozen
class TableCall:
    row: int
    line: int
    place: str
    track: str
    passes: bool
    times: dict[str, float]
    """By their column."""


def count_on_past_midnight(calls: list[TableCall]) -> None:
    """A column of dates often gives all of a train's calls the day on which it starts."""
    latest = 0.0
    for call in calls:
        for column, time in call.times.items():
            if DAY / 2 < latest - time < DAY and time >= DAY:
                call.times[column] += DAY
            latest = call.times[column]


def runs_of(calls: list[TableCall]) -> list[list[TableCall]]:
    """A train that starts again after a gap of half a day has begun another day's run."""
    runs: list[list[TableCall]] = [[]]
    latest = math.nan
    for call in calls:
        if call.times:
            is_later_day = min(call.times.values()) - latest >= DAY / 2 and call is not calls[-1]
            if is_later_day and len(runs[-1]) > 1 and _starts_again(runs[-1], call):
                runs.append([])
            latest = max(call.times.values())
        runs[-1].append(call)
    return runs


def _starts_again(run: list[TableCall], call: TableCall) -> bool:
    return _ends_and_starts(run[-1], call) or any(call.place.casefold() == each.place.casefold() for each in run)


def _ends_and_starts(before: TableCall, call: TableCall) -> bool:
    return list(before.times) == ["arrive"] and list(call.times) == ["depart"]


def warn_of_joined_runs(context: ImportContext, table: InputTable, runs: dict[str, list[TableCall]]) -> None:
    """They are not split, since one train may well shuttle or circle."""
    if joined := [(name, call) for name, run in runs.items() if (call := next(_restarts(run), None))]:
        name, call = joined[0]
        others = f" (as do {len(joined) - 1:,} more)" if len(joined) > 1 else ""
        context.warn(
            f"'{name}' seems to start again at '{call.place}' in row {call.line}{others}, but counts as one train",
            hint="if these are two runs, give each a name of its own",
            span=table.span(call.row, "train"),
        )
    for name, run in runs.items():
        times = [(call, column, time) for call in run for column, time in call.times.items()]
        for (_, _, before), (call, column, time) in pairwise(times):
            if time - before >= DAY:
                message = f"a time of '{name}' in row {call.line} is a day or more after the one before it"
                context.warn(message, hint="check its date", span=table.span(call.row, column))
                return


def _restarts(run: list[TableCall]) -> Iterator[TableCall]:
    """The calls at which it runs a leg again, or sets off anew after it seemed to end."""
    places = [call.place.casefold() for call in run]
    legs = list(pairwise(places))
    for number in range(1, len(legs)):
        before, call, earlier = run[number - 1], run[number], places[: number - 1]
        if legs[number] in legs[:number]:
            yield call
        elif _ends_and_starts(before, call):
            is_back = places[number] in earlier or places[number + 1] in earlier
            if is_back or call.times["depart"] - before.times["arrive"] >= _LONGEST_BREAK:
                yield call
