"""`reuse`."""

from collections import deque
from collections.abc import Callable, Iterator, Mapping
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from railscript.compile.scope import Scope, SeriesTrain
from railscript.language.diagnostics import InputError
from railscript.language.records.trains import ReuseRecord
from railscript.language.source import Span
from railscript.language.wording import counted, quoted, suggest
from railscript.model import Reuse, Timetable, Train

_Pair = tuple[str, str]


class Turnaround(NamedTuple):
    arriving: str
    departing: str
    least: float
    published: bool = False


def read_reuses(records: list[ReuseRecord], scope: Scope, dropped: Mapping[tuple[str, ...], Span]) -> list[Turnaround]:
    """`dropped` has the pairs of trains whose reuse is published or belongs to two series, and is dropped."""
    unseen = dict(dropped)
    found: list[tuple[ReuseRecord, _Pair]] = []
    for record in records:
        with scope.problems:
            may_be_dropped = record.published or _joins_series(record, scope)
            for pair in _pairs(record, scope):
                if not scope.dropped_trains.keys().isdisjoint(pair) or (may_be_dropped and pair in dropped):
                    unseen.pop(pair, None)
                else:
                    found.append((record, pair))
    for names, span in unseen.items() if scope.trains.complete and not scope.problems.errors else ():
        label = " -> ".join(names)
        advice = suggest(label, [" -> ".join(pair) for _, pair in found], "remove it")
        scope.problems.error(f"there is no reuse {quoted(label)} to drop", span, advice)
    # What the study says of a train's stock replaces what a timetable says, and what it says of a whole series.
    found = _without_replaced(found, lambda record: bool(record.published))
    found = _without_replaced(found, lambda record: bool(record.published) or _joins_series(record, scope))
    turnarounds = []
    seen: dict[_Pair, ReuseRecord] = {}
    for record, pair in found:
        with scope.problems:
            if _is_sound(record, pair, seen, scope):
                turnarounds.append(Turnaround(*pair, record.after or 0.0, bool(record.published)))
    for record, own in groupby(found, itemgetter(0)):
        if _joins_series(record, scope):
            scope.notes.append(_series_note(record, [pair for _, pair in own], scope))
    return turnarounds


def _without_replaced(
    found: list[tuple[ReuseRecord, _Pair]], gives_way: Callable[[ReuseRecord], bool]
) -> list[tuple[ReuseRecord, _Pair]]:
    firm = [pair for record, pair in found if not gives_way(record)]
    arrived, formed = {pair[0] for pair in firm}, {pair[1] for pair in firm}
    return [
        (record, pair)
        for record, pair in found
        if not (gives_way(record) and (pair[0] in arrived or pair[1] in formed))
    ]


def _joins_series(record: ReuseRecord, scope: Scope) -> bool:
    return record.arriving.text in scope.series and record.departing.text in scope.series


def _pairs(record: ReuseRecord, scope: Scope) -> list[_Pair]:
    names = first, second = record.arriving.text, record.departing.text
    if not _joins_series(record, scope):
        has_series = any(name in scope.series for name in names)
        is_faulty = any(name in scope.trains.items and scope.trains.items[name] is None for name in names)
        return [] if has_series and is_faulty else [names]
    if not (pairs := list(_in_turn(scope.series[first], scope.series[second]))):
        message = f"no train of {quoted(second)} leaves after a train of {quoted(first)} arrives"
        raise InputError(message, span=record.span, hint="name the arriving series first")
    return pairs


def _series_note(record: ReuseRecord, pairs: list[_Pair], scope: Scope) -> str:
    first, second = record.arriving.text, record.departing.text
    running = sum(train.name not in scope.dropped_trains for name in (first, second) for train in scope.series[name])
    note = f"The stock of each train of {first} forms the next free train of {second}, from {' -> '.join(pairs[0])} on"
    left_over = running - 2 * len(pairs)
    return f"{note}; that leaves out {counted(left_over, 'train')}." if left_over else f"{note}."


def _in_turn(arriving: list[SeriesTrain], departing: list[SeriesTrain]) -> Iterator[_Pair]:
    """Each with the first that leaves once it has arrived. A turnaround that is too short is thus not hidden."""
    waiting = deque(arriving)
    for train in departing:
        if waiting and round(train.departure - waiting[0].arrival, 6) >= 0:
            yield waiting.popleft().name, train.name


def _is_sound(record: ReuseRecord, pair: _Pair, seen: dict[_Pair, ReuseRecord], scope: Scope) -> bool:
    names = record.arriving._replace(text=pair[0]), record.departing._replace(text=pair[1])
    known = list(map(scope.trains.find, names))
    if not record.published and seen.setdefault(pair, record) is not record:
        hint = f"keep one; the other is at {seen[pair].span}"
        raise InputError("this reuse is given twice", span=record.span, hint=hint)
    if bare := next((name for name in names if name.text in scope.without_holds), None):
        message = f"the train {quoted(bare.text)} has no arrival or departure: only a node knows its route"
        raise InputError(message, span=bare.span, hint="declare the route, with holds or blocks")
    return all(known)


def published_reuses(records: list[ReuseRecord], series: Mapping[str, list[SeriesTrain]]) -> list[_Pair]:
    """They are needed before the trains are declared."""
    pairs: list[_Pair] = []
    for record in (each for each in records if each.published):
        first, second = record.arriving.text, record.departing.text
        pairs += _in_turn(series[first], series[second]) if first in series and second in series else [(first, second)]
    return pairs


def timed_reuses(turnarounds: list[Turnaround], trains: dict[str, Train], timetable: Timetable) -> tuple[Reuse, ...]:
    return tuple(
        Reuse(
            arriving=arriving,
            departing=departing,
            turnaround=least,
            arrival=trains[arriving].times(timetable)[1],
            departure=trains[departing].times(timetable)[0],
        )
        for arriving, departing, least, _ in turnarounds
        if arriving in timetable.train_index and departing in timetable.train_index
    )
