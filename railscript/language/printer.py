"""Records as text. A typed statement keeps its comments and line breaks; any other gets the usual ones."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import groupby, pairwise, zip_longest
from typing import NamedTuple

import attrs

from railscript.language.arithmetic import parse_amount
from railscript.language.comments import Comments, Surroundings, comments_in
from railscript.language.diagnostics import display_width
from railscript.language.records import Record, kind_of
from railscript.language.records.demand import MatrixHead
from railscript.language.records.file import AmendRecord
from railscript.language.records.network import NetworkRecord
from railscript.language.records.study import StudyRecord
from railscript.language.records.trains import TimetableRecord
from railscript.language.source import Source, Span
from railscript.language.syntax import Syntax, TextLocator
from railscript.language.words import is_parameter

WIDTH = 120
INDENT = "  "
_MOST_ON_ONE_LINE = 6
_LAST_COLUMN_FOR_COMMENTS = 90
_SPACED_MARKS = ("--", "->", "|", "=")


class TextLine(NamedTuple):
    code: str
    comment: str = ""
    """Behind the code."""


@attrs.frozen(eq=False)
class Verbatim(Record):
    """Lines that are already in the usual form. They spare making records of millions of holds."""

    lines: Sequence[str]


def verbatim(lines: Iterable[str]) -> Record:
    return Verbatim(Syntax([""], lambda _: Span(Source("", ""), 0, 0)), (), list(lines))


class Printer:
    def __init__(self) -> None:
        self.comments = cache(Comments)
        self._printed: set[Surroundings] = set()

    def text(self, records: Iterable[Record], ending: Sequence[str] = ()) -> str:
        """`ending` has more lines of comments."""
        lines = self._block(list(records), "", ending)
        return "".join(f"{line}\n" for line in _with_comments_aligned(lines))

    def surroundings(self, record: Record) -> Surroundings | None:
        """None unless it comes from a typed statement."""
        typed = (record.syntax.origin or record.syntax).locate
        return self.comments(typed.source).of.get(typed.start) if isinstance(typed, TextLocator) else None

    def _block(
        self, records: Sequence[Record], indent: str, below: Sequence[str], heads: Sequence[str | None] = ()
    ) -> list[TextLine]:
        """`heads` are those of the rows of a table."""
        lines: list[TextLine] = []
        previous: Surroundings | None = None
        for number, record in enumerate(records):
            if isinstance(record, Verbatim) and not record.lines:
                continue
            around = self._unprinted(record)
            own = self._statement(record, around, indent, heads[number] if heads else None)
            above = around.above if around else []
            if not indent and number and not around and _stands_apart(records[number - 1], record, own):
                above = [""]
            if not heads and len(own) == 1 and around and previous and around.follows is previous:
                lines[-1] = TextLine(f"{lines[-1].code}; {own[0].code.lstrip()}", own[0].comment)
            else:
                lines += [TextLine(f"{indent}{line}" if line else "") for line in above] + own
            previous = around if len(own) == 1 else None
        lines += [TextLine(f"{indent}{line}" if line else "") for line in below]
        return _with_single_blanks(lines)

    def _unprinted(self, record: Record) -> Surroundings | None:
        """Where a statement has been split, only its first part gets the comments."""
        around = self.surroundings(record)
        if around is None or around in self._printed:
            return None
        self._printed.add(around)
        return around

    def _statement(self, record: Record, around: Surroundings | None, indent: str, row: str | None) -> list[TextLine]:
        if isinstance(record, Verbatim):
            return [TextLine(f"{indent}{line}" if line else "") for line in record.lines]
        *head, last = [TextLine(indent + row)] if row else _head(record.syntax.written or record.syntax, indent)
        owner = record.change if isinstance(record, AmendRecord) else record
        behind = around.behind if around else ""
        if not owner.block and not (around and around.spans_lines):
            return [*head, TextLine(last.code if record.syntax.block is None else f"{last.code} {{ }}", behind)]
        is_as_typed = around is not None and len(owner.block) == len(record.syntax.block or ())
        may_be_short = not (around and around.spans_lines) and (is_as_typed or _is_simple(owner))
        rows = _aligned(owner) if not may_be_short and _has_rows(owner) else ()
        inner = self._block(owner.block, indent + INDENT, around.below if around else (), rows)
        if may_be_short and all(each.code and not each.comment and each.code.lstrip()[0] != "#" for each in inner):
            line = f"{last.code} {{ {'; '.join(each.code.lstrip() for each in inner)} }}"
            if (is_as_typed and len(inner) == 1) or (
                len(line) <= WIDTH and not any(each.code[-1] in ",{" for each in inner)
            ):
                return [*head, TextLine(line, behind)]
        opening = TextLine(f"{last.code} {{", around.behind_brace if around else "")
        return [*head, opening, *inner, TextLine(f"{indent}}}", behind)]


def _is_simple(owner: Record) -> bool:
    """Its block may stand on one line."""
    is_long = _has_rows(owner) or kind_of(owner) in (NetworkRecord, StudyRecord)
    has_calls = sum(each.repeatable for each in owner.block) > 3
    return (
        not is_long
        and not has_calls
        and len(owner.block) <= _MOST_ON_ONE_LINE
        and not any(each.block for each in owner.block)
    )


def _stands_apart(before: Record, record: Record, lines: list[TextLine]) -> bool:
    return len(lines) > 1 or before.syntax.keyword != record.syntax.keyword


def _with_single_blanks(lines: list[TextLine]) -> list[TextLine]:
    """And with none at either end."""
    kept = [line for before, line in pairwise([TextLine(""), *lines]) if line.code or before.code]
    return kept[:-1] if kept and not kept[-1].code else kept


def _with_comments_aligned(lines: list[TextLine]) -> Iterator[str]:
    """Those behind consecutive lines begin in one column."""
    for has_comment, group in groupby(lines, lambda line: bool(line.comment)):
        run = list(group)
        if not has_comment:
            yield from (line.code for line in run)
            continue
        widths = [display_width(line.code) for line in run]
        column = max((width for width in widths if width <= _LAST_COLUMN_FOR_COMMENTS), default=0)
        yield from (f"{_padded(line.code, column)}  {line.comment}" for line in run)


def _gaps(syntax: Syntax) -> list[str]:
    """What stands behind each word."""
    typed = syntax.locate
    if not isinstance(typed, TextLocator):
        return ["" if word == "%" else " " for word in syntax.words[1:]] + [""]
    ends = [*(start for start, _ in typed.extents[1:]), typed.end]
    return [typed.source.text[end:following] for (_, end), following in zip(typed.extents, ends, strict=True)]


def _space(before: str, word: str, gap: str) -> str:
    if word in (",", ")") or before == "(":
        return ""
    if before == "," or before in _SPACED_MARKS or word in _SPACED_MARKS:
        return " "
    if word == "(" and before[-1].isalnum():
        return " "
    if ".." in (before, word):
        # Three points in a row would be read differently.
        return " " if before[-1] == word[0] == "." else ""
    return " " if gap else ""


def _head(syntax: Syntax, indent: str) -> list[TextLine]:
    """A line that is continued after a comma lines up with the first argument."""
    words, gaps, is_typed = syntax.words, _gaps(syntax), isinstance(syntax.locate, TextLocator)
    margin = " " * (len(indent) + display_width(words[0]) + 1)
    lines, code = list[TextLine](), indent + words[0]
    for (before, word), gap in zip(pairwise(words), gaps, strict=False):
        if "\n" in gap or (before == "," and not is_typed and len(code) + len(word) + 2 > WIDTH):
            first, _, rest = gap.partition("\n")
            lines += [
                TextLine(code, "".join(comments_in(first))),
                *(TextLine(margin + each) for each in comments_in(rest)),
            ]
            code = margin + word
        else:
            code += _space(before, word, gap) + word
    # Only a comma that nothing follows has comments behind it.
    return [*(TextLine(indent + each) for each in comments_in(gaps[-1])), *lines, TextLine(code)]


def _has_rows(owner: Record) -> bool:
    kind = kind_of(owner) or Record
    if not issubclass(kind, MatrixHead):
        return kind is TimetableRecord
    # In the place of a matrix's rows there may be the options of its table.
    last_words = [each.syntax.words[-1] for each in owner.block if each.syntax.keyword != "sheet"]
    return any(parse_amount(word) or word in (".", "-", ")") or is_parameter(word) for word in last_words)


def _aligned(table: Record) -> list[str | None]:
    """Its rows, in columns: numbers to the right, and clock times to the left. None for a row that is no such thing."""
    rows = [None if "," in row.syntax.words else _cells(row.syntax.written or row.syntax) for row in table.block]
    widths = [max(map(display_width, column)) for column in zip_longest(*filter(None, rows), fillvalue="")]
    to_the_right = kind_of(table) is not TimetableRecord

    def line(cells: list[str]) -> str:
        padded = [_padded(cell, widths[n], to_the_right=to_the_right and n > 0) for n, cell in enumerate(cells)]
        return "  ".join(padded).rstrip(" ")

    return [line(cells) if cells else None for cells in rows]


def _cells(row: Syntax) -> list[str]:
    """Arithmetic is one cell, and so are words that touch."""
    cells, depth = [row.words[0]], int(row.words[0] == "(")
    for (before, word), gap in zip(pairwise(row.words), _gaps(row), strict=False):
        space = _space(before, word, gap)
        if space and depth <= 0:
            cells.append(word)
        else:
            cells[-1] += space + word
        depth += (word == "(") - (word == ")")
    return cells


def _padded(text: str, width: int, *, to_the_right: bool = False) -> str:
    padding = " " * (width - display_width(text))
    return padding + text if to_the_right else text + padding
