"""A statement's words with the words of its parameters' values, each of which knows where it is written."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby, islice, pairwise, takewhile
from typing import NamedTuple

from railscript.compile.variants.parameters import MAX_NESTED_PARAMETERS, MAX_WORDS_IN_A_VALUE
from railscript.editor.clauses import Clause
from railscript.language.arithmetic import is_expression
from railscript.language.decoding import normal_name
from railscript.language.records.file import LetRecord
from railscript.language.records.study import StudyRecord, SweepRecord
from railscript.language.units import DIMENSION_OF_UNIT
from railscript.language.words import is_parameter, name_in

_MOST_VALUES = 200


class PlacedWord(NamedTuple):
    text: str
    clause: Clause | None
    """None for one that stands for arithmetic, or for an unknown parameter."""
    number: int


_ANY_VALUE = PlacedWord("0:00", None, 0)
"""The grammar takes it in the place of a number, a quantity, a time or a name."""
_ANY_NUMBER = PlacedWord("0", None, 0)


def placed_words(clause: Clause, numbers: Iterable[int]) -> list[PlacedWord]:
    return [PlacedWord(clause.words[number], clause, number) for number in numbers]


def gives_values(clause: Clause) -> bool:
    """It is a `let` or a `sweep`, and not an option with such a name."""
    if clause.words[0] == SweepRecord.keyword:
        return clause.parent is not None and clause.parent.words[0] == StudyRecord.keyword
    return clause.words[0] == LetRecord.keyword and clause.words[2:3] == ["="]


def _swept(words: list[PlacedWord]) -> list[list[PlacedWord]]:
    """The start of a range stands for all of it."""
    entries = (run for is_comma, run in groupby(words, lambda word: word.text == ",") if not is_comma)
    return [list(takewhile(lambda word: word.text != "..", entry)) for entry in entries]


def _let(words: list[PlacedWord], clause: Clause) -> list[PlacedWord]:
    """Here, arithmetic needs no brackets."""
    if len(words) > 1 and is_expression(
        clause.span.source.text[clause.locate(words[0].number).start : clause.span.end]
    ):
        return [_ANY_VALUE]
    return words


class Expander:
    def __init__(self, clauses: Iterable[Clause]) -> None:
        self._values: dict[str, list[list[PlacedWord]]] = defaultdict(list)
        for clause in clauses:
            if len(clause.words) > 2 and gives_values(clause):
                words = placed_words(clause, range(3 if clause.words[2] == "=" else 2, len(clause.words)))
                values = _swept(words) if clause.words[0] == SweepRecord.keyword else [_let(words, clause)]
                self._values[name_in(clause.words[1])] += filter(None, values)

    def variants(self, words: list[PlacedWord]) -> Iterator[list[PlacedWord]]:
        """With the first value of each parameter, then with the second, and so on."""
        for choice in range(_MOST_VALUES):
            counts: list[int] = []
            filled = list(islice(self._filled(words, choice, (), counts), len(words) + MAX_WORDS_IN_A_VALUE))
            for number, (word, following) in enumerate(pairwise(filled)):
                if word is _ANY_VALUE and following.text in DIMENSION_OF_UNIT:
                    filled[number] = _ANY_NUMBER
            yield filled
            if max(counts, default=0) <= choice + 1:
                return

    def _filled(
        self, words: list[PlacedWord], choice: int, around: tuple[str, ...], counts: list[int]
    ) -> Iterator[PlacedWord]:
        depth = 0
        for word in words:
            if word.text == "(":
                if not depth:
                    yield _ANY_VALUE
                depth += 1
            elif depth:
                if word.text == ")":
                    depth -= 1
            elif not is_parameter(word.text):
                yield word
            elif (
                (name := normal_name(word.text[1:])) in around
                or len(around) > MAX_NESTED_PARAMETERS
                or not self._values.get(name)
            ):
                yield _ANY_VALUE
            else:
                values = self._values[name]
                counts.append(len(values))
                yield from self._filled(values[min(choice, len(values) - 1)], choice, (*around, name), counts)
