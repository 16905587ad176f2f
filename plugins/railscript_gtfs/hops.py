"""The runs from one stop to the next, measured along shapes.txt or else in a straight line."""

import math
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import polars as pl

from railscript.plugin import ImportContext, counted, listed
from railscript_gtfs.feed import Feed
from railscript_gtfs.fields import among, degrees, invalid, placeholder, repeated, whole
from railscript_gtfs.geometry import Curve, Points, distance, on_earth
from railscript_gtfs.skipped import warn_of
from railscript_gtfs.stop_times import UNTIMED, StopTime
from railscript_gtfs.strays import mended
from railscript_gtfs.table import Check, Fault
from railscript_gtfs.trips import DaySchedule, Trip

NEAR_SHAPE = 300.0
"""A station further from a shape than this is not on it."""
_LEAP = 20_000.0
_MOST_FITS = 5_000_000
"""Stops times shape points, which bounds the memory for fitting one to the other."""

StationPair = tuple[str, str]


class StationHop(NamedTuple):
    ends: StationPair
    length: float
    shape: Curve | None
    """From the first end to the second."""
    rail: bool
    time: float = 0.0
    """Of the quickest run, or 0 if that is not known."""

    @property
    def drawn(self) -> Curve | None:
        """A shape that only joins the stops, or leaps most of a long way, says nothing of the way between them."""
        shape = self.shape
        if not shape or shape.length <= shape.chord + 1.0:
            return None
        is_leap = shape.length > _LEAP and shape.longest_step > max(_LEAP, 0.75 * shape.length)
        return None if is_leap else shape

    def reversed(self) -> "StationHop":
        return self._replace(ends=self.ends[::-1], shape=self.shape and self.shape.reversed())


class CallSequence(NamedTuple):
    """The trips that call at the same stations, with the calls of one of them."""

    stations: tuple[str, ...]
    calls: list[StopTime]
    trips: list[Trip]

    def time(self, first: int, last: int) -> int:
        """From one of its calls to a later one, or 0 if that is not known."""
        departure, arrival = self.calls[first].departure, self.calls[last].arrival
        return 0 if UNTIMED in (departure, arrival) else arrival - departure


def pair(first: str, second: str) -> StationPair:
    return (first, second) if first < second else (second, first)


def measure_hops(
    context: ImportContext,
    feed: Feed,
    schedule: DaySchedule,
    runs: Sequence[CallSequence],
    points: Mapping[str, Points],
) -> dict[StationPair, StationHop]:
    """Each takes the shape with the most trips that fits it. shape_dist_traveled has no unit, so it is not used."""
    hops: dict[StationPair, StationHop] = {}
    uses: Counter[tuple[str, tuple[str, ...]]] = Counter()
    users: dict[str, Trip] = {}
    for run in runs:
        rail = any(trip.line.mode == "rail" for trip in run.trips)
        for index, (start, end) in enumerate(pairwise(run.stations)):
            time = run.time(index, index + 1)
            if (hop := hops.get(key := pair(start, end))) is None:
                hops[key] = StationHop((start, end), distance(points[start], points[end]), None, rail, time)
            elif (rail and not hop.rail) or 0 < time < (hop.time or math.inf):
                hops[key] = hop._replace(rail=rail or hop.rail, time=min(filter(None, (time, hop.time)), default=0))
        uses.update((trip.shape, run.stations) for trip in run.trips if trip.shape)
        users |= {trip.shape: trip for trip in run.trips if trip.shape and trip.shape not in users}
    shapes, faults = _read_shapes(context, feed, users) if users else ({}, {})
    for name, trip in users.items():
        if name not in shapes and name not in faults:
            cause, hint = f"shape_id '{name}' has no line in shapes.txt", "correct it, or add the shape's points"
            faults[name] = schedule.fault(trip, "shape_id", cause, hint)
    warn_of(context, faults, "shape", "could not use")
    by_stations = {run.stations: run for run in runs}
    drawn = [(name, by_stations[stations]) for (name, stations), _ in uses.most_common() if name in shapes]
    _measure_along_shapes(context, hops, drawn, shapes, points)
    return hops


def _measure_along_shapes(
    context: ImportContext,
    hops: dict[StationPair, StationHop],
    drawn: Sequence[tuple[str, CallSequence]],
    shapes: Mapping[str, Points],
    points: Mapping[str, Points],
) -> None:
    shortened: dict[StationPair, str] = {}
    refused: dict[StationPair, str] = {}
    for name, run in drawn:
        keys = [pair(*ends) for ends in pairwise(run.stations)]
        if all(hops[key].shape for key in keys):
            continue
        times = _most_times(run)
        top_speed = max(distance(points[a], points[b]) / time for (a, b), time in zip(keys, times, strict=True))
        for index, piece in _cut(shapes[name], run.stations, points):
            if (hop := hops[key := keys[index]]).shape:
                continue
            if (curve := mended(piece, times[index], top_speed)) is None:
                refused.setdefault(key, f"{_described(name, key, piece)}, for {times[index] / 60:.0f} min")
                continue
            ends = run.stations[index], run.stations[index + 1]
            hops[key] = hop._replace(ends=ends, length=max(curve.length, hop.length), shape=curve)
            if curve is not piece:
                shortened[key] = f"{_described(name, key, piece)}, now {hops[key].length / 1000:,.1f} km"
    for found, effect in (
        (shortened, "left out points that lie far off the line or double back"),
        (refused, "ignored shapes that are too long for the running time"),
    ):
        if found:
            message = f"shapes.txt: {effect}, between {counted(len(found), 'pair')} of stops"
            hint = "correct the shape, or give the section's length in 'network gtfs'"
            context.warn(f"{message}: {listed([f'({each})' for each in found.values()], 3)}", hint=hint)


def _described(shape: str, ends: StationPair, piece: Curve) -> str:
    return f"'{shape[:80]}' has {piece.length / 1000:,.1f} km on {' -- '.join(ends)}"


def _most_times(run: CallSequence) -> list[int]:
    """For each hop, the time between the nearest calls that have one."""
    timed = [number for number, call in enumerate(run.calls) if call.arrival != UNTIMED]
    return [max(1, run.time(first, last)) for first, last in pairwise(timed) for _ in range(first, last)]


def _read_shapes(
    context: ImportContext, feed: Feed, names: Collection[str]
) -> tuple[dict[str, Points], dict[str, Fault]]:
    columns = ("shape_id", "shape_pt_lat", "shape_pt_lon", "shape_pt_sequence")
    table = feed.table("shapes.txt", columns, keep=names.__contains__)
    rows = table.frame.with_columns(
        north=degrees("shape_pt_lat", 90), east=degrees("shape_pt_lon", 180), sequence=whole("shape_pt_sequence")
    )
    nowhere = placeholder(rows).fill_null(False)
    no_place = Check(nowhere, "shape_pt_lat", "the point lies at 0, 0", "give its position, or remove the row")
    warn_of(context, table.faults(rows.filter(nowhere), "shape_id", [no_place]), "shape", "left out points of")
    rows = rows.filter(~nowhere)
    checks = [
        invalid(pl.col("north").is_null(), "shape_pt_lat", "a latitude", "give it in degrees"),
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


def _cut(shape: Points, stations: Sequence[str], points: Mapping[str, Points]) -> Iterator[tuple[int, Curve]]:
    """The piece of the shape for each hop whose ends lie on it, with the number of the hop."""
    stride = -(-len(shape) * len(stations) // _MOST_FITS)
    curve, wanted = Curve(np.vstack([shape[:-1:stride], shape[-1]])), np.array([points[name] for name in stations])
    feet = curve.feet_in_order(wanted)
    if max(foot.off for foot in feet) > NEAR_SHAPE:
        # Some feeds use one shape for both directions.
        back = curve.reversed().feet_in_order(wanted)
        if sum(foot.off for foot in back) < sum(foot.off for foot in feet):
            curve, feet = curve.reversed(), back
    for index, (first, second) in enumerate(pairwise(feet)):
        if max(first.off, second.off) <= NEAR_SHAPE and first.along < second.along:
            yield index, curve.between(first.along, second.along)
