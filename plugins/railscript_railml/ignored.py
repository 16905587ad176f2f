"""What railML 2 can say, could change a result, and is not read. Each entry gives a counted warning by name."""

import math
import re
from collections.abc import Callable, Collection, Iterable
from typing import NamedTuple

from railscript_railml.element import Element
from railscript_railml.remarks import Remarks
from railscript_railml.states import closes, has_hours

_Test = Callable[[Element, str], bool]
"""From an element and a name: whether what it says under that name could matter."""


class Effect(NamedTuple):
    consequence: str
    hint: str


class Ignored(NamedTuple):
    tag: str
    name: str
    """Of an attribute, or the path to a child."""
    effect: Effect
    matters: _Test
    if_varied: bool = False
    """It matters only where the elements do not all have one value."""


def _given(element: Element, name: str) -> bool:
    return bool(element.get(name) or element.peek(name))


def _true(element: Element, name: str) -> bool:
    return element.flag(name)


def _false(element: Element, name: str) -> bool:
    return element.denies(name)


def _not_zero(element: Element, name: str) -> bool:
    """For numbers and durations."""
    return bool(re.search("[1-9]", element.get(name)))


def _one_of(*values: str) -> _Test:
    return lambda element, name: element.get(name) in values


def _other_than(*values: str) -> _Test:
    return lambda element, name: element.get(name) not in ("", *values)


def _without(better: str, test: _Test = _given) -> _Test:
    """Unless the element has something better, which is read."""
    return lambda element, name: test(element, name) and not _given(element, better)


def _value(element: Element, name: str) -> float:
    """NaN, which fails every comparison, unless it is a number."""
    try:
        return float(element.get(name))
    except ValueError:
        return math.nan


def _below_top_speed(vehicle: Element, name: str) -> bool:
    return 0 < _value(vehicle, name) < _value(vehicle, "speed")


def _closed(element: Element, name: str) -> bool:
    return any(closes(state) and not state.read for state in element.peek(name))


def _lists_many(element: Element, name: str) -> bool:
    return len(element.peek(name)) > 2


def _lacks_times(stops: Element, name: str) -> bool:
    return bool(stops.peek(name)) and not all(each.peek("times") for each in stops.peek("ocpTT"))


def _is_unusual(changes: Element, name: str) -> bool:
    """Usually a lower limit holds from the train's head on, and a higher one from its tail."""
    for direction, sense in (("up", 1), ("down", -1)):
        along = [each for each in changes.peek("speedChange") if (each.get("dir") or "up") == direction]
        latest: dict[str, float] = {}
        for each in sorted(along, key=lambda each: sense * _value(each, "pos")):
            speed = math.inf if each.get("vMax") == "end" else _value(each, "vMax")
            before, relation = latest.get(each.get("profileRef"), speed), each.get(name)
            if relation and speed != before and relation != ("endOfTrain" if speed > before else "headOfTrain"):
                return True
            latest[each.get("profileRef")] = speed
    return False


_RUNS = Effect("these trains are taken to run", "remove those that do not run: drop train NAME")
_BOTH_RUN = Effect("a train may count twice", "remove any double: drop train NAME")
_WHOLE_DAYS = Effect("its first and last day count in full", "choose another day with the option 'date'")
_STOPS = Effect("trains always stop there", "make it a pass in the file if they seldom do")
_NOT_HELD = Effect("no track is held for it", "add it as a shunting move")
_NOT_LINKED = Effect("the trains do not wait for each other or run coupled", "link them with 'reuse' if they must")
_PASSING_TIMES = Effect("passing points without a time are filled in without it", "give their times in the file")
_FORCES = Effect("the stock changes speed without it", "declare the stock again, with acceleration and braking")
_TOP_SPEED = Effect("the stock may be too fast", "declare the stock again, with its speed")
_NO_STOCK = Effect("a train without a formationTT has no length", "give each trainPart a formationTT")
_ONE_CLOCK = Effect("times without an offset are read on one clock", "write each time with its offset, like +01:00")
_LINE_TRACKS = Effect("the section may get the wrong number of tracks", "declare it: section A -- B { tracks 1 }")
_STATION_TRACKS = Effect("the station may get too few tracks", "declare it: station NAME { tracks 4 }")
_BLOCK_ENDS = Effect("a block always ends there", "remove a place that is no block post from the trains")
_IN_USE = Effect("it is taken to be in use", "remove it from the file, or add a possession")
_ALL_WAYS = Effect("routes run there as everywhere", "use only the routes that trains may take")
_SIGNALLING = Effect("the assumed signalling applies", "declare 'signalling railml' again, with its values")
_NO_STOP = Effect("trains on the routes do not stop there", "allow for the stop in a supplement")
_NO_LIMIT = Effect("it sets no speed limit", "add a speedChange or a maxSpeed")
_HEAD_AND_TAIL = Effect("a limit holds from the head's entry to the tail's exit", "move the speedChange")
_LOWEST = Effect("the lowest limit holds for all trains", "choose the speed profiles with the option 'profiles'")
_ALL_CHANGES = Effect("all speed changes apply", "remove those that do not from the file")
_RESISTANCE = Effect("it does not slow a stock that has an effort", "allow for it in a gradient or a supplement")
_NO_LENGTH = Effect("the branch has no length", "give the branch a track of its own")

_PROFILE_CONDITIONS = (
    *("tilting", "braking", "path", "maxAxleLoad", "maxMeterLoad"),
    *("trainProtectionSystem", "verbalConstraint", "etcsTrainCategory"),
)

IGNORED = (
    # Trains and their days
    Ignored("train", "scope", _BOTH_RUN, _other_than("primary")),
    Ignored("train", "processStatus", _BOTH_RUN, _given, if_varied=True),
    Ignored("train", "replacements/replacementOf", _BOTH_RUN, _given),
    Ignored("trainPartSequence", "pathStatus", _RUNS, _one_of("detailsRefused", "conceptual", "offered")),
    Ignored("trainPart", "processStatus", _BOTH_RUN, _given, if_varied=True),
    Ignored("trainPart", "onRequest", _RUNS, _true),
    Ignored("operatingDay", "onRequest", _RUNS, _true),
    Ignored("operatingDayDeviance", "onRequest", _RUNS, _true),
    Ignored("timetablePeriod", "startTime", _WHOLE_DAYS, _not_zero),
    Ignored(
        "timetablePeriod", "endTime", _WHOLE_DAYS, lambda element, name: bool(element.get(name)) and has_hours(element)
    ),
    # Stops and runs
    Ignored("stopDescription", "stopOnRequest", _STOPS, _true),
    Ignored("ocpTT", "shuntingTime", _NOT_HELD, _not_zero),
    Ignored("stopTimes", "shuntingTime", _NOT_HELD, _not_zero),
    Ignored("stopTimes", "clearanceTime", _NOT_HELD, _not_zero),
    Ignored("connection", "connOperation", _NOT_LINKED, _other_than("none", "turnaround")),
    Ignored("ocpsTT", "ocpTT/sectionTT/runTimes", _PASSING_TIMES, _lacks_times),
    Ignored("trainPartSequence", "speedProfileRef", _PASSING_TIMES, _given),
    Ignored("sectionTT", "trackInfo", _LINE_TRACKS, _without("trackRef")),
    Ignored(
        "blockPart",
        "mission",
        _NOT_HELD,
        _without("trainPartRef", _one_of("shunting", "depotrun", "emptyRun", "fullRun")),
    ),
    # Stock
    Ignored("rostering", "formationRef", _NO_STOCK, _given),
    Ignored("rostering", "vehicleRef", _NO_STOCK, _given),
    Ignored("blockPart", "formationRef", _NO_STOCK, _given),
    Ignored("blockPart", "vehicleRef", _NO_STOCK, _given),
    Ignored("vehicle", "towingSpeed", _TOP_SPEED, _below_top_speed),
    Ignored("vehicle", "loadLimitMatrix", _TOP_SPEED, _given),
    Ignored("vehicle", "engine", _FORCES, _given),
    Ignored("vehicle", "vehicleBrakes", _FORCES, _given),
    Ignored("formation", "trainEngine", _FORCES, _given),
    Ignored("formation", "trainBrakes", _FORCES, _given),
    Ignored("formation", "trainResistance", _FORCES, _given),
    Ignored("trainPartSequence", "brakeUsage", _FORCES, _given),
    # Places
    Ignored("ocp", "timezone", _ONE_CLOCK, _given, if_varied=True),
    Ignored("ocp", "propEquipment/trackRef", _STATION_TRACKS, _lists_many),
    Ignored("ocp", "propOther/states/state", _IN_USE, _closed),
    Ignored("propOther", "status", _IN_USE, _one_of("disabled", "closed", "planned", "conceptual")),
    Ignored("propOperational", "ensuresTrainSequence", _BLOCK_ENDS, _false),
    Ignored("uptime", "mode", _BLOCK_ENDS, _one_of("off")),
    # Where routes may run
    *(Ignored(tag, "states/state", _IN_USE, _closed) for tag in ("infrastructure", "tunnel", "brigde", "controller")),
    Ignored("track", "mainDir", _ALL_WAYS, _one_of("up", "down")),
    Ignored("track", "type", _ALL_WAYS, _one_of("sidingTrack")),
    Ignored("macroscopicNode", "flowDirection", _ALL_WAYS, _one_of("in", "out")),
    Ignored("gaugeChange", "value", _ALL_WAYS, _given, if_varied=True),
    Ignored("gauge", "value", _ALL_WAYS, _given, if_varied=True),
    Ignored("electrificationChange", "type", _ALL_WAYS, _given, if_varied=True),
    Ignored("electrification", "type", _ALL_WAYS, _given, if_varied=True),
    Ignored("axleWeightChange", "value", _ALL_WAYS, _given, if_varied=True),
    Ignored("connection", "branchDist", _NO_LENGTH, _not_zero),
    # Signalling
    Ignored("signal", "sight", _SIGNALLING, _not_zero),
    Ignored("signal", "distNearestDangerPoint", _SIGNALLING, _not_zero),
    Ignored(
        "signal",
        "type",
        _SIGNALLING._replace(consequence="distant signals do not set the approach"),
        _one_of("distant"),
    ),
    Ignored("signal", "etcs", _SIGNALLING, _given),
    Ignored("operationModeChange", "clearanceManaging", _SIGNALLING, _other_than("blocking")),
    Ignored("operationMode", "clearanceManaging", _SIGNALLING, _other_than("blocking")),
    Ignored("trainProtectionChange", "monitoring", _SIGNALLING, _one_of("continuous")),
    Ignored("trainProtection", "monitoring", _SIGNALLING, _one_of("continuous")),
    # Speeds
    Ignored("speedChange", "mandatoryStop", _NO_STOP, _true),
    Ignored("track", "ocsElements/stopPosts/stopPost", _NO_STOP, _given),
    Ignored("track", "trackElements/platformEdges/platformEdge", _NO_STOP, _given),
    Ignored("speedChanges", "trainRelation", _HEAD_AND_TAIL, _is_unusual),
    Ignored("speedChange", "status", _ALL_CHANGES, _given, if_varied=True),
    Ignored("speedChange", "trainCategory", _LOWEST, _given, if_varied=True),
    Ignored("speedChange", "etcsTrainCategory", _LOWEST, _given, if_varied=True),
    Ignored("speedProfile", "influence", _LOWEST, _one_of("increasing")),
    *(Ignored("speedProfile", name, _LOWEST, _given) for name in _PROFILE_CONDITIONS),
    Ignored("electrificationChange", "vMax", _NO_LIMIT, _not_zero),
    Ignored("connection", "radius", _NO_LIMIT, _without("maxSpeed", _not_zero)),
    Ignored("radiusChange", "radius", _RESISTANCE, _not_zero),
    Ignored("track", "trackElements/tunnels/tunnel", _RESISTANCE, _given),
    Ignored("trackCondition", "type", _RESISTANCE, _one_of("lowerPantograph", "mainPowerSwitchOff")),
    Ignored("powerTransmissionChange", "type", _RESISTANCE, _other_than("adhesion")),
)


def warn_of_ignored(
    used: Iterable[Element], remarks: Remarks, *, alone: Iterable[Element] = (), harmless: Collection[str] = ()
) -> None:
    """Look at the elements that a result uses, with all inside them, and at those that are `alone` without it."""
    found: dict[str, dict[Element, None]] = {entry.tag: {} for entry in IGNORED}
    for each in (*alone, *(inner for outer in used for inner in outer.walk())):
        if each.tag in found:
            found[each.tag][each] = None
    for tag, name, (consequence, hint), matters, if_varied in IGNORED:
        elements = [each for each in found[tag] if name not in harmless and matters(each, name)]
        if not if_varied or len({each.get(name) for each in elements}) > 1:
            for each in elements:
                text = f"the result ignores the '{name.rpartition('/')[2]}' of {{}}, so {consequence}"
                remarks.doubt(each, text, hint, name)
