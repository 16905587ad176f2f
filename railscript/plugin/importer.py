"""The contract of an importer."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Generic

import attrs

from railscript.language.decoding import decode, normal_name, read_file, read_source
from railscript.language.diagnostics import InputError, Problems
from railscript.language.mirror import located
from railscript.language.source import Source, Span
from railscript.model import Timetable
from railscript.plugin.json_node import JsonNode
from railscript.plugin.method import Options
from railscript.plugin.result import as_texts
from railscript.plugin.tables import TableOptions, open_table
from railscript.table.header import find_header

if TYPE_CHECKING:
    from railscript.table.reader import InputTable

MAX_ERRORS_PER_IMPORT = 50


class ImportContext:
    """What an importer is given beside its options. `path` is the file that the statement names."""

    def __init__(self, path: Path, statement: Span, problems: Problems, notes: list[str]) -> None:
        self.path = path
        self._statement = statement
        self._problems = problems
        self._notes = notes
        self._errors = 0

    def read_text(self, path: Path, *, encoding: str | None = None) -> Source:
        """Decode a text file, however it was saved. `encoding` is for one without a byte-order mark."""
        return read_source(path, self._problems, self._statement, encoding)

    def read_bytes(self, path: Path) -> bytes:
        return read_file(path, self._problems)

    def list_folder(self, path: Path) -> list[str] | None:
        """The names in it, or None if it is no folder. Unlike `pathlib`, this works on a cluster's workers."""
        try:
            return sorted(entry.name for entry in located(path).iterdir()) if located(path).is_dir() else None
        except OSError as error:
            raise InputError(f"'{path}' cannot be read: {error.strerror}", hint="check its permissions") from None

    def decode(self, name: str, data: bytes, *, encoding: str | None = None) -> Source:
        """As `read_text`, for a part of an archive."""
        return decode(name, data, self._problems, self._statement, encoding)

    def read_json(self, path: Path) -> JsonNode:
        return JsonNode.parse(self.read_text(path))

    def read_table(
        self,
        path: Path,
        columns: Sequence[str],
        *,
        optional: Sequence[str] = (),
        options: TableOptions | None = None,
        or_grid: bool = False,
    ) -> "InputTable":
        """A table whose header names `columns`, which are in lower case. Rows that are not whole are reported.

        With `or_grid`, a printed timetable is read too, as a table of calls.
        """
        from railscript.table.grid_layout import find_header_or_grid

        find = partial(find_header_or_grid if or_grid else find_header, columns=columns, optional=optional)
        return open_table(
            path, find, options or TableOptions(), self._problems, self._statement, self.report, self._notes
        )

    def normal_name(self, name: str) -> str:
        """A name as `.rail` files spell it: without surrounding space, and with its accents composed."""
        return normal_name(name.strip())

    def report(self, error: InputError) -> None:
        """Record an error and read on, to find the others. The import will fail."""
        if self._errors == MAX_ERRORS_PER_IMPORT:
            raise InputError(
                f"the import stopped after {MAX_ERRORS_PER_IMPORT} errors", hint="mend these, then run again"
            )
        self._errors += 1
        self._problems.record(error, self._statement)

    def stop_if_failed(self) -> None:
        """End the import here if an error has been reported."""
        if self._errors:
            raise InputError.of([])

    def warn(self, message: str, *, hint: str | None = None, span: Span | None = None) -> None:
        """Every run repeats it as a note. It is dropped after an error, of which it may be a consequence."""
        if not self._errors:
            self._notes.append(f"{self.path.name}: {message}.")
            self._problems.warn(message, span or self._statement, hint)


@attrs.frozen(kw_only=True)
class Imported:
    """What a file adds to the model."""

    timetable: Timetable = attrs.field(
        factory=lambda: Timetable.from_rows([]), validator=attrs.validators.instance_of(Timetable)
    )
    """Trains whose holds are known."""
    text: str = attrs.field(default="", validator=attrs.validators.instance_of(str))
    """Declarations in the `.rail` language, with names from `spell_name`. The study's own may amend them."""
    notes: tuple[str, ...] = attrs.field(default=(), converter=as_texts)
    """What the importer assumed. Every run repeats it."""


@attrs.frozen(kw_only=True)
class Importer(Generic[Options]):
    """A file format: `import NAME "path" { options }`."""

    name: str
    summary: str
    options: type[Options]
    read: Callable[[ImportContext, Options], Imported]
