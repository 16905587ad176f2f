"""`stock`."""

from railscript.compile.contents import Contents
from railscript.compile.scope import Scope
from railscript.language.records import Record
from railscript.language.records.stock import (
    AccelerationRecord,
    BrakingRecord,
    EffortRecord,
    MassRecord,
    ResistanceRecord,
    RotatingMassRecord,
    StockRecord,
    SupplementRecord,
    TopSpeedRecord,
    TrainLengthRecord,
)
from railscript.model import Stock

_PROPERTIES = (
    *(TrainLengthRecord, TopSpeedRecord, AccelerationRecord, BrakingRecord, SupplementRecord),
    *(MassRecord, RotatingMassRecord, EffortRecord, ResistanceRecord),
)
_NEEDS: dict[type[Record], type[Record]] = {
    EffortRecord: MassRecord,
    ResistanceRecord: EffortRecord,
    RotatingMassRecord: EffortRecord,
}


def compile_stock(records: list[StockRecord], scope: Scope) -> None:
    for record in records:
        contents = Contents(record, scope.problems)
        properties = contents.values(_PROPERTIES)
        for kind, needed in _NEEDS.items():
            if contents.has(kind) and contents.lacks(needed):
                message = f"'{kind.keyword}' needs '{needed.keyword}'"
                scope.problems.error(message, contents.span(kind), f"add: {needed.example}")
        for name in record.names:
            scope.stock.declare(name.text, name, Stock(name.text, **properties) if contents.sound else None)
