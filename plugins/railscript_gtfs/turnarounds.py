"""Which train's stock forms which, from block_id and the linked trips of transfers.txt."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise, product
from typing import NamedTuple

import polars as pl

from railscript.plugin import ImportContext, InputError, counted, format_duration
from railscript_gtfs.feed import Feed
from railscript_gtfs.fields import whole
from railscript_gtfs.trips import Trip

LONGEST_WAIT = 3600
"""Stock that waits longer is taken to leave the platform."""
_LINKED = (4, 5)


class Working(NamedTuple):
    """A trip as one train. Its times count from the midnight of the chosen day."""

    departure: int
    arrival: int
    train: str
    trip: Trip
    days_before: int
    first: str
    last: str


class Turnarounds:
    def __init__(self, context: ImportContext, feed: Feed, workings: Sequence[Working]) -> None:
        self.pairs: list[tuple[str, str]] = []
        self._too_long = self._elsewhere = self._unsound_blocks = 0
        arrived, formed = set(), set()
        for first, second in dict.fromkeys([*_linked(context, feed, workings), *self._in_blocks(workings)]):
            if first in arrived or second in formed:
                continue
            if workings[first].last != workings[second].first:
                self._elsewhere += 1
            elif workings[second].departure - workings[first].arrival > LONGEST_WAIT:
                self._too_long += 1
            else:
                self.pairs.append((workings[first].train, workings[second].train))
                arrived.add(first)
                formed.add(second)

    def _in_blocks(self, workings: Sequence[Working]) -> Iterator[tuple[int, int]]:
        blocks: dict[tuple[str, int], list[int]] = defaultdict(list)
        for number, each in enumerate(workings):
            if each.trip.block:
                blocks[each.trip.block, each.days_before].append(number)
        for block in blocks.values():
            links = list(pairwise(sorted(block, key=lambda number: workings[number][:3])))
            if any(workings[second].departure < workings[first].arrival for first, second in links):
                self._unsound_blocks += 1
            else:
                yield from links

    def notes(self) -> Iterator[str]:
        if not (self.pairs or self._too_long or self._elsewhere or self._unsound_blocks):
            yield "The feed links no trips, so stock does not wait at its last station, unless 'reuse' says so."
            return
        left_out = {
            f"with a wait of over {format_duration(LONGEST_WAIT)}": self._too_long,
            "between two different stations": self._elsewhere,
        }
        others = [f"{counted(count, 'link')} {why}" for why, count in left_out.items() if count]
        if self._unsound_blocks:
            others.append(f"{counted(self._unsound_blocks, 'block')} whose trips overlap in time")
        ignored = f" No track is held for {', or '.join(others)}." if others else ""
        yield f"block_id and linked trips give {counted(len(self.pairs), 'turnaround')}.{ignored}"


def _linked(context: ImportContext, feed: Feed, workings: Sequence[Working]) -> Iterator[tuple[int, int]]:
    if not feed.has("transfers.txt"):
        return
    try:
        table = feed.table("transfers.txt", ("transfer_type",), ("from_trip_id", "to_trip_id"))
    except InputError as error:
        cause = error.diagnostics[0]
        context.warn(f"linked trips are not read: {cause.message}", hint=cause.hint, span=cause.span)
        return
    links = table.frame.filter(whole("transfer_type").is_in(_LINKED)).select(pl.col("from_trip_id", "to_trip_id"))
    of_trip: dict[str, list[int]] = defaultdict(list)
    for number, each in enumerate(workings if links.height else ()):
        of_trip[each.trip.id].append(number)
    for arriving, departing in links.rows():
        # The second trip may be one of the next service day.
        for first, second in product(of_trip[arriving], of_trip[departing]):
            if first != second and 0 <= workings[second].departure - workings[first].arrival < 86_400 / 2:
                yield first, second
