"""Go to definition."""

from collections.abc import Iterator, Sequence

from lsprotocol import types

from railscript.compile.reading.import_cache import stamp_of
from railscript.editor.clauses import clause_at
from railscript.editor.documents import RailDocument, file_named, uri_of
from railscript.editor.symbols import SymbolIndex
from railscript.editor.workspace import Workspace
from railscript.language.source import Span

_START = types.Range(types.Position(0, 0), types.Position(0, 0))


def definitions(
    document: RailDocument, offset: int, indexes: Sequence[SymbolIndex], workspace: Workspace
) -> list[types.Location]:
    """A name that scenarios declare anew has several."""
    found: list[types.Location] = []
    for index in indexes:
        found += [each for each in _locations(document, offset, index, workspace) if each not in found]
    return found


def _locations(
    document: RailDocument, offset: int, index: SymbolIndex, workspace: Workspace
) -> Iterator[types.Location]:
    clause = clause_at(document.clauses, offset)
    if clause is None or (mention := index.mention_at(clause, offset)) is None:
        return
    kind, name, _ = mention.symbol
    if kind == "file":
        if stamp_of(path := file_named(clause, mention.number)) and path.is_file():
            yield types.Location(uri_of(path), _START)
    elif given := index.definitions(mention.symbol):
        yield from filter(None, (workspace.location(each.span) for each in given))
    elif declaration := index.compiled.declared.get(kind, {}).get(name):
        # Where the imported file cannot be shown, its statement stands in.
        span: Span | None = declaration.span
        while span:
            if location := workspace.location(span):
                yield location
                return
            span = span.source.origin
