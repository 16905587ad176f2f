"""Writes railway.rail and timetable.rail beside this file: a fictive network with assumed times.

Each service takes the first free time, so the hour has no conflicts.
"""

import textwrap
from collections import defaultdict
from itertools import pairwise
from pathlib import Path

Hold = tuple[str, int, int]

# From west to east. Every train runs along one of these, or a part of it, in either direction.
MAIN = ["Westend", "Aspen", "Birch", "Centre", "Cedar", "Damson", "Eastend"]
HARBOUR = ["Centre", "Elm", "Fir", "Gorse", "Harbour"]
HILL = ["Summit", "Juniper", "Ivy", "Hazel", "Birch", "Centre"]
LAKE = ["Centre", "Cedar", "Larch", "Maple", "Oak", "Lakeside"]
SINGLE_TRACK = {*pairwise(HILL[:5]), *pairwise(LAKE[1:])}

# Name, stations, platform, seconds for a resource of open line, seconds at a stop, minutes between trains.
SERVICES = [
    ("Hill", HILL, "3", 18, 45, 30),
    ("Lake", LAKE, "4", 18, 45, 30),
    ("IC", MAIN, "1", 10, 0, 30),
    ("Local", MAIN, "2", 11, 30, 15),
    ("Port", HARBOUR, "5", 11, 30, 10),
    ("Shuttle", MAIN[3:], "6", 11, 30, 30),
    ("Feeder", MAIN[:3], "6", 11, 30, 20),
    ("Dock", HARBOUR[2:], "6", 9, 30, 20),
]
CROSSINGS = {"Ivy": 210, "Maple": 210}
BLOCKS, RESOURCES_PER_BLOCK = 5, 3
SETUP, RELEASE, MARGIN, HOUR = 25, 12, 15, 3600


def stairway(stations: list[str], eastbound: bool, platform: str, pace: int, dwell: int) -> list[Hold]:
    """A block is locked as a whole, and released resource by resource."""
    way, holds, now = "e" if eastbound else "w", [], SETUP

    def run_through(block: list[tuple[str, int]]) -> None:
        nonlocal now
        locked = now - SETUP
        for resource, seconds in block:
            now += seconds
            holds.append((resource, locked, now + RELEASE))

    def throat(station: str, side: str) -> list[tuple[str, int]]:
        # A flat junction: trains of the harbour line cross both main tracks.
        ways = "ew" if (station, side, platform) == ("Centre", "E", "5") and not eastbound else way
        return [(f"{station}.{side}{each}{number}", 6) for each in ways for number in (1, 2)]

    course = stations if eastbound else stations[::-1]
    for index, station in enumerate(course):
        track = platform if station in ("Centre", "Birch", "Cedar") else "1" if dwell == 0 else "2"
        stop = 60 if station == "Centre" else CROSSINGS.get(station, dwell)
        entry = throat(station, "W" if eastbound else "E") if index else []
        run_through([*entry, (f"{station}.P{way}{track}", 15 + stop)])
        if index + 1 < len(course):
            section = (station, course[index + 1])[:: 1 if eastbound else -1]
            single = section in SINGLE_TRACK
            name = f"{section[0]}-{section[1]}/{'s' if single else way}"
            line = [(f"{name}{number + 1}", pace) for number in range(BLOCKS * RESOURCES_PER_BLOCK)]
            line = line if eastbound else line[::-1]
            size = len(line) if single else RESOURCES_PER_BLOCK
            run_through(throat(station, "E" if eastbound else "W") + line[:size])
            for first in range(size, len(line), size):
                run_through(line[first : first + size])
    return holds


def first_free(holds: list[Hold], every: int, taken: dict[str, list[tuple[int, int]]]) -> int:
    for at in range(0, every, 10):
        wanted = [(r, at + lap + start, end - start) for lap in range(0, HOUR, every) for r, start, end in holds]
        if all(
            length + MARGIN <= (other - start) % HOUR <= HOUR - other_length - MARGIN
            for resource, start, length in wanted
            for other, other_length in taken[resource]
        ):
            for resource, start, length in wanted:
                taken[resource].append((start, length))
            return at
    raise ValueError(f"no free time for the route that begins on {holds[0][0]}")


def files() -> dict[str, str]:
    taken: dict[str, list[tuple[int, int]]] = defaultdict(list)
    routes, trains = [], []
    for name, stations, platform, pace, dwell, minutes in SERVICES:
        for eastbound in (True, False):
            route = f"{name}-{'east' if eastbound else 'west'}"
            holds = stairway(stations, eastbound, platform, pace, dwell)
            at = first_free(holds, minutes * 60, taken)
            lines = textwrap.wrap(
                "; ".join(f"hold~{r}~{start}s..{end}s" for r, start, end in holds), 116, break_on_hyphens=False
            )
            routes += [f"route {route} {{", *(f"  {line.rstrip(';')}".replace("~", " ") for line in lines), "}"]
            clock = f"07:{at // 60:02}:{at % 60:02}"
            trains.append(f"train {route} {{ route {route}; at {clock}; every {minutes}min; count {60 // minutes} }}")
    names = textwrap.wrap(", ".join(sorted(taken)), 108, break_on_hyphens=False)
    note = "# Written by generate.py. The railway is fictive, and all times are assumed.\n\n"
    return {
        "railway.rail": note + "\n".join([*(f"resource {line.rstrip(',')}" for line in names), "", *routes, ""]),
        "timetable.rail": note + "\n".join([*trains, ""]),
    }


if __name__ == "__main__":
    for file_name, text in files().items():
        (Path(__file__).parent / file_name).write_text(text, "utf-8")
