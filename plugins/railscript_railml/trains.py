"""Trains from their parts, on one day."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import attrs

from railscript.plugin import InputError, counted, listed
from railscript_railml.calendar import Rule, choose_day, read_periods
from railscript_railml.element import Element, by_id, in_order
from railscript_railml.formations import Formation, Formations, coupled
from railscript_railml.names import distinct, labels
from railscript_railml.options import Options
from railscript_railml.parts import DAY, Call, Part, Parts, order_times
from railscript_railml.remarks import Remarks

FEW_TRAINS, FEW_SHARE = 3, 0.1
_NAMED_BY = ("trainNumber", "name", "code")


@attrs.define
class Train:
    element: Element
    calls: list[Call]
    formation: Formation | None
    name: str = ""


class _Leg(NamedTuple):
    """A part in its train. Its period is asked `later` days after the train starts, and its times move by `shift`."""

    part: Part
    formation: Formation | None
    later: int
    shift: int


_Plan = list[list[_Leg]]


def trains_of_day(root: Element, places: Mapping[str, Element], options: Options, remarks: Remarks) -> list[Train]:
    parts, formations = Parts(places, read_periods(root), options.scope), Formations(root)
    plans: dict[Element, _Plan] = {}
    broken: dict[Element, InputError] = {}
    cancelled: list[str] = []
    for element, sequences in _members(root, broken):
        try:
            if plan := _plan(element, sequences, parts, formations):
                plans[element] = plan
            else:
                cancelled.append(_title(element))
        except InputError as error:
            broken[element] = error
    total, trains, resting, overnight = len(plans) + len(broken), list[Train](), [], []
    day, choice = choose_day(Counter(map(_rule, plans.values())), options.date)
    for element, plan in plans.items():
        try:
            runs = _runs(element, plan, day)
            overnight += [_title(element)] * (sum(map(_check, runs)) > 0)
            trains += runs
            resting += [_title(element)] * (not runs)
        except InputError as error:
            broken[element] = error
    _tell_of_broken(broken, total, bool(trains), remarks)
    if not trains:
        raise root.error("every train of the file is cancelled", "export the trains that run")
    names = labels(list(dict.fromkeys(train.element for train in trains)), *_NAMED_BY)
    for train, name in zip(trains, distinct(names[train.element] for train in trains), strict=True):
        train.name = name
    remarks.note(f"{choice[:-1]}: {counted(len(trains), 'train')}.")
    scopes = [f"{scope or 'without a scope'} ({counted(count, 'part')})" for scope, count in (+parts.scopes).items()]
    remarks.note(f"the times are those {listed(scopes)}.")
    remarks.about(resting, "train", "left out {} of other days")
    remarks.about(cancelled, "train", "left out {} as cancelled")
    remarks.about(overnight, "train", "a time that goes back by over 12 hours is the next day's, in {}")
    split = [names[each] for each, count in Counter(train.element for train in trains).items() if count > 1]
    remarks.about(split, "train", "parts that do not meet run as trains of their own, in {}")
    return trains


def _members(root: Element, broken: dict[Element, InputError]) -> Iterator[tuple[Element, list[list[Element]]]]:
    """Each train with its sequences of parts. Commercial trains and lone parts count only for what is left."""
    elements = root.all("timetable/trainParts/trainPart")
    known, taken = by_id(elements), set[Element]()
    for train in sorted(root.all("timetable/trains/train"), key=lambda each: each.get("type") == "commercial"):
        steps = in_order(train.all("trainPartSequence"), "sequence")
        references = [in_order(step.all("trainPartRef"), "position") for step in steps]
        named = {known[ref] for step in references for each in step if (ref := each.get("ref")) in known}
        others = named & taken if train.get("type") == "commercial" else set()
        taken |= named
        try:
            if not any(references):
                raise train.error("the train has no trainPartRef", "add its parts, or remove it")
            sequences = [[each.target("ref", known, "trainPart") for each in step] for step in references]
        except InputError as error:
            broken[train] = error
            continue
        if named - others:
            yield train, [[part for part in step if part not in others] for step in sequences]
    yield from ((part, [[part]]) for part in elements if part not in taken)


def _plan(train: Element, sequences: list[list[Element]], parts: Parts, formations: Formations) -> _Plan:
    """Empty if all is cancelled. The train starts on day 0."""
    plan: _Plan = []
    latest, later, shift = None, 0, 0
    for step in [] if train.flag("cancellation") else sequences:
        if not (found := [parts.read(each) for each in step if not each.flag("cancellation")]):
            continue
        if timed := next((part for part in found if part.times), None):
            start = next(call.times[-1] for call in timed.calls if call.times)
            if latest is None:
                later = shift = -int(start // DAY)
            elif latest - (start + shift * DAY) > DAY / 2:
                days = round((latest - start) / DAY) - shift
                # A part after midnight without a day count has the days on which it really runs, if it has its own.
                shift, later = shift + days, later + days * (timed.period is not plan[-1][0].part.period)
            latest = max(timed.times) + shift * DAY
        plan.append([_Leg(part, formations.of(part.element), later, shift) for part in found])
    return plan


def _rule(plan: _Plan) -> Rule:
    return frozenset((leg.part.period, leg.later) for step in plan for leg in step)


def _runs(element: Element, plan: _Plan, day: int) -> list[Train]:
    runs: list[Train] = []
    for step in plan:
        if not (legs := [leg for leg in step if leg.part.period is None or day + leg.later in leg.part.period]):
            continue
        lead = max(legs, key=lambda leg: (len(leg.part.calls), len(leg.part.times)))
        way = {call.place for call in lead.part.calls}
        if stray := next((call for leg in legs for call in leg.part.calls if call.place not in way), None):
            raise stray.element.error("parts that run coupled take different ways", "put them in different trains")
        calls, formation = lead.part.calls, coupled([leg.formation for leg in legs])
        if not (runs and calls and runs[-1].calls and runs[-1].calls[-1].place == calls[0].place):
            runs.append(Train(element, [], formation))
        run = runs[-1]
        run.formation = max(run.formation, formation, key=lambda each: (each.length or 0) if each else -1)
        for call in calls:
            _append(run.calls, call.moved(lead.shift * DAY))
    return runs


def _append(calls: list[Call], call: Call) -> None:
    """Two calls in a row at one place are one."""
    if calls and calls[-1].place == call.place:
        before = calls.pop()
        if before.times:
            call.arrival, call.departure = before.times[0], call.times[-1] if call.times else before.departure
        call.stops, call.track, call.dwell = (
            call.stops or before.stops,
            call.track or before.track,
            call.dwell or before.dwell,
        )
    calls.append(call)


def _check(train: Train) -> bool:
    if len(train.calls) < 2 or not any(call.times for call in train.calls):
        lacking = "fewer than two places" if len(train.calls) < 2 else "no time"
        raise train.element.error(f"the {train.element.tag} has {lacking}", "add ocpTTs with their times")
    return order_times(train.calls)


def _tell_of_broken(broken: dict[Element, InputError], total: int, any_left: bool, remarks: Remarks) -> None:
    context = remarks.context
    if broken and (not any_left or len(broken) > max(FEW_TRAINS, FEW_SHARE * total)):
        for error in broken.values():
            context.report(error)
        context.stop_if_failed()
    for element, error in list(broken.items())[:10]:
        cause = error.diagnostics[0]
        context.warn(f"the train {_title(element)} is skipped: {cause.message}", hint=cause.hint, span=cause.span)
    if broken:
        message = f"skipped {counted(len(broken), 'broken train')} of {total:,}: {listed(list(map(_title, broken)))}"
        context.warn(message, hint="the results lack these trains; mend them in the file")


def _title(train: Element) -> str:
    return next(filter(None, map(train.get, (*_NAMED_BY, "id"))), "") or f"at line {train.span().line}"
