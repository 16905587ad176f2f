"""Reading the published trains first, so that they can fill in what the network leaves open."""

from collections.abc import Mapping

from railscript.compile.arguments import declared_name
from railscript.compile.network import Railway
from railscript.compile.published import has_calls, is_published, route_of
from railscript.compile.reuse import published_reuses
from railscript.compile.routes import Routes
from railscript.compile.scope import Scope
from railscript.compile.trains import Trains
from railscript.derive.evidence.estimation import Estimation
from railscript.derive.evidence.wording import describe_estimation
from railscript.derive.network.joints import Joint
from railscript.derive.network.trajectory import Movement, Trajectory
from railscript.language.syntax import Statement
from railscript.model import Estimate


class Evidence:
    """It lays out the railway. `rest` has the routes, trains and timetables that are still to be read."""

    def __init__(
        self, found: Mapping[str, list[Statement]], railway: Railway, routes: Routes, trains: Trains, scope: Scope
    ) -> None:
        early = _published(found)
        self.rest = {keyword: [each for each in found[keyword] if each not in own] for keyword, own in early.items()}
        routes.compile(list(early["route"]))
        trains.read(list(early["train"]), "train")
        trains.read_timetables(list(early["timetable"]))
        movements, modes = trains.published()
        self.estimate = Estimate()
        self.sections: set[str] = set()
        """Those that published trains use."""
        self.trajectories: list[Trajectory] = []
        self.joints: list[tuple[Movement, Movement, Joint]] = []
        """Each with its leader and its portion."""
        self.notes: list[str] = []
        if not movements or scope.problems.errors:
            railway.lay_out(railway.network)
            return
        result = Estimation(railway.network, railway.declared, movements, modes, published_reuses(found["reuse"]))
        railway.lay_out(result.network)
        self.estimate, self.trajectories = result.estimate, result.visits.trajectories
        self.sections = {result.visits.sections[number].name for number in result.lines}
        self.joints = [(movements[each.leader], movements[each.portion], each) for each in result.joints]
        self.notes = list(describe_estimation(result, railway.declared, modes))


def _published(found: Mapping[str, list[Statement]]) -> dict[str, dict[Statement, None]]:
    """The published trains and timetables on the network, and their routes."""
    early = {keyword: list(filter(is_published, found[keyword])) for keyword in ("train", "timetable")}
    wanted = {route_of(each) for statements in early.values() for each in statements}
    routes = [each for each in found["route"] if declared_name(each) in wanted and has_calls(each)] if wanted else []
    names = set(map(declared_name, routes))
    on_network = {keyword: [each for each in own if has_calls(each, names)] for keyword, own in early.items()}
    return {keyword: dict.fromkeys(own) for keyword, own in (on_network | {"route": routes}).items()}
