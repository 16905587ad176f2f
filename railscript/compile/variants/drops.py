"""`drop`."""

from collections.abc import Collection, Iterator
from functools import cache
from typing import NamedTuple

from railscript.language.diagnostics import InputError
from railscript.language.faults import choice_error
from railscript.language.records import kinds_in
from railscript.language.records.base import Declaration, Identity, between
from railscript.language.records.file import DropRecord
from railscript.language.source import Span
from railscript.language.terminals import Argument
from railscript.language.wording import quoted


class Drop(NamedTuple):
    identity: Identity
    span: Span


@cache
def _droppable() -> dict[str, type[Declaration]]:
    """All that can be amended."""
    return {word: kind for word, kind in kinds_in("in_amend").items() if word and issubclass(kind, Declaration)}


def read_drop(record: DropRecord, extensions: Collection[str]) -> Iterator[Drop]:
    """Raises InputError."""
    kind, what = _droppable().get(record.what), record.what
    if kind is None and what not in extensions:
        raise choice_error(Argument(record.syntax, 1, 1, record.example), [*_droppable(), *extensions])
    own_link = kind.link if kind else ""
    for first, link, second, title in record.targets:
        span = record.syntax.span_of(first.number, (title or second or first).number)
        if title and what != "corridor":
            raise record.error("unexpected 'as'", first=title.number - 1, last=title.number - 1)
        if link and link != own_link:
            message = f"expected '{own_link}', found '{link}'" if own_link else f"unexpected '{link}'"
            raise record.error(message, first=first.number + 1, last=first.number + 1)
        if second and not title:
            pair = first.text, second.text
            yield Drop(between(what, *pair) if link == "--" else Identity(what, pair, own_link), span)
        elif own_link and what != "corridor":
            message = f"expected '{own_link}' after {quoted(first.word)}"
            raise InputError(message, span=span, hint=f"write it like: drop {what} A {own_link} B")
        else:
            yield Drop(Identity(kind.declares or what if kind else what, ((title or first).text,)), span)
