"""Small fictive GTFS feeds. Places are given in kilometres east and north of a point on the equator."""

import math
from pathlib import Path

import railscript

KILOMETRES_PER_DEGREE = 2 * math.pi * 6371.0088 / 360
STRAIGHT = {"A": (0, 0), "B": (3, 0), "C": (7, 0), "D": (12, 0)}
WEEK = "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
TWO_TRIPS = {"local": "A 07:00, B 07:04-07:05, C 07:10, D 07:16", "express": "A 07:30, D 07:39"}


def position(east, north):
    return f"{north / KILOMETRES_PER_DEGREE:.7f},{10 + east / KILOMETRES_PER_DEGREE:.7f}"


def feed(trips=TWO_TRIPS, places=STRAIGHT, *, kind=2, shapes=None, **files):
    """A trip is like 'A 07:00, B, C 07:10-07:12', or just its places, 'ABC'. A shape has its trip's name."""
    rows = []
    for trip, calls in trips.items():
        if "," not in calls and " " not in calls:
            calls = ", ".join(f"{place} {7 + number}:00" for number, place in enumerate(calls))
        for number, call in enumerate(calls.split(", ")):
            stop, _, times = call.partition(" ")
            times = [time + ":00" * (time.count(":") == 1) for time in times.split("-")]
            rows.append(f"{trip},{times[0]},{times[-1]},{stop},{5 * number}\n")
    shapes = shapes or {}
    points = [f"{name},{position(*point)},{n}\n" for name in shapes for n, point in enumerate(shapes[name])]
    return {
        "agency": "agency_id,agency_name\nfr,Fictive Rail\n",
        "routes": f"route_id,route_short_name,route_type\nr,R1,{kind}\n",
        "calendar": WEEK + "daily,1,1,1,1,1,1,1,20260302,20260329\n",
        "trips": "route_id,service_id,trip_id,shape_id\n"
        + "".join(f"r,daily,{trip},{trip * (trip in shapes)}\n" for trip in trips),
        "stops": "stop_id,stop_name,stop_lat,stop_lon\n"
        + "".join(f"{name},{name},{position(*place)}\n" for name, place in places.items()),
        "stop_times": "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n" + "".join(rows),
        "shapes": "shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence\n" + "".join(points),
    } | files


def edited(files, name, old, new):
    assert old in files[name]
    return files | {name: files[name].replace(old, new, 1)}


def write(files):
    """Into the folder `feed`, in place of what it held. A file that is None is left out."""
    Path("feed").mkdir(exist_ok=True)
    for old in Path("feed").iterdir():
        old.unlink()
    for name, content in files.items():
        if content is not None:
            Path(f"feed/{name}.txt").write_bytes(content if isinstance(content, bytes) else content.encode())


def load(files, options="", more=""):
    write(files)
    return railscript.loads(f'import gtfs "feed" {{ {options} }}\n{more}')


def times(project, name):
    """Each place of a train with its arrival and departure, in minutes after 07:00."""
    train = project.model.trains[name]
    events = zip(train.journey.places, train.journey.arrivals, train.journey.departures, strict=True)
    return [(place, *(round((train.at + time) / 60 - 420, 3) for time in both)) for place, *both in events]


def way(project, name):
    return "".join(project.model.trains[name].journey.places)


def lengths(project):
    """In kilometres, by the section's ends."""
    return {"".join(sorted(each.ends)): each.length / 1000 for each in project.model.network.sections.values()}


def notes(project):
    return " ".join(project.model.notes)
