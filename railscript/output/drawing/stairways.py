"""Blocking-time stairways."""

from collections.abc import Iterator

import numpy as np

from railscript.derive import find_conflicts
from railscript.model import Timetable
from railscript.output.drawing.axes import Numbers, TimeFrame
from railscript.output.drawing.excerpts import excerpts
from railscript.output.drawing.svg import ORANGE, PURPLE, RED, TRAIN_COLOURS, Picture, dots, element, text, text_width
from railscript.output.running_order import resources_in_order
from railscript.plugin import Stairways

_MOST_CONFLICTS = 5_000
_THINNEST = 0.02


def train_colours(timetable: Timetable, set_apart: tuple[str, ...]) -> list[str]:
    """Trains that follow each other differ."""
    apart, turn = set(set_apart), np.argsort(np.argsort(timetable.train_rank)).tolist()
    colours = (TRAIN_COLOURS[number % len(TRAIN_COLOURS)] for number in turn)
    shades = (ORANGE, "#f2a93b")
    return [
        shades[n % 2] if name in apart else colour
        for name, colour, n in zip(timetable.trains, colours, turn, strict=True)
    ]


def draw_stairways(figure: Stairways) -> Iterator[Picture]:
    for timetable, remark in excerpts(figure.timetable, figure.focus):
        yield _draw(figure, timetable, figure.title + remark)


def _draw(figure: Stairways, timetable: Timetable, title: str) -> Picture:
    order = _rows(timetable)
    labels = [timetable.resources[resource] for resource in order]
    middles = (np.arange(len(order)) + 0.5) / len(order)
    frame = TimeFrame(labels, middles, float(timetable.start.min()), float(timetable.end.max()), clock=figure.clock)
    row = np.zeros(len(timetable.resources))
    row[order] = frame.rows
    pitch = (frame.y.last - frame.y.first) / len(order)
    height = round(pitch * (0.86 if pitch > 6 else 1), 2)
    left, top = frame.x(timetable.start), row[timetable.resource] - height / 2
    widths = (frame.x(timetable.end) - left).clip(min=_THINNEST)

    def boxes(*columns: Numbers) -> str:
        cells = zip(*(column.round(2).tolist() for column in columns), strict=True)
        return "".join(f"M{x} {y}h{width}v{height}h-{width}z" for x, y, width in cells)

    colours, by_train = train_colours(timetable, figure.set_apart), timetable.rows_by_train()
    content = [
        element("path", d=boxes(left[rows], top[rows], widths[rows]), fill=colour, data_train=name)
        for name, colour, rows in zip(timetable.trains, colours, by_train, strict=True)
    ]
    legend = [(TRAIN_COLOURS[0], "holds, a shade for each train")]
    if not set(figure.set_apart).isdisjoint(timetable.trains):
        legend.append((ORANGE, figure.set_apart_as))
    conflicts = find_conflicts(timetable, most=_MOST_CONFLICTS)
    if conflicts.count:
        starts = frame.x(conflicts.start)
        path = boxes(starts, top[conflicts.first], (frame.x(conflicts.end) - starts).clip(min=_THINNEST))
        content.append(element("path", d=path, fill=RED, stroke=RED, stroke_width=2, pointer_events="none"))
        if pitch < 10:
            spots = zip(starts.tolist(), row[timetable.resource[conflicts.first]].tolist(), strict=True)
            content.append(dots(spots, RED, 16, stroke_opacity=0.45, pointer_events="none"))
        legend.append((RED, "conflict"))
    whole, index = figure.timetable, timetable.resource_index
    marks = [
        (float(frame.x(whole.start[hold])), float(row[index[resource]]))
        for hold in figure.marked.tolist()
        if (resource := whole.resources[whole.resource[hold]]) in index
        and whole.trains[whole.train[hold]] in timetable.train_index
    ]
    content += [dots(marks, colour, size, pointer_events="none") for colour, size in (("white", 9), (PURPLE, 7))]
    if marks:
        legend.append((PURPLE, "the critical path passes to the next train"))
    names = [
        text(left[hold] + widths[hold] / 2, top[hold] + height / 2 + 4, name, "middle", fill="white")
        for name, rows in zip(timetable.trains, by_train, strict=True)
        if height > 11 and widths[hold := rows[widths[rows].argmax()]] > text_width(name) + 4
    ]
    return frame.picture(title, content, legend, names)


def _rows(timetable: Timetable) -> list[int]:
    """Where nearly every train has one hold, as on a station's tracks, the order is that of their declaration."""
    if len(timetable.train) < 1.2 * len(timetable.trains):
        return sorted(set(timetable.resource.tolist()))
    return resources_in_order(timetable)
