"""Reading the published trains first, so that they can fill in what the network leaves open."""

from railscript.compile.contents import Records
from railscript.compile.scope import Scope
from railscript.compile.statements.track.network import Infrastructure
from railscript.compile.statements.trains.reuse import published_reuses
from railscript.compile.statements.trains.routes import Routes
from railscript.compile.statements.trains.trains import Trains
from railscript.derive.evidence.estimation import Estimation
from railscript.derive.evidence.wording import describe_estimation
from railscript.derive.network.joints import Joint
from railscript.derive.network.trajectory import Movement, Trajectory
from railscript.language.records import Record
from railscript.language.records.routes import AtPlace, RouteRecord
from railscript.language.records.trains import (
    PublishedRecord,
    ReuseRecord,
    TimetableRecord,
    TrainRecord,
    UseRouteRecord,
)
from railscript.model import Estimate


class Evidence:
    """It lays out the railway. `read` has the routes, trains and timetables that it has read for that."""

    def __init__(
        self, found: Records, infrastructure: Infrastructure, routes: Routes, trains: Trains, scope: Scope
    ) -> None:
        own_routes, own_trains, timetables = _published(found)
        self.read: set[Record] = {*own_routes, *own_trains, *timetables}
        routes.compile(own_routes)
        trains.read(own_trains, "train")
        trains.read_timetables(timetables)
        movements, modes = trains.published()
        self.estimate = Estimate()
        self.sections: set[str] = set()
        """Those that published trains use."""
        self.trajectories: list[Trajectory] = []
        self.joints: list[tuple[Movement, Movement, Joint]] = []
        """Each with its leader and its portion."""
        self.notes: list[str] = []
        if not movements or scope.problems.errors:
            infrastructure.lay_out(infrastructure.network)
            return
        reuses = published_reuses(found.of(ReuseRecord), scope.series)
        result = Estimation(infrastructure.network, infrastructure.declared, movements, modes, reuses)
        infrastructure.lay_out(result.network)
        self.estimate, self.trajectories = result.estimate, result.visits.trajectories
        self.sections = {result.visits.sections[number].name for number in result.lines}
        self.joints = [(movements[each.leader], movements[each.portion], each) for each in result.joints]
        self.notes = list(describe_estimation(result, infrastructure.declared, modes))


def _published(found: Records) -> tuple[list[RouteRecord], list[TrainRecord], list[TimetableRecord]]:
    """The published trains and timetables on the network, and their routes."""
    trains = {each: each.inner(UseRouteRecord) for each in found.of(TrainRecord) if each.inner(PublishedRecord)}
    timetables = [each for each in found.of(TimetableRecord) if each.mode]
    wanted = {route.value.text for route in trains.values() if route} | {each.route.text for each in timetables}
    routes = [each for each in found.of(RouteRecord) if each.name.text in wanted and each.inner(AtPlace)]
    by_calls = {each.name.text for each in routes}
    return (
        routes,
        [each for each, route in trains.items() if each.inner(AtPlace) or (route and route.value.text in by_calls)],
        [each for each in timetables if each.route.text in by_calls],
    )
