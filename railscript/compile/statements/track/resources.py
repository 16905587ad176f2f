"""`resource` and `area`."""

from railscript.compile.contents import Contents
from railscript.compile.scope import Scope
from railscript.compile.statements.track.members import Members
from railscript.language.records.track import (
    AreaRecord,
    GradientRecord,
    ResourceLengthRecord,
    ResourceRecord,
    SpeedLimitRecord,
)
from railscript.model import Area, Resource

_PROPERTIES = (ResourceLengthRecord, SpeedLimitRecord, GradientRecord)


def compile_resources(records: list[ResourceRecord], scope: Scope) -> None:
    for record in records:
        contents = Contents(record, scope.problems)
        properties, sound = contents.values(_PROPERTIES), contents.sound
        for name in record.names:
            scope.resources.declare(name.text, name, Resource(name.text, **properties) if sound else None)


def compile_areas(records: list[AreaRecord], scope: Scope, members: Members) -> None:
    for record in records:
        name, contents = record.name, Contents(record, scope.problems)
        area = Area(name.text, members.read(record, contents))
        scope.areas.declare(name.text, name, area if contents.sound else None)
