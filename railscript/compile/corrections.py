"""Warnings on declarations that seem meant to correct an import, but match nothing in it."""

from collections import Counter
from collections.abc import Iterator, Mapping

from railscript.compile.arguments import declared_name, name_of
from railscript.compile.declarations import NETWORK_PARTS, Key, entries_of, keys_of
from railscript.compile.network import Railway
from railscript.language.diagnostics import Problems
from railscript.language.syntax import Statement
from railscript.language.wording import closest, quoted, suggest

_USED_BY_NAME = ("resource", "stock", "signalling")


def warn_of_stray_corrections(
    own: Mapping[str, list[Statement]], imported: list[Statement], railway: Railway, problems: Problems
) -> None:
    """Call it once all trains and services have their courses."""
    declarations = [each for each in imported if each.keyword in ("network", *_USED_BY_NAME)]
    if not declarations or not any(own[keyword] for keyword in ("network", *_USED_BY_NAME)):
        return
    known = dict.fromkeys(key for each in declarations for key in keys_of(each, parts=True))
    if networks := [declared_name(each) for each in declarations if each.keyword == "network"]:
        for network in own["network"]:
            _check_network(network, networks, problems)
            _check_places(network, known, railway, problems)
            _check_sections(network, known, railway, problems)
    _check_unused(own, known, problems)


def _check_network(network: Statement, imported: list[str], problems: Problems) -> None:
    name, keywords = declared_name(network), {each.keyword for each in network.block or ()}
    if name in imported or not (defaults := sorted(keywords.difference(NETWORK_PARTS))):
        return
    if keywords.isdisjoint(("station", "section")) or closest(name, imported):
        message = f"no import has a network {quoted(name)}, so its '{defaults[0]}' does not apply to the imported one"
        problems.warn(message, network.span, suggest(name, imported, f"did you mean {quoted(imported[0])}?"))


def _check_places(network: Statement, known: Mapping[Key, None], railway: Railway, problems: Problems) -> None:
    for statement in network.block or ():
        for entry in entries_of(statement) if statement.keyword in ("station", "junction") else ():
            name = name_of(statement, entry[0])
            if ("place", name.text) not in known and not railway.network.neighbours.get(name.text):
                places = [key[1] for key in known if key[0] == "place"]
                hint = suggest(name.text, places, "'railscript export' shows the imported names")
                message = (
                    f"no import has a place {quoted(name.text)}, and no section leads there, so this changes nothing"
                )
                problems.warn(message, name.span, hint)


def _check_sections(network: Statement, known: Mapping[Key, None], railway: Railway, problems: Problems) -> None:
    """One with a length is a new line between two places, even where others already lead from one to the other."""
    for statement in (each for each in network.block or () if each.keyword == "section" and each.block):
        key = next(keys_of(statement))
        if key in known or any(("place", end) not in known for end in key[1:]):
            continue
        section = railway.network.neighbours[key[1]][key[2]]
        if not any(section in course.sections for course in railway.courses.values()):
            ends = " ".join(statement.tokens[1:4])
            message = f"no import has a section {section.name}, so this adds one, which no train uses"
            problems.warn(message, statement.span, f"did you mean 'line {ends}', for all sections between the two?")


def _check_unused(own: Mapping[str, list[Statement]], known: Mapping[Key, None], problems: Problems) -> None:
    strays = [
        (keyword, name)
        for keyword in _USED_BY_NAME
        for statement in own[keyword]
        for entry in (entries_of(statement) if statement.block else ())
        if (keyword, (name := name_of(statement, entry[0])).text) not in known
    ]
    mentions = Counter(_words([each for found in own.values() for each in found])) if strays else Counter[str]()
    for keyword, name in strays:
        if mentions[name.text] == 1 and (near := closest(name.text, [key[1] for key in known if key[0] == keyword])):
            message = f"no import has the {keyword} {quoted(name.text)}, and nothing names it"
            problems.warn(message, name.span, f"did you mean {quoted(near)}?")


def _words(statements: list[Statement]) -> Iterator[str]:
    for statement in statements:
        yield from (name_of(statement, token).text for token in statement.tokens[1:])
        yield from _words(statement.block or [])
