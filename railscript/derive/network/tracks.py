"""Putting all trains of a network on tracks."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from operator import itemgetter

import attrs

from railscript.derive.network.allocation import Allocator, Booked, Visit
from railscript.derive.network.course import Course
from railscript.model import Journey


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
    resources = [list(movement.journey.resources) for movement in movements]
    fixed: dict[str, list[tuple[float, float]]] = defaultdict(list)
    for resource, start, end in others:
        fixed[resource].append((start, end))
    waiting: dict[str, list[Visit]] = defaultdict(list)
    for where, visit, named in _visits(movements, turns):
        if named:
            fixed[named].append((visit.starts[0], visit.ends[0]))
            for number, hold in visit.holds:
                resources[number][hold] = named
        else:
            waiting[where].append(visit)
    cut_short = []
    for where, visits in waiting.items():
        visits.sort(key=itemgetter(0, 1))
        at_stake = {resource for visit in visits for track in visit.tracks for resource in track} if fixed else ()
        allocator = Allocator({resource: Booked(fixed[resource]) for resource in at_stake if resource in fixed})
        for visit, pick in zip(visits, allocator.allocate(visits), strict=True):
            for number, hold in visit.holds if pick else ():
                resources[number][hold : hold + len(visit.starts)] = visit.tracks[pick]
        cut_short += [where] * allocator.gave_up
    for movement, chosen in zip(movements, resources, strict=True):
        if movement.journey.resources != tuple(chosen):
            movement.journey = attrs.evolve(movement.journey, resources=tuple(chosen))
    return cut_short


def _visits(movements: Sequence[Movement], turns: Mapping[int, int]) -> Iterable[tuple[str, Visit, str | None]]:
    """Each with its place, and the track that the file names. They go by train, so the file's order decides no tie."""
    handed_on = set(turns.values())
    for number in sorted(range(len(movements)), key=lambda number: movements[number].name):
        movement = movements[number]
        starts, ends = (movement.journey.marks[:, ::6].T + movement.at).round(6).tolist()
        for hold, where, tracks, side in movement.course.choices:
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
