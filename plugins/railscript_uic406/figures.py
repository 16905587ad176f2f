"""The figures of a run."""

from collections.abc import Iterator

from railscript.derive import Load, Rater, compress
from railscript.model import Model
from railscript.plugin import Bars, Figure, NetworkMap, Stairways, Unit


def figures(model: Model, rater: Rater, worst: Load, loads: list[Load], nodes: list[Load]) -> Iterator[Figure]:
    yield Bars(
        "sections",
        "Consumption against the limit",
        labels=[load.section.name for load in loads],
        values=[None if load.loop else load.consumption for load in loads],
        limits=[load.limit.high for load in loads],
        unit=Unit.FRACTION,
    )
    rated = (load for load in sorted(loads, key=lambda load: load.consumption) if not load.loop)
    places = {model.resources[name].place: load.consumption for load in rated for name in load.section.resources}
    if on_network := {name: places[name] for name in model.network.sections if name in places}:
        yield NetworkMap(
            "network", "Consumption", network=model.network, loads=on_network, limit=rater.limit("line").high
        )
    timetable, name = rater.timetable(worst), worst.section.name
    yield Stairways("timetabled", f"{name}, as timetabled", timetable=timetable)
    yield Stairways("compressed", f"{name}, compressed", timetable=compress(timetable), clock=False)
    if stuck := next((load for load in loads if load.loop), None):
        title = f"{stuck.section.name}, which cannot be compressed"
        yield Stairways(
            "stuck", title, timetable=rater.timetable(stuck), set_apart=stuck.loop, set_apart_as="in the loop"
        )
    stations = (load for load in (*loads, *nodes) if load.section.kind in ("platform", "station") and load is not worst)
    if fullest := next(stations, None):
        yield Stairways("tracks", f"Track occupation at {fullest.section.name}", timetable=rater.timetable(fullest))
