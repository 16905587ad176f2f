"""Names that a planner knows, and that tell things apart."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

from railscript.plugin import Span
from railscript_railml.element import Element

_NAMING = ("trainNumber", "code", "abbrevation", "abbreviation", "name", "id")


def labels(elements: Sequence[Element], *attributes: str) -> dict[Element, str]:
    """For each, the first of these attributes whose value no other has, else its id."""
    counts = {attribute: Counter(each.get(attribute) for each in elements) for attribute in attributes}

    def label(element: Element) -> str:
        own = (text for attribute in attributes if (text := element.get(attribute)) and counts[attribute][text] == 1)
        return next(own, element.get("id") or element.tag)

    return dict(zip(elements, distinct(map(label, elements)), strict=True))


def plain_labels(elements: Sequence[Element], *attributes: str) -> dict[Element, str]:
    """As `labels`, but they can be typed without quotes."""
    return dict(zip(elements, distinct(map(plain, labels(elements, *attributes).values())), strict=True))


def name_span(element: Element, name: str) -> Span:
    """The attribute that gave the element this name, or the start of it; or else its tag."""
    given = [each for each in _NAMING if element.get(each) and plain(name).startswith(plain(element.get(each)))]
    return element.span(max(given, key=lambda each: len(element.get(each)), default=""))


def plain(name: str) -> str:
    return "_".join(re.findall(r"\w+(?:[-./]\w+)*", name)) or "_"


def distinct(names: Iterable[str]) -> list[str]:
    """A name that comes again gets `.2`, `.3` and so on."""
    given = list(names)
    taken, seen, found = set(given), Counter[str](), []
    for name in given:
        seen[name] += 1
        while seen[name] > 1 and f"{name}.{seen[name]}" in taken:
            seen[name] += 1
        found.append(f"{name}.{seen[name]}" if seen[name] > 1 else name)
        taken.add(found[-1])
    return found
