"""The parts of the railway that are compressed, each by itself."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from railscript.derive.consumption.occupation import components
from railscript.derive.consumption.options import Kind
from railscript.model import Area, Model, Timetable


class LineSection(NamedTuple):
    name: str
    kind: Kind
    resources: tuple[str, ...]


def named_section(kind: Kind, area: Area, model: Model) -> LineSection:
    """A place of the network has only tracks, or only switches."""
    places = {model.resources[name].place for name in area.resources}
    if kind == "station" and len(places) == 1 and (place := model.network.places.get(places.pop() or "")):
        kind = "platform" if place.kind == "station" else "switch"
    return LineSection(area.name, kind, area.resources)


def network_nodes(model: Model) -> list[LineSection]:
    members = defaultdict(list)
    for resource in model.resources.values():
        if resource.place and resource.place in model.network.places:
            members[resource.place].append(resource.name)
    return [named_section("station", Area(name, tuple(resources)), model) for name, resources in members.items()]


def automatic_sections(timetable: Timetable, model: Model) -> list[LineSection]:
    """Neighbouring resources form a section as long as the same trains pass them in the same order.

    A track of a network's section is never cut. The tracks of its stations belong to a section only where it
    runs through them.
    """
    used = np.flatnonzero(np.diff(timetable.first_holds))
    first = timetable.first_holds[used]
    group = components(len(timetable.resources), *_neighbours(timetable, model))
    members: dict[int, list[int]] = defaultdict(list)
    # By the first train's release, which is its running order.
    for row in first[np.lexsort((timetable.start[first], timetable.end[first]))].tolist():
        members[group[timetable.resource[row]]].append(row)
    sections, taken = [], Counter[str]()
    for rows in members.values():
        if resources := _trimmed([timetable.resources[timetable.resource[row]] for row in rows], model):
            name = _name(resources, timetable.trains[timetable.train[rows[0]]], model)
            taken[name] += 1
            sections.append(LineSection(name + f" ({taken[name]})" * (taken[name] > 1), "line", tuple(resources)))
    return sections


def _neighbours(timetable: Timetable, model: Model) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Pairs of resources that belong together."""
    sequences: dict[bytes, int] = {}
    bounds = pairwise(timetable.first_holds.tolist())
    sequence = np.array([sequences.setdefault(timetable.train[a:b].tobytes(), len(sequences)) for a, b in bounds])
    rows = np.lexsort((timetable.start, timetable.end, timetable.train))
    train, resource = timetable.train[rows], timetable.resource[rows]
    start, end = timetable.start[rows], timetable.end[rows]
    # Equal holds are one step of a stairway. The step after a train's last is left empty.
    step = np.cumsum(np.r_[0, ((start[1:] != start[:-1]) | (end[1:] != end[:-1])) + 2 * (train[1:] != train[:-1])])
    alike = np.argsort(sequence[resource], kind="stable")
    resource, step = resource[alike], step[alike]
    joined = (sequence[resource[1:]] == sequence[resource[:-1]]) & (step[1:] - step[:-1] <= 1)
    first_on_track: dict[str, int] = {}
    tracks = (model.resources[name].track for name in timetable.resources)
    on_track = [first_on_track.setdefault(track, number) if track else number for number, track in enumerate(tracks)]
    return np.r_[resource[1:][joined], on_track], np.r_[resource[:-1][joined], np.arange(len(on_track))]


def _trimmed(resources: list[str], model: Model) -> list[str]:
    network, places = model.network, [model.resources[name].place or "" for name in resources]
    ends = Counter(end for place in set(places) if place in network.sections for end in network.sections[place].ends)
    return [
        name for name, place in zip(resources, places, strict=True) if place not in network.places or ends[place] > 1
    ]


def _name(resources: list[str], train: str, model: Model) -> str:
    """On a network, its two ends. Elsewhere, its first and last resource."""
    if legs := list(_legs({model.resources[name].place for name in resources}, train, model)):
        one_way = any(model.resources[name].one_way for name in resources)
        if one_way:
            return f"{legs[0][0]} -> {legs[-1][1]}"
        forward = model.network.neighbours[legs[0][0]][legs[0][1]].ends == legs[0]
        return " -- ".join((legs[0][0], legs[-1][1])[:: 1 if forward else -1])
    return resources[0] if len(resources) == 1 else f"{resources[0]}..{resources[-1]}"


def _legs(sections: set[str | None], train: str, model: Model) -> Iterator[tuple[str, str]]:
    """The train's first passage over each of the network's `sections`."""
    journey = model.trains[train].journey
    for start, end in pairwise(journey.places if journey else ()):
        if (section := model.network.neighbours.get(start, {}).get(end)) and section.name in sections:
            sections.remove(section.name)
            yield start, end
