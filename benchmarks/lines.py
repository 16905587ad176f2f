"""Deriving holds and running `uic406` on a seeded, fictive network."""

import subprocess
import sys
from pathlib import Path

import numpy as np

from harness import RAILSCRIPT, compare, measure, memory

LINES = 10
STATIONS_PER_LINE = 30
STOCK = """\
stock local { length 120m; speed 140km/h; acceleration 0.8m/s2; braking 0.7m/s2 }
stock express { length 300m; speed 200km/h; acceleration 0.45m/s2; braking 0.6m/s2 }
signalling lights { setup 10s; sight 12s; release 6s; approach block; overlap 100m }
"""
AS_CSV = """\
import sys, railscript
t = railscript.load(sys.argv[1]).model.timetable
rows = zip(t.train.tolist(), t.resource.tolist(), t.start.tolist(), t.end.tolist())
with open(sys.argv[2], "w") as file:
    file.write("train,resource,start,end\\n")
    file.writelines(f"{t.trains[a]},{t.resources[b]},{c},{d}\\n" for a, b, c, d in rows)
"""


def write_network_days(path: Path, trains: int, *, alike: bool = False) -> None:
    """Ten double-track lines of 30 stations, joined in a row, with 200 trains a line each day.

    Every train is written out with all its calls and times, and has its own ends and stops, unless they are `alike`.
    """
    random = np.random.default_rng(1)
    text = [STOCK, "network country {", "  tracks 2; speed 160km/h; block 1500m; signalling lights; dwell 45s"]
    lengths = random.integers(20, 70, (LINES, STATIONS_PER_LINE)) / 10
    for line in range(LINES):
        for number in range(STATIONS_PER_LINE):
            text.append(f"  station S{line}.{number} {{ tracks {2 if number % 5 else 4} }}")
            before = f"S{line}.{number - 1}" if number else f"S{line - 1}.15"
            if line or number:
                text.append(f"  section {before} -- S{line}.{number} {lengths[line, number]}km")
    text.append("}")
    for train in range(trains):
        line, backward, slot = train % LINES, train // LINES % 2, train // (2 * LINES)
        first, last = (0, 29) if alike else (random.integers(8), random.integers(22, 30))
        places = np.arange(first, last + 1)[:: -1 if backward else 1]
        is_express = slot % 3 == 0
        stops = places % (1 + 4 * is_express) == 0 if alike else random.random(len(places)) < 0.9 - 0.6 * is_express
        # All trains of a line keep one pace, so that none conflicts.
        passing = np.cumsum(lengths[line] * 30 + 130).astype(int)
        times = 18_000 + slot // 100 * 86_400 + slot % 100 * 660 + (passing[-1] - passing if backward else passing)
        text.append(f"train T{train} {{ stock {'express' if is_express else 'local'}")
        for number, stop in zip(places, stops, strict=True):
            if stop or number in (first, last):
                arrival, departure = (_clock(times[number] + dwell) for dwell in (0, 45))
                text.append(f"  call S{line}.{number} arrive {arrival} depart {departure}")
        text.append("}")
    text.append(f"study day {{ period {trains // 2000 * 24}h; run uic406 }}")
    path.write_text("\n".join(text) + "\n")


def _clock(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def run(folder: Path) -> None:
    commands: dict[str, list[str | Path]] = {}
    for name in ("day", "alike"):
        write_network_days(folder / f"{name}.rail", 2_000, alike=name == "alike")
        commands[name] = [*RAILSCRIPT, "run", folder / f"{name}.rail"]
        subprocess.run([sys.executable, "-c", AS_CSV, folder / f"{name}.rail", folder / f"{name}.csv"], check=True)
        (folder / f"{name}-csv.rail").write_text(f'import csv "{name}.csv"\nstudy s {{ period 24h; run maxplus }}\n')
        commands[f"{name} as CSV"] = [*RAILSCRIPT, "run", folder / f"{name}-csv.rail"]
    found = measure(commands, rounds=5)
    compare("network day / maxplus on its holds", found["day"], found["day as CSV"], 3)
    compare("  with two stopping patterns", found["alike"], found["alike as CSV"], 3)


def run_tenfold(folder: Path) -> None:
    sizes = {"day": 2_000, "tenfold": 20_000}
    for name, trains in sizes.items():
        write_network_days(folder / f"{name}.rail", trains)
    found = measure({name: [*RAILSCRIPT, "run", folder / f"{name}.rail"] for name in sizes}, rounds=1)
    compare("ten times the trains / network day", found["tenfold"], found["day"], 12)
    memory("ten times the trains", found, 1.5)
