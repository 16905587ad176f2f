"""A timetable's stock and trains as records."""

import math
from collections.abc import Iterator, Mapping
from functools import partial

from railscript.plugin import ImportedRecord, Span, spell_clock, spell_name
from railscript_railml.element import DAY, spell
from railscript_railml.formations import Formation, Formations
from railscript_railml.names import name_span
from railscript_railml.options import RailmlOptions
from railscript_railml.parts import OcpCall
from railscript_railml.trains import DayTrain


def stock_record(name: str, formation: Formation, formations: Formations) -> ImportedRecord:
    block = []
    if formation.length:
        block.append(ImportedRecord("length", f"{spell(formation.length)}m"))
    if formation.speed:
        block.append(ImportedRecord("speed", f"{spell(formation.speed)}km/h"))
    return ImportedRecord("stock", spell_name(name), block=block, span=partial(formations.declaration_span, formation))


def train_record(
    train: DayTrain,
    place_names: Mapping[str, str],
    stock_names: Mapping[Formation, str],
    options: RailmlOptions,
    *,
    is_of_day_before: bool,
) -> ImportedRecord:
    block = []
    if formation := train.formation:
        reference = partial(formation.element.span, "formationRef")
        block.append(ImportedRecord("stock", spell_name(stock_names[formation]), span=reference))
    if options.evidence:
        earlier = ["days-before", "1"] if is_of_day_before else []
        block.append(ImportedRecord("published", "rail", *earlier))
    block += _call_records(train.calls, place_names)
    name = spell_name(options.prefix + train.name)
    return ImportedRecord("train", name, block=block, span=partial(name_span, train.element, train.name))


def _call_records(calls: list[OcpCall], names: Mapping[str, str]) -> Iterator[ImportedRecord]:
    """An error in a whole call points at its first time."""
    # A train whose derived start lies before midnight is one of the evening.
    shift = DAY * max(0, math.ceil(-calls[0].times[-1] / DAY))
    for number, call in enumerate(calls):
        place = spell_name(names[call.place]), partial(call.element.span, "ocpRef")
        whole = partial(call.time_span, "arrival")
        turns = 0 < number < len(calls) - 1 and calls[number - 1].place == calls[number + 1].place
        if call.stops or turns or len(set(call.times)) > 1:
            yield ImportedRecord("call", place, *_stop_words(call, shift), span=whole)
        else:
            time = ["at", spell_clock(call.times[0] + shift)] if call.times else []
            yield ImportedRecord("pass", place, *time, span=whole)


def _stop_words(call: OcpCall, shift: float) -> list[str | tuple[str, partial[Span]]]:
    words: list[str | tuple[str, partial[Span]]] = []
    for keyword, event, time in (("arrive", "arrival", call.arrival), ("depart", "departure", call.departure)):
        if time is not None:
            words += [keyword, (spell_clock(max(time + shift, 0)), partial(call.time_span, event))]
    if not words and call.dwell:
        return ["stop", f"{spell(call.dwell)}s"]
    return words
