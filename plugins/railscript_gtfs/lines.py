"""routes.txt and agency.txt: which of the feed's routes are wanted. Here they are lines, as `route` is taken."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import polars as pl

from railscript.plugin import ImportContext, InputError, listed, suggest
from railscript_gtfs.feed import Feed
from railscript_gtfs.fields import among, dangling, invalid, repeated, whole
from railscript_gtfs.modes import MODES, mode_of
from railscript_gtfs.options import GtfsOptions
from railscript_gtfs.road import REPLACEMENT_BUS, is_named_as_bus
from railscript_gtfs.skipped import warn_of
from railscript_gtfs.table import FeedTable

_NAMES = ("route_id", "route_short_name", "route_long_name")
_ON_RAILS = pl.col("code").is_in(MODES["rail"] | MODES["metro"] | MODES["monorail"] | MODES["tram"])


class FeedRoute(NamedTuple):
    id: str
    name: str
    mode: str


class FeedRoutes(NamedTuple):
    chosen: dict[str, FeedRoute]
    left_out: dict[str, str]
    """The mode of each other one."""
    named_as_buses: list[str]
    """The names of the routes among those that only their name shows to be buses."""
    of_trips: dict[str, FeedRoute]
    """For the wanted trips whose mode is not that of their route."""
    trips_left_out: dict[str, int]
    """The route_type of the other trips of chosen routes."""


def choose_lines(context: ImportContext, feed: Feed, trips: FeedTable, options: GtfsOptions) -> FeedRoutes:
    table = feed.table("routes.txt", ("route_id", "route_type"), ("agency_id", *_NAMES[1:]))
    every = table.frame.with_columns(code=whole("route_type"))
    no_code = invalid(pl.col("code").is_null(), "route_type", "a code", "write 2 for rail, 1 for metro or 3 for bus")
    table.require(every, [no_code])
    is_wanted = pl.col("code").is_in(options.codes())
    is_bus = is_named_as_bus(short_name="route_short_name", long_name="route_long_name") & _ON_RAILS
    named = every.filter(is_bus & is_wanted)
    every = every.with_columns(code=pl.when(is_bus).then(REPLACEMENT_BUS).otherwise("code"))
    typed = _own_types(context, trips, every)
    routes = every.filter(is_wanted | among("route_id", typed.filter(is_wanted)["route_id"]))
    if routes.is_empty():
        message = f"routes.txt has no route of the type {' or '.join(options.types)}"
        raise InputError(message, hint=_other_types(every), option="types")
    if not feed.has("agency.txt"):
        context.warn("the feed lacks agency.txt", hint="GTFS requires it; check that the feed is whole")
    agencies = feed.table("agency.txt", ("agency_name",), ("agency_id",)).frame
    if options.agencies:
        routes = _of_agencies(context, routes, agencies, options.agencies)
    if options.routes:
        for name in options.routes:
            if _named(context, routes, _NAMES, [name]).is_empty():
                raise _no_route(name, routes, _named(context, every, _NAMES, [name]), options)
        routes = _named(context, routes, _NAMES, options.routes)
    table.require(every.filter(among("route_id", routes["route_id"])), [repeated("route_id")])
    if any(agencies["agency_id"]):
        strays = table.faults(routes, "route_id", [dangling("agency_id", ["", *agencies["agency_id"]], "agency.txt")])
        warn_of(context, strays, "route", "found no agency for")
    chosen = {
        route: FeedRoute(route, short or long or route, mode_of(code))
        for route, short, long, code in routes.select(*_NAMES, "code").rows()
    }
    others = every.filter(~among("route_id", chosen)).select("route_id", "code")
    typed = typed.filter(among("route_id", chosen))
    if 0 < typed.filter(~is_wanted).height == trips.frame.filter(among("route_id", chosen)).height:
        hint = f"include them like this: types {', '.join(options.types)}, {typed['code'][0]}"
        message = "trips.txt gives all trips of the chosen routes another type, through trip_route_type or their name"
        raise InputError(message, hint=hint, option="types")
    return FeedRoutes(
        chosen,
        {route: mode_of(code) for route, code in others.rows()},
        [short or long for route, short, long in named.select(_NAMES).rows() if route not in chosen],
        {trip: chosen[route]._replace(mode=mode_of(code)) for trip, route, code in typed.filter(is_wanted).rows()},
        dict(typed.filter(~is_wanted).select("trip_id", "code").rows()),
    )


def _own_types(context: ImportContext, trips: FeedTable, routes: pl.DataFrame) -> pl.DataFrame:
    """The id, route and code of all trips of each route in which some trip has a type of its own."""
    given, is_bus = pl.col("trip_route_type") != "", is_named_as_bus(short_name="trip_short_name")
    marked = trips.frame.filter(given | is_bus)
    hint = "write 2 for rail or 3 for bus, or leave it empty"
    no_code = invalid(given & whole("trip_route_type").is_null(), "trip_route_type", "a code", hint)
    warn_of(context, trips.faults(marked, "trip_id", [no_code]), "trip", "used the route's type for")
    codes = routes.select("route_id", "code").unique("route_id", keep="first")
    rows = trips.frame.filter(among("route_id", marked["route_id"].unique()))
    own = pl.coalesce(whole("trip_route_type"), pl.when(is_bus & _ON_RAILS).then(REPLACEMENT_BUS), "code")
    return rows.join(codes, on="route_id", maintain_order="left").select("trip_id", "route_id", code=own)


def count_modes(modes: Sequence[str]) -> str:
    return listed([f"{count:,} {mode}" for mode, count in Counter(modes).most_common()])


def _named(context: ImportContext, frame: pl.DataFrame, columns: Sequence[str], names: Sequence[str]) -> pl.DataFrame:
    """An id goes before a name, which another row may share with it."""
    cells = [[context.normal_name(cell) for cell in row] for row in frame.select(columns).rows()]
    rows: set[int] = set()
    for name in filter(None, names):
        rows |= {n for n, row in enumerate(cells) if row[0] == name} or {
            n for n, row in enumerate(cells) if name in row
        }
    return frame[sorted(rows)]


def _of_agencies(
    context: ImportContext, routes: pl.DataFrame, agencies: pl.DataFrame, names: Sequence[str]
) -> pl.DataFrame:
    ids: set[str] = set()
    for name in names:
        found = set(_named(context, agencies, ("agency_id", "agency_name"), [name])["agency_id"])
        if not found:
            known = list(filter(None, [*agencies["agency_name"], *agencies["agency_id"]]))
            hint = suggest(name, known, f"it has {listed(agencies['agency_name'].to_list(), 12) or 'none'}")
            raise InputError(f"agency.txt has no agency '{name}'", hint=hint, option="agencies")
        # The routes of a feed's only agency need not name it.
        found |= set(routes["agency_id"]) if agencies.height == 1 else set()
        if found.isdisjoint(routes["agency_id"]):
            message = f"the agency '{name}' has no route of the chosen types in routes.txt"
            raise InputError(message, hint="name another agency, or add to 'types'", option="agencies")
        ids |= found
    return routes.filter(among("agency_id", ids))


def _no_route(name: str, routes: pl.DataFrame, elsewhere: pl.DataFrame, options: GtfsOptions) -> InputError:
    if elsewhere.is_empty():
        known = list(dict.fromkeys(cell for row in routes.select(_NAMES).rows() for cell in row if cell))
        hint = suggest(name, known, f"its ids include {listed(routes['route_id'].to_list(), 12)}")
        return InputError(f"routes.txt has no route '{name}'", hint=hint, option="routes")
    code = elsewhere["code"][0]
    cause, hint = f"has the route_type {code}", f"add it to the types, like: types {', '.join(options.types)}, {code}"
    if code in options.codes():
        cause, hint = "belongs to another agency", "add that to 'agencies'"
    return InputError(f"the route '{name}' {cause}", hint=hint, option="routes")


def _other_types(routes: pl.DataFrame) -> str:
    codes = sorted(set(routes["code"]))
    if not codes:
        return "the file has no rows; check that the feed is whole"
    return f"it has {count_modes([mode_of(code) for code in routes['code']])}; choose like this: types {codes[0]}"
