"""Joining imported declarations with the study's own, which may amend them."""

from collections.abc import Iterator, Mapping

import attrs

from railscript.compile.declarations import Key, entries_of, keys_of, merged_networks, without
from railscript.language.syntax import Statement, token

_AMENDABLE = ("resource", "stock", "signalling", "station", "junction", "section")


def with_imported(own: Mapping[str, list[Statement]], imported: list[Statement]) -> dict[str, list[Statement]]:
    """A declaration with the name of an imported one changes only what it gives. Importers give one name each."""
    joined, taken_over = amended(own, imported)
    originals: dict[Key, Statement] = {}
    unique = [kept for statement in imported if (kept := _without_repeats(statement, originals))]
    first: dict[str, list[Statement]] = {keyword: [] for keyword in own}
    for statement in unique:
        if kept := without(statement, taken_over) if taken_over else statement:
            first[statement.keyword].append(kept)
    networks = merged_networks(first["network"], first["network"][1:])
    return {keyword: first[keyword] + found for keyword, found in joined.items()} | {
        "network": merged_networks(networks + joined["network"], joined["network"])
    }


def amended(
    own: Mapping[str, list[Statement]], imported: list[Statement]
) -> tuple[dict[str, list[Statement]], set[Key]]:
    """The study's own declarations, completed from the imported ones, and what these take over."""
    originals: dict[Key, Statement] = {}
    for statement in (
        imported if any(own[keyword] for keyword in ("network", "resource", "stock", "signalling")) else ()
    ):
        _without_repeats(statement, originals)
    taken_over: set[Key] = set()
    networks = [_with_joined_corrections(each, originals) for each in own["network"]]
    own = {**own, "network": _with_section_lines(networks, originals)}
    joined = {
        keyword: [part for each in found for part in _amending(each, originals, taken_over)]
        if originals
        else list(found)
        for keyword, found in own.items()
    }
    return joined, taken_over


def _with_joined_corrections(network: Statement, originals: Mapping[Key, Statement]) -> Statement:
    """Several statements may each correct something of one imported section."""
    block: list[Statement] = []
    first: dict[Key, int] = {}
    for part in network.block or ():
        is_correction = part.keyword == "section" and len(part.tokens) == 4 and not part.damaged
        if (
            is_correction
            and (key := next(keys_of(part))) in originals
            and first.setdefault(key, len(block)) < len(block)
        ):
            earlier = block[first[key]]
            block[first[key]] = attrs.evolve(earlier, block=[*(earlier.block or ()), *(part.block or ())])
        else:
            block.append(part)
    return network if len(block) == len(network.block or ()) else attrs.evolve(network, block=block)


def _with_section_lines(networks: list[Statement], originals: Mapping[Key, Statement]) -> list[Statement]:
    """A `line` overrides its sections, but not a correction of one of them. That is repeated as the shortest line."""
    lines = {key for each in networks for key in keys_of(each, parts=True) if key[0] == "line"}
    if not lines:
        return networks

    def as_line(section: Statement) -> Iterator[Statement]:
        key = next(keys_of(section), ()) if section.keyword == "section" and not section.damaged else ()
        block = [each for each in section.block or () if each.keyword != "gradient"]
        if key in originals and block and ("line", *key[1:]) not in lines:
            tokens = [token("WORD", "line", section.tokens[0].start), *section.tokens[1:4]]
            yield attrs.evolve(section, tokens=tokens, block=block)

    return [
        attrs.evolve(each, block=each.block and [*each.block, *(line for part in each.block for line in as_line(part))])
        for each in networks
    ]


def _without_repeats(statement: Statement, originals: dict[Key, Statement]) -> Statement | None:
    """Two files may say the same of a place that they share."""
    if statement.keyword == "network":
        block = [each for each in statement.block or () if _without_repeats(each, originals)]
        return attrs.evolve(statement, block=block)
    if statement.keyword in _AMENDABLE and len(keys := list(keys_of(statement))) == 1:
        first = originals.setdefault(keys[0], statement)
        return statement if first is statement or _words(first) != _words(statement) else None
    return statement


def _words(statement: Statement) -> object:
    return statement.tokens, [_words(each) for each in statement.block or ()]


def _amending(statement: Statement, originals: Mapping[Key, Statement], taken_over: set[Key]) -> Iterator[Statement]:
    if statement.keyword == "network" and statement.block:
        block = [part for each in statement.block for part in _amending(each, originals, taken_over)]
        yield attrs.evolve(statement, block=block)
        return
    keys = list(keys_of(statement)) if statement.keyword in _AMENDABLE and not statement.damaged else []
    if rest := without(statement, originals.keys() & keys) if keys else statement:
        yield rest
    for key, entry in zip(keys, entries_of(statement), strict=False):
        if original := originals.get(key):
            taken_over.add(key)
            given = {each.keyword for each in statement.block or ()}
            same_kind = original.keyword == statement.keyword
            block = [each for each in original.block or () if same_kind and each.keyword not in given]
            # The original's title, or its length and direction, stay unless the amendment has its own.
            keeps_head = same_kind and len(entry) == (3 if statement.keyword == "section" else 1)
            head = original if keeps_head else attrs.evolve(statement, tokens=[statement.tokens[0], *entry])
            yield attrs.evolve(head, block=block + (statement.block or []))
