"""The HTML report against the text output."""

from pathlib import Path

import timetables
from harness import RAILSCRIPT, SHARED, compare, measure


def run(folder: Path) -> None:
    timetables.write_national_day(folder / "day.csv", 20_000, alike=False)
    studies = {"national day": 'import csv "day.csv"'}
    if (sbb := SHARED / "data/sbb").exists():
        studies["SBB instance 03"] = f'import sbb "{sbb}/instance_03.json" {{ solution "{sbb}/solution_03.json" }}'
    for name, statement in studies.items():
        (study := folder / "report.rail").write_text(f"{statement}\nstudy s {{ period 24h; run maxplus }}\n")
        page, text = folder / "report.html", [*RAILSCRIPT, "run", study]
        found = measure({"html": [*text, "-o", page], "text": text}, rounds=3)
        compare(f"{name}, HTML / text", found["html"], found["text"], 3)
        megabytes = page.stat().st_size / 1e6
        print(f"{'  its size':<42}{megabytes:6.2f} MB  (target 10: {'met' if megabytes <= 10 else 'MISSED'})")
