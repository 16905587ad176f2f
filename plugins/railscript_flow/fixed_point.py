"""The flows of `flow-conflict`: successive averages, local searches from several starts, and repair."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import vstack

from railscript_flow.arrays import Floats
from railscript_flow.demand import CorridorDemand
from railscript_flow.estimate import FlowEstimate, Iteration, overloaded, repaired, step
from railscript_flow.occupation import DwellPlaces
from railscript_flow.options import FlowConflictOptions
from railscript_flow.search import Climb, LocalSearch
from railscript_flow.shortfall import least_service, shortfall
from railscript_flow.solver import Solver, Status
from railscript_flow.tracks import track_limits

_FIRST_OCCUPATION = 0.05
_ROUGH, _FINE = 1e-3, 1e-6
_MOST_STARTS = 60


class FixedPoint:
    def __init__(self, demand: CorridorDemand, options: FlowConflictOptions) -> None:
        self._demand, self._options = demand, options
        self._tracks, self.places = track_limits(demand, following=False), DwellPlaces(demand)
        self._search = LocalSearch(demand, self._tracks, self.places)
        by_size = min(_MOST_STARTS, int(600 / demand.passages.nnz**0.5))
        self._starts = by_size if options.starts is None else options.starts

    def loads(self, flows: Floats) -> Floats:
        loads, places = self._tracks.loads(self._demand, flows), self.places
        loads[places.parts] = np.maximum(loads[places.parts], places.pressure(flows).load.round(12))
        return loads

    def maximise(self, progress: Callable[[str], None]) -> FlowEstimate:
        demand, search, options = self._demand, self._search, self._options
        if (free := Solver(search.tracks).solve()) is None:
            raise shortfall(demand, self._loads_of(self._least()))
        # If each train is counted with both its dwell and its wait, the flows fit whatever the conflicts.
        cautious = search.solve(search.tangent(*np.ones((2, len(self.places.arcs)))))
        if overloaded(self._loads_of(safe := self._least())):
            if cautious is None:
                raise shortfall(demand, self._loads_of(safe), proven=self._is_forced())
            safe = cautious
        progress("averaging")
        mean, steps = self._averaged(safe)
        fallback = safe if cautious is None else cautious
        climbs = [search.climb(start, options.iterations, _ROUGH) for start in (mean, fallback, free)]
        best = max(filter(None, climbs), key=self._promise, default=None)
        random = np.random.default_rng(options.seed)
        for number in range(self._starts):
            if best and self._promise(best) >= demand.value(free) * (1 - _FINE):
                break
            progress(f"searching from start {number + 1} of {self._starts}")
            start = self._shaken(best.unknowns if best else mean, random, afresh=number % 2 == 0)
            best = max(
                filter(None, [best, search.climb(start, options.iterations, _ROUGH)]), key=self._promise, default=None
            )
        progress("improving the best flows")
        last = best and search.climb(best.unknowns, options.iterations, _FINE)
        climbed = [each for each in (last, best) if each]
        candidates = [*(each.unknowns for each in climbed), mean, fallback]
        unknowns = max((repaired(each, safe, self._loads_of) for each in candidates), key=demand.value)
        value = demand.value(unknowns)
        converged = last and last.converged and abs(value - demand.value(last.unknowns)) <= _ROUGH * value
        return FlowEstimate(
            demand=demand,
            unknowns=unknowns,
            loads=self.loads,
            program=search.program(last.tangents if last and converged else search.tangent_at(unknowns)[0]),
            parts=search.parts,
            status=self._status(unknowns, free, converged=bool(converged)),
            bound=max(demand.value(free), value),
            steps=(*steps, *(each for climb in reversed(climbed) for each in climb.steps)),
        )

    def _status(self, unknowns: Floats, free: Floats, *, converged: bool) -> Status:
        if self._demand.value(unknowns) >= self._demand.value(free) * (1 - _FINE):
            return Status.OPTIMAL
        return Status.LOCAL_OPTIMUM if converged else Status.ITERATION_LIMIT

    def _loads_of(self, unknowns: Floats) -> Floats:
        return self.loads(self._demand.flows_of(unknowns))

    def _promise(self, climb: Climb) -> float:
        return self._demand.value(climb.unknowns) / (1 + climb.overload)

    def _is_forced(self) -> bool:
        """Whether the minimum services can run in one way only."""
        return all(len(each.paths) == 1 and (len(each.mix) < 2 or each.forward) for each in self._demand.corridors)

    def _least(self) -> Floats:
        """The minimum services, led round the places that they overload where they have the choice."""
        demand, tracks = self._demand, self._tracks.seconds @ self._demand.spread
        found = [least_service(demand, tracks, np.full(tracks.shape[0], demand.period))]
        while overloaded(self._loads_of(found[-1])) and len(found) < 10:
            seconds = vstack([tracks, self._search.rows(self._search.tangent_at(found[-1])[0])], format="csr")
            found.append(least_service(demand, seconds, np.full(seconds.shape[0], demand.period * (1 - _ROUGH))))
            if np.allclose(found[-1], found[-2]):
                break
        return min(found, key=lambda each: np.nanmax(self._loads_of(each))) if len(found) > 1 else found[0]

    def _averaged(self, safe: Floats) -> tuple[Floats, list[Iteration]]:
        """Section 4.1.2: solve with the shares delayed frozen, average the flows, and update the shares."""
        demand, places, search = self._demand, self.places, self._search
        own, mean = np.full(len(places.arcs), _FIRST_OCCUPATION), safe
        steps: list[Iteration] = []
        for number in range(1, self._options.averaging + 1):
            others = (places.total(own)[places.place] - own).clip(0, 1 - _FINE)
            delayed = np.minimum(own * others / (1 - others), 1.0)
            if (found := search.solve(search.tangent(1 - delayed, delayed))) is None:
                break
            before, mean = demand.flows_of(mean), mean + (found - mean) / number
            flows = demand.flows_of(mean)
            standing, waiting = places.shares(flows)
            own = standing * (1 - delayed) + waiting * delayed
            steps.append(step("averaging", flows, before if steps else None, places.pressure(flows).load))
            if number > 1 and (steps[-1].change or 0) < _FINE:
                break
        return mean, steps

    def _shaken(self, unknowns: Floats, random: np.random.Generator, *, afresh: bool) -> Floats:
        """Lopsided flows, since a place takes most trains when one approach has nearly all of them."""
        noise = random.random(len(unknowns)) ** 4 * (unknowns.max() or 1.0)
        return noise if afresh else np.where(random.random(len(unknowns)) < 0.35, noise, unknowns)
