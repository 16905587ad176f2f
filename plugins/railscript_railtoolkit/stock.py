"""Trains as `stock`."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from railscript.plugin import listed, spell_name, suggest
from railscript_railtoolkit.document import YamlNode, spell
from railscript_railtoolkit.vehicles import ADHESION, TOP_SPEED, Vehicle, read_vehicle

MAX_VEHICLES = 1000
FREIGHT_BRAKING, PASSENGER_BRAKING = 0.225, 0.375

_ASSUMED = {
    "speed_limit": f"a limit of {TOP_SPEED:g} km/h",
    "rotation_mass": "1.09 if powered, else 1.06,",
    "mass_traction": "the whole mass",
    "tractive_effort": f"{ADHESION:g} of the driving weight at all speeds",
}


class Fleet:
    def __init__(self, entries: dict[str, YamlNode], fidelities: dict[YamlNode, str]) -> None:
        """`fidelities` has the `model_fidelity` of each train's file."""
        self._entries, self._fidelities = entries, fidelities
        self._read: dict[str, Vehicle] = {}
        self._used: set[str] = set()
        self._remarks: dict[str, list[str]] = defaultdict(list)

    def single_vehicles(self) -> list[str]:
        """For a file without trains."""
        if not (powered := [name for name in self._entries if self._vehicle(name).effort]):
            hint = "import the file with the trains, and name this one in its option 'vehicles'"
            raise next(iter(self._entries.values())).error("the file has no train and no powered vehicle", hint)
        self._remarks["the file has no trains, so these vehicles run alone"] = powered
        return [line for name in powered for line in self._stock(name, Counter([name]))]

    def train(self, name: str, train: YamlNode) -> list[str]:
        simple, fidelity = train.get("simplified_characteristics"), self._fidelities[train]
        if simple and (fidelity == "simplified" or not (self._entries and train.get("formation"))):
            if fidelity != "simplified" and train.get("formation"):
                message = f"the result ignores the 'formation' of the train {name}, and takes its simplified values"
                train["formation"].warn(message, "give its vehicles in version 2022.05, with the option 'vehicles'")
            train.skip_all_but("id", "simplified_characteristics")
            return _simplified(name, simple)
        train.skip_all_but("id", "formation")
        if factors := train.get("loading_factor"):
            message = f"the result ignores the 'loading_factor' of the train {name}, so it is fully loaded"
            factors.warn(message, "lower the 'load_limit' of its vehicles")
        formation = train["formation"]
        members = formation.elements("the vehicle's id")
        if len(members) > MAX_VEHICLES:
            raise formation.error(f"the train passes the limit of {MAX_VEHICLES:,} vehicles", "shorten it")
        for member in members:
            if member.text() not in self._entries:
                hint = "add it to 'vehicles', or name its file in the import: { vehicles \"wagons.yaml\" }"
                raise member.error(f"unknown vehicle '{member.text()}'", suggest(member.text(), self._entries, hint))
        counts = Counter(member.text() for member in members)
        if not any(self._vehicle(each).effort for each in counts):
            raise formation.error("the train has no powered vehicle", "add a traction unit or a multiple unit")
        return self._stock(name, counts)

    def _vehicle(self, name: str) -> Vehicle:
        if name not in self._read:
            self._read[name] = read_vehicle(self._entries[name])
        return self._read[name]

    def _stock(self, name: str, counts: Counter[str]) -> list[str]:
        self._used |= counts.keys()
        train = [self._vehicle(each) for each in counts.elements()]
        powered, speed = [each for each in train if each.effort], min(each.speed for each in train)
        if len(powered) > 1:
            self._remarks["all powered vehicles pull"].append(name)
        if not (braking := min((each.braking for each in train if each.braking), default=None)):
            passengers = any(each.kind in ("passenger", "multiple unit") for each in train)
            braking = PASSENGER_BRAKING if passengers else FREIGHT_BRAKING
            self._remarks[f"braking is taken as {braking} m/s2"].append(name)
        pulling = Counter(powered)
        speeds = sorted({at for each in pulling for at, _ in each.effort})
        # Without a point at the top speed, the curve would go on at constant power.
        speeds += [speed] * (speed > speeds[-1] + 0.005)
        points = [
            f"{spell(sum(n * each.force(at) for each, n in pulling.items()))}kN at {spell(at)}km/h" for at in speeds
        ]
        rotation = sum(each.rotation * each.empty for each in train) / sum(each.empty for each in train)
        resistance = [f"{spell(sum(term))}kN" for term in zip(*(each.resistance for each in train), strict=True)]
        return [
            f"stock {spell_name(name)} {{",
            f"  length {spell(sum(each.length for each in train))}m; speed {spell(speed)}km/h; "
            f"braking {spell(braking)}m/s2",
            f"  mass {spell(sum(each.loaded for each in train))}t; rotating-mass {spell(100 * (rotation - 1))}%",
            f"  resistance {', '.join(resistance)} at 100km/h",
            "  effort " + ",\n    ".join(", ".join(points[start : start + 5]) for start in range(0, len(points), 5)),
            "}",
            "",
        ]

    def notes(self) -> Iterator[str]:
        if self._used:
            yield "railtoolkit: vehicles carry their full load. Wagons resist after Strahl, and coaches after Sauthoff."
        remarks = defaultdict(list, self._remarks)
        for name in self._entries:
            if name not in self._used:
                remarks["skipped the vehicles that no train has"].append(name)
                continue
            for key in self._read[name].defaults:
                remarks[f"{_ASSUMED.get(key, '0')} is taken for a missing {key}"].append(name)
        yield from (f"railtoolkit: {remark}: {listed(names)}." for remark, names in remarks.items())


def _simplified(name: str, given: YamlNode) -> list[str]:
    given.skip_all_but("length", "speed_limit", "acceleration", "deceleration")
    properties = [
        f"length {spell(given['length'].number(0.001, 100_000, 'm'))}m",
        f"speed {spell(given['speed_limit'].number(1, 3600, 'km/h'))}km/h",
        f"acceleration {spell(given['acceleration'].number(0.001, 100, 'm/s2'))}m/s2",
        f"braking {spell(-given['deceleration'].number(-100, -0.001, 'm/s2'))}m/s2",
    ]
    return [f"stock {spell_name(name)} {{ {'; '.join(properties)} }}"]
