"""A text as the editor has it, and positions in it."""

import os
import re
from functools import cached_property
from pathlib import Path

import attrs
from lsprotocol import types

from railscript.compile.reading.files import identity_of, path_of
from railscript.editor.clauses import Clause, read_clauses
from railscript.language.decoding import make_source
from railscript.language.records.file import IncludeRecord
from railscript.language.source import Source, Span
from railscript.language.syntax import Name, Syntax
from railscript.language.words import unquoted

BYTE_ORDER_MARK = "\ufeff"
LINE_BREAK = re.compile(r"\r\n|\r|\n")
_CODECS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


def width(text: str, encoding: str) -> int:
    """In the units in which the editor counts."""
    codec, size = _CODECS[encoding]
    return len(text) if text.isascii() else len(text.encode(codec, "surrogatepass")) // size


def _characters_within(line: str, units: int, encoding: str) -> int:
    for number, character in enumerate(line):
        units -= width(character, encoding)
        if units < 0:
            return number
    return len(line)


def uri_of(path: Path) -> str:
    """It keeps symbolic links where it can, since the editor knows the file by them."""
    plain, identity = Path(os.path.normpath(path.absolute())), identity_of(path)
    return (plain if identity_of(plain) == identity else identity).as_uri()


def file_named(clause: Clause, number: int) -> Path:
    return path_of(Name(unquoted(clause.words[number]), Syntax(clause.words, clause.locate), number))


@attrs.frozen(eq=False)
class RailDocument:
    """`text` has the editor's line endings and byte-order marks, and `source` is what the compiler reads."""

    uri: str
    path: Path
    text: str = attrs.field(repr=False)
    encoding: str
    """That of positions."""
    version: int | None = None
    """None for a file that is not open."""

    @cached_property
    def identity(self) -> Path:
        return identity_of(self.path)

    @cached_property
    def source(self) -> Source:
        return make_source(str(self.path), self.text)

    @cached_property
    def lines(self) -> list[str]:
        return LINE_BREAK.split(self.text)

    @cached_property
    def clauses(self) -> list[Clause]:
        return read_clauses(self.source)

    @cached_property
    def includes(self) -> list[Path]:
        if IncludeRecord.keyword not in self.text:
            return []
        found = (each for each in self.clauses if each.words[0] == IncludeRecord.keyword and len(each.words) == 2)
        return [file_named(each, 1) for each in found]

    def changed(self, change: types.TextDocumentContentChangeEvent, version: int) -> "RailDocument":
        text = change.text
        if isinstance(change, types.TextDocumentContentChangePartial):
            starts = [0, *(each.end() for each in LINE_BREAK.finditer(self.text))]
            start, end = sorted(
                starts[each.line] + self._column(each) if each.line < len(starts) else len(self.text)
                for each in (change.range.start, change.range.end)
            )
            text = self.text[:start] + text + self.text[end:]
        return attrs.evolve(self, text=text, version=version)

    def offset(self, position: types.Position) -> int:
        """In the source. A position beyond an end means that end."""
        if position.line >= len(self.lines):
            return len(self.source.text)
        before = self.lines[position.line][: self._column(position)].replace(BYTE_ORDER_MARK, "")
        line = self.source.line_span(position.line + 1)
        return min(line.start + len(before), line.end)

    def range(self, start: int, end: int) -> types.Range:
        return types.Range(self._position(start, is_end=False), self._position(end, is_end=end > start))

    def _column(self, position: types.Position) -> int:
        return _characters_within(self.lines[position.line], position.character, self.encoding)

    def _position(self, offset: int, *, is_end: bool) -> types.Position:
        place = Span(self.source, min(offset, len(self.source.text)), offset)
        line, column = self.lines[place.line - 1], place.column - 1
        for mark in re.finditer(BYTE_ORDER_MARK, line):
            if mark.start() < column or (mark.start() == column and not is_end):
                column += 1
        return types.Position(place.line - 1, width(line[:column], self.encoding))


def range_in_data(span: Span, encoding: str) -> types.Range:
    """For an imported file, which may be too large to cut into lines."""

    def position(offset: int) -> types.Position:
        line = span.source.line_of(offset := min(offset, len(span.source.text)))
        return types.Position(line - 1, width(span.source.text[span.source.line_span(line).start : offset], encoding))

    return types.Range(position(span.start), position(span.end))
