"""The runs from one stop to the next, measured along shapes.txt or else in a straight line."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import polars as pl

from railscript.plugin import ImportContext
from railscript_gtfs.feed import Feed
from railscript_gtfs.fields import among, degrees, invalid, placeholder, repeated, whole
from railscript_gtfs.geometry import Curve, Points, distance, on_earth
from railscript_gtfs.skipped import warn_of
from railscript_gtfs.stop_times import Call
from railscript_gtfs.table import Fault
from railscript_gtfs.trips import Schedule, Trip

NEAR_SHAPE = 300.0
"""A station further from a shape than this is not on it."""
_MOST_FITS = 5_000_000
"""Stops times shape points, which bounds the memory for fitting one to the other."""

Pair = tuple[str, str]


class Hop(NamedTuple):
    ends: Pair
    length: float
    shape: Curve | None
    """From the first end to the second."""
    rail: bool


class Run(NamedTuple):
    """The trips that call at the same stations, with the calls of one of them."""

    stations: tuple[str, ...]
    calls: list[Call]
    trips: list[Trip]


def pair(first: str, second: str) -> Pair:
    return (first, second) if first < second else (second, first)


def measure_hops(
    context: ImportContext, feed: Feed, schedule: Schedule, runs: Sequence[Run], points: Mapping[str, Points]
) -> dict[Pair, Hop]:
    """Each takes the shape with the most trips that fits it. shape_dist_traveled has no unit, so it is not used."""
    hops: dict[Pair, Hop] = {}
    uses: Counter[tuple[str, tuple[str, ...]]] = Counter()
    users: dict[str, Trip] = {}
    for run in runs:
        rail = any(trip.line.mode == "rail" for trip in run.trips)
        for start, end in pairwise(run.stations):
            if (key := pair(start, end)) not in hops:
                hops[key] = Hop((start, end), distance(points[start], points[end]), None, rail)
            elif rail and not hops[key].rail:
                hops[key] = hops[key]._replace(rail=True)
        uses.update((trip.shape, run.stations) for trip in run.trips if trip.shape)
        users |= {trip.shape: trip for trip in run.trips if trip.shape and trip.shape not in users}
    shapes, faults = _read_shapes(feed, users) if users else ({}, {})
    for name, trip in users.items():
        if name not in shapes and name not in faults:
            cause, hint = f"shape_id '{name}' has no line in shapes.txt", "correct it, or add the shape's points"
            faults[name] = schedule.fault(trip, "shape_id", cause, hint)
    warn_of(context, faults, "shape", "measured without")
    for (name, stations), _ in uses.most_common():
        if name in shapes and any(hops[pair(*ends)].shape is None for ends in pairwise(stations)):
            for ends, piece in _cut(shapes[name], stations, points):
                if (hop := hops[pair(*ends)]).shape is None:
                    hops[pair(*ends)] = Hop(ends, max(piece.length, hop.length), piece, hop.rail)
    return hops


def _read_shapes(feed: Feed, names: Collection[str]) -> tuple[dict[str, Points], dict[str, Fault]]:
    columns = ("shape_id", "shape_pt_lat", "shape_pt_lon", "shape_pt_sequence")
    table = feed.table("shapes.txt", columns, keep=names.__contains__)
    rows = table.frame.with_columns(
        north=degrees("shape_pt_lat", 90), east=degrees("shape_pt_lon", 180), sequence=whole("shape_pt_sequence")
    )
    nowhere = placeholder(rows)
    checks = [
        invalid(pl.col("north").is_null() | nowhere, "shape_pt_lat", "a latitude", "give it in degrees"),
        invalid(pl.col("east").is_null(), "shape_pt_lon", "a longitude", "give it in degrees"),
        invalid(pl.col("sequence").is_null(), "shape_pt_sequence", "a whole number", "number the points in order"),
        repeated("shape_id", "shape_pt_sequence"),
    ]
    faults = table.faults(rows, "shape_id", checks)
    rows = rows.filter(~among("shape_id", faults)).select("shape_id", "sequence", "north", "east")
    rows = rows.sort("shape_id", "sequence")
    firsts = rows["shape_id"].is_first_distinct().arg_true()
    parts = np.split(on_earth(rows["north"].to_numpy(), rows["east"].to_numpy()), firsts.to_numpy())[1:]
    shapes = zip(rows["shape_id"].gather(firsts), parts, strict=True)
    return {name: points for name, points in shapes if len(points) > 1}, faults


def _cut(shape: Points, stations: Sequence[str], points: Mapping[str, Points]) -> Iterator[tuple[Pair, Curve]]:
    """The piece of the shape for each hop whose ends lie on it."""
    stride = -(-len(shape) * len(stations) // _MOST_FITS)
    curve, wanted = Curve(np.vstack([shape[:-1:stride], shape[-1]])), np.array([points[name] for name in stations])
    feet = curve.feet_in_order(wanted)
    if max(foot.off for foot in feet) > NEAR_SHAPE:
        # Some feeds use one shape for both directions.
        back = curve.reversed().feet_in_order(wanted)
        if sum(foot.off for foot in back) < sum(foot.off for foot in feet):
            curve, feet = curve.reversed(), back
    for ends, (first, second) in zip(pairwise(stations), pairwise(feet), strict=True):
        if max(first.off, second.off) <= NEAR_SHAPE and first.along < second.along:
            yield ends, curve.between(first.along, second.along)
