"""`reuse`."""

from collections.abc import Mapping
from typing import NamedTuple

from railscript.compile.arguments import Arguments, name_of
from railscript.compile.published import is_published
from railscript.compile.scope import Scope
from railscript.language.diagnostics import InputError
from railscript.language.source import Span
from railscript.language.syntax import Statement
from railscript.language.wording import quoted, suggest
from railscript.model import Reuse, Timetable, Train


class Turnaround(NamedTuple):
    arriving: str
    departing: str
    least: float
    published: bool = False


def read_reuses(statements: list[Statement], scope: Scope, dropped: Mapping[tuple[str, ...], Span]) -> list[Turnaround]:
    """`dropped` has the pairs of trains whose published reuse the study drops."""
    unseen = dict(dropped)
    turnarounds = []
    seen: dict[tuple[str, str], Statement] = {}
    for statement in statements:
        if statement.damaged:
            continue
        with scope.problems:
            arguments = Arguments(statement, "reuse IC1 -> IC2 after 7min")
            arriving = arguments.name("the arriving train")
            arguments.expect("->")
            departing = arguments.name("the departing train")
            published = is_published(statement)
            pair = arriving.text, departing.text
            if published and (pair in dropped or not scope.dropped_trains.keys().isdisjoint(pair)):
                unseen.pop(pair, None)
                continue
            known = [scope.trains.find(arriving), scope.trains.find(departing)]
            turnaround = arguments.duration() if arguments.accept("after") else 0.0
            arguments.accept("published")
            arguments.end()
            if turnaround < 0:
                raise arguments.error("the turnaround cannot be negative", statement.tokens[-1])
            if arriving.text == departing.text:
                raise arguments.error(f"the train {quoted(arriving.text)} cannot follow itself", departing.token)
            if not published and seen.setdefault(pair, statement) is not statement:
                hint = f"keep one; the other is at {seen[pair].span}"
                raise InputError("this reuse is given twice", span=statement.span, hint=hint)
            if bare := next((name for name in (arriving, departing) if name.text in scope.without_holds), None):
                message = f"the train {quoted(bare.text)} has no arrival or departure: only a node knows its route"
                raise InputError(message, span=bare.span, hint="declare the route, with holds or blocks")
            if all(known):
                turnarounds.append(Turnaround(*pair, turnaround, published))
    for names, span in unseen.items() if scope.trains.complete else ():
        label = " -> ".join(names)
        advice = suggest(label, [" -> ".join(each[:2]) for each in turnarounds], "remove it")
        scope.problems.error(f"there is no reuse {quoted(label)} to drop", span, advice)
    # What the study says of a train's stock replaces what a timetable says.
    arrived, formed = ({each[end] for each in turnarounds if not each.published} for end in (0, 1))
    return [each for each in turnarounds if not (each.published and (each[0] in arrived or each[1] in formed))]


def published_reuses(statements: list[Statement]) -> list[tuple[str, str]]:
    """Told from their words alone, before the trains are declared."""
    published = filter(is_published, statements)
    return [(name_of(each, each.tokens[1]).text, name_of(each, each.tokens[3]).text) for each in published]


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
