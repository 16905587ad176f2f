"""`timetable`: a row for each train on a route that is given by calls."""

import math
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from itertools import chain
from typing import NamedTuple

import numpy as np

from railscript.compile.arguments import Arguments, Name
from railscript.compile.calls import NO_STOCK, Call, Calls, Itinerary, Running
from railscript.compile.published import Origin, accept_origin
from railscript.compile.routes import Routes
from railscript.compile.scope import Scope
from railscript.language.diagnostics import InputError
from railscript.language.syntax import Statement
from railscript.language.units import parse_clock
from railscript.language.wording import counted, listed, quoted
from railscript.model import Route, Stock
from railscript.model.columns import Seconds

_USAGE = "timetable up with TER { R1 07:00; R2 07:30 07:41/07:42 07:55 }"
_ROW_USAGE = "R1 07:00, or with a time for each call: R2 07:30 07:41/07:42 . 07:55"


class Row(NamedTuple):
    train: Name
    at: float
    route: Route
    stock: Stock | None
    itinerary: Itinerary
    origin: Origin


_Made = tuple[Name, float, Itinerary]


class _Cells(dict[str, complex]):
    """Each word's arrival and departure as one number, which numpy takes quickest. One time is the departure."""

    def __init__(self) -> None:
        super().__init__({".": complex(math.nan, math.nan)})
        self._clock = cache(parse_clock)

    def __missing__(self, word: str) -> complex:
        arrival, slash, departure = word.rpartition("/")
        self[word] = found = complex(self._clock(arrival) if slash else math.nan, self._clock(departure))
        return found


class Rows:
    """Trains that leave out the same times are derived together, which a feed with many thousands needs."""

    def __init__(self, scope: Scope, routes: Routes, calls: Calls) -> None:
        self._scope, self._routes, self._calls = scope, routes, calls
        self._cells = _Cells()

    def read(self, statement: Statement) -> list[Row]:
        scope, rows = self._scope, list[Row]()
        if not statement.damaged:
            with scope.problems:
                rows = self._rows(statement)
        if statement.damaged or len(rows) < len(statement.block or ()):
            scope.trains.complete = False
        return rows

    def _rows(self, statement: Statement) -> list[Row]:
        arguments = Arguments(statement, _USAGE)
        name = arguments.name("a route name")
        route, has_stock = self._scope.routes.find(name), arguments.accept("with")
        stock = self._scope.stock.read(arguments) if has_stock else None
        origin = accept_origin(arguments)
        arguments.end(block=True)
        if not statement.block:
            raise InputError("the timetable has no rows", span=statement.span, hint=f"write it like: {_USAGE}")
        if route is None or (has_stock and not stock):
            return []
        if not route.places:
            hint = f"declare each train by itself: train R1 {{ route {name.token}; at 07:00 }}"
            raise InputError(f"the route {quoted(route.name)} is not given by calls", span=name.span, hint=hint)
        by_size: dict[int, list[Name]] = defaultdict(list)
        for row in (row for row in statement.block if not row.damaged):
            with self._scope.problems:
                train = Arguments(row, _ROW_USAGE, first=0).name("a train's name")
                if row.block is not None:
                    raise InputError("a row takes no block", span=row.span, hint=f"write it like: {_ROW_USAGE}")
                by_size[len(row.tokens) - 1].append(train)
        found: dict[Statement, Row] = {}
        running = Running(stock or NO_STOCK, route.supplement, origin.mode)
        for size, trains in by_size.items():
            with self._scope.problems:
                made = (self._departing if size == 1 else self._timed)(trains, route, running)
                found |= {train.statement: Row(train, at, route, stock, each, origin) for train, at, each in made}
        return [found[row] for row in statement.block if row in found]

    def _departing(self, trains: list[Name], route: Route, running: Running) -> Iterator[_Made]:
        itinerary = self._routes.itinerary(route, running._replace(supplement=None))
        for train in trains:
            with self._scope.problems:
                at = Arguments(train.statement, _ROW_USAGE).clock()
                yield from [(train, at, itinerary)] if itinerary else ()

    def _timed(self, trains: list[Name], route: Route, running: Running) -> Iterator[_Made]:
        calls = self._routes.calls_of(route)
        columns = _columns(trains[0], calls)
        trains, cells = self._read_cells(trains)
        times = np.full((len(trains), len(calls), 2), np.nan)
        times[:, columns] = cells.reshape(len(trains), len(columns), 2)
        passes = np.array([not call.stops for call in calls])
        alone = np.isnan(times[:, :, 0])
        times[:, :, 0] = np.where(alone & passes, times[:, :, 1], times[:, :, 0])
        times[:, -1] = np.where(alone[:, -1:] & ~passes[-1], times[:, -1, ::-1], times[:, -1])
        events = times.reshape(len(trains), 2 * len(calls))
        doubtful = (events < np.fmax.accumulate(events, axis=1)).any(axis=1) | np.isnan(events).all(axis=1)
        doubtful |= (times[:, passes, 0] < times[:, passes, 1]).any(axis=1)
        groups: dict[bytes, list[int]] = defaultdict(list)
        for number, (train, gaps) in enumerate(zip(trains, np.isnan(events), strict=True)):
            try:
                if doubtful[number]:
                    times[number] = self._in_order(train, _placed(train, calls, columns, times[number]))
                groups[gaps.tobytes()].append(number)
            except InputError as error:
                self._scope.problems.record(error)
        for numbers in groups.values():
            names = [trains[number] for number in numbers]
            first = _placed(names[0], calls, columns, times[numbers[0]])
            made = self._calls.itineraries(names, first, times[numbers], running)
            yield from ((train, each.at, each) for train, each in zip(names, made, strict=False))

    def _read_cells(self, trains: list[Name]) -> tuple[list[Name], Seconds]:
        """Those whose cells can be read, and all their times in a row."""
        with suppress(InputError):
            words = chain.from_iterable(train.statement.tokens[1:] for train in trains)
            return trains, np.array(list(map(self._cells.__getitem__, words)), complex).view(float)
        sound = []
        for train in trains:
            for word in train.statement.tokens[1:]:
                try:
                    self._cells[word]
                except InputError as error:
                    hint = f"write it like: {_ROW_USAGE}"
                    self._scope.problems.error(error.diagnostics[0].message, train.statement.span_of(word), hint)
                    break
            else:
                sound.append(train)
        return self._read_cells(sound)

    def _in_order(self, train: Name, calls: list[Call]) -> list[list[float]]:
        for call in calls:
            if not call.stops and abs(call.times[1] - call.times[0]) > 0:
                hint = "give one, or make it a call in the route"
                raise InputError(f"a train passes {quoted(call.place.text)} at one time", span=call.span, hint=hint)
        self._calls.order_times(train, calls, None)
        return [call.times for call in calls]


def _columns(train: Name, calls: list[Call]) -> list[int]:
    """The calls that a row of this length has times for."""
    size, every = len(train.statement.tokens) - 1, list(range(len(calls)))
    timed = [number for number, call in enumerate(calls) if call.stops or not math.isnan(call.times[0])]
    if size and size in (len(every), len(timed)):
        return every if size == len(every) else timed
    raise InputError(
        f"the train {quoted(train.text)} has {counted(size, 'time')}, and its route {counted(len(timed), 'call')}",
        span=train.statement.span,
        hint=f"give its departure alone, or a time or . for each of {listed([calls[n].place.text for n in timed], 12)}",
    )


def _placed(train: Name, calls: list[Call], columns: list[int], times: Seconds) -> list[Call]:
    """The route's calls with a row's times. Each points at its cell, as if that were a statement."""
    row, cells = train.statement, dict(zip(columns, train.statement.tokens[1:], strict=True))
    tokens = (cells.get(number, train.token) for number in range(len(calls)))
    return [
        call._replace(place=Name(call.place.text, Statement(row.source, [token], None), token), times=own)
        for call, token, own in zip(calls, tokens, times.tolist(), strict=True)
    ]
