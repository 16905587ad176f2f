"""`reuse`."""

from typing import NamedTuple

from railscript.compile.arguments import Arguments
from railscript.compile.scope import Scope
from railscript.language.diagnostics import InputError
from railscript.language.syntax import Statement
from railscript.language.wording import quoted
from railscript.model import Reuse, Timetable, Train


class Turnaround(NamedTuple):
    arriving: str
    departing: str
    least: float


def read_reuses(statements: list[Statement], scope: Scope) -> list[Turnaround]:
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
            known = [scope.trains.find(arriving), scope.trains.find(departing)]
            turnaround = arguments.duration() if arguments.accept("after") else 0.0
            arguments.end()
            pair = arriving.text, departing.text
            if turnaround < 0:
                raise arguments.error("the turnaround cannot be negative", statement.tokens[-1])
            if arriving.text == departing.text:
                raise arguments.error(f"the train {quoted(arriving.text)} cannot follow itself", departing.token)
            if seen.setdefault(pair, statement) is not statement:
                hint = f"keep one; the other is at {seen[pair].span}"
                raise InputError("this reuse is given twice", span=statement.span, hint=hint)
            if bare := next((name for name in (arriving, departing) if name.text in scope.without_holds), None):
                message = f"the train {quoted(bare.text)} has no arrival or departure: only a node knows its route"
                raise InputError(message, span=bare.span, hint="declare the route, with holds or blocks")
            if all(known):
                turnarounds.append(Turnaround(*pair, turnaround))
    return turnarounds


def timed_reuses(turnarounds: list[Turnaround], trains: dict[str, Train], timetable: Timetable) -> tuple[Reuse, ...]:
    return tuple(
        Reuse(
            arriving=arriving,
            departing=departing,
            turnaround=least,
            arrival=trains[arriving].times(timetable)[1],
            departure=trains[departing].times(timetable)[0],
        )
        for arriving, departing, least in turnarounds
    )
