"""A timetable as rigid parts, and the links that keep their order."""

from collections.abc import Collection, Sequence
from functools import cached_property

import attrs
import numpy as np

from railscript.derive.ticks import tick, ticks
from railscript.derive.waits import rigid_parts
from railscript.language.units import TICKS_PER_SECOND, format_duration
from railscript.language.wording import listed
from railscript.model import Timetable
from railscript.model.columns import Indices, Ticks
from railscript.plugin import RunError

_MOST_TRAINS_NAMED = 100


@attrs.frozen(kw_only=True, eq=False)
class Links:
    """Part `after[i]` may move `gap[i]` ticks towards part `before[i]`. A negative gap pushes them apart."""

    before: Indices
    after: Indices
    gap: Ticks
    hold: Indices
    """The later of two holds on a resource. -1 for a reuse (two trains) or a wait (one train)."""


def joined(*groups: Links) -> Links:
    filled = [group for group in groups if len(group.gap)] or groups[:1]
    if len(filled) == 1:
        return filled[0]
    names = [field.name for field in attrs.fields(Links)]
    return Links(**{name: np.concatenate([getattr(group, name) for group in filled]) for name in names})


class OrderLoopError(RunError):
    """No shift keeps every train behind the one before it. `trains` are those of one such loop."""

    def __init__(self, message: str, trains: Sequence[str], hint: str) -> None:
        super().__init__(message, hint=hint)
        self.trains = tuple(trains)


@attrs.frozen(kw_only=True, eq=False)
class Precedence:
    """Get one from `precedence`. Without flexible waits, the parts are the trains."""

    timetable: Timetable
    buffer: int
    """In ticks."""
    part_train: Indices
    start_part: Indices
    """The part with which each hold's start moves."""
    end_part: Indices
    start: Ticks
    end: Ticks

    @cached_property
    def links(self) -> Links:
        resource = self.timetable.resource
        # Masks over neighbouring rows, which are several times cheaper than gathering by index.
        linked = (resource[1:] == resource[:-1]) & (self.timetable.train[1:] != self.timetable.train[:-1])
        gap = self.start[1:] - self.end[:-1]
        gap -= self.buffer
        on_track = Links(
            before=self.end_part[:-1][linked],
            after=self.start_part[1:][linked],
            gap=gap[linked],
            hold=np.flatnonzero(linked) + 1,
        )
        return joined(on_track, self.reuse_links(), self.wait_links())

    def reuse_links(self) -> Links:
        """One for each of the timetable's reuses, in their order."""
        reuses, index = self.timetable.reuses, self.timetable.train_index
        return Links(
            before=np.searchsorted(self.part_train, [index[r.arriving] for r in reuses], side="right") - 1,
            after=np.searchsorted(self.part_train, [index[r.departing] for r in reuses]),
            gap=np.array([tick(r.departure) - tick(r.arrival) - tick(r.turnaround) for r in reuses], np.int64),
            hold=np.full(len(reuses), -1),
        )

    def wait_links(self) -> Links:
        before = np.flatnonzero(self.part_train[1:] == self.part_train[:-1])
        return Links(
            before=before, after=before + 1, gap=np.zeros(len(before), np.int64), hold=np.full(len(before), -1)
        )

    def shifted(self, shifts: Ticks) -> tuple[Ticks, Ticks]:
        """The start and end of each hold, once each part has moved by its shift."""
        return self.start + shifts[self.start_part], self.end + shifts[self.end_part]


def precedence(timetable: Timetable, *, buffer: float = 0.0, flexible: Collection[str] = ()) -> Precedence:
    """`buffer` seconds lie between different trains. Trains may wait longer on the `flexible` resources."""
    part_train, start_part, end_part = rigid_parts(timetable, flexible)
    return Precedence(
        timetable=timetable,
        buffer=tick(buffer),
        part_train=part_train,
        start_part=start_part,
        end_part=end_part,
        start=ticks(timetable.start),
        end=ticks(timetable.end),
    )


def loop_error(order: Precedence, links: Links, loop: Sequence[int], *, cyclic: bool = False) -> OrderLoopError:
    """Explain the links of a loop that cannot be kept."""
    timetable = order.timetable
    steps, trains = [], []
    for link in loop:
        first, second = (timetable.trains[order.part_train[part[link]]] for part in (links.before, links.after))
        trains.append(first)
        if links.hold[link] >= 0:
            steps.append(f"{second} follows {first} on {timetable.resources[timetable.resource[links.hold[link]]]}")
        elif first != second:
            steps.append(f"{second} reuses {first}")
    trains = list(dict.fromkeys(trains))
    cause = "keep their order at any cycle time"
    if not cyclic:
        short = -sum(int(links.gap[link]) for link in loop) / TICKS_PER_SECOND
        cause = f"be separated by shifting them: their order loop is {format_duration(short)} short"
    remedies = "change their times or tracks, or let them wait where they meet (flexible AREA)"
    return OrderLoopError(
        f"the trains {listed(trains, _MOST_TRAINS_NAMED)} cannot {cause} ({listed(steps, 12)})",
        trains,
        f"use a smaller buffer, {remedies}" if order.buffer else remedies,
    )
