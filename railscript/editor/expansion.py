"""A statement's words with the words of its parameters' values, each of which knows where it is written."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby, islice
from typing import NamedTuple

from railscript.editor.clauses import Clause
from railscript.language.decoding import normal_name
from railscript.language.records.file import LetRecord
from railscript.language.records.study import StudyRecord, SweepRecord
from railscript.language.words import is_parameter, name_in

_ANY_VALUE = "0:00"
"""The grammar takes it in the place of a number, a quantity, a time or a name."""
_MOST_VALUES = 200
_MOST_ADDED_WORDS = 10_000
_DEEPEST = 100


class PlacedWord(NamedTuple):
    text: str
    clause: Clause | None
    """None for one that stands for arithmetic, or for an unknown parameter."""
    number: int


def placed_words(clause: Clause, numbers: Iterable[int]) -> list[PlacedWord]:
    return [PlacedWord(clause.words[number], clause, number) for number in numbers]


def gives_values(clause: Clause) -> bool:
    """It is a `let` or a `sweep`, and not an option with such a name."""
    if clause.words[0] == SweepRecord.keyword:
        return clause.parent is not None and clause.parent.words[0] == StudyRecord.keyword
    return clause.words[0] == LetRecord.keyword and clause.words[2:3] == ["="]


class Expander:
    def __init__(self, clauses: Iterable[Clause]) -> None:
        self._values: dict[str, list[list[PlacedWord]]] = defaultdict(list)
        for clause in clauses:
            if len(clause.words) > 2 and gives_values(clause):
                words = placed_words(clause, range(3 if clause.words[2] == "=" else 2, len(clause.words)))
                values = [words]
                if clause.words[0] == SweepRecord.keyword:
                    values = [list(run) for is_comma, run in groupby(words, lambda w: w.text == ",") if not is_comma]
                self._values[name_in(clause.words[1])] += filter(None, values)

    def variants(self, words: list[PlacedWord]) -> Iterator[list[PlacedWord]]:
        """With the first value of each parameter, then with the second, and so on."""
        for choice in range(_MOST_VALUES):
            counts: list[int] = []
            yield list(islice(self._filled(words, choice, (), counts), len(words) + _MOST_ADDED_WORDS))
            if max(counts, default=0) <= choice + 1:
                return

    def _filled(
        self, words: list[PlacedWord], choice: int, around: tuple[str, ...], counts: list[int]
    ) -> Iterator[PlacedWord]:
        depth = 0
        for word in words:
            if word.text == "(":
                if not depth:
                    yield PlacedWord(_ANY_VALUE, None, 0)
                depth += 1
            elif depth:
                if word.text == ")":
                    depth -= 1
            elif not is_parameter(word.text):
                yield word
            elif (name := normal_name(word.text[1:])) in around or len(around) > _DEEPEST or not self._values.get(name):
                yield PlacedWord(_ANY_VALUE, None, 0)
            else:
                values = self._values[name]
                counts.append(len(values))
                yield from self._filled(values[min(choice, len(values) - 1)], choice, (*around, name), counts)
