"""Putting all trains of a network on tracks."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cache
from itertools import accumulate, pairwise
from operator import itemgetter

import attrs
import numpy as np
from numpy.typing import NDArray

from railscript.derive.network.allocation import Allocator, Booked, Visit, allocate_open_station
from railscript.derive.network.course import Course
from railscript.model import Journey
from railscript.model.columns import Indices, Seconds


@attrs.define(eq=False)
class Movement:
    """One train. Its journey is replaced as its tracks are chosen."""

    name: str
    at: float
    course: Course
    journey: Journey
    named: Mapping[int, str]
    """The station tracks that the file names, by the number of their hold."""


def turn_round(arriving: Movement, departing: Movement) -> bool:
    """If the stock can wait at its station for its next train, lengthen the holds there until they meet."""
    first, second, last_hold = arriving.journey, departing.journey, len(arriving.journey.resources) - 1
    arrival, departure = arriving.at + float(first.arrivals[-1]), departing.at
    tracks = {arriving.named.get(last_hold), departing.named.get(0)} - {None}
    stands = first.stops[-1] and second.stops[0] and departing.course.starts_at_station
    if not stands or first.places[-1] != second.places[0] or arrival > departure or len(tracks) > 1:
        return False
    handover = max(arrival, departure + float(second.marks[0, 0]))
    before, after = first.marks.copy(), second.marks.copy()
    before[-1, 4:], after[0, :4] = round(handover - arriving.at, 6), round(handover - departure, 6)
    arriving.journey, departing.journey = attrs.evolve(first, marks=before), attrs.evolve(second, marks=after)
    return True


def assign_tracks(
    movements: Sequence[Movement], turns: Mapping[int, int], others: Iterable[tuple[str, float, float]]
) -> list[str]:
    """Returns the places at which the search for free tracks was cut short.

    In `turns`, each movement hands its last track on to another. `others` are the holds of all else.
    """
    fixed: dict[str, list[tuple[float, float]]] = defaultdict(list)
    for resource, start, end in others:
        fixed[resource].append((start, end))
    # By train, so that the file's order decides no tie.
    order = sorted(range(len(movements)), key=lambda number: movements[number].name)
    firsts = [0, *accumulate(len(movement.journey.resources) for movement in movements)]
    resources = np.array([name for movement in movements for name in movement.journey.resources], object)
    open_stations = _open_stations(movements, turns, fixed)
    _fill_open_stations([(movements[number], firsts[number]) for number in order], open_stations, resources)
    waiting: dict[str, list[Visit]] = defaultdict(list)
    for where, visit, named in _visits(movements, order, turns, open_stations):
        if named:
            fixed[named].append((visit.starts[0], visit.ends[0]))
            for number, hold in visit.holds:
                resources[firsts[number] + hold] = named
        else:
            waiting[where].append(visit)
    cut_short = []
    for where, visits in waiting.items():
        visits.sort(key=itemgetter(0, 1))
        at_stake = {resource for visit in visits for track in visit.tracks for resource in track} if fixed else ()
        allocator = Allocator({resource: Booked(fixed[resource]) for resource in at_stake if resource in fixed})
        for visit, pick in zip(visits, allocator.allocate(visits), strict=True):
            for number, hold in visit.holds if pick else ():
                resources[firsts[number] + hold : firsts[number] + hold + len(visit.starts)] = visit.tracks[pick]
        cut_short += [where] * allocator.gave_up
    on_tracks = cache(lambda journey, chosen: attrs.evolve(journey, resources=chosen))
    for movement, (first, end) in zip(movements, pairwise(firsts), strict=True):
        if movement.journey.resources != (chosen := tuple(resources[first:end].tolist())):
            movement.journey = on_tracks(movement.journey, chosen)
    return cut_short


def _open_stations(
    movements: Sequence[Movement], turns: Mapping[int, int], fixed: Collection[str]
) -> dict[str, list[str]]:
    """The tracks of each station at which none is named, held by something else, or handed on."""
    courses = dict.fromkeys(movement.course for movement in movements)
    choices = {choice.where: choice for course in courses for choice in course.choices if choice.side is not None}
    bound = {movements[number].course.places[-1] for number in turns}
    bound |= {
        choice.where for each in movements if each.named for choice in each.course.choices if choice.hold in each.named
    }
    stations = {where: [track[0] for track in choice.tracks] for where, choice in choices.items() if where not in bound}
    return {where: tracks for where, tracks in stations.items() if not any(track in fixed for track in tracks)}


def _fill_open_stations(
    movements: Sequence[tuple[Movement, int]], stations: Mapping[str, list[str]], resources: NDArray[np.object_]
) -> None:
    """Each movement comes with the place of its first hold in `resources`. Visits are columns here, for speed."""
    if not stations:
        return
    numbers = {where: number for number, where in enumerate(stations)}

    @cache
    def visits_of(course: Course) -> Indices:
        found = [(hold, numbers[where], side) for hold, where, _, side in course.choices if where in numbers]
        return np.array(found, np.intp).reshape(-1, 3)

    @cache
    def times_of(journey: Journey, course: Course) -> Seconds:
        return journey.marks[visits_of(course)[:, 0], ::6]

    visits = [visits_of(each.course) for each, _ in movements]
    sizes = list(map(len, visits))
    hold, station, side = np.concatenate(visits).T
    rows = hold + np.repeat([first for _, first in movements], sizes)
    times = np.concatenate([times_of(each.journey, each.course) for each, _ in movements]).T
    start, end = (times + np.repeat([each.at for each, _ in movements], sizes)).round(6)
    groups = np.split(station.argsort(kind="stable"), np.bincount(station).cumsum()[:-1])
    for tracks, group in zip(stations.values(), groups, strict=True):
        own = group[np.lexsort((end[group], start[group]))]
        picks = allocate_open_station(len(tracks), start[own].tolist(), end[own].tolist(), side[own].tolist())
        resources[rows[own]] = np.array(tracks, object)[picks]


def _visits(
    movements: Sequence[Movement], order: Iterable[int], turns: Mapping[int, int], settled: Collection[str]
) -> Iterable[tuple[str, Visit, str | None]]:
    """To the places that are not `settled`. Each comes with its place, and the track that the file names."""
    handed_on = set(turns.values())
    choices_of = cache(lambda course: [choice for choice in course.choices if choice.where not in settled])
    for number in order:
        movement = movements[number]
        if not (choices := choices_of(movement.course)):
            continue
        starts, ends = (movement.journey.marks[:, ::6].T + movement.at).round(6).tolist()
        for hold, where, tracks, side in choices:
            if hold == 0 and number in handed_on:
                continue
            stop, named = hold + len(tracks[0]), movement.named.get(hold)
            visit = Visit(starts[hold:stop], ends[hold:stop], tracks, side, ((number, hold),))
            if number in turns and stop == len(starts):
                following = movements[turns[number]]
                until = round(following.at + float(following.journey.marks[0, -1]), 6)
                visit = visit._replace(ends=[until], holds=(*visit.holds, (turns[number], 0)))
                named = named or following.named.get(0)
            yield where, visit, named
