"""An XML element that knows its place, and whether it was read."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from typing import TypeVar

from railscript.plugin import InputError, Source, Span, suggest

_Referent = TypeVar("_Referent")

MAX_METRES = 1e7
DAY = 86400

_NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_DURATION = re.compile(r"P(?:0+Y)?(?:0+M)?(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?)?", re.ASCII)
_ATTRIBUTE = re.compile(r"""\s+([^\s=<>]+)\s*=\s*(?:"[^"]*"|'[^']*')""")


class Element:
    __slots__ = ("_attributes", "_column", "_line", "_source", "children", "read", "tag")

    def __init__(self, tag: str, attributes: Mapping[str, str], source: Source, line: int, column: int) -> None:
        self.tag, self._attributes, self._source, self._line, self._column = tag, attributes, source, line, column
        self.children: list[Element] = []
        self.read = False

    def all(self, path: str) -> list["Element"]:
        """The descendants along a path like `signals/signal`. They and the steps to them count as read."""
        found = [self]
        for tag in path.split("/"):
            found = [child for parent in found for child in parent.children if child.tag == tag]
            for each in found:
                each.read = True
        return found

    def peek(self, path: str) -> list["Element"]:
        """As `all`, but nothing counts as read."""
        found = [self]
        for tag in path.split("/"):
            found = [child for parent in found for child in parent.children if child.tag == tag]
        return found

    def walk(self) -> Iterator["Element"]:
        """Itself and all inside it, in the file's order."""
        waiting = [self]
        while waiting:
            yield (each := waiting.pop())
            waiting += reversed(each.children)

    def first(self, path: str) -> "Element | None":
        return next(iter(self.all(path)), None)

    def unread(self) -> Counter[str]:
        """The outermost elements that were not read, by tag. A bare list stands for its members."""
        counts, waiting = Counter[str](), list(self.children)
        while waiting:
            each = waiting.pop()
            if each.read or (each.tag.endswith(("s", "Elements")) and not each._attributes):
                waiting += each.children
            else:
                counts[each.tag] += 1
        return counts

    def span(self, attribute: str = "") -> Span:
        text = self._source.text
        start = self._source.line_span(self._line).start + self._column
        opening = re.compile(r"<[^\s/>]*").match(text, start)
        position = end = opening.end() if opening else start
        while match := _ATTRIBUTE.match(text, position):
            if match[1] == attribute:
                return Span(self._source, match.start(1), match.end())
            position = match.end()
        return Span(self._source, start, end)

    def error(self, message: str, hint: str | None, attribute: str = "") -> InputError:
        return InputError(message, hint=hint, span=self.span(attribute))

    def get(self, attribute: str) -> str:
        """Empty if it is missing. It is fit for a name: on one line, with single spaces and composed accents."""
        text = self._attributes.get(attribute, "")
        if not (text.isascii() and text.isprintable()):
            text = "".join(each if each.isprintable() else " " for each in unicodedata.normalize("NFC", text))
        return " ".join(text.split()) if " " in text else text

    def __getitem__(self, attribute: str) -> str:
        if text := self.get(attribute):
            return text
        raise self.error(f"the {self.tag} has no '{attribute}'", "add it")

    def flag(self, attribute: str) -> bool:
        return self.get(attribute).lower() in ("true", "1")

    def denies(self, attribute: str) -> bool:
        """Whether a flag is given as false."""
        return self.get(attribute).lower() in ("false", "0")

    def duration(self, attribute: str, default: float = 0.0) -> float:
        """In seconds."""
        if not (text := self.get(attribute)):
            return default
        match = _DURATION.fullmatch(text)
        sizes = zip(match.groups("0"), (DAY, 3600, 60, 1), strict=True) if match else ()
        seconds = sum(float(amount) * size for amount, size in sizes)
        if not match or seconds > 10 * DAY:
            raise self.error(
                f"'{text}' is not a duration of up to 10 days", "write it like PT30S or PT1M30S", attribute
            )
        return seconds

    def number(self, attribute: str, least: float = -MAX_METRES, most: float = MAX_METRES) -> float:
        text = self[attribute]
        if not (_NUMBER.fullmatch(text) and least <= float(text) <= most):
            hint = f"write a number from {spell(least)} to {spell(most)}, with a decimal point and no unit"
            raise self.error(f"'{attribute}' cannot be '{text}'", hint, attribute)
        return float(text)

    def optional(self, attribute: str, least: float = -MAX_METRES, most: float = MAX_METRES) -> float | None:
        return self.number(attribute, least, most) if self.get(attribute) else None

    def day(self, attribute: str) -> int | None:
        """A date as its ordinal."""
        if not (text := self.get(attribute)):
            return None
        try:
            return date.fromisoformat(re.sub(r"(?:T.*|Z|[-+]\d\d:\d\d)$", "", text)).toordinal()
        except ValueError:
            raise self.error(f"'{text}' is not a date", "write it like 2026-03-02", attribute) from None

    def target(self, attribute: str, known: Mapping[str, _Referent], kind: str) -> _Referent:
        """What a reference names."""
        if (name := self[attribute]) not in known:
            hint = suggest(name, known, f"add that {kind} to the file, or correct the reference")
            raise self.error(f"there is no {kind} with the id '{name}'", hint, attribute)
        return known[name]


def by_id(elements: Iterable[Element]) -> dict[str, Element]:
    """Those without an id cannot be referred to, and are left out."""
    found: dict[str, Element] = {}
    for each in elements:
        if (name := each.get("id")) and found.setdefault(name, each) is not each:
            raise each.error(f"the id '{name}' is used twice", f"the other is at {found[name].span()}", "id")
    return found


def in_order(elements: list[Element], attribute: str) -> list[Element]:
    """By a counter such as `sequence` if all have it, else as in the file."""
    numbered = all(each.get(attribute) for each in elements)
    return sorted(elements, key=lambda each: each.number(attribute, -1e18, 1e18)) if numbered else elements


def spell(number: float) -> str:
    return f"{round(number, 3) + 0.0:.3f}".rstrip("0").rstrip(".")
