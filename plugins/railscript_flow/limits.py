"""The time that flows take on each part of the network, which must fit in the period."""

import attrs
import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import vstack

from railscript_flow.arrays import Floats, Indices, Sparse, greatest, sparse
from railscript_flow.demand import CorridorDemand


@attrs.frozen(eq=False)
class CapacityLimits:
    """Rows of `seconds @ flows + fixed <= period`. Rows with one `choice` are alternatives: one of them must hold."""

    seconds: Sparse
    fixed: Floats
    part: Indices
    choice: Indices

    @classmethod
    def of(cls, seconds: Sparse, part: Indices, fixed: ArrayLike = 0.0) -> "CapacityLimits":
        return cls(seconds, np.zeros(len(part)) + np.asarray(fixed, float), part, np.arange(len(part)))

    def __add__(self, other: "CapacityLimits") -> "CapacityLimits":
        return self._joined(other, other.choice + self.choices)

    def __or__(self, other: "CapacityLimits") -> "CapacityLimits":
        """Row by row, either suffices."""
        return self._joined(other, other.choice)

    def _joined(self, other: "CapacityLimits", choice: Indices) -> "CapacityLimits":
        return CapacityLimits(
            vstack([self.seconds, other.seconds], format="csr"),
            np.append(self.fixed, other.fixed),
            np.append(self.part, other.part),
            np.append(self.choice, choice),
        )

    @property
    def choices(self) -> int:
        return int(self.choice.max(initial=-1)) + 1

    def easiest(self, flows: Floats) -> Indices:
        """For each choice, the row that these flows load least."""
        order = np.lexsort((self.seconds @ flows + self.fixed, self.choice))
        return order[np.searchsorted(self.choice[order], np.arange(self.choices))]

    def taken(self, flows: Floats) -> Floats:
        """The seconds of each choice."""
        return -greatest(self.choice, -(self.seconds @ flows + self.fixed), self.choices)

    def loads(self, demand: CorridorDemand, flows: Floats) -> Floats:
        """For each part, the greatest share of the period that it needs. NaN where it has no limit."""
        return greatest(self.part, self.taken(flows)[self.choice], len(demand.layout.parts)) / demand.period


def gathered(arcs: Indices, keys: Indices, shares: ArrayLike, count: int) -> tuple[Sparse, Indices]:
    """A matrix that adds up the arcs with one key, and the key of each of its rows."""
    found, rows = np.unique(keys, return_inverse=True)
    return sparse(shares, rows, arcs, (len(found), count)), found
