"""What was assumed or left out, gathered so that each cause is told once, with its count."""

from collections import defaultdict

from railscript.plugin import ImportContext, counted, listed
from railscript_railml.element import Element


class Remarks:
    def __init__(self, context: ImportContext) -> None:
        self.context = context
        self.notes: list[str] = []
        self._doubts: dict[tuple[str, str, str], dict[Element, None]] = defaultdict(dict)

    def note(self, text: str) -> None:
        self.notes.append(f"{self.context.path.name}: {text}")

    def about(self, names: list[str], noun: str, text: str) -> None:
        """A note whose `{}` stands for the count, followed by the names. None without names."""
        if names:
            self.note(f"{text.replace('{}', counted(len(names), noun))}: {listed(names, 4)}.")

    def doubt(self, element: Element, text: str, hint: str) -> None:
        """A warning whose `{}` stands for the count of such elements."""
        self._doubts[element.tag, text, hint][element] = None

    def warn(self) -> None:
        for (tag, text, hint), elements in self._doubts.items():
            names = listed([each.get("id") for each in elements if each.get("id")], 4)
            count = f"{len(elements):,} switches" if tag == "switch" and len(elements) > 1 else None
            message = text.replace("{}", count or counted(len(elements), tag)) + f": {names}" * bool(names)
            self.context.warn(message, hint=hint, span=next(iter(elements)).span())
