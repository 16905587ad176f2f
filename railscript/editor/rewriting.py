"""Words with a new name in them."""

from collections import defaultdict
from collections.abc import Iterable

from railscript.editor.documents import RailDocument
from railscript.editor.symbols import Mention
from railscript.language.source import Source
from railscript.language.words import in_quotes, is_parameter, is_text, matches, name_in

Replacements = dict[tuple[int, int], str]
"""The new text, by the offsets of the old."""


def spelt(name: str) -> str:
    """In quotes only where it needs them."""
    return name if matches("NAME", name) and not is_text(name) else in_quotes(name)


def replacements(mentions: Iterable[Mention], name: str, *, quote: bool) -> dict[Source, Replacements]:
    """A word may have the name twice, or as one of its parts."""
    by_word: dict[tuple[Source, tuple[int, int]], dict[int, Mention]] = defaultdict(dict)
    for mention in mentions:
        locate = mention.clause.locate
        by_word[locate.source, locate.extents[mention.number]][mention.start] = mention
    found: dict[Source, Replacements] = defaultdict(dict)
    for (source, extent), parts in by_word.items():
        word = source.text[slice(*extent)]
        text = name_in(word)
        for start in sorted(parts, reverse=True):
            text = text[:start] + name + text[start + len(parts[start].symbol.name) :]
        if next(iter(parts.values())).symbol.kind == "parameter":
            found[source][extent] = f"${name}" if is_parameter(word) else name
        else:
            found[source][extent] = in_quotes(text) if quote else spelt(text)
    return found


def rewritten(document: RailDocument, changes: Replacements) -> RailDocument:
    parts, position, text = [], 0, document.source.text
    for (start, end), new in sorted(changes.items()):
        parts += [text[position:start], new]
        position = end
    return RailDocument(document.uri, document.path, "".join([*parts, text[position:]]), document.encoding)
