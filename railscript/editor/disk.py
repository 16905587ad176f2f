"""The `.rail` files that are not open."""

import os
import time
from contextlib import suppress
from itertools import islice
from pathlib import Path

from railscript.compile.reading.files import refuse_data
from railscript.compile.reading.import_cache import FileStamp, stamp_of
from railscript.editor.documents import BYTE_ORDER_MARK, RailDocument, uri_of
from railscript.language.decoding import encoding_of, read_file
from railscript.language.diagnostics import InputError, Problems
from railscript.language.source import Source

_MOST_ENTRIES = 2000
_MOST_FOLDERS = 50
_MOST_DOCUMENTS = 5000
_LARGEST_NEIGHBOUR = 5_000_000
_SECONDS_A_LISTING_HOLDS = 2.0


class Disk:
    def __init__(self, encoding: str) -> None:
        self.encoding = encoding
        self._documents: dict[Path, tuple[FileStamp | None, RailDocument | None]] = {}
        self._listings: dict[Path, tuple[float, list[Path]]] = {}

    def document(self, path: Path) -> RailDocument | None:
        """The same object for as long as the file stays as it is."""
        stamp, known = stamp_of(path), self._documents.get(path)
        if known is None or known[0] != stamp:
            if len(self._documents) > _MOST_DOCUMENTS:
                self._documents.clear()
            self._documents[path] = known = stamp, self._read(path) if stamp else None
        return known[1]

    def neighbours(self, folder: Path) -> list[Path]:
        """The files in the folder, in the two above it, and in those beside it and right below it."""
        known = self._listings.get(folder)
        if known is None or time.monotonic() > known[0] + _SECONDS_A_LISTING_HOLDS:
            folders = [folder, *folder.parents[:2], *_folders_in(folder), *_folders_in(folder.parent)]
            found = [file for each in dict.fromkeys(folders) for file in _rail_files_in(each)]
            self._listings[folder] = known = time.monotonic(), found
        return known[1]

    def forget_listings(self) -> None:
        self._listings = {}

    def _read(self, path: Path) -> RailDocument | None:
        try:
            refuse_data(Source(str(path), ""))
            data = read_file(path, Problems())
            text = data.decode(encoding_of(data))
        except (InputError, UnicodeError):
            return None
        # An editor hides the mark at a file's start.
        return RailDocument(uri_of(path), path, text.removeprefix(BYTE_ORDER_MARK), self.encoding)


def _entries(folder: Path) -> list[os.DirEntry[str]]:
    with suppress(OSError, ValueError), os.scandir(folder) as entries:
        shown = (each for each in islice(entries, _MOST_ENTRIES) if not each.name.startswith("."))
        return sorted(shown, key=lambda each: each.name)
    return []


def _folders_in(folder: Path) -> list[Path]:
    return [Path(each) for each in _entries(folder) if each.is_dir(follow_symlinks=False)][:_MOST_FOLDERS]


def _rail_files_in(folder: Path) -> list[Path]:
    found = (Path(each) for each in _entries(folder) if each.name.endswith(".rail"))
    return [path for path in found if (stamp := stamp_of(path)) and stamp.size <= _LARGEST_NEIGHBOUR]
