"""Stops that a timetable leaves out, such as those in which a night train or a through coach waits."""

from collections.abc import Sequence

import numpy as np

from railscript.derive.evidence.fitting import published_run
from railscript.derive.evidence.typical import MODES
from railscript.derive.evidence.visits import Visits
from railscript.derive.network.schedule import filled_in
from railscript.derive.network.trajectory import Timing
from railscript.model import Network
from railscript.model.columns import Indices, Seconds

SLOWER, LONGER = 1.6, 600.0
"""A run that takes this many times the usual time, and this many seconds more, has a stop in it."""
_FEWEST_TRAINS = 3


def add_hidden_stops(visits: Visits, network: Network, modes: Sequence[str]) -> list[str]:
    """A train that crawled past stations would block the line. It gets the usual pace, and waits at the main one.

    Returns each such train with its station. The visits are then out of date.
    """
    first, last = visits.runs_between(~visits.timetabled & ~visits.stops)
    time = visits.arrival[last] - visits.departure[first]
    if not (time > LONGER).any():
        return []
    usual = np.append(0.0, _usual_times(visits).cumsum())
    slow = time > SLOWER * (usual[last] - usual[first]) + LONGER
    is_station = np.array([place.kind == "station" for place in visits.places])
    ending, stopping = (np.bincount(visits.place, each, len(visits.places)) for each in (visits.lane < 0, visits.stops))
    importance = np.where(is_station, ending + stopping / len(visits.place), -1.0)
    waits: dict[int, dict[int, tuple[float, float]]] = {}
    for start, end in zip(first[slow].tolist(), last[slow].tolist(), strict=True):
        row = start + 1 + int(importance[visits.place[start + 1 : end]].argmax())
        if is_station[visits.place[row]]:
            arrival = visits.departure[start] + round(usual[row] - usual[start])
            departure = visits.arrival[end] - round(usual[end] - usual[row])
            waits.setdefault(int(visits.train[row]), {})[row] = arrival, departure
    for train, own in waits.items():
        _stop(visits, network, train, own, modes[train])
    return [f"{visits.name(row)} at {visits.places[visits.place[row]].name}" for own in waits.values() for row in own]


def _usual_times(visits: Visits) -> Seconds:
    """For each row's leg: the median of its section's trains, or its own time if they are few."""
    legs = np.flatnonzero(visits.lane >= 0)
    section, times = visits.lane[legs] // 2, np.zeros(len(visits.lane))
    own = visits.arrival[legs + 1] - visits.departure[legs]
    trains: Indices = np.bincount(section)
    medians = own[np.lexsort((own, section))][(trains.cumsum() - trains)[section] + trains[section] // 2]
    times[legs] = np.where(trains[section] >= _FEWEST_TRAINS, medians, own)
    return times


def _stop(visits: Visits, network: Network, train: int, waits: dict[int, tuple[float, float]], mode: str) -> None:
    movement, rows = visits.movements[train], slice(visits.firsts[train], visits.firsts[train + 1])
    old, stops = movement.timing, visits.stops[rows].copy()
    given = np.column_stack((visits.arrival[rows], visits.departure[rows]))
    given[~stops & ~old.timetabled] = np.nan
    for row, times in waits.items():
        stops[row - rows.start], given[row - rows.start] = True, times
    dwell = np.zeros(len(stops))
    way = old.trajectory.places, tuple(stops.tolist())
    trajectory, events = published_run(network, *way, old.trajectory.declared, MODES[mode], given.reshape(1, -1), dwell)
    events = filled_in(events, trajectory.running, dwell, None)
    movement.timing, movement.row = Timing(trajectory, (events - movement.at).round(6), old.timetabled, old.named), 0
