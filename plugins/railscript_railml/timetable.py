"""A timetable as a network, stock and trains."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping

from railscript.plugin import spell_clock, spell_name
from railscript_railml.element import DAY, Element, spell
from railscript_railml.formations import Formation
from railscript_railml.lengths import Survey, assumed_lengths, given_lengths, track_counts
from railscript_railml.names import distinct, labels
from railscript_railml.options import RailmlOptions
from railscript_railml.parts import OcpCall
from railscript_railml.places import USUAL_TRACKS, OcpPlaces
from railscript_railml.remarks import Remarks
from railscript_railml.states import States
from railscript_railml.trains import DaySchedule, DayTrain
from railscript_railml.turnarounds import declare_turnarounds
from railscript_railml.ways import Detours, PlacePair, apply_dwells, hops_of, pair, time_the_ends


def declare_timetable(root: Element, options: RailmlOptions, remarks: Remarks) -> list[str]:
    places = OcpPlaces(root, remarks)
    schedule = DaySchedule(root, places, options, remarks)
    overnight = schedule.trains_of_day_before() if options.evidence else []
    remarks.about([each.name for each in overnight], "train", "periods of clock times also have {} of the day before")
    trains = [*schedule.trains, *overnight]
    survey = Survey(root, places, States(root, schedule.day, options.states, remarks), remarks)
    names = _place_names(trains, places, remarks)

    def titles(hops: Mapping[PlacePair, object]) -> list[str]:
        return [f"{names[start]} -- {names[end]}" for start, end in hops]

    for train in trains:
        apply_dwells(train.calls)
    given = given_lengths(trains, survey, names, options.speed, remarks)
    if options.infer:
        detours = Detours(trains, given)
        filled = {pair(hop): None for train in trains for hop in detours.fill(train)}
        remarks.about(titles(filled), "run", "trains also pass the places that others name on the way, in {}")
    assumed = assumed_lengths(trains, given, options.speed)
    lengths, tracks, speed = given | assumed, track_counts(trains, survey), f"{spell(options.speed * 3.6)} km/h"
    text = f"no length is given for {{}}, so one is assumed from the running times at {speed}"
    remarks.about(titles(assumed), "section", text)
    single = {hop: None for hop, count in tracks.items() if count == 1}
    remarks.about(titles(single), "section", "the file has a single track on {}")
    timed = [train.name for train in trains if time_the_ends(train.calls, lengths, _speed(train, options))]
    remarks.about(timed, "train", f"a missing first or last time is that of a run at {speed}, in {{}}")
    reuses = declare_turnarounds(root, schedule, options.prefix, remarks) if options.turnarounds else []
    lines = ["network railml {", *_places(trains, places, names, tracks, remarks, options)]
    sections: dict[PlacePair, PlacePair] = {}
    for hop in (hop for train in trains for hop in hops_of(train.calls)):
        sections.setdefault(pair(hop), hop)
    for key, (start, end) in sections.items():
        line = f"  section {spell_name(names[start])} -- {spell_name(names[end])} {spell(lengths[key])}m"
        lines.append(
            line + (f" {{ tracks {tracks[key]} }}" if key in tracks else "") + "  # assumed" * (key in assumed)
        )
    formations = list(dict.fromkeys(train.formation for train in trains if train.formation))
    stock = dict(zip(formations, map(spell_name, distinct(each.name for each in formations)), strict=True))
    lines += ["}", "", *(_stock(name, formation) for formation, name in stock.items()), ""]
    if stock:
        remarks.note("a train has the length and top speed of its longest formation throughout.")
    for number, train in enumerate(trains):
        lines.append(f"train {spell_name(options.prefix + train.name)} {{")
        lines += [f"  stock {stock[train.formation]}"] if train.formation else []
        if options.evidence:
            lines.append("  published rail" if number < len(schedule.trains) else "  published rail days-before 1")
        lines += [*_calls(train.calls, names), "}"]
    return lines + reuses


def _speed(train: DayTrain, options: RailmlOptions) -> float:
    return min(options.speed, ((train.formation and train.formation.speed) or math.inf) / 3.6)


def _place_names(trains: list[DayTrain], places: OcpPlaces, remarks: Remarks) -> dict[str, str]:
    used = dict.fromkeys(call.place for train in trains for call in train.calls)
    if places.ocps:
        stations = {place: each for place, each in places.ocps.items() if places.station_of(place) == place}
        named = labels(list(stations.values()), "code", "abbrevation", "abbreviation", "name")
        names = {place: named[element] for place, element in stations.items()}
        remarks.about(
            [name for each, name in names.items() if each not in used], "ocp", "left out {} that no train meets"
        )
        names |= {place: place for place in used if place not in names}
    else:
        names = {place: place for place in used}
        remarks.note("the file has no ocps, so places are named by the trains' ocpRefs.")
    # No place may be named like a section.
    return dict(zip(names, distinct(name.replace(" -- ", " - ") for name in names.values()), strict=True))


def _places(
    trains: list[DayTrain],
    places: OcpPlaces,
    names: Mapping[str, str],
    line_tracks: Mapping[PlacePair, int],
    remarks: Remarks,
    options: RailmlOptions,
) -> Iterator[str]:
    calls = defaultdict(list)
    for call in (call for train in trains for call in train.calls):
        calls[call.place].append(call)
    beside = defaultdict(list)
    for hop, count in line_tracks.items():
        for place in hop:
            beside[place].append(count)
    for place, found in calls.items():
        name, element = names[place], places.ocps.get(place)
        title = next(
            (text for key in ("name", "description") if element and (text := element.get(key)) not in ("", name)), ""
        )
        kind = element.first("propOperational") if element else None
        stood_at = any(call.stops or len(set(call.times)) > 1 for call in found)
        is_junction = kind and kind.get("operationalType") == "junction" and not stood_at
        named = len({call.track for call in found if call.track})
        tracks = USUAL_TRACKS if is_junction else places.tracks(place, named, beside[place])
        line = f"  {'junction' if is_junction else 'station'} {spell_name(name)}"
        line += ' "' + title.replace('"', '""') + '"' if title else ""
        more = " or more" if options.evidence and tracks > USUAL_TRACKS else ""
        yield line if tracks == USUAL_TRACKS else f"{line} {{ tracks {tracks}{more} }}"
    remarks.note(f"a station has {'at least ' if options.evidence else ''}2 tracks, or as many as its trains name.")


def _stock(name: str, formation: Formation) -> str:
    given = [f"length {spell(formation.length)}m"] if formation.length else []
    given += [f"speed {spell(formation.speed)}km/h"] if formation.speed else []
    return f"stock {name}" + f" {{ {'; '.join(given)} }}" * bool(given)


def _calls(calls: list[OcpCall], names: Mapping[str, str]) -> Iterator[str]:
    # A train whose derived start lies before midnight is one of the evening.
    shift = DAY * max(0, math.ceil(-calls[0].times[-1] / DAY))
    for number, call in enumerate(calls):
        name, inner = spell_name(names[call.place]), 0 < number < len(calls) - 1
        turns = inner and calls[number - 1].place == calls[number + 1].place
        if not (call.stops or turns or len(set(call.times)) > 1):
            yield f"  pass {name}" + (f" at {spell_clock(call.times[0] + shift)}" if call.times else "")
            continue
        events = (("arrive", call.arrival), ("depart", call.departure))
        words = [f" {word} {spell_clock(max(time + shift, 0))}" for word, time in events if time is not None]
        yield f"  call {name}" + ("".join(words) or (f" stop {spell(call.dwell)}s" if call.dwell else ""))
