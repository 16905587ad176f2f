"""Declared names. Each kind of declaration has its own."""

from collections.abc import Mapping
from copy import copy
from typing import Any, Generic, NamedTuple, TypeVar

from railscript.language.diagnostics import Problems
from railscript.language.records import Faulty, Record
from railscript.language.records.base import Declaration
from railscript.language.records.demand import NodeRecord
from railscript.language.records.file import ImportFileRecord
from railscript.language.records.network import NetworkRecord
from railscript.language.records.trains import TimetableRecord
from railscript.language.source import Span
from railscript.language.syntax import Name
from railscript.language.wording import quoted, suggest
from railscript.language.words import name_in
from railscript.model import (
    Area,
    Corridor,
    Network,
    Node,
    Place,
    Resource,
    Route,
    Service,
    Signalling,
    Stock,
    Study,
    Traffic,
    Train,
)

Item = TypeVar("Item")


class Names(Generic[Item]):
    """A name whose declaration has an error is known but has no item, so its uses add no more errors."""

    def __init__(self, kind: str, problems: Problems, advice: str) -> None:
        self.kind = kind
        self.items: dict[str, Item | None] = {}
        self.implied: dict[str, Item | None] = {}
        """Names that may be used without a declaration."""
        self.complete = True
        """False when an unreadable statement or file may have declared more."""
        self._places: dict[str, Name | Record] = {}
        self._problems = problems
        self._advice = advice
        self._hints: dict[str, str | None] = {}

    def declare(self, text: str, place: Name | Record, item: Item | None) -> bool:
        if not self.reserve(text, place):
            return False
        self.items[text] = item
        return True

    def reserve(self, text: str, place: Name | Record) -> bool:
        """Take a name; False, and an error, if it is taken."""
        if text in self._places:
            first = self._places[text].span
            hint = f"rename or remove one; the other is at {first}"
            self._problems.error(f"the {self.kind} {quoted(text)} is declared twice", place.span, hint)
            return False
        self._places[text] = place
        return True

    def declaration_of(self, text: str) -> Name | Record | None:
        return self._places.get(text)

    def place_of(self, text: str) -> Span | None:
        """Where a name is declared."""
        return self._places[text].span if text in self._places else None

    def tolerate(self, record: Record) -> None:
        """Accept, from here on, every name that a faulty declaration may have meant."""
        words = list(map(name_in, record.syntax.words[1:]))
        for text in (*words, " ".join(words)):
            self.items.setdefault(text, None)

    def explain(self, text: str, hint: str) -> None:
        """Give the hint for a name that is not declared."""
        self._hints[text] = hint

    def advise(self, text: str, advice: str) -> None:
        """As `explain`, unless the name looks like a slip."""
        self._hints[text] = suggest(text, self.items, advice)

    def continued(self, problems: Problems) -> "Names[Item]":
        """The same names, for errors to go elsewhere."""
        names = copy(self)
        names._problems = problems
        return names

    def find(self, name: Name) -> Item | None:
        """The named item. An unknown name is reported."""
        if name.text in self.implied and name.text not in self.items:
            return self.implied[name.text]
        if name.text not in self.items and self.complete and not self._is_in_faulty_series(name.text):
            if name.text not in self._hints and not self._problems.full:
                self._hints[name.text] = suggest(name.text, self.items | self.implied, self._advice.format(name.word))
            self._problems.error(f"unknown {self.kind} {quoted(name.text)}", name.span, self._hints.get(name.text))
        return self.items.get(name.text)

    def find_if(self, name: Name | None) -> Item | None:
        return self.find(name) if name else None

    def _is_in_faulty_series(self, text: str) -> bool:
        series, _, number = text.rpartition(".")
        return number.isdecimal() and series in self.items and self.items[series] is None

    def defined(self) -> dict[str, Item]:
        return {name: item for name, item in self.items.items() if item is not None}


class SeriesTrain(NamedTuple):
    name: str
    departure: float
    arrival: float


class Scope:
    def __init__(self, problems: Problems) -> None:
        self.problems = problems
        self.resources: Names[Resource] = Names("resource", problems, "declare it: resource {}")
        self.areas: Names[Area] = Names("area", problems, "declare it: area {} {{ resources ... }}")
        self.routes: Names[Route] = Names("route", problems, "declare it: route {} {{ hold ... }}")
        self.trains: Names[Train] = Names("train", problems, "declare it: train {} {{ route ...; at ... }}")
        self.stock: Names[Stock] = Names("stock", problems, "declare it: stock {} {{ length ...; speed ... }}")
        self.signalling: Names[Signalling] = Names("signalling", problems, "declare it: signalling {} {{ setup ... }}")
        self.networks: Names[Network] = Names("network", problems, "declare it: network {} {{ station ... }}")
        self.places: Names[Place] = Names("place", problems, "declare it in a network: station {}")
        self.nodes: Names[Node] = Names("node", problems, "declare it: node {} {{ routes ... }}")
        self.services: Names[Service] = Names("service", problems, "declare it: service {} {{ leg ... }}")
        self.node_routes: Names[str] = Names("route", problems, "add it to a node: routes {}")
        self.without_holds: dict[str, None] = {}
        """The trains whose routes only a node knows."""
        self.dropped_trains: dict[str, bool] = {}
        """Whether each train that a scenario drops has turned up."""
        self.series: dict[str, list[SeriesTrain]] = {}
        """The trains of each series, with those that a scenario drops."""
        self.notes: list[str] = []
        """What was assumed in reading matrices and volumes."""
        self._begin_questions()

    def _begin_questions(self) -> None:
        self.traffic: Names[Traffic] = Names("traffic", self.problems, "declare it: traffic {} {{ trains ... }}")
        self.corridors: Names[Corridor] = Names("corridor", self.problems, "declare it: corridor A -- B as {}")
        self.studies: Names[Study] = Names("study", self.problems, "declare it: study {} {{ period ...; run ... }}")

    def continued(self, problems: Problems) -> "Scope":
        """The railway's names, for one set of questions about it."""
        scope = copy(self)
        vars(scope).update(
            {key: each.continued(problems) for key, each in vars(self).items() if isinstance(each, Names)}
        )
        scope.problems, scope.notes = problems, list(self.notes)
        scope._begin_questions()
        scope.traffic.complete = scope.corridors.complete = self.traffic.complete
        return scope

    def drops(self, train: str) -> bool:
        if train in self.dropped_trains:
            self.dropped_trains[train] = True
        return train in self.dropped_trains

    def require_dropped(self, places: Mapping[str, Span]) -> None:
        for name, found in self.dropped_trains.items():
            if not found and self.trains.complete and not self.problems.errors:
                hint = suggest(name, self.trains.items, "remove it")
                self.problems.error(f"there is no train {quoted(name)} to drop", places[name], hint)

    def tolerate(self, record: Faulty) -> None:
        """A faulty declaration still takes its names, so that their uses add no errors."""
        kind = record.kind
        if kind is ImportFileRecord:
            self.expect_gaps()
        elif kind is TimetableRecord:
            self.trains.complete = False
        elif kind and issubclass(kind, Declaration):
            for names in self._all():
                if names.kind == (kind.declares or kind.keyword):
                    names.tolerate(record)
            self.places.complete &= kind is not NetworkRecord
            self.node_routes.complete &= kind is not NodeRecord

    def names_of(self, kind: str) -> Names[Any]:
        return next(names for names in self._all() if names.kind == kind)

    def _all(self) -> list[Names[Any]]:
        return [names for names in vars(self).values() if isinstance(names, Names)]

    def expect_gaps(self) -> None:
        """Some of the input could not be read, so an unknown name is no longer an error of its own."""
        for names in self._all():
            names.complete = False
