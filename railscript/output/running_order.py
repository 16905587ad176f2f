"""One order for things that trains pass in many orders."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import groupby, pairwise
from typing import TypeVar

from railscript.model import Timetable

Item = TypeVar("Item", bound=Hashable)

_LONGEST_STUB = 3
_LONGEST_BYPASS = 12


def running_order(ways: Iterable[Sequence[Item]]) -> list[Item]:
    """The longest way is laid out first. A short detour from it goes in beside it, and a branch at the end."""
    order: list[Item] = []
    position: dict[Item, int] = {}
    for way in sorted((list(dict.fromkeys(way)) for way in ways), key=len, reverse=True):
        known = [position[item] for item in way if item in position]
        if len(known) == len(way):
            continue
        if sum((a < b) - (a > b) for a, b in pairwise(known)) < 0 or (
            known == [0] and way[0] in position and len(order) > 1
        ):
            way.reverse()
        slots: dict[int, list[Item]] = {}
        for slot, run in _new_runs(way, position):
            slots.setdefault(slot, []).extend(run)
        order = [item for slot in range(len(order) + 1) for item in (*slots.get(slot, ()), *order[slot : slot + 1])]
        position = {item: number for number, item in enumerate(order)}
    return order


def _new_runs(way: list[Item], position: dict[Item, int]) -> Iterator[tuple[int, list[Item]]]:
    """Each run of items that are not placed yet, with the position before which it belongs."""
    runs = [list(run) for _, run in groupby(way, position.__contains__)]
    for number, run in enumerate(runs):
        if run[0] in position:
            continue
        before = position[runs[number - 1][-1]] if number else None
        after = position[runs[number + 1][0]] if number + 1 < len(runs) else None
        if before is not None and after is not None and before < after and len(run) <= _LONGEST_BYPASS:
            yield from ((before + 1 + (after - before) * step // len(run), [item]) for step, item in enumerate(run))
        elif before is None and after is not None and (after == 0 or len(run) <= _LONGEST_STUB):
            yield after, run
        elif before is not None and len(run) <= _LONGEST_STUB:
            yield before + 1, run
        else:
            yield len(position), run


def resources_in_order(timetable: Timetable) -> list[int]:
    """The numbers of those that are held."""
    ways = {tuple(timetable.resource[rows].tolist()) for rows in timetable.rows_by_train()}
    return running_order(sorted(ways))
