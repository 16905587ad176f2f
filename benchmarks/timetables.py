"""Seeded, fictive inputs for the benchmarks."""

from pathlib import Path

import numpy as np

RESOURCES_PER_LINE = 200
TRAINS_PER_LINE = 80
HOLDS_PER_TRAIN = 100


def write_national_day(path: Path, trains: int, *, alike: bool = False) -> None:
    """A conflict-free day of 100 holds a train and 2.5 resources a train, in order of departure.

    Each train runs over half of a line, at one of three speeds. With `alike`, a line's trains are all the
    same and touch on every resource, which is the worst case for critical paths.
    """
    random = np.random.default_rng(1)
    runs = []
    for line in range(trains // TRAINS_PER_LINE):
        block_times = np.full(RESOURCES_PER_LINE, 20) if alike else random.integers(12, 30, RESOURCES_PER_LINE)
        free = np.zeros(RESOURCES_PER_LINE, int)
        for number in range(TRAINS_PER_LINE):
            first = number % 2 * HOLDS_PER_TRAIN if alike or number < 2 else random.integers(HOLDS_PER_TRAIN + 1)
            blocks = np.arange(first, first + HOLDS_PER_TRAIN)
            running = (block_times[blocks] * (1 if alike else random.choice([1, 1.15, 1.3]))).astype(int)
            leaves = np.cumsum(running)
            start, end = leaves - running - 45, leaves + 12
            wanted = 18_000 + number * 750 + block_times[:first].sum() + random.integers(300)
            at = max(wanted, (free[blocks] - start).max())
            free[blocks] = end + at
            runs.append((at, f"L{line}-{number}", line * RESOURCES_PER_LINE + blocks, start + at, end + at))
    with path.open("w") as file:
        file.write("train,resource,start,end\n")
        for _, name, *columns in sorted(runs, key=lambda run: run[:2]):
            rows = zip(*(column.tolist() for column in columns), strict=True)
            file.writelines(f"{name},R{resource},{start},{end}\n" for resource, start, end in rows)


def write_long_rail(path: Path, lines: int) -> None:
    """Trains with holds of their own, one hold to a line."""
    random = np.random.default_rng(1)
    text = [f"resource {', '.join(f'r{10 * row + i}' for i in range(10))}" for row in range(499)]
    text.append("study day { period 24h; run maxplus }")
    while len(text) < lines:
        first, start = random.integers(4900), 0
        text.append(f"train T{len(text)} {{ at {random.integers(24):02}:{random.integers(60):02}")
        for resource in range(first, first + 48):
            text.append(f"  hold r{resource} {start}s..{start + random.integers(60, 200)}s")
            start += random.integers(20, 60)
        text.append("}")
    path.write_text("\n".join(text) + "\n")
