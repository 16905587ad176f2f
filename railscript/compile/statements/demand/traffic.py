"""`traffic`."""

from functools import partial
from typing import Any

from railscript.compile.contents import Contents
from railscript.compile.reading.files import path_of
from railscript.compile.reading.letter_case import Respelling
from railscript.compile.reading.tables import Tables
from railscript.compile.scope import Names, Scope
from railscript.language.diagnostics import InputError
from railscript.language.limits import MAX_VOLUME
from railscript.language.records.demand import MixRecord, TrafficRecord, VolumeRecord, VolumesRecord
from railscript.language.wording import quoted, suggest
from railscript.model import Traffic, Volume
from railscript.table.header import find_header


def compile_traffic(records: list[TrafficRecord], scope: Scope, tables: Tables) -> None:
    for record in records:
        name, contents = record.name, Contents(record, scope.problems)
        volumes = [volume for each in contents.all(VolumeRecord) for volume in _volumes(each, scope)]
        for each in contents.all(VolumesRecord):
            with scope.problems:
                volumes += _table(each, scope, tables)
        if contents.lacks(VolumeRecord, VolumesRecord):
            scope.problems.error(f"the traffic {quoted(name.text)} is empty", name.span, f"add: {VolumeRecord.example}")
        traffic = Traffic(name=name.text, volumes=tuple(volumes))
        scope.traffic.declare(name.text, name, traffic if contents.sound else None)


def read_mix(contents: Contents, scope: Scope) -> tuple[tuple[str, float], ...]:
    """Each stock with its share. Empty where no mix is given."""
    if not (mix := contents.one(MixRecord)):
        return ()
    for name, _ in mix.shares:
        scope.stock.find(name)
    return mix.value


def _volumes(record: VolumeRecord, scope: Scope) -> list[Volume]:
    routes = [name.text for name in record.routes if scope.node_routes.find(name)]
    mix = read_mix(Contents(record, scope.problems), scope)
    return [Volume(route=route, trains=record.trains, mix=mix, span=record.syntax.span_of(1)) for route in routes]


def _table(record: VolumesRecord, scope: Scope, tables: Tables) -> list[Volume]:
    find, path = partial(find_header, columns=("route", "trains"), optional=("stock",)), path_of(record.value)
    if not (table := tables.read(record, path, find, "volumes", scope)):
        return []
    declared: dict[str, Names[Any]] = {"route": scope.node_routes, "stock": scope.stock}
    respell = {column: Respelling(names.items) for column, names in declared.items()}
    texts = {column: table.texts(column) for column in table.columns}

    def known(row: int, column: str) -> str:
        names, text = declared[column], respell[column](texts[column][row])
        if text not in names.items and names.complete:
            hint = suggest(text, names.items, "check its spelling, or declare it") or ""
            raise table.error(row, column, f"unknown {column} {quoted(text)}", hint)
        return text

    [(counts, units)], volumes = table.numbers("trains"), []
    for row, count in enumerate(counts.tolist()):
        with scope.problems:
            span = table.span(row, "trains")
            if units[row] or not 0 <= count <= MAX_VOLUME:
                hint = f"write a number of trains from 0 to {MAX_VOLUME:,}"
                raise InputError(f"the volume cannot be {quoted(texts['trains'][row])}", span=span, hint=hint)
            if table.is_merged(row, "trains"):
                message = "merged cells do not show whether their trains run on each row, or on all together"
                raise table.error(row, "trains", message, "give each row its own number")
            mix = ((known(row, "stock"), 1.0),) if "stock" in texts and texts["stock"][row] else ()
            volumes.append(Volume(route=known(row, "route"), trains=count, mix=mix, span=span))
    scope.notes += [note for each in respell.values() for note in each.notes(path.name)]
    return volumes
