"""`reuse`."""

from railscript.compile.arguments import Arguments
from railscript.compile.scope import Scope
from railscript.language.diagnostics import InputError
from railscript.language.syntax import Statement
from railscript.language.wording import quoted
from railscript.model import Reuse, Timetable


def compile_reuses(statements: list[Statement], scope: Scope, timetable: Timetable | None) -> tuple[Reuse, ...]:
    """Without a timetable, the statements are only checked."""
    reuses = []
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
            if timetable and all(known):
                reuses.append(
                    Reuse(
                        arriving=arriving.text,
                        departing=departing.text,
                        turnaround=turnaround,
                        arrival=float(timetable.arrivals[timetable.train_index[arriving.text]]),
                        departure=float(timetable.departures[timetable.train_index[departing.text]]),
                    )
                )
    return tuple(reuses)
