"""Choosing tracks for the trains on the network, once all else that holds track is known."""

import attrs

from railscript.compile.network import Railway
from railscript.compile.reuse import Turnaround
from railscript.compile.scope import Scope
from railscript.compile.timetable import TimetableBuilder
from railscript.derive.network.tracks import assign_tracks, turn_round
from railscript.language.wording import quoted


def choose_tracks(builder: TimetableBuilder, turnarounds: list[Turnaround], railway: Railway, scope: Scope) -> int:
    """Returns how many times a stock waits on its track for its next train."""
    if not (movements := builder.movements):
        return 0
    number = {movement.name: index for index, movement in enumerate(movements)}
    turns: dict[int, int] = {}
    handed_on = set()
    for each in turnarounds:
        first, second = number.get(each.arriving), number.get(each.departing)
        if first is None or second is None or first in turns or second in handed_on:
            continue
        if turn_round(movements[first], movements[second]):
            turns[first] = second
            handed_on.add(second)
    of_network = {resource.name for resources in railway.layout.resources.values() for resource in resources}
    for place in assign_tracks(movements, turns, builder.given_holds(scope.resources.defined(), of_network)):
        message = f"the search for free tracks at {quoted(place)} was cut short, so a conflict there may be avoidable"
        scope.problems.warn(message, railway.place_of(place), "name the track of more calls there, or of fewer")
    for movement in movements:
        train = scope.trains.items[movement.name]
        if train and train.journey is not movement.journey:
            scope.trains.items[movement.name] = attrs.evolve(train, journey=movement.journey)
    return len(turns)
