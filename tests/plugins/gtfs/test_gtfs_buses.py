"""Buses within rail routes, and trains within bus routes."""

import pytest

import railscript
from gtfs_feeds import feed, load, notes

pytestmark = pytest.mark.usefixtures("folder")


def two_trips(first="", second="", *, column="trip_route_type", kind=2):
    trips = f"route_id,service_id,trip_id,{column}\nr,daily,one,{first}\nr,daily,two,{second}\n"
    return feed({"one": "AB", "two": "BC"}, kind=kind) | {"trips": trips}


def trains(files, options=""):
    return set(load(files, options).model.trains)


@pytest.mark.parametrize(
    ("kind", "first", "second", "expected"),
    [(2, "", 3, {"one"}), (2, 109, 714, {"one"}), (3, "", 2, {"two"}), (2, 2, 1, {"one", "two"})],
)
def test_the_type_of_a_trip_overrides_that_of_its_route(kind, first, second, expected):
    assert trains(two_trips(first, second, kind=kind)) == expected


def test_the_note_counts_them_and_its_types_bring_them_back():
    files = two_trips("", 3)
    assert "on all days: 1 bus. 'types rail, metro, monorail, 3' includes them" in notes(load(files))
    assert trains(files, "types rail, metro, monorail, 3") == {"one", "two"}
    assert trains(files, "types bus") == {"two"}


def test_a_type_that_is_no_code_gets_a_warning():
    project = load(two_trips("", "coach"))
    assert set(project.model.trains) == {"one", "two"}
    assert "trips.txt row 3: trip_route_type 'coach' is not a code" in notes(project)


def test_a_route_whose_trips_are_all_buses_is_explained():
    with pytest.raises(railscript.InputError, match="all trips of the chosen routes another type") as raised:
        load(two_trips(3, 3))
    assert "types rail, metro, monorail, 3" in str(raised.value)


@pytest.mark.parametrize(
    ("name", "is_bus"),
    [("SEV 12", True), ("NAD", True), ("Bus7", True), ("Business 4", False), ("nad Labem", False), ("SEVERN", False)],
)
def test_a_trip_may_be_named_as_a_bus(name, is_bus):
    files = two_trips("Os 1", name, column="trip_short_name")
    assert ("two" not in trains(files)) == is_bus
    assert trains(files, "types rail, 714") == {"one", "two"}


@pytest.mark.parametrize(
    ("title", "is_bus"),
    [("Rail Replacement Bus", True), ("Schienenersatzverkehr", True), ("Connecting Service", False)],
)
def test_a_route_may_be_named_as_a_bus(title, is_bus):
    files = two_trips() | {"routes": f"route_id,route_long_name,route_type\nr,Coast,2\ns,{title},2\n"}
    files["trips"] = files["trips"].replace("r,daily,two", "s,daily,two")
    project = load(files)
    assert ("two" not in project.model.trains) == is_bus
    assert (f"buses are left out: 1 route ({title})" in notes(project)) == is_bus
    assert trains(files, "types rail, 714") == {"one", "two"}


def test_a_coach_is_known_by_its_stops():
    files = feed({"one": "AB", "two": "CD"})
    for stop in "CD":
        files["stops"] = files["stops"].replace(f"\n{stop},", f"\nStopPoint:OCECar TER-{stop},")
        files["stop_times"] = files["stop_times"].replace(f",{stop},", f",StopPoint:OCECar TER-{stop},")
    project = load(files)
    assert set(project.model.trains) == {"one"}
    assert "1 train on 1 route" in notes(project)
    assert "coach stops are left out: 1 trip" in notes(project)
    assert trains(files, "types rail, 714") == {"one", "two"}
