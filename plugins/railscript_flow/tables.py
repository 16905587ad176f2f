"""The tables of the flow methods."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from railscript.plugin import Column, Table, Unit
from railscript_flow.arrays import Floats, Indices, ratio, sums, times
from railscript_flow.demand import CorridorDemand
from railscript_flow.estimate import FlowEstimate
from railscript_flow.sensitivity import Bottlenecks, Split


class PlaceConflicts(NamedTuple):
    occupation: Floats
    """By place."""
    by_arc: Floats
    """The share of trains that are delayed at its end."""
    by_flow: Floats
    """The share that are delayed anywhere."""


def _figures(name: str, values: Floats, unit: Unit = Unit.NONE, label: str | None = None) -> Column:
    """NaN stands for a missing value."""
    cells = [None if each != each else each + 0.0 for each in values.round(9).tolist()]
    return Column(name, cells, unit, label=label, decimals=1 if unit is Unit.NONE else None)


def _share(part: Floats, whole: Floats) -> Floats:
    return ratio(part, np.where(whole > 1e-9, whole, 0), np.nan)


def _ranked(name: str, columns: Sequence[Column], by: Floats, **shown: Any) -> Table:
    order = np.argsort(-np.nan_to_num(by.round(9)), kind="stable").tolist()
    ranked = [
        Column(each.name, [each.values[row] for row in order], each.unit, label=each.label, decimals=each.decimals)
        for each in columns
    ]
    return Table(name, ranked, **shown)


def corridors(
    name: str, found: FlowEstimate, split: Split, conflicts: PlaceConflicts | None, title: str | None
) -> Table:
    demand = found.demand
    forward, back = times(demand.by_direction, found.flows).reshape(-1, 2).T
    trains, served = forward + back, bool(demand.today.any())
    current = demand.today.sum(axis=1) if served else np.full(len(trains), np.nan)
    columns = [
        Column("corridor", [each.name for each in demand.corridors], label="Corridor"),
        _figures("trains", trains, label="Trains"),
        _figures("forward", forward, label="Forward"),
        _figures("back", back, label="Back"),
        _figures("current", current, label="Today" if served else None),
        _figures("used_share", _share(current, trains), Unit.FRACTION),
        _figures("available", trains - current),
        Column("unique", [False if each else found.exact or None for each in split.movable]),
        _figures("least", split.least),
        _figures("most", split.most),
    ]
    if conflicts:
        delayed = sums(demand.corridor, conflicts.by_flow * found.flows, len(trains))
        columns.append(_figures("delayed_share", _share(delayed, trains), Unit.FRACTION, "Delayed"))
    return _ranked(name, columns, trains, title=title, preview=10)


def _flow_names(demand: CorridorDemand) -> list[Column]:
    return [
        Column("corridor", [demand.corridors[flow.corridor].name for flow in demand.flows]),
        Column("path", demand.path_number),
        Column("direction", ["back" if flow.back else "forward" for flow in demand.flows]),
        Column("stock", [demand.layout.stock[flow.stock].name for flow in demand.flows]),
    ]


def flows(name: str, found: FlowEstimate, conflicts: PlaceConflicts | None) -> Table:
    columns = [*_flow_names(found.demand), _figures("trains", found.flows)]
    columns += [_figures("delayed_share", conflicts.by_flow, Unit.FRACTION)] if conflicts else []
    return _ranked(name, columns, found.flows)


def journeys(demand: CorridorDemand) -> Table:
    layout = demand.layout
    at_signals = np.where(layout.tracks[:, None] > 1, layout.running - layout.block_running, 0.0)
    running, dwell, waits = (demand.along(each) for each in (layout.running, layout.dwell, layout.onward + at_signals))
    parts = {"running_s": running, "dwell_s": dwell, "headway_s": waits, "best_s": running + dwell}
    columns = [
        _figures(name, each, Unit.SECONDS) for name, each in (parts | {"worst_s": running + dwell + waits}).items()
    ]
    effect = _figures("headway_effect", waits / (running + dwell + waits), Unit.FRACTION)
    return Table("journeys", [*_flow_names(demand), *columns, effect])


def paths(demand: CorridorDemand) -> Table:
    numbered = [(each.name, number + 1) for each in demand.corridors for number in range(len(each.paths))]
    lengths = np.array([each.length for each in demand.layout.sections])
    metres = np.array([lengths[demand.layout.arcs_along(path) // 2].sum() for path in demand.paths])
    columns = [
        Column("corridor", [name for name, _ in numbered]),
        Column("path", [number for _, number in numbered]),
        Column("places", [" -- ".join(path) for path in demand.paths]),
        _figures("length_m", metres, Unit.METRES),
    ]
    return Table("paths", columns)


def sections(name: str, found: FlowEstimate, loads: Floats, today: Floats) -> Table:
    layout = found.demand.layout
    forward, back = found.demand.trains_on_arcs(found.flows).reshape(-1, 2).T
    stretch: Indices = layout.track_part[::2]
    load, current = (np.fmax(each[: len(stretch)], each[stretch]) for each in (loads, today))
    columns = [
        Column("section", [each.name for each in layout.sections]),
        Column("from", [each.ends[0] for each in layout.sections]),
        Column("to", [each.ends[1] for each in layout.sections]),
        Column("tracks", layout.tracks[::2]),
        _figures("trains", forward + back),
        _figures("forward", forward),
        _figures("back", back),
        _figures("load", load, Unit.FRACTION),
        _figures("current_load", current, Unit.FRACTION),
    ]
    return _ranked(name, columns, load)


def places(name: str, found: FlowEstimate, loads: Floats, today: Floats, conflicts: PlaceConflicts | None) -> Table:
    layout, arriving = found.demand.layout, found.demand.trains_on_arcs(found.flows)
    own = slice(len(layout.sections), len(layout.sections) + len(layout.places))
    trains = sums(layout.entered, arriving, len(layout.places))
    columns = [
        Column("place", [each.name for each in layout.places]),
        Column("title", [each.title for each in layout.places]),
        _figures("trains", trains),
        _figures("load", loads[own], Unit.FRACTION),
        _figures("current_load", today[own], Unit.FRACTION),
    ]
    if conflicts:
        delayed = sums(layout.entered, arriving * conflicts.by_arc, len(trains))
        columns.append(_figures("occupation", conflicts.occupation, Unit.FRACTION))
        columns.append(_figures("delayed_share", _share(delayed, trains), Unit.FRACTION))
    return _ranked(name, columns, loads[own])


def bottlenecks(name: str, demand: CorridorDemand, found: Bottlenecks, loads: Floats, title: str, gain: str) -> Table:
    parts = [demand.layout.parts[part] for part in found.parts]
    columns = [
        Column("bottleneck", [each.name for each in parts], label="Bottleneck"),
        Column("kind", [each.kind for each in parts], label="Kind"),
        _figures("load", loads[found.parts], Unit.FRACTION, "Load"),
        _figures("gain", found.gains, label=gain),
        _figures("shadow_price", found.prices),
    ]
    return Table(name, columns, title=title if parts else None)


def convergence(name: str, found: FlowEstimate) -> Table:
    columns = [
        Column("step", range(1, len(found.steps) + 1)),
        Column("stage", [each.stage for each in found.steps]),
        _figures("total", np.array([each.total for each in found.steps])),
        _figures("change", np.array([each.change for each in found.steps], float), Unit.FRACTION),
        _figures("peak_load", np.array([each.peak_load for each in found.steps]), Unit.FRACTION),
    ]
    return Table(name, columns)
