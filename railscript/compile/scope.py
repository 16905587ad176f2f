"""Declared names. Each kind of declaration has its own."""

from collections.abc import Iterator, Mapping
from copy import copy
from typing import Any, Generic, TypeVar

from railscript.compile.arguments import Arguments, Name, name_of, stray_error
from railscript.language.diagnostics import Problems
from railscript.language.source import Span
from railscript.language.syntax import Statement
from railscript.language.wording import quoted, suggest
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
        self._places: dict[str, Name | Span] = {}
        self._problems = problems
        self._advice = advice
        self._hints: dict[str, str | None] = {}

    def declare(self, text: str, place: Name | Span, item: Item | None) -> bool:
        if not self.reserve(text, place):
            return False
        self.items[text] = item
        return True

    def reserve(self, text: str, place: Name | Span) -> bool:
        """Take a name; False, and an error, if it is taken."""
        if text in self._places:
            first = _span(self._places[text])
            hint = f"rename or remove one; the other is at {first}"
            self._problems.error(f"the {self.kind} {quoted(text)} is declared twice", _span(place), hint)
            return False
        self._places[text] = place
        return True

    def place_of(self, text: str) -> Span | None:
        """Where a name is declared."""
        return _span(self._places[text]) if text in self._places else None

    def tolerate(self, statement: Statement) -> None:
        """Accept, from here on, every name that a faulty declaration may have meant."""
        words = [name_of(statement, token).text for token in statement.tokens[1:]]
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
            if stray := stray_error(name.statement):
                self._problems.record(stray)
                return None
            if name.text not in self._hints and not self._problems.full:
                self._hints[name.text] = suggest(name.text, self.items | self.implied, self._advice.format(name.token))
            self._problems.error(f"unknown {self.kind} {quoted(name.text)}", name.span, self._hints.get(name.text))
        return self.items.get(name.text)

    def read(self, arguments: Arguments) -> Item | None:
        """The item that the next argument names."""
        return self.find(arguments.name(f"the {self.kind}'s name"))

    def _is_in_faulty_series(self, text: str) -> bool:
        series, _, number = text.rpartition(".")
        return number.isdecimal() and series in self.items and self.items[series] is None

    def defined(self) -> dict[str, Item]:
        return {name: item for name, item in self.items.items() if item is not None}

    def listed(self, statement: Statement, usage: str) -> list[Name]:
        """The names of `KEYWORD NAME, NAME { ... }`. None if they cannot be read, which is reported."""
        if not statement.damaged:
            with self._problems:
                arguments = Arguments(statement, usage)
                names = arguments.names(f"a {self.kind} name")
                arguments.end(block=True)
                return names
        self.tolerate(statement)
        return []

    def headed(self, statements: list[Statement], usage: str) -> Iterator[tuple[Name, Statement]]:
        """Each `KEYWORD NAME { ... }` whose name can be read. The others are reported."""
        for statement in statements:
            name = None
            if not statement.damaged:
                with self._problems:
                    arguments = Arguments(statement, usage)
                    read = arguments.name(f"a name for the {self.kind}")
                    arguments.end(block=True)
                    name = read
            if name is None:
                self.tolerate(statement)
            else:
                yield name, statement


def _span(place: Name | Span) -> Span:
    return place.span if isinstance(place, Name) else place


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

    def names_of(self, kind: str) -> Names[Any]:
        return next(names for names in self._all() if names.kind == kind)

    def _all(self) -> list[Names[Any]]:
        return [names for names in vars(self).values() if isinstance(names, Names)]

    def expect_gaps(self) -> None:
        """Some of the input could not be read, so an unknown name is no longer an error of its own."""
        for names in self._all():
            names.complete = False
