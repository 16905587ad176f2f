"""Errors and warnings about the input, and their collection."""

import unicodedata
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from types import TracebackType
from typing import Literal, Self

import attrs

from railscript.language.source import Span

MAX_DIAGNOSTICS = 200
_EXCERPT_WIDTH = 100


@attrs.frozen
class Diagnostic:
    """One error or warning: its cause, its place and what to do about it."""

    message: str
    span: Span | None = attrs.field(default=None, kw_only=True)
    hint: str | None = attrs.field(default=None, kw_only=True)
    severity: Literal["error", "warning"] = attrs.field(default="error", kw_only=True)

    @property
    def headline(self) -> str:
        place = f"{self.span}: " if self.span else ""
        return printable(f"{place}{self.severity}: {self.message}")

    def __str__(self) -> str:
        lines = [self.headline]
        if self.span and self.span.source.text:
            lines += _excerpt(self.span)
        if self.hint:
            lines.append(printable(f"  hint: {self.hint}"))
        lines += [printable(f"  read from {origin}: {origin.text}") for origin in _origins(self.span)]
        return "\n".join(lines)


class InputError(Exception):
    """The input is wrong. Without a `span`, the place is that of `option`, or of the statement at work."""

    def __init__(
        self, message: str, *, hint: str | None = None, span: Span | None = None, option: str | None = None
    ) -> None:
        super().__init__(message)
        self.diagnostics: tuple[Diagnostic, ...] = (Diagnostic(message, span=span, hint=hint),)
        self.option = option

    @classmethod
    def of(cls, diagnostics: Iterable[Diagnostic]) -> Self:
        """One exception for several diagnostics."""
        error = cls("the input has errors")
        error.diagnostics = tuple(diagnostics)
        return error

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.diagnostics))


class Problems:
    """Collects diagnostics. `with problems:` records an InputError and carries on after the block."""

    def __init__(self) -> None:
        self._kept: dict[Diagnostic, None] = {}
        self._left_out = 0
        self.errors = 0
        self.files: dict[Path, str | None] = {}
        """The files that were read in search of them. A small one has the SHA-256 of what was read."""

    @property
    def full(self) -> bool:
        return len(self._kept) >= MAX_DIAGNOSTICS

    def add(self, diagnostic: Diagnostic) -> None:
        is_error = diagnostic.severity == "error"
        self.errors += is_error
        if not self.full or (is_error and self.errors <= MAX_DIAGNOSTICS):
            self._kept[diagnostic] = None
        else:
            self._left_out += 1

    def error(self, message: str, span: Span | None, hint: str | None = None) -> None:
        self.add(Diagnostic(message, span=span, hint=hint))

    def warn(self, message: str, span: Span | None, hint: str | None = None) -> None:
        self.add(Diagnostic(message, span=span, hint=hint, severity="warning"))

    def record(self, error: InputError, place: Span | None = None) -> None:
        """Add an exception's diagnostics; those without a place get `place`."""
        for diagnostic in error.diagnostics:
            self.add(diagnostic if diagnostic.span else attrs.evolve(diagnostic, span=place))

    def take_over(self, other: "Problems", amend: Callable[[Diagnostic], Diagnostic | None] | None = None) -> None:
        """`amend` may change a diagnostic, or drop it."""
        for diagnostic in filter(None, map(amend, other._kept)) if amend else other._kept:
            self.add(diagnostic)
        self._left_out += other._left_out
        self.files |= {path: digest or self.files.get(path) for path, digest in other.files.items()}

    def in_reading_order(self) -> tuple[Diagnostic, ...]:
        found = sorted(self._kept, key=_reading_position)
        if self._left_out:
            message = f"{self._left_out:,} more messages are not shown"
            found.append(Diagnostic(message, severity="error" if self.errors else "warning"))
        return tuple(found)

    def __enter__(self) -> None:
        return None

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> bool:
        if isinstance(error, InputError):
            self.record(error)
        return isinstance(error, InputError)


def printable(text: str) -> str:
    """Spell out control characters, so that users' text cannot steer a terminal."""
    if text.isprintable():
        return text
    return "".join(
        c if c.isprintable() or c in "\u200c\u200d" or unicodedata.category(c) == "Zs" else ascii(c)[1:-1] for c in text
    )


def _origins(span: Span | None) -> Iterator[Span]:
    while span and (span := span.source.origin):
        yield span


def _reading_position(diagnostic: Diagnostic) -> list[tuple[str, int, int]]:
    if diagnostic.span is None:
        return []
    chain = [diagnostic.span, *_origins(diagnostic.span)]
    return [(span.source.name, span.line, span.start) for span in reversed(chain)]


def _excerpt(span: Span) -> list[str]:
    """The source line, cut around the span if it is long, and its underline."""
    text, line = span.source.text, span.source.line_span(span.line)
    first = line.start if span.start - line.start <= _EXCERPT_WIDTH * 0.7 else span.start - 30
    last = min(line.end, first + _EXCERPT_WIDTH)
    end = min(span.end, last)
    before, marked, after = (
        printable(part.replace("\t", "    "))
        for part in (text[first : span.start], text[span.start : end], text[end:last])
    )
    if first > line.start:
        before = f"...{before}"
    if last < line.end:
        after += "..."
    number = f"  {span.line} "
    return [
        f"{number}| {before}{marked}{after}".rstrip(),
        f"{' ' * len(number)}| {' ' * display_width(before)}{'^' * max(1, display_width(marked))}",
    ]


def display_width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(
        0 if unicodedata.category(c) in ("Mn", "Cf") else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text
    )
