"""Which train's stock forms which: from rosterings, connections, commercial trains and secondary paths."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise, product
from typing import NamedTuple

from railscript.plugin import ImportedRecord, InputError, counted, spell_name
from railscript_railml.element import Element, by_id, in_order, spell
from railscript_railml.remarks import Remarks
from railscript_railml.trains import DayTrain, RailmlDay

_STANDING = ("", "timetable", "preheating", "cleaning", "standBy")
"""The missions in which stock without a train may stay at its platform."""


class StockLink(NamedTuple):
    arriving: DayTrain
    departing: DayTrain
    element: Element
    """The one that links them."""
    least: float = 0.0


class _Duty(NamedTuple):
    """A blockPart that a train of the day runs, with the seconds that it needs before and after."""

    element: Element
    trains: list[DayTrain]
    before: float
    after: float


def declare_turnarounds(root: Element, schedule: RailmlDay, prefix: str, remarks: Remarks) -> list[ImportedRecord]:
    """The trains' first and last places must have their times. Both become stops where the stock is reused."""
    records = []
    for arriving, departing, element, least in find_turnarounds(root, schedule, remarks):
        arriving.calls[-1].stops = departing.calls[0].stops = True
        link = spell_name(prefix + arriving.name), "->", spell_name(prefix + departing.name)
        after = ["after", f"{spell(least)}s"] if least else []
        records.append(ImportedRecord("reuse", *link, *after, "published", span=element.span))
    if records:
        count = counted(len(records), "turnaround")
        remarks.note(f"the file has {count}, in which the stock stays on its station track.")
    return records


def find_turnarounds(root: Element, schedule: RailmlDay, remarks: Remarks) -> list[StockLink]:
    """Only those in which one train ends where the other later begins. `least` is at most the time between them."""
    found: dict[tuple[DayTrain, DayTrain], StockLink] = {}
    for arriving, departing, element, least in _StockLinkFinder(root, schedule, remarks).all():
        last, first = arriving.calls[-1], departing.calls[0]
        if arriving is departing or last.place != first.place or not (last.times and first.times):
            continue
        runs_on = "pass" in (last.element.get("ocpType"), first.element.get("ocpType"))
        # A train whose derived start lies before midnight is declared a day later.
        is_moved = min(arriving.calls[0].times, default=0) < 0
        if (wait := first.times[-1] - last.times[0]) >= 0 and not runs_on and not is_moved:
            link = StockLink(arriving, departing, element, min(least, wait))
            if link.least > found.setdefault((arriving, departing), link).least:
                found[arriving, departing] = link
    return list(found.values())


class _StockLinkFinder:
    def __init__(self, root: Element, schedule: RailmlDay, remarks: Remarks) -> None:
        self._root, self._schedule, self._remarks = root, schedule, remarks
        self._parts = by_id(root.peek("timetable/trainParts/trainPart"))
        self._trains = by_id(root.peek("timetable/trains/train"))
        self._running: dict[str, list[DayTrain]] = defaultdict(list)
        """By the id of a trainPart."""
        for train in schedule.trains:
            for part in train.parts:
                self._running[part.get("id")].append(train)

    def all(self) -> Iterator[StockLink]:
        for rostering in self._root.all("timetable/rosterings/rostering"):
            try:
                yield from self._of_rostering(rostering)
            except InputError as error:
                self._tell(error, "the rest of a rostering")
        for train in self._schedule.trains:
            try:
                yield from self._of_connections(train)
            except InputError as error:
                self._tell(error, f"a connection of the train {train.name}")
        yield from self._of_commercial_trains()
        yield from self._of_secondary_paths()

    def _tell(self, error: InputError, what: str) -> None:
        cause = error.diagnostics[0]
        self._remarks.context.warn(f"{what} is skipped: {cause.message}", hint=cause.hint, span=cause.span)

    def _of_rostering(self, rostering: Element) -> Iterator[StockLink]:
        parts, blocks = by_id(rostering.all("blockParts/blockPart")), by_id(rostering.all("blocks/block"))
        circulations: dict[Element, list[Element]] = defaultdict(list)
        for each in rostering.all("circulations/circulation"):
            circulations[each.target("blockRef", blocks, "block")].append(each)
        duties = {block: self._duties(rostering, block, parts) for block in blocks.values()}
        for block, by_offset in duties.items():
            for offset, chain in by_offset.items():
                today = [each for each in circulations[block] if self._holds(each, self._schedule.day - offset)]
                if circulations[block] and not today:
                    continue
                for first, second in pairwise(chain):
                    yield from _between(first, second)
                for each in today if chain and offset == max(by_offset) else ():
                    if each.get("nextBlockRef") and self._holds_today(each.get("nextOperatingPeriodRef")):
                        following = duties[each.target("nextBlockRef", blocks, "block")].get(0)
                        yield from _between(chain[-1], following[0]) if following else ()

    def _duties(self, rostering: Element, block: Element, parts: dict[str, Element]) -> dict[int, list[_Duty | None]]:
        """By the days since the block began. None stands for a move to or from a siding."""
        duties: dict[int, list[_Duty | None]] = {}
        for step in in_order(block.all("blockPartSequence"), "sequence"):
            before = step.duration("preProcessingTime", rostering.duration("defaultPreProcessingTime"))
            after = step.duration("postProcessingTime", rostering.duration("defaultPostProcessingTime"))
            for part in (each.target("ref", parts, "blockPart") for each in step.all("blockPartRef")):
                offset = round(step.optional("dayOffset", 0, 99) or part.optional("beginDay", -99, 99) or 0)
                chain = duties.setdefault(offset, [])
                if not self._holds_today(part.get("operatingPeriodRef")):
                    continue
                if part.get("trainPartRef"):
                    part.target("trainPartRef", self._parts, "trainPart")
                    if trains := self._running.get(part.get("trainPartRef")):
                        chain.append(_Duty(part, trains, before, after))
                elif part.get("mission") not in _STANDING or part.get("startOcpRef") != part.get("endOcpRef"):
                    chain.append(None)
        return duties

    def _of_connections(self, train: DayTrain) -> Iterator[StockLink]:
        """Either of the two trains may name the other."""
        for part in train.parts:
            for connection in part.peek("ocpsTT/ocpTT/connections/connection"):
                if connection.get("connOperation") != "turnaround":
                    continue
                connection.read = True
                if not self._holds_today(connection.get("operatingPeriodRef")):
                    continue
                others = self._running.get(connection.get("trainPartRef"), [])
                if not connection.get("trainPartRef") and connection.get("trainRef"):
                    named = connection.target("trainRef", self._trains, "train")
                    others = [each for step in named.peek("trainPartSequence") for each in self._trains_of(step)]
                at_its_end = connection in train.calls[-1].element.peek("connections/connection")
                least = connection.duration("minConnTime")
                for other in others:
                    arriving, departing = (train, other) if at_its_end else (other, train)
                    yield StockLink(arriving, departing, connection, least)

    def _of_commercial_trains(self) -> Iterator[StockLink]:
        """Their passengers keep their seats from one operational train to the next."""
        for train in self._trains.values():
            if train.get("type") == "commercial":
                for first, second in pairwise(in_order(train.peek("trainPartSequence"), "sequence")):
                    for arriving, departing in product(self._trains_of(first), self._trains_of(second)):
                        yield StockLink(arriving, departing, second)

    def _of_secondary_paths(self) -> Iterator[StockLink]:
        """On its days, a secondary path stands in for a stretch of the primary one with its number."""
        paths = defaultdict(list)
        for train in self._schedule.trains:
            if train.element.get("scope") and (number := train.element.get("trainNumber")):
                paths[number].append(train)
        for trains in paths.values():
            for first, second in product(trains, repeat=2):
                if first.element.get("scope") != second.element.get("scope"):
                    yield StockLink(first, second, second.element)

    def _trains_of(self, step: Element) -> list[DayTrain]:
        return [train for each in step.peek("trainPartRef") for train in self._running.get(each.get("ref"), ())]

    def _holds(self, circulation: Element, day: int) -> bool:
        calendar, period = self._schedule.calendar, circulation.get("operatingPeriodRef")
        return calendar.within_dates(circulation, day) and calendar.holds(period, day) is not False

    def _holds_today(self, period: str) -> bool:
        return self._schedule.calendar.holds(period, self._schedule.day) is not False


def _between(first: _Duty | None, second: _Duty | None) -> Iterator[StockLink]:
    if first and second:
        for arriving, departing in product(first.trains, second.trains):
            yield StockLink(arriving, departing, second.element, first.after + second.before)
