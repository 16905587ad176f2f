"""UIC 406's loop: add a path, compress, and go on while the limits hold."""

from collections.abc import Callable

from railscript.derive import Load, Rater
from railscript.model import Model, Period
from railscript_saturation.options import EnrichOptions
from railscript_saturation.problem.occupancy import NEVER, Occupancy, TrainPath
from railscript_saturation.problem.question import Problem, ServiceDemand
from railscript_saturation.problem.trains import TrainNamer, as_timetable, as_train
from railscript_saturation.search.insertion import require_few
from railscript_saturation.search.paths import find_path

TRIES_IN_A_PERIOD = 24
"""After a path is refused, the next is sought this share of the period later. It may compress better there."""


class Enrichment:
    def __init__(self, problem: Problem, model: Model, period: Period, options: EnrichOptions) -> None:
        self.paths: list[TrainPath] = []
        self.refused_by: dict[int, str] = {}
        """For each entry, the section that last refused a path."""
        self._problem, self._model, self._period, self._options = problem, model, period, options
        self._occupancy, self._names = Occupancy(problem), TrainNamer.beside(problem, model.trains)

    def run(self, tell: Callable[[int], None]) -> None:
        """The services of one priority take turns. It ends with a pass through the period that adds nothing."""
        for step in self._problem.strategy.steps:
            before = -1
            while before < len(self.paths):
                before, since = len(self.paths), dict.fromkeys(step, -NEVER)
                while since:
                    tell(len(self.paths))
                    rounds = dict.fromkeys(self._problem.strategy.rounds[number] for number in since)
                    since = {path.demand: path.departure for each in rounds for path in self._add_round(each, since)}

    def _add_round(self, entries: tuple[int, ...], since: dict[int, int]) -> list[TrainPath]:
        """One train of each of these, or none at all."""
        problem, model, paths = self._problem, self._model, list[TrainPath]()
        if not problem.strategy.has_room(entries[0], self._occupancy.counts):
            return []
        for number in entries:
            if not (path := self._add_one(problem.demands[number], since[number])):
                self._model = model
                for earlier in paths:
                    self._occupancy.remove(earlier)
                return []
            paths.append(path)
        self.paths += paths
        return paths

    def _add_one(self, demand: ServiceDemand, since: int) -> TrainPath | None:
        occupancy, problem = self._occupancy, self._problem
        while path := find_path(occupancy, demand, (since, NEVER)):
            added = as_timetable([as_train(problem, path, self._names)])
            model = self._model.with_trains(added)
            if not (over := self._over(model, set(added.resources), self.refused_by.get(demand.number))):
                self._model = model
                occupancy.add(path)
                require_few(occupancy, path)
                return path
            self.refused_by |= dict.fromkeys(problem.strategy.rounds[demand.number], over.section.name)
            since = path.departure + max(1, problem.horizon // TRIES_IN_A_PERIOD)
        return None

    def _over(self, model: Model, used: set[str], suspect: str | None) -> Load | None:
        """A section that the path does not use cannot stop it, however full."""
        rater = Rater(model, self._period, self._options)
        sections = [section for section in rater.sections() if not used.isdisjoint(section.resources)]
        loads = map(rater.load, sorted(sections, key=lambda section: section.name != suspect))
        return next((load for load in loads if load.limit.verdict(load.consumption) == "over"), None)
