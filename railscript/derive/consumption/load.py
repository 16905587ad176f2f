"""One section's capacity consumption."""

from typing import Self

import attrs
import numpy as np

from railscript.derive.consumption.limits import Limit
from railscript.derive.consumption.sections import LineSection
from railscript.model import Period


@attrs.frozen(kw_only=True)
class Load:
    """k = A + B + C + D."""

    section: LineSection
    window: Period
    limit: Limit
    trains: int
    movements: int
    """Trains, shunting and possessions."""
    conflicts: int
    busiest_resource: str | None
    buffer: float
    single_track: float
    maintenance: float
    to_last: float = 0.0
    to_repeat: float = 0.0
    occupation: float = 0.0
    indirect: float = 0.0
    """The part of A that shunting and possessions add."""
    loop: tuple[str, ...] = ()
    """Always empty, since every section is rated."""
    reordered: bool = False
    """Some trains still overlap after any shift, and were put in the order in which they enter."""
    occupation_range: tuple[float, float] | None = None
    """The least and the greatest A, where it rests on guessed infrastructure."""

    @property
    def consumed(self) -> float:
        return round(self.occupation + self.buffer + self.single_track + self.maintenance, 6)

    @property
    def consumption(self) -> float:
        return self.consumed / self.window.length

    @property
    def consumption_range(self) -> tuple[float, float]:
        """Both ends are the consumption, unless it is an estimate."""
        low, high = self.occupation_range or (self.occupation, self.occupation)
        added = self.buffer + self.single_track + self.maintenance
        return round(low + added, 6) / self.window.length, round(high + added, 6) / self.window.length

    @property
    def verdict(self) -> str:
        """An estimate is over or within its limit only if its whole range is."""
        low, high = map(self.limit.verdict, self.consumption_range)
        return low if low == high else "marginal"

    @property
    def spare(self) -> float:
        return round(self.limit.high * self.window.length - self.consumed, 6)

    @property
    def spare_trains(self) -> int | None:
        """At the time that one of its present trains takes on average. It is negative over the limit."""
        each = (self.occupation - self.indirect + self.buffer) / self.trains if self.trains else 0
        return int(np.floor(round(self.spare / each, 9))) if each > 0 else None

    def __lt__(self, other: Self) -> bool:
        """The worst comes first."""
        return self._rank < other._rank

    @property
    def _rank(self) -> tuple[float, str]:
        return -round(self.consumption / self.limit.high, 12), self.section.name
