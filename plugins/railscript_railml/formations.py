"""The length and top speed of what a trainPart runs with."""

import attrs

from railscript.plugin import Span
from railscript_railml.element import Element, by_id
from railscript_railml.names import labels, name_span
from railscript_railml.remarks import Remarks

_MAX_LENGTH, _MAX_SPEED = 100_000, 3600


@attrs.frozen
class Formation:
    name: str
    length: float | None
    speed: float | None
    """In km/h."""
    element: Element = attrs.field(eq=False)
    """For that of a train, the formationTT that names it."""


class Formations:
    def __init__(self, root: Element, remarks: Remarks) -> None:
        self._remarks = remarks
        self._vehicles = by_id(root.all("rollingstock/vehicles/vehicle"))
        self._formations = by_id(root.all("rollingstock/formations/formation"))
        self._names = labels(list(self._formations.values()), "code", "name")
        self._read: dict[Element, Formation] = {}
        for each in (*self._vehicles.values(), *self._formations.values()):
            each.read = False

    def of(self, part: Element) -> Formation | None:
        if not (use := part.first("formationTT")):
            return None
        known = Formation(use.get("formationRef") or "formation", None, None, use)
        # Without any formations, the file refers to those of another.
        if use.get("formationRef") and self._formations:
            known = self._formation(use.target("formationRef", self._formations, "formation"))
        return _as_given(use, known)

    def declaration_span(self, formation: Formation) -> Span:
        """The name in its `formation` element, or its formationTT if the file has none."""
        use = formation.element
        declared = self._formations.get(use.get("formationRef"))
        return name_span(declared, formation.name) if declared else use.span("formationRef")

    def elements_of(self, parts: list[Element]) -> list[Element]:
        """The formations and vehicles that these trainParts run with."""
        names = dict.fromkeys(use.get("formationRef") for part in parts for use in part.peek("formationTT"))
        formations = [self._formations[name] for name in names if name in self._formations]
        references = [each for formation in formations for each in formation.peek("trainOrder/vehicleRef")]
        return formations + [vehicle for each in references if self._vehicles for vehicle in self._family(each)]

    def _formation(self, element: Element) -> Formation:
        if element not in self._read:
            element.read = True
            members: list[Formation | None] = []
            for each in element.all("trainOrder/vehicleRef") if self._vehicles else ():
                vehicle = Formation("", None, None, each)
                for relative in reversed(self._family(each)):
                    vehicle = _as_given(relative, vehicle)
                members += [vehicle] * round(each.optional("vehicleCount", 0, 1000) or 1)
            whole = coupled(members) or Formation("", None, None, element)
            one = _as_given(element, attrs.evolve(whole, name=self._names[element]))
            length = one.length and one.length * round(element.optional("formationCount", 0, 1000) or 1)
            if (length or 0) > _MAX_LENGTH:
                raise element.error("the formation is longer than 100 km", "give its vehicles' lengths in metres")
            if not length and any(each and each.length for each in members):
                text = "no length is known for {}, since a vehicle lacks one"
                self._remarks.doubt(element, text, "give the formation or all its vehicles a length")
            self._read[element] = attrs.evolve(one, length=length)
        return self._read[element]

    def _family(self, reference: Element) -> list[Element]:
        """A vehicle, and then those from which it takes what it does not give itself."""
        family = [reference.target("vehicleRef", self._vehicles, "vehicle")]
        while name := family[-1].get("vehicleFamilyRef"):
            if name not in self._vehicles:
                text = "the result ignores the 'vehicleFamilyRef' of {}, which names no vehicle of the file"
                self._remarks.doubt(family[-1], text, "add that vehicle", "vehicleFamilyRef")
            if name not in self._vehicles or self._vehicles[name] in family:
                break
            family.append(self._vehicles[name])
        for each in family:
            each.read = True
        return family


def coupled(members: list[Formation | None]) -> Formation | None:
    """It has a length only if all its members have one."""
    if not (known := [each for each in members if each]):
        return None
    lengths = [each.length for each in known if each.length]
    speed = min((each.speed for each in known if each.speed), default=None)
    length = sum(lengths) if len(lengths) == len(members) else None
    return Formation("+".join(each.name for each in known), length, speed, known[0].element)


def _as_given(element: Element, otherwise: Formation) -> Formation:
    """Producers write 0 for a value that they do not know."""
    length, speed = element.optional("length", 0, _MAX_LENGTH) or 0, element.optional("speed", 0, _MAX_SPEED) or 0
    return Formation(
        otherwise.name, length if length >= 1 else otherwise.length, speed if speed >= 1 else otherwise.speed, element
    )
