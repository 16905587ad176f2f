"""What importers have read, kept from one edit of a study to the next."""

import time
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

from railscript.language.diagnostics import Problems
from railscript.language.records import Record
from railscript.language.source import Source, Span
from railscript.plugin import Imported

_SPARE_IMPORTS = 4
"""Kept though no study uses them, as while their statement is half typed."""

ImportSpans = Mapping[str, Span]
"""Where each option of an `import` stands. The statement itself has the key ''."""


class FileContent(NamedTuple):
    imported: Imported | None
    records: list[Record]
    problems: Problems


class FileStamp(NamedTuple):
    modified: int
    size: int
    inode: int


def stamp_of(path: Path) -> FileStamp | None:
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return FileStamp(status.st_mtime_ns, status.st_size, status.st_ino)


class FileStamps:
    """The state of the files that have been read since the time `began`, in nanoseconds."""

    def __init__(self, paths: Iterable[Path], began: int) -> None:
        self._stamps = {path: stamp_of(path) for path in paths}
        now = time.time_ns()
        self._changed_meanwhile = any(each and began < each.modified <= now for each in self._stamps.values())

    def hold(self) -> bool:
        return not self._changed_meanwhile and all(stamp_of(path) == each for path, each in self._stamps.items())


class _MovingSpan(Span):
    """It follows its statement, so that all that an importer has tied to it stays right after an edit."""

    _places: ImportSpans
    _key: str

    def __init__(self, places: ImportSpans, key: str) -> None:
        vars(self).update(_places=places, _key=key)

    @property
    def source(self) -> Source:
        return self._places[self._key].source

    @property
    def start(self) -> int:
        return self._places[self._key].start

    @property
    def end(self) -> int:
        return self._places[self._key].end

    def __eq__(self, other: object) -> bool:
        return self is other

    def __hash__(self) -> int:
        return id(self)


class _KeptImport(NamedTuple):
    content: FileContent
    places: dict[str, Span]
    stamps: FileStamps


class ImportCache:
    def __init__(self) -> None:
        self._kept: dict[Hashable, _KeptImport] = {}
        """The one that was used last comes last."""

    def content(self, key: Hashable, places: ImportSpans, read: Callable[[ImportSpans], FileContent]) -> FileContent:
        kept = self._kept.pop(key, None)
        if kept is None or not kept.stamps.hold():
            began, own = time.time_ns(), dict(places)
            content = read({name: _MovingSpan(own, name) for name in own})
            kept = _KeptImport(content, own, FileStamps(content.problems.files, began))
        kept.places.update(places)
        self._kept[key] = kept
        return kept.content

    def keep_only(self, used: Collection[Hashable]) -> None:
        for key in [key for key in self._kept if key not in used][:-_SPARE_IMPORTS]:
            del self._kept[key]
