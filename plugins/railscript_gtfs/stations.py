"""Which stops make one station, what it is called, and its platforms."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import count, pairwise, takewhile
from typing import NamedTuple

import numpy as np

from railscript.plugin import ImportContext
from railscript_gtfs.geometry import Points, distance
from railscript_gtfs.lines import FeedRoute
from railscript_gtfs.stops import FeedStop

MAX_PLATFORMS = 200
SAME_NAME_WITHIN = 500.0
SAME_PLACE_WITHIN = 100.0


class FeedStation(NamedTuple):
    name: str
    point: Points
    platforms: dict[str, str]
    """The name of the track at each of its stops that is a platform."""
    joined: bool
    """It is made of several stops that have no parent station."""
    row: int
    platform_rows: dict[str, int]
    """By stop."""


def find_stations(
    context: ImportContext, stops: Mapping[str, FeedStop], runs: Sequence[tuple[FeedRoute, tuple[str, ...]]]
) -> dict[str, FeedStation]:
    """The station of each stop. `runs` are the distinct sequences of stops."""
    visits: dict[str, set[int]] = defaultdict(set)
    for number, (_, run) in enumerate(runs):
        for stop in run:
            visits[stop].add(number)
    lines = {stop: {runs[number][0] for number in numbers} for stop, numbers in visits.items()}
    steps = {step for _, run in runs for step in pairwise(run)}
    groups = _groups(visits, [*_by_parent(stops, lines), *_by_position(stops, lines, visits, steps)])
    labels = []
    for group in groups:
        title, own = _title([stops[stop].name for stop in group]), {line for stop in group for line in lines[stop]}
        mode, line = "/".join(sorted({each.mode for each in own})), min(each.name for each in own)
        key = stops[group[0]].parent or group[0]
        labels.append((_plain(context, title) or "stop", mode, _plain(context, line), _plain(context, key)))
    stations: dict[str, FeedStation] = {}
    for name, group in zip(_unique(labels), groups, strict=True):
        members = {stop: stops[stop] for stop in group}
        point = np.mean([each.point for each in members.values()], axis=0)
        joined = len(group) > 1 and not stops[group[0]].parent
        platform_rows = {stop: each.platform_row for stop, each in members.items()}
        station = FeedStation(name, point, _platforms(context, members), joined, stops[group[0]].row, platform_rows)
        stations |= dict.fromkeys(group, station)
    return stations


def unused(name: str, taken: set[str]) -> str:
    """The name, with a number if it is taken. It is taken afterwards."""
    if name in taken:
        name = next(numbered for number in count(2) if (numbered := f"{name} ({number})") not in taken)
    taken.add(name)
    return name


def printable(context: ImportContext, text: str) -> str:
    return context.normal_name(" ".join(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text).split()))


def _plain(context: ImportContext, text: str) -> str:
    """Sections and their blocks are named with -- and ->."""
    return re.sub("-[->]+", "-", printable(context, text))


def _groups(stops: Iterable[str], pairs: Iterable[tuple[str, str]]) -> list[list[str]]:
    """The stops that chains of pairs join, sorted."""
    group = {stop: [stop] for stop in stops}
    for first, second in pairs:
        smaller, larger = sorted((group[first], group[second]), key=len)
        if smaller is not larger:
            larger += smaller
            group.update(dict.fromkeys(smaller, larger))
    return sorted(sorted(members) for stop, members in group.items() if stop == members[0])


def _by_parent(stops: Mapping[str, FeedStop], lines: Mapping[str, set[FeedRoute]]) -> Iterator[tuple[str, str]]:
    """A metro below a railway station has tracks of its own, unless the two share a stop."""
    first: dict[tuple[str, str], str] = {}
    for stop, own in lines.items():
        for line in own if stops[stop].parent else ():
            yield stop, first.setdefault((stops[stop].parent, line.mode), stop)


def _by_position(
    stops: Mapping[str, FeedStop],
    lines: Mapping[str, set[FeedRoute]],
    visits: Mapping[str, set[int]],
    steps: set[tuple[str, str]],
) -> Iterator[tuple[str, str]]:
    """Many feeds have a stop for each direction or platform, and no parent stations."""
    loose = [stop for stop in lines if not stops[stop].parent]
    for first, second in _near_pairs(loose, np.array([stops[stop].point for stop in loose]).reshape(-1, 3)):
        one, other = stops[first], stops[second]
        share_a_line = not lines[first].isdisjoint(lines[second])
        if one.name == other.name:
            share_a_mode = any(a.mode == b.mode for a in lines[first] for b in lines[second])
            same = share_a_line or (share_a_mode and bool(one.code and other.code))
        else:
            close = distance(one.point, other.point) <= SAME_PLACE_WITHIN
            # A train that turns back may call at one station twice, under two names.
            is_alias = one.name.startswith(f"{other.name} ") or other.name.startswith(f"{one.name} ")
            twice = is_alias and {(first, second), (second, first)}.isdisjoint(steps)
            same = close and share_a_line and (twice or visits[first].isdisjoint(visits[second]))
        if same:
            yield first, second


def _near_pairs(names: list[str], points: Points) -> Iterator[tuple[str, str]]:
    """A sweep along the axis on which the points lie furthest apart."""
    axis = points[:, int(np.ptp(points, axis=0).argmax())] if names else points[:, 0]
    order = axis.argsort()
    points, ends = points[order], axis[order].searchsorted(axis[order] + SAME_NAME_WITHIN, "right")
    for first in np.flatnonzero(ends > np.arange(len(ends)) + 1).tolist():
        gaps = np.linalg.norm(points[first + 1 : ends[first]] - points[first], axis=1)
        for second in order[first + 1 + np.flatnonzero(gaps <= SAME_NAME_WITHIN)]:
            yield names[order[first]], names[second]


def _title(names: list[str]) -> str:
    """The words with which all begin: `Aston` for `Aston northbound` and `Aston southbound`."""
    words = takewhile(lambda same: len(set(same)) == 1, zip(*map(str.split, names), strict=False))
    shared = " ".join(same[0] for same in words)
    return names[0] if len(set(names)) == 1 else shared.rstrip(" -,:(") or names[0]


def _unique(labels: list[tuple[str, str, str, str]]) -> Iterator[str]:
    """Each has a title, a mode, a line and an id. Namesakes are told apart by the first of these that can."""
    counts, taken = Counter(each[:size] for each in labels for size in (1, 2, 3)), set[str]()
    for each in labels:
        part = next((size - 1 for size in (1, 2, 3) if counts[each[:size]] == 1), 3)
        yield unused(each[0] if part == 0 or (part, each[1]) == (1, "rail") else f"{each[0]} ({each[part]})", taken)


def _platforms(context: ImportContext, members: Mapping[str, FeedStop]) -> dict[str, str]:
    """A lone stop without a code stands for its whole station, and so does one beside platforms with codes."""
    codes = {stop: _plain(context, each.code) for stop, each in members.items() if each.platform}
    if not any(codes.values()) and len({members[stop].platform for stop in codes}) > 1:
        codes = {stop: _plain(context, members[stop].platform) for stop in codes}
    tracks = {stop: code for stop, code in codes.items() if code}
    return tracks if len(set(tracks.values())) <= MAX_PLATFORMS else {}
