"""`published`: trains that are known to run, and so are evidence of the railway."""

from collections.abc import Collection
from typing import NamedTuple

from railscript.compile.arguments import Arguments, declared_name
from railscript.derive.evidence.typical import MODES
from railscript.language.syntax import Statement

MAX_DAYS_BEFORE = 30
ORIGIN_USAGE = "published rail, or published rail days-before 1"


class Origin(NamedTuple):
    mode: str | None = None
    """None unless the train is published."""
    days_before: int = 0
    """Its times are those of an earlier day."""


def read_origin(arguments: Arguments) -> Origin:
    mode = arguments.choice(MODES)
    return Origin(mode, arguments.count(MAX_DAYS_BEFORE) if arguments.accept("days-before") else 0)


def accept_origin(arguments: Arguments) -> Origin:
    return read_origin(arguments) if arguments.accept("published") else Origin()


def is_published(statement: Statement) -> bool:
    """For a `train`, `timetable` or `reuse`. A route, a stock or a train may have that name too."""
    if statement.keyword == "reuse":
        return len(statement.tokens) > 4 and statement.tokens[-1] == "published"
    if statement.keyword == "timetable":
        return "published" in statement.tokens[4 if statement.tokens[2:3] == ["with"] else 2 :]
    return statement.keyword == "train" and any(each.keyword == "published" for each in statement.block or ())


def route_of(statement: Statement) -> str | None:
    if statement.keyword == "timetable":
        return declared_name(statement)
    return next((declared_name(each) for each in statement.block or () if each.keyword == "route"), None)


def has_calls(statement: Statement, routes_with_calls: Collection[str] = ()) -> bool:
    if statement.keyword != "timetable" and any(each.keyword in ("call", "pass") for each in statement.block or ()):
        return True
    return route_of(statement) in routes_with_calls
