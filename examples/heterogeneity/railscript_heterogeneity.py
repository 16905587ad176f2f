"""`run heterogeneity`: how unevenly trains follow each other on each resource."""

import attrs
import numpy as np

from railscript.model import Area
from railscript.plugin import (
    Bars,
    Column,
    Context,
    InputError,
    Method,
    Metric,
    Ratio,
    Result,
    Table,
    Unit,
    format_percent,
    hookimpl,
    option,
)


@attrs.frozen
class Options:
    area: Area | None = option(None, help="Keep only the holds in this area.")
    limit: Ratio = option(0.5, minimum=0, maximum=1, help="Resources above this count as uneven.")


def find_headways(context: Context, options: Options) -> dict[str, np.ndarray]:
    """The times between the starts of holds, on each resource that has two of them."""
    timetable = context.timetable(options.area)
    starts = np.split(timetable.start, timetable.first_holds[1:-1])
    headways = {name: np.diff(own) for name, own in zip(timetable.resources, starts, strict=True) if len(own) > 2}
    if not headways:
        raise InputError("no resource is held three times", hint="add trains, or lengthen the period")
    return headways


def heterogeneity(headways: np.ndarray) -> float:
    """0 where all are equal, and near 1 where long and very short ones take turns."""
    shorter, longer = np.minimum(headways[:-1], headways[1:]), np.maximum(headways[:-1], headways[1:])
    return 1 - float(np.divide(shorter, longer, out=np.ones(len(longer)), where=longer > 0).mean())


def run(context: Context, options: Options) -> Result:
    headways = find_headways(context, options)
    found = {name: heterogeneity(own) for name, own in headways.items()}
    names = sorted(found, key=found.get, reverse=True)
    values = [found[name] for name in names]
    columns = [
        Column("resource", names, label="Resource"),
        Column("heterogeneity", values, Unit.FRACTION, label="Heterogeneity"),
        Column("shortest_headway_s", [headways[name].min() for name in names], Unit.SECONDS, label="Shortest headway"),
    ]
    limits = [options.limit] * len(names)
    return Result(
        summary=f"Trains are most uneven on {names[0]}: a heterogeneity of {format_percent(values[0])}.",
        metrics=[
            Metric("heterogeneity", values[0], Unit.FRACTION, headline="worst"),
            Metric("uneven_resources", sum(value > options.limit for value in values), label="Over the limit"),
        ],
        tables=[Table("resources", columns, title="Resources, most uneven first")],
        figures=[Bars("resources", "Heterogeneity", labels=names, values=values, limits=limits, unit=Unit.FRACTION)],
        notes=["Heterogeneity is 1 minus the mean ratio of the shorter to the longer of two headways in a row."],
    )


@hookimpl
def railscript_methods() -> list[Method[Options]]:
    summary = "how unevenly trains follow each other on each resource"
    return [Method(name="heterogeneity", summary=summary, options=Options, run=run, check=find_headways)]
