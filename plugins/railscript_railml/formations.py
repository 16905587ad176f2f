"""The length and top speed of what a trainPart runs with."""

from typing import NamedTuple

from railscript_railml.element import Element, by_id
from railscript_railml.names import labels

_MAX_LENGTH, _MAX_SPEED = 100_000, 3600


class Formation(NamedTuple):
    name: str
    length: float | None
    speed: float | None
    """In km/h."""


_UNKNOWN = Formation("", None, None)


class Formations:
    def __init__(self, root: Element) -> None:
        self._vehicles = by_id(root.all("rollingstock/vehicles/vehicle"))
        self._formations = by_id(root.all("rollingstock/formations/formation"))
        self._names = labels(list(self._formations.values()), "code", "name")
        self._read: dict[Element, Formation] = {}
        for each in (*self._vehicles.values(), *self._formations.values()):
            each.read = False

    def of(self, part: Element) -> Formation | None:
        if not (use := part.first("formationTT")):
            return None
        known = Formation(use.get("formationRef") or "formation", None, None)
        # Without any formations, the file refers to those of another.
        if use.get("formationRef") and self._formations:
            known = self._formation(use.target("formationRef", self._formations, "formation"))
        return _as_given(use, known)

    def _formation(self, element: Element) -> Formation:
        if element not in self._read:
            element.read = True
            members: list[Formation | None] = []
            for each in element.all("trainOrder/vehicleRef") if self._vehicles else ():
                vehicle = each.target("vehicleRef", self._vehicles, "vehicle")
                vehicle.read = True
                members += [_as_given(vehicle, _UNKNOWN)] * round(each.optional("vehicleCount", 0, 1000) or 1)
            summed = coupled(members) or _UNKNOWN
            if (summed.length or 0) > _MAX_LENGTH:
                raise element.error("the formation is longer than 100 km", "give its vehicles' lengths in metres")
            self._read[element] = _as_given(element, summed._replace(name=self._names[element]))
        return self._read[element]


def coupled(members: list[Formation | None]) -> Formation | None:
    """It has a length only if all its members have one."""
    if not (known := [each for each in members if each]):
        return None
    lengths = [each.length for each in known if each.length]
    speed = min((each.speed for each in known if each.speed), default=None)
    return Formation(
        "+".join(each.name for each in known), sum(lengths) if len(lengths) == len(members) else None, speed
    )


def _as_given(element: Element, otherwise: Formation) -> Formation:
    """Producers write 0 for a value that they do not know."""
    length, speed = element.optional("length", 0, _MAX_LENGTH) or 0, element.optional("speed", 0, _MAX_SPEED) or 0
    return Formation(
        otherwise.name, length if length >= 1 else otherwise.length, speed if speed >= 1 else otherwise.speed
    )
