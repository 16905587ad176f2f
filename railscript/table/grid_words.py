"""The words and marks of printed timetables, in several languages."""

import re
from collections.abc import Collection
from functools import lru_cache

from railscript.language.units import DAY
from railscript.table.clock import read_clock
from railscript.table.dates import read_dated


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split(", "))


TRAIN = _words(
    "train, trains, train no, train nr, train number, train name, train id, no, nr, number, headcode, trip, "
    "zug, zugnr, zug nr, zugnummer, n, n de train, numéro, numéro de train, treno, tren, trein, treinnummer, "
    "comboio, vlak, pociąg, vonat, vonatszám, tåg, tog, juna, 列車, 列車番号, 车次"
)
PLACE = _words(
    "station, stations, place, places, stop, stops, location, bahnhof, ort, halt, haltestelle, betriebsstelle, "
    "gare, gares, stazione, estación, estação, stanice, stacja, állomás, asema, 駅, 駅名, 车站"
)
DISTANCE = _words(
    "km, kilometre, kilometres, kilometer, kilometers, mi, mile, miles, mileage, distance, dist, pk, キロ"
)
_DURATION = _words(
    "run time, run times, runtime, running time, running times, journey time, travel time, trip time, elapsed, "
    "elapsed time, duration, offset, dwell, dwell time, min, mins, minutes, srt, fahrzeit, fahrtzeit, reisezeit, "
    "haltezeit, dauer, minuten, durée, temps de parcours, rijtijd, reistijd, 所要時間"
)
_UNIT = re.compile(r"(?: in)? (?:km|mi|miles|m|s|sec|min|mins|minutes|h|hh? ?mm(?: ?ss)?|mm ?ss)$")
TRACK = _words("track, platform, plat, pl, gleis, gl, voie, binario, vía, spoor, kolej, peron, spår, 番線")
STOCK = _words("stock, rolling stock, fahrzeug, matériel, materiale")
REMARKS = _words(
    "note, notes, remark, remarks, comment, comments, day, days, days of operation, runs, operator, type, category, "
    "class, line, route, service, from, to, origin, destination, bemerkung, bemerkungen, hinweise, verkehrstage, "
    "gattung, linie, von, nach, jours, ligne"
)

_EVENTS = {
    "arrive": _words(
        "a, ar, arr, arrive, arrives, arrival, an, ank, ankunft, arrivée, arrivo, aankomst, ll, lleg, llegada, "
        "cheg, chegada, příj, příjezd, prích, przyj, przyjazd, é, érk, saap, 着, 到"
    ),
    "depart": _words(
        "d, dp, dep, depart, departs, departure, lv, leave, ab, abf, abfahrt, dép, départ, part, partenza, partida, "
        "v, vertrek, s, sal, salida, o, odj, odjezd, odjazd, odch, i, ind, avg, afg, läht, 発, 发"
    ),
    "pass": _words("p, pass, passes, durchfahrt, 通過"),
}
_LONGEST_TIME = 60
_LONGEST_DWELL = 3600
"""Of two times without a colon in one cell. They could as well be dates: 24.12-26.12."""
_BETWEEN_TIMES = re.compile(r" ?[-/\u2010-\u2015] ?| ")
_REPEAT = re.compile(
    r"(?:(?:and|then|und|dann|weiter|et|puis) )*"
    r"(?:(?:every|alle|toutes les) (?P<count>[1-9][0-9]{0,2}) ?(?:min|mins|minutes|minuten|(?P<hours>h|hours|stunden))"
    r"|(?P<half>half hourly|every half hour|halbstündlich)"
    r"|hourly|every hour|stündlich|(?:at )?(?:the same|these) minutes past (?:each|every|the) hour)"
    r"(?: (?:until|till|to|bis|jusqu'à))?"
)
PASSES = frozenset("|¦│┃\uff5c\u01c0Il↓↑レ")
_NOT_SERVED = re.compile(r"[-\u2010-\u2015\u2212.…·‥:<>~≀⟨⟩‖= ]*")
_FOOTNOTE = re.compile(r"(?:[xX\u00d7*] ?)?[(\[]?(.*?[0-9].*?)(?: ?(?:[*†‡§#¹²³⁴\u00d7\])]|(?<![^\W\d])[b-gi-oq-z]))*")


def word_of(cell: str) -> str:
    """In lower case, without punctuation."""
    return " ".join(re.sub(r"[-.:()\[\]_#°º]", " ", cell).casefold().split())


def event_of(label: str, labels: Collection[str] = ()) -> str:
    """`arrive`, `depart`, `pass` or ''. `labels` are the table's others, as `word_of` gives them."""
    word = word_of(label)
    if word == "p" and "o" in labels:
        return "arrive"  # Polish: przyjazd and odjazd
    if word == "p" and "a" in labels and "d" not in labels:
        return "depart"  # Italian: arrivo and partenza
    return next((event for event, words in _EVENTS.items() if word in words), "")


def split_label(cell: str) -> tuple[str, str]:
    """`Brook (arr)` is a place and a label. A capital letter, as in `Terminal A`, belongs to the name."""
    place, _, last = cell.rpartition(" ")
    is_label = event_of(last) and (len(word_of(last)) > 1 or not last.isupper())
    return (place.rstrip(" ,-"), last) if is_label else (cell, "")


def is_distance(heading: str) -> bool:
    return _UNIT.sub("", word_of(heading)) in DISTANCE


def is_measure(heading: str) -> bool:
    """Whether it heads distances or durations, which can look like clock times."""
    return is_distance(heading) or _UNIT.sub("", word_of(heading)) in _DURATION


def interval_in(text: str) -> int | None:
    """The seconds of `and then every 30 minutes until`."""
    if not (found := _REPEAT.fullmatch(word_of(text.replace(",", " ")))):
        return None
    if found["count"]:
        return int(found["count"]) * (3600 if found["hours"] else 60)
    return 1800 if found["half"] else 3600


def is_mark(cell: str) -> bool:
    """Whether it stands in the place of a time, or is empty."""
    return cell in PASSES or bool(_NOT_SERVED.fullmatch(cell))


@lru_cache(maxsize=8192)
def time_in(cell: str) -> str:
    """Without its footnote, or '' for a cell that is no time."""
    if len(cell) > _LONGEST_TIME:
        return ""
    footnoted = _FOOTNOTE.fullmatch(cell)
    for text in (cell, split_label(cell)[0], footnoted[1] if footnoted else ""):
        if (
            read_clock(text)
            or re.fullmatch("[0-9]{5,6}", text)
            or ((dated := read_dated(text)) and dated.seconds is not None)
        ):
            return text
    return ""


@lru_cache(maxsize=8192)
def times_in(cell: str) -> tuple[str, ...]:
    """The cell if it is a time, or its two parts if it has an arrival and a departure, like `07:06/07:08`."""
    if time_in(cell):
        return (cell,)
    for mark in _BETWEEN_TIMES.finditer(cell) if len(cell) <= _LONGEST_TIME else ():
        parts = cell[: mark.start()].strip(), cell[mark.end() :].strip()
        first, last = (read_clock(time) if len(time := time_in(part)) > 2 else None for part in parts)
        if first and last:
            is_marked = not (first.plain or last.plain)
            if is_marked or (last.seconds - first.seconds) % DAY < _LONGEST_DWELL:
                return parts
    return ()


def is_surely_a_time(cell: str) -> bool:
    """Not a plain number, like 702."""
    return any(not re.fullmatch("[0-9.,]+", time_in(part)) for part in times_in(cell))
