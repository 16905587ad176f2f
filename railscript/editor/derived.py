"""The declared names inside those that the compiler makes, like `R.2`, `A/1` and "A -- B"."""

import re
from collections.abc import Callable, Container, Iterator
from typing import NamedTuple

_AFTER_A_PLACE = re.compile(r"(?=( -- |->|--|/))")
_AFTER_THE_SECOND_PLACE = re.compile(r"[(/*]| via |$")
_DIRECTION = re.compile(r"(?:from |to )?")


class Symbol(NamedTuple):
    kind: str
    name: str
    within: str = ""
    """A track's place, or a run's study."""


class NamePart(NamedTuple):
    symbol: Symbol
    start: int


def parts_of(whole: Symbol, exists: Callable[[Symbol], bool], flyovers: Container[str]) -> list[NamePart]:
    """For a name that is not declared itself."""
    kind, text, _ = whole
    if kind == "train":
        series, _, number = text.rpartition(".")
        return [NamePart(Symbol(kind, series), 0)] if number.isdecimal() and exists(Symbol(kind, series)) else []
    if kind == "area" and exists(Symbol("place", text)):
        return [NamePart(Symbol("place", text), 0)]
    if kind in ("area", "corridor", "resource"):
        return max(_readings(text, kind, exists, flyovers), key=len, default=[])
    return []


def _readings(
    text: str, kind: str, exists: Callable[[Symbol], bool], flyovers: Container[str]
) -> Iterator[list[NamePart]]:
    """A place's own name may have a mark in it, so each mark is tried."""
    for mark in _AFTER_A_PLACE.finditer(text):
        first, start = Symbol("place", text[: mark.start()]), mark.end(1)
        if not exists(first) or (kind == "resource") == (mark[1] == " -- "):
            continue
        seconds = [NamePart(Symbol("track", text[start:], first.name), start)]
        if mark[1] != "/":
            ends = _AFTER_THE_SECOND_PLACE.finditer(text, start)
            seconds = [NamePart(Symbol("place", text[start : end.start()]), start) for end in ends]
        elif first.name in flyovers and (direction := _DIRECTION.match(text, start)):
            seconds = [NamePart(Symbol("place", text[direction.end() :]), direction.end())]
        yield [NamePart(first, 0), *[each for each in seconds if exists(each.symbol)][-1:]]
