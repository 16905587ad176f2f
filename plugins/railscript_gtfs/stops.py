"""stops.txt: the stops at which the day's trains call."""

from collections.abc import Collection
from typing import Any, NamedTuple

import polars as pl

from railscript.plugin import ImportContext
from railscript_gtfs.feed import Feed
from railscript_gtfs.fields import among, dangling, degrees, invalid, placeholder, repeated, whole
from railscript_gtfs.geometry import Points, on_earth
from railscript_gtfs.skipped import warn_of
from railscript_gtfs.table import Fault

_STATION, _BOARDING_AREA = 1, 4
_POSITION_HINT = "give stop_lat and stop_lon in degrees, like 48.2 and 16.37"


class FeedStop(NamedTuple):
    parent: str
    """The id of its station, or ''."""
    name: str
    """That of its station, if it has one."""
    platform: str
    """Its id, or for a boarding area that of the platform."""
    code: str
    point: Points
    row: int
    """That of its station, if it has one."""
    platform_row: int


class FeedStops:
    def __init__(self, feed: Feed) -> None:
        optional = ("stop_name", "location_type", "parent_station", "platform_code")
        self._table = feed.table("stops.txt", ("stop_id", "stop_lat", "stop_lon"), optional)
        self.ids = self._table.frame["stop_id"]

    def read(self, context: ImportContext, used: Collection[str]) -> tuple[dict[str, FeedStop], dict[str, Fault]]:
        """Those that can be used, and the faults of the others."""
        table, wanted = self._table, set(used)
        for _ in ("platforms", "stations"):
            wanted |= set(table.frame.filter(among("stop_id", wanted))["parent_station"]) - {""}
        frame = table.frame.filter(among("stop_id", wanted)).with_columns(
            north=degrees("stop_lat", 90), east=degrees("stop_lon", 180), kind=whole("location_type")
        )
        checks = [
            repeated("stop_id"),
            invalid(pl.col("north").is_null() & (pl.col("stop_lat") != ""), "stop_lat", "a latitude", _POSITION_HINT),
            invalid(pl.col("east").is_null() & (pl.col("stop_lon") != ""), "stop_lon", "a longitude", _POSITION_HINT),
        ]
        faults = table.faults(frame, "stop_id", checks)
        frame = frame.filter(~among("stop_id", faults)).with_columns(north=pl.when(~placeholder(frame)).then("north"))
        orphans = table.faults(
            frame, "stop_id", [dangling("parent_station", ["", *wanted & set(self.ids)], "stops.txt")]
        )
        warn_of(context, orphans, "stop", "found no station for")
        rows = {row["stop_id"]: row for row in frame.iter_rows(named=True)}
        stations = {row["parent_station"] for row in rows.values()}
        stations |= {name for name, row in rows.items() if row["kind"] == _STATION}
        stops = {}
        for name in used:
            family = [name]
            while len(family) < 3 and family[-1] in rows and (parent := rows[family[-1]]["parent_station"]):
                family.append(parent)
            if fault := next(filter(None, map(faults.get, family)), None):
                faults[name] = fault
            elif stop := _stop([rows[each] for each in family if each in rows], family[-1], stations):
                stops[name] = stop
            else:
                cause = f"the stop '{name}' has no position"
                faults[name] = Fault(table, rows[name]["row"], "stop_lat", cause, _POSITION_HINT)
        return stops, {name: faults[name] for name in used if name not in stops}


def _stop(rows: list[dict[str, Any]], top: str, stations: Collection[str]) -> FeedStop | None:
    """From the stop's own row and those of its parents, of which `top` is the last."""
    placed = (row for row in rows if None not in (row["north"], row["east"]))
    if (position := next(placed, None)) is None:
        return None
    platform = rows[1] if rows[0]["kind"] == _BOARDING_AREA and len(rows) > 1 else rows[0]
    return FeedStop(
        parent=top if top in stations else "",
        name=next((row["stop_name"] for row in reversed(rows) if row["stop_name"]), top),
        platform="" if platform["stop_id"] == top and top in stations else platform["stop_id"],
        code=platform["platform_code"],
        point=on_earth(position["north"], position["east"]),
        row=rows[-1]["row"],
        platform_row=platform["row"],
    )
