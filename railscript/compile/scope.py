"""Declared names. Each kind of declaration has its own."""

from collections.abc import Iterator
from typing import Generic, TypeVar

from railscript.compile.arguments import Arguments, Name, name_of
from railscript.language.diagnostics import Problems
from railscript.language.source import Span
from railscript.language.syntax import Statement
from railscript.language.wording import quoted, suggest
from railscript.model import Area, Resource, Route, Study, Train

Item = TypeVar("Item")


class Names(Generic[Item]):
    """A name whose declaration has an error is known but has no item, so its uses add no more errors."""

    def __init__(self, kind: str, problems: Problems, advice: str) -> None:
        self.kind = kind
        self.items: dict[str, Item | None] = {}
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

    def tolerate(self, statement: Statement) -> None:
        """Accept, from here on, every name that a faulty declaration may have meant."""
        words = [name_of(statement, token).text for token in statement.tokens[1:]]
        for text in (*words, " ".join(words)):
            self.items.setdefault(text, None)

    def explain(self, text: str, hint: str) -> None:
        """Give the hint for a name that is not declared."""
        self._hints[text] = hint

    def find(self, name: Name) -> Item | None:
        """The named item. An unknown name is reported."""
        if name.text not in self.items and self.complete and not self._is_in_faulty_series(name.text):
            if name.text not in self._hints and not self._problems.full:
                self._hints[name.text] = suggest(name.text, self.items, self._advice.format(name.token))
            self._problems.error(f"unknown {self.kind} {quoted(name.text)}", name.span, self._hints.get(name.text))
        return self.items.get(name.text)

    def _is_in_faulty_series(self, text: str) -> bool:
        series, _, number = text.rpartition(".")
        return number.isdecimal() and series in self.items and self.items[series] is None

    def defined(self) -> dict[str, Item]:
        return {name: item for name, item in self.items.items() if item is not None}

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
        self.studies: Names[Study] = Names("study", problems, "declare it: study {} {{ period ...; run ... }}")

    def expect_gaps(self) -> None:
        """Some of the input could not be read, so an unknown name is no longer an error of its own."""
        for names in (self.resources, self.areas, self.routes, self.trains):
            names.complete = False
