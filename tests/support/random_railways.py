"""Seeded, fictive railways: a main line with a branch, and trains over parts of it."""

import random

import attrs

from railscript.plugin import spell_clock

STOCK = """\
stock quick { length 120m; speed 140km/h; acceleration 0.8m/s2; braking 0.8m/s2 }
stock heavy { length 400m; speed 80km/h; acceleration 0.3m/s2; braking 0.4m/s2 }
"""
MAIN = "ABCDE"


@attrs.frozen
class Railway:
    stations: dict
    """Their tracks."""
    sections: dict
    """By their ends: the metres, tracks and blocks."""
    trains: tuple
    """Each has a name, a stock, a departure and its stops."""

    def text(self, *, rename=str, later=0, shuffle=None, more="", series=""):
        parts = [f"station {rename(name)} {{ tracks {tracks} }}" for name, tracks in self.stations.items()]
        sections = [
            f"section {rename(a)} -- {rename(b)} {metres}m {{ tracks {tracks}; block {metres // blocks + 1}m }}"
            for (a, b), (metres, tracks, blocks) in self.sections.items()
        ]
        trains = [
            f"train {rename(name)} {{ stock {stock}; at {spell_clock(at + later)}; "
            f"{'; '.join(f'call {rename(stop)}' for stop in stops)}; {series} }}"
            for name, stock, at, stops in self.trains
        ]
        for statements in (parts, sections, trains) if shuffle else ():
            shuffle(statements)
        return "\n".join([STOCK, "network n { dwell 40s", *parts, *sections, more, "}", *trains, ""])


def random_train(chance, name, within=3600):
    way = chance.choice([MAIN, MAIN, MAIN[1:4], "ABCF"])[:: chance.choice([1, -1])]
    stops = way if chance.random() < 0.5 else way[0] + way[-1]
    return name, chance.choice(["quick", "quick", "heavy"]), 7 * 3600 + chance.randrange(within), stops


def random_railway(seed, *, trains=6, tracks=None):
    chance = random.Random(seed)
    tracks = tracks or chance.choice([1, 2, 2])
    sections = {
        ends: (chance.randrange(1500, 7000), tracks, chance.randint(1, 4)) for ends in ("AB", "BC", "CD", "DE", "CF")
    }
    stations = {name: chance.choice([tracks, 2, 3, 4]) for name in "BCD"} | dict.fromkeys("AEF", 4)
    return Railway(stations, sections, tuple(random_train(chance, f"t{number}") for number in range(trains)))
