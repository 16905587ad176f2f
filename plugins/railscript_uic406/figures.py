"""The figures of a run."""

from collections.abc import Iterator

from railscript.derive import Load, Rater
from railscript.model import Model
from railscript.plugin import Bars, Figure, NetworkMap, Stairways, Unit


def figures(model: Model, rater: Rater, worst: Load, loads: list[Load], nodes: list[Load]) -> Iterator[Figure]:
    yield Bars(
        "sections",
        "Consumption against the limit",
        labels=[load.section.name for load in loads],
        values=[load.consumption for load in loads],
        limits=[load.limit.high for load in loads],
        unit=Unit.FRACTION,
    )
    rated = sorted(loads, key=lambda load: load.consumption)
    places = {model.resources[name].place: load.consumption for load in rated for name in load.section.resources}
    if on_network := {name: places[name] for name in model.network.sections if name in places}:
        yield NetworkMap(
            "network", "Consumption", network=model.network, loads=on_network, limit=rater.limit("line").high
        )
    timetable, name = rater.timetable(worst), worst.section.name
    yield Stairways("timetabled", f"{name}, as timetabled", timetable=timetable)
    yield Stairways("compressed", f"{name}, compressed", timetable=rater.compressed(worst), clock=False)
    stations = (load for load in (*loads, *nodes) if load.section.kind in ("platform", "station") and load is not worst)
    if fullest := next(stations, None):
        yield Stairways("tracks", f"Track occupation at {fullest.section.name}", timetable=rater.timetable(fullest))
