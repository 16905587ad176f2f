"""Opening a table, with the options that settle what its file leaves open."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import attrs

from railscript.language.decoding import read_source
from railscript.language.diagnostics import InputError, Problems
from railscript.language.source import Source, Span
from railscript.plugin.options import option
from railscript.table.header import Header

if TYPE_CHECKING:
    from railscript.table.reader import InputTable


@attrs.frozen
class TableOptions:
    decimal: Literal["point", "comma"] | None = option(
        None, help="The decimal mark, for a file in which a number like 1,234 could be read in two ways."
    )
    encoding: str | None = option(None, help="The encoding, like cp1250, for a file that is not Unicode.")

    def __attrs_post_init__(self) -> None:
        try:
            b"test".decode(self.encoding or "utf-8")
        except (LookupError, ValueError):
            hint = "name one like cp1250, latin-1 or shift_jis"
            raise InputError(f"unknown encoding '{self.encoding}'", hint=hint, option="encoding") from None


def open_table(
    path: Path,
    find: Callable[[Source], Header],
    options: TableOptions,
    problems: Problems,
    origin: Span,
    report: Callable[[InputError], None],
) -> "InputTable":
    from railscript.table.reader import InputTable

    return InputTable(find(read_source(path, problems, origin, options.encoding)), report, options.decimal)
