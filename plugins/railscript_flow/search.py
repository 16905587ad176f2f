"""Local search for the most trains whose conflicts leave every place enough time."""

from typing import NamedTuple

import attrs
import numpy as np
from scipy.sparse import csr_array

from railscript_flow.arrays import Floats, Sparse, sums
from railscript_flow.demand import CorridorDemand
from railscript_flow.estimate import Iteration, step
from railscript_flow.limits import CapacityLimits
from railscript_flow.occupation import DwellPlaces, Pressure
from railscript_flow.solver import LinearProgram, Solver

TANGENTS = 4
"""How many are kept for each place."""
_FREE_STEPS = 8


class Climb(NamedTuple):
    unknowns: Floats
    """They may still overload a place."""
    overload: float
    converged: bool
    tangents: Floats
    steps: list[Iteration]


class LocalSearch:
    """Linear programs of one shape, so that each starts from the basis of the last.

    A place's limit is a tangent: the seconds that each unknown takes there, in one array for all places.
    """

    def __init__(self, demand: CorridorDemand, tracks: CapacityLimits, places: DwellPlaces) -> None:
        self._demand, self._places, self._solver = demand, places, Solver()
        passages = (places.passages @ demand.spread).tocoo()
        self._approach = passages.row
        self._standing = passages.data * places.dwell[passages.row]
        self._waiting = (places.waits @ demand.spread)[passages.row, passages.col] if passages.nnz else passages.data
        pairs = np.column_stack([places.place[passages.row], passages.col])
        cells, cell = np.unique(pairs, axis=0, return_inverse=True)
        self._place, self._unknown, self._cell = cells[:, 0], cells[:, 1], cell.ravel()
        seconds = tracks.seconds @ demand.spread
        kept = _needed(seconds, tracks)
        self.tracks = demand.rules.with_rows(seconds[kept], demand.period)
        self.parts = np.concatenate([tracks.part[kept], np.tile(places.parts, TANGENTS)])
        self._frame = self.tracks
        for _ in range(TANGENTS):
            self._frame = self._frame.with_rows(self.rows(np.ones(len(cells))), demand.period)

    def rows(self, tangent: Floats) -> Sparse:
        starts = np.searchsorted(self._place, np.arange(len(self._places.parts) + 1))
        return csr_array((tangent, self._unknown, starts), shape=(len(starts) - 1, len(self.tracks.objective)))

    def tangent(self, by_standing: Floats, by_waiting: Floats) -> Floats:
        seconds = by_standing[self._approach] * self._standing + by_waiting[self._approach] * self._waiting
        return sums(self._cell, seconds, len(self._place))

    def tangent_at(self, unknowns: Floats) -> tuple[Floats, Pressure]:
        pressure = self._places.pressure(self._demand.flows_of(unknowns))
        return self.tangent(pressure.by_standing, pressure.by_waiting), pressure

    def program(self, tangents: Floats) -> LinearProgram:
        frame = self._frame.matrix
        data = np.zeros(len(frame.data))
        first = len(self.tracks.matrix.data)
        data[:first], data[first : first + tangents.size] = frame.data[:first], tangents.ravel()
        return attrs.evolve(self._frame, matrix=csr_array((data, frame.indices, frame.indptr), shape=frame.shape))

    def solve(self, tangents: Floats, near: Floats | None = None, reach: float = np.inf) -> Floats | None:
        program = self.program(tangents)
        if near is not None:
            program = attrs.evolve(program, lower=np.maximum(near - reach, 0), upper=near + reach)
        return self._solver.load(program).solve()

    def climb(self, start: Floats, iterations: int, tolerance: float) -> Climb | None:
        """Move to the optimum under the tangents, and draw new ones there. None if the first leave no solution."""
        demand, tangents = self._demand, np.zeros((TANGENTS, len(self._place)))
        tangents[0], _ = self.tangent_at(start)
        before, move, reach = start, np.zeros(len(start)), np.inf
        found, steps = None, list[Iteration]()
        for _ in range(iterations):
            if (unknowns := self.solve(tangents, before, reach)) is None:
                if reach == np.inf:
                    break
                reach *= 3
                continue
            tangent, pressure = self.tangent_at(unknowns)
            steps.append(step("improving", demand.flows_of(unknowns), demand.flows_of(before), pressure.load))
            overload, value = float(pressure.load.max(initial=1.0)) - 1, demand.value(unknowns)
            steady = found is not None and abs(value - demand.value(before)) <= tolerance * value
            self._renew(tangents, tangent, unknowns, pressure.load)
            # Dropped tangents can let the flows swing to and fro, which shorter moves put an end to.
            swings = len(steps) > _FREE_STEPS and move @ (unknowns - before) < 0
            move = unknowns - before
            reach = float(np.abs(move).max()) / 2 if swings else reach * 1.3
            before, found = unknowns, Climb(unknowns, overload, steady and overload <= tolerance, tangents, steps)
            if found.converged:
                break
        return found

    def _renew(self, tangents: Floats, new: Floats, unknowns: Floats, loads: Floats) -> None:
        """A tangent that overstates the load bars flows that fit, and goes. The others stay, as cutting planes."""
        stated = np.array([sums(self._place, each * unknowns[self._unknown], len(loads)) for each in tangents])
        stated /= self._demand.period
        wrong = stated >= loads * (1 - 1e-9)
        replaced = np.where(wrong.any(axis=0), stated.argmax(axis=0), stated.argmin(axis=0))
        tangents[wrong[:, self._place]] = 0
        tangents[replaced[self._place], np.arange(len(new))] = new


def _needed(seconds: Sparse, tracks: CapacityLimits) -> list[int]:
    """The rows that can bind, even once any one part has more capacity. Along a line, a few imply all others."""
    seconds.sort_indices()
    alike: dict[bytes, list[int]] = {}
    for row, (start, end) in enumerate(zip(seconds.indptr[:-1].tolist(), seconds.indptr[1:].tolist(), strict=True)):
        if end > start:
            alike.setdefault(seconds.indices[start:end].tobytes(), []).append(row)
    kept: list[int] = []
    for rows in alike.values():
        times = np.array([seconds.data[seconds.indptr[row] : seconds.indptr[row + 1]] for row in rows])
        first, parts = int(times.sum(axis=1).argmax()), tracks.part[rows]
        second = int((times.sum(axis=1) * (parts != parts[first])).argmax())
        implied = (times < np.minimum(times[first], times[second])).all(axis=1) & (parts[second] != parts[first])
        kept += [row for row, dropped in zip(rows, implied, strict=True) if not dropped]
    return kept
