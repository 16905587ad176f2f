"""Where two trains use one track by right: as portions of one train, or as the same stock in turn."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from railscript.derive.network.trajectory import Movement
from railscript.model import Network

_Visit = tuple[int, int]
"""The number of a train, and of a place on its way."""


class Joint(NamedTuple):
    """From the places with these numbers on, the train `portion` runs in the train `leader` for `legs` sections."""

    leader: int
    leader_place: int
    portion: int
    portion_place: int
    legs: int


def shared_visits(joints: Sequence[Joint]) -> Iterator[tuple[_Visit, _Visit]]:
    """Each visit at which a portion joins or parts, with the visit that holds the track for it."""
    held_by: dict[_Visit, _Visit] = {}
    for each in joints:
        for leg in range(each.legs + 1):
            held_by.setdefault((each.portion, each.portion_place + leg), (each.leader, each.leader_place + leg))
    for visit in dict.fromkeys((each.portion, each.portion_place + leg) for each in joints for leg in (0, each.legs)):
        holder = visit
        while holder in held_by:
            holder = held_by[holder]
        yield visit, holder


def turns(network: Network, movements: Sequence[Movement], reuses: Iterable[tuple[str, str]]) -> dict[int, int]:
    """The numbers of the trains whose stock can wait at its station, each with that of the train that it forms."""
    number = {movement.name: index for index, movement in enumerate(movements)}
    found: dict[int, int] = {}
    formed = set()
    for arriving, departing in reuses:
        first, second = number.get(arriving), number.get(departing)
        if first is None or second is None or first in found or second in formed:
            continue
        if _can_wait(network, movements[first], movements[second]):
            found[first] = second
            formed.add(second)
    return found


def _can_wait(network: Network, arriving: Movement, departing: Movement) -> bool:
    inward, outward = arriving.trajectory, departing.trajectory
    if inward.places[-1] != outward.places[0] or network.places[outward.places[0]].kind != "station":
        return False
    tracks = {arriving.timing.named.get(len(inward.places) - 1), departing.timing.named.get(0)} - {None}
    return bool(inward.stops[-1] and outward.stops[0]) and arriving.arrival <= departing.at and len(tracks) <= 1
