"""One vehicle and its forces. Masses are in t, speeds in km/h and forces in kN."""

from bisect import bisect_right
from itertools import pairwise

import attrs

from railscript_railtoolkit.document import YamlNode

GRAVITY = 9.80665
ADHESION = 0.2
HEAD_WIND = 15.0
TOP_SPEED = 504.0
"""For a vehicle without a limit, as in TrainRuns.jl."""

_POWERED = ("traction unit", "multiple unit")
_COEFFICIENTS = ("base_resistance", "rolling_resistance", "air_resistance")


@attrs.frozen(kw_only=True, eq=False)
class Vehicle:
    entry: YamlNode
    kind: str
    length: float
    empty: float
    loaded: float
    speed: float
    braking: float | None
    rotation: float
    resistance: tuple[float, float, float]
    """The constant, linear and square term at 100 km/h."""
    effort: list[tuple[float, float]]
    defaults: list[str]
    """The keys that it lacks, and for which a value is assumed."""

    def node(self, key: str) -> YamlNode:
        """The value of that key, or the vehicle's id if the value is assumed."""
        return self.entry.get(key) or self.entry["id"]

    def force(self, speed: float) -> float:
        """Linear between the points, and constant beyond them."""
        after = bisect_right(self.effort, speed, key=lambda point: point[0])
        if after in (0, len(self.effort)):
            return self.effort[max(after - 1, 0)][1]
        (slower, force), (faster, next_force) = self.effort[after - 1 : after + 1]
        return force + (next_force - force) * (speed - slower) / (faster - slower)


def read_vehicle(entry: YamlNode) -> Vehicle:
    kind = entry["vehicle_type"].choice((*_POWERED, "passenger", "freight"))
    powered = kind in _POWERED
    # Strahl's formula has no linear term.
    terms = [key for key in _COEFFICIENTS if (kind, key) != ("freight", "rolling_resistance")]
    optional = ["speed_limit", "rotation_mass", *terms]
    if powered:
        optional += ["mass_traction", "tractive_effort"]
    entry.skip_all_but("id", "vehicle_type", "length", "mass", "load_limit", "a_braking", *optional)
    empty = entry["mass"].number(0.001, 20_000, "t")
    loaded = empty + entry.optional("load_limit", 0, 0, 20_000, "t")
    driving = entry.optional("mass_traction", empty, 0.001, empty, "t") if powered else 0.0
    base, rolling, air = (entry.optional(key, 0, 0, 1000, "permille") for key in _COEFFICIENTS)
    if powered:
        terms_in_t = _expanded(base * driving + rolling * (empty - driving), 0, air * empty, HEAD_WIND)
    elif kind == "passenger":
        terms_in_t = _expanded(base * loaded, rolling * loaded, air * loaded, HEAD_WIND)
    else:
        terms_in_t = _expanded(base * loaded, 0, air * loaded, 0)
    constant, linear, square = (term * GRAVITY / 1000 for term in terms_in_t)
    curve = entry.get("tractive_effort")
    if curve and not powered:
        message = f"the result ignores the 'tractive_effort' of the {kind} vehicle {entry['id'].text()}"
        curve.warn(message, "if it is powered, make it a traction unit or a multiple unit")
        curve = None
    assumed_effort = [(0.0, ADHESION * driving * GRAVITY)] if powered else []
    unneeded = "rolling_resistance" if driving == empty else None
    return Vehicle(
        entry=entry,
        kind=kind,
        length=entry["length"].number(0.001, 10_000, "m"),
        empty=empty,
        loaded=loaded,
        speed=entry.optional("speed_limit", TOP_SPEED, 1, 3600, "km/h"),
        braking=_braking(value) if (value := entry.get("a_braking")) else None,
        rotation=entry.optional("rotation_mass", 1.09 if powered else 1.06, 1, 10),
        resistance=(constant, linear, square),
        effort=_effort(curve) if curve else assumed_effort,
        defaults=[key for key in optional if not entry.get(key) and key != unneeded],
    )


def _expanded(constant: float, linear: float, air: float, wind: float) -> tuple[float, float, float]:
    """constant + linear v/100 + air ((v + wind)/100)², by powers of v/100."""
    return constant + air * (wind / 100) ** 2, linear + 2 * air * wind / 100, air


def _braking(value: YamlNode) -> float:
    if (rate := abs(value.number(-100, 100, "m/s2"))) < 0.001:
        raise value.error("the vehicle cannot brake", "write its rate in m/s2, like -0.4")
    return rate


def _effort(curve: YamlNode) -> list[tuple[float, float]]:
    rows = [(each, *each.row("speed", "force")) for each in curve.elements("the point")]
    points = [(round(v.number(0, 3600, "km/h"), 2), f.number(0, 1e8, "N") / 1000, each) for each, v, f in rows]
    points.sort(key=lambda point: point[0])
    for before, after in pairwise(points):
        if before[0] == after[0]:
            raise after[2].error("the curve has this speed twice", "give each speed one force")
    if max(force for _, force, _ in points) < 2:
        raise curve.error("the tractive effort is below 2,000 N at every speed", "give the forces in N, not in kN")
    return [(speed, force) for speed, force, _ in points]
