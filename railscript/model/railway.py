"""What a `.rail` file declares."""

from collections.abc import Mapping

import attrs

from railscript.model.study import Study
from railscript.model.timetable import Timetable


@attrs.frozen
class Resource:
    """Track that one train holds at a time."""

    name: str


@attrs.frozen
class Area:
    """A named set of resources, with its patterns expanded."""

    name: str
    resources: tuple[str, ...]


@attrs.frozen
class Hold:
    """A blocking time of a route, counted from the train's `at`."""

    resource: str
    start: float
    end: float


@attrs.frozen
class Route:
    name: str
    holds: tuple[Hold, ...]


@attrs.frozen
class Train:
    """A train's declaration. Its holds are in the model's timetable."""

    name: str
    route: str | None = None
    """None where the train has holds of its own or was imported."""
    at: float | None = None
    """None where the train was imported."""


@attrs.frozen(kw_only=True, eq=False, repr=False)
class Model:
    """Everything in a file, its includes and its imports. Each mapping is by name."""

    resources: Mapping[str, Resource]
    areas: Mapping[str, Area]
    routes: Mapping[str, Route]
    trains: Mapping[str, Train]
    timetable: Timetable
    studies: Mapping[str, Study]
    notes: tuple[str, ...] = ()
    """What the importers assumed."""

    def __repr__(self) -> str:
        kinds = ("resources", "areas", "routes", "trains", "studies")
        return f"<Model: {', '.join(f'{len(getattr(self, kind))} {kind}' for kind in kinds)}>"
