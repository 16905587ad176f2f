"""Time-distance diagrams."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from railscript.model import Model, Timetable
from railscript.model.columns import Indices
from railscript.output.drawing.axes import TimeFrame
from railscript.output.drawing.distance_axis import DistanceAxis
from railscript.output.drawing.excerpts import excerpts
from railscript.output.drawing.stairways import train_colours
from railscript.output.drawing.svg import ORANGE, TRAIN_COLOURS, Picture, element
from railscript.plugin import TimeDistance

_STANDS_AFTER = 3
"""Without a journey, a train is drawn as standing where it holds a resource that many times as long as usual."""


class _Visit(NamedTuple):
    place: str
    arrival: float
    departure: float


def draw_time_distance(figure: TimeDistance) -> Iterator[Picture]:
    for timetable, remark in excerpts(figure.timetable, figure.focus):
        yield _draw(figure, timetable, figure.title + remark)


def _draw(figure: TimeDistance, timetable: Timetable, title: str) -> Picture:
    model, by_train = figure.model, timetable.rows_by_train()
    ways = [_visits(model, timetable, name, rows) for name, rows in zip(timetable.trains, by_train, strict=True)]
    axis = DistanceAxis(dict.fromkeys(tuple(visit.place for visit in way) for way in ways), model.network)
    times = [time for way in ways for visit in way for time in visit[1:]]
    frame = TimeFrame(axis.labels, axis.positions, min(times), max(times), clock=True, least_height=300)
    apart, rows, content = set(figure.set_apart), frame.rows.round(2).tolist(), []
    for name, colour, way in zip(timetable.trains, train_colours(timetable, figure.set_apart), ways, strict=True):
        xs = frame.x(np.array([visit[1:] for visit in way])).round(2).tolist()
        steps, last = [], None
        for number, (start, end) in enumerate(axis.steps([visit.place for visit in way])):
            arrival, departure = xs[number]
            if start is None:
                steps.append(f"M{arrival} {rows[end]}")
            else:
                if start != last:
                    steps.append(f"M{xs[number - 1][1]} {rows[start]}")
                steps.append(f"L{arrival} {rows[end]}")
            if departure > arrival:
                steps.append(f"H{departure}")
            last = end
        width = 2 if name in apart else 1.2
        content.append(
            element("path", d="".join(steps), fill="none", stroke=colour, stroke_width=width, data_train=name)
        )
    legend = [(TRAIN_COLOURS[0], "trains")]
    if not apart.isdisjoint(timetable.trains):
        legend.append((ORANGE, figure.set_apart_as))
    return frame.picture(title, content, legend)


def _visits(model: Model, timetable: Timetable, name: str, rows: Indices) -> list[_Visit]:
    """The places of a network, or the signals of a route. Elsewhere, the resources, at the middle of their holds."""
    resources = [timetable.resources[resource] for resource in timetable.resource[rows].tolist()]
    places = [(model.resources[each].place if each in model.resources else None) or each for each in resources]
    train = model.trains.get(name)
    if train and train.journey and train.at is not None:
        journey, held = train.journey, set(places)
        if journey.places[0] not in model.network.places and journey.places[-2] in held:
            held.add(journey.places[-1])
        times = ((journey.arrivals + train.at).tolist(), (journey.departures + train.at).tolist())
        if visits := [visit for visit in map(_Visit, journey.places, *times) if visit.place in held]:
            return visits
    start, end = timetable.start[rows], timetable.end[rows]
    usual = float(np.median(end - start))
    margin = np.where(end - start > _STANDS_AFTER * usual, usual, end - start) / 2
    visits = list(map(_Visit, places, (start + margin).tolist(), (end - margin).tolist()))
    visits = [each for each in visits if each.place not in model.network.sections] or visits
    visits.sort(key=lambda each: each.arrival + each.departure)
    # A train that stands holds several resources at once. Its line must not run back in time between them.
    rising = np.maximum.accumulate([time for each in visits for time in each[1:]]).reshape(-1, 2).tolist()
    return [_Visit(each.place, *own) for each, own in zip(visits, rising, strict=True)]
