"""Scales and their ticks."""

import json
import math
import zlib
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from railscript.language.units import format_clock, format_number
from railscript.output.drawing.svg import (
    FAINT,
    PALE,
    TOP,
    WIDTH,
    Picture,
    element,
    line,
    margin_for,
    picture,
    shortened,
    text,
)
from railscript.plugin import Unit

Numbers = NDArray[np.float64]

TIME_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, 86400)
LABEL_HEIGHT = 12
_SHOWN_AS = {Unit.FRACTION: (100, " %"), Unit.SECONDS: (1, " s"), Unit.METRES: (1, " m"), Unit.SPEED: (3.6, " km/h")}


class Scale(NamedTuple):
    low: float
    high: float
    first: float
    """Where `low` is drawn."""
    last: float

    def __call__(self, values: Numbers | float) -> Numbers:
        shares: Numbers = (np.asarray(values) - self.low) / ((self.high - self.low) or 1)
        return self.first + shares * (self.last - self.first)


def ticks(low: float, high: float, unit: Unit, most: int = 8) -> Iterator[tuple[float, str]]:
    """Round values with their labels."""
    size, name = _SHOWN_AS.get(unit, (1, ""))
    least = (high - low) * size / most or 1.0
    power = 10 ** math.floor(math.log10(least))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)
    if unit is Unit.CLOCK:
        step = next((each for each in TIME_STEPS if each >= least), math.ceil(least / 86400) * 86400)
    for number in range(math.ceil(low * size / step - 1e-9), math.floor(high * size / step + 1e-9) + 1):
        label = format_number(number * step, 9) + name
        if unit is Unit.CLOCK:
            clock = format_clock(number * step)
            label = clock if step < 60 else clock[: -len(":00")]
        yield number * step / size, label


class TimeFrame:
    """Time from left to right, and named rows downward. The page can zoom into it."""

    def __init__(
        self,
        labels: Sequence[str],
        positions: Numbers,
        start: float,
        end: float,
        *,
        clock: bool,
        least_height: int = 60,
    ) -> None:
        """`positions` rise from 0 to 1."""
        self._labels, self._clock = labels, clock
        room = (end - start) / 100 or 1
        height = min(max(len(labels) * 26, least_height), max(420, len(labels) * 13), 860)
        self.x = Scale(start - room, end + room, margin_for(labels), WIDTH - 24)
        self.y = Scale(0, 1, TOP, TOP + height)
        self.rows = self.y(positions)

    def picture(
        self, title: str, content: Sequence[str], legend: Sequence[tuple[str, str]], names: Sequence[str] = ()
    ) -> Picture:
        """The `names` are left out in a zoom, which would stretch them."""
        x, y = self.x, self.y
        box = {"x": x.first, "y": y.first, "width": x.last - x.first, "height": y.last - y.first}
        # The name is the same only for the same box, so that pictures on one page do not clash.
        clip = f"clip{zlib.crc32(repr(box).encode())}"
        axes = []
        for value, label in ticks(x.low, x.high, Unit.CLOCK, 10):
            at = float(x(value))
            axes += [line(at, y.first, at, y.last), text(at, y.last + 16, label, "middle", fill=FAINT)]
        taken = -math.inf
        for label, at in zip(self._labels, self.rows.tolist(), strict=True):
            if at - taken >= LABEL_HEIGHT:
                axes += [line(x.first, at, x.last, at, PALE), text(x.first - 6, at + 4, shortened(label), "end")]
                taken = at
        frame = {
            "box": list(box.values()),
            "time": [x.low, x.high],
            "steps": TIME_STEPS,
            "labels": self._labels,
            "rows": self.rows.round(3).tolist(),
        }
        parts = [
            element("clipPath", element("rect", "", **box), id=clip),
            element("g", "".join(axes), class_="axes"),
            element("g", element("g", "".join(content), class_="zoomed"), clip_path=f"url(#{clip})"),
            element("g", "".join(names), class_="names", pointer_events="none"),
            element("rect", "", **box, fill="none", stroke=FAINT, stroke_width=0.5),
            text(
                x.last,
                y.last + 32,
                "time of day" if self._clock else "hours and minutes from the start",
                "end",
                fill=FAINT,
            ),
        ]
        return picture(title, y.last + 42, parts, legend, data_frame=json.dumps(frame, separators=(",", ":")))
