"""The open documents at one moment, and which files include which."""

from collections.abc import Iterable, Mapping
from pathlib import Path

import attrs
from lsprotocol import types

from railscript.compile.reading.files import identity_of
from railscript.editor.disk import Disk
from railscript.editor.documents import RailDocument, range_in_data, uri_of
from railscript.language.source import Span


@attrs.frozen(eq=False)
class Workspace:
    """It never changes, so that a check in the background needs no lock."""

    disk: Disk
    opened: Mapping[Path, RailDocument] = attrs.field(factory=dict)
    """By identity. The one that was edited last comes first."""

    def with_documents(self, documents: Iterable[RailDocument]) -> "Workspace":
        new = {each.identity: each for each in documents}
        return Workspace(self.disk, {**new, **self.opened, **new})

    def without(self, document: RailDocument) -> "Workspace":
        return Workspace(self.disk, {key: each for key, each in self.opened.items() if each is not document})

    def document(self, path: Path) -> RailDocument | None:
        return self.opened.get(identity_of(path)) or self.disk.document(path)

    def family(self, root: RailDocument) -> list[RailDocument]:
        """It comes first, and then all that it includes, in any scenario."""
        members, seen = [root], {root.identity}
        for member in members:
            for included in filter(None, map(self.document, member.includes)):
                if included.identity not in seen:
                    seen.add(included.identity)
                    members.append(included)
        return members

    def roots_of(self, document: RailDocument) -> list[RailDocument]:
        """The outermost open or neighbouring files that include it, or else the document itself."""
        nearby = filter(None, map(self.document, self.disk.neighbours(document.path.parent)))
        candidates = {each.identity: each for each in (*nearby, *self.opened.values()) if each.includes}
        families = {key: {member.identity for member in self.family(each)} for key, each in candidates.items()}
        including = {key: family for key, family in families.items() if document.identity in family}
        inner = {member for key, family in including.items() for member in family - {key}}
        return [candidates[key] for key in including if key not in inner] or [document]

    def roots(self) -> list[RailDocument]:
        """Those of all open documents."""
        return list({root.identity: root for each in self.opened.values() for root in self.roots_of(each)}.values())

    def location(self, span: Span) -> types.Location | None:
        """None where an editor has no text to show, as for a part of an archive or a workbook's sheet."""
        path = Path(span.source.name)
        document = self.opened.get(identity_of(path)) or (self.disk.document(path) if path.suffix == ".rail" else None)
        if document:
            return types.Location(document.uri, document.range(span.start, span.end))
        try:
            is_file = path.is_file()
        except OSError:
            return None
        return types.Location(uri_of(path), range_in_data(span, self.disk.encoding)) if is_file else None
