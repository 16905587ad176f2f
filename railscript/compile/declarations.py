"""What statements declare, told from their words alone, and statements with some of that taken out."""

from collections.abc import Iterator

import attrs

from railscript.compile.arguments import name_of
from railscript.language.syntax import Statement, Token

_SHARED_NAMES = {"shunting": "train", "possession": "train", "station": "place", "junction": "place"}
NETWORK_PARTS = ("station", "junction", "section", "line")
PAIRS = {"section": "--", "line": "--", "corridor": "--", "reuse": "->"}
NAMED_KEYWORDS = (
    *("train", "shunting", "possession", "reuse", "route", "resource", "area", "stock", "signalling"),
    *("station", "junction", "section", "line", "node", "traffic", "corridor", "service"),
)

Key = tuple[str, ...]
"""A kind of declaration, and its name or its two ends."""


def make_key(keyword: str, names: list[str]) -> Key:
    return _SHARED_NAMES.get(keyword, keyword), *(sorted(names) if PAIRS.get(keyword) == "--" else names)


def label_of(key: Key) -> str:
    return f" {PAIRS.get(key[0], '')} ".join(key[1:])


def entries_of(statement: Statement) -> list[list[Token]]:
    """The arguments between a statement's commas."""
    entries: list[list[Token]] = [[]]
    for token in statement.tokens[1:]:
        if token.type == "COMMA":
            entries.append([])
        else:
            entries[-1].append(token)
    return [entry for entry in entries if entry]


def keys_of(statement: Statement, *, parts: bool = False) -> Iterator[Key]:
    """What a statement declares, in order. With `parts`, so do the rows of a network or timetable."""
    keyword = statement.keyword
    if keyword == "network" and parts:
        yield from (key for each in statement.block or () if each.keyword in NETWORK_PARTS for key in keys_of(each))
    elif keyword == "timetable" and parts:
        yield from map(_row_key, statement.block or ())
    elif keyword in NAMED_KEYWORDS:
        for entry in entries_of(statement):
            yield make_key(
                keyword, [name_of(statement, token).text for token in entry[: 3 if keyword in PAIRS else 1 : 2]]
            )


def _row_key(row: Statement) -> Key:
    return "train", name_of(row, row.tokens[0]).text


def without(statement: Statement, gone: set[Key]) -> Statement | None:
    """The same object if nothing in it is gone."""
    if statement.keyword == "network":
        block = [kept for each in statement.block or () if (kept := without(each, gone))]
        return statement if block == statement.block else attrs.evolve(statement, block=block)
    if statement.keyword == "timetable" and statement.block:
        rows = [row for row in statement.block if _row_key(row) not in gone]
        return statement if rows == statement.block else attrs.evolve(statement, block=rows) if rows else None
    keys = list(keys_of(statement))
    if statement.damaged or not gone.intersection(keys):
        return statement
    kept_entries = [entry for entry, key in zip(entries_of(statement), keys, strict=True) if key not in gone]
    if not kept_entries:
        return None
    comma = next(token for token in statement.tokens if token.type == "COMMA")
    return attrs.evolve(
        statement, tokens=[statement.tokens[0], *(t for entry in kept_entries for t in (*entry, comma))][:-1]
    )


def merged_networks(networks: list[Statement], own: list[Statement]) -> list[Statement]:
    """A scenario's network with the name of another continues it, and may change its defaults."""
    merged: list[Statement] = []
    for network in networks:
        namesakes = (n for n, each in enumerate(merged) if each.tokens[1:] == network.tokens[1:] and each not in own)
        if network in own and (first := next(namesakes, None)) is not None:
            changed = {each.keyword for each in network.block or ()}.difference(NETWORK_PARTS)
            block = [each for each in merged[first].block or () if each.keyword not in changed]
            merged[first] = attrs.evolve(merged[first], block=block + (network.block or []))
        else:
            merged.append(network)
    return merged
