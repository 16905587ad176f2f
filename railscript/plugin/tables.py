"""Opening a table, with the options that settle what its file leaves open."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import attrs

from railscript.language.decoding import decode, read_file
from railscript.language.diagnostics import InputError, Problems
from railscript.language.source import Source, Span
from railscript.language.wording import listed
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

    sheet: str | None = option(None, help="The sheet of an XLSX workbook, where several have such a table.")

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
    from railscript.table.workbook import is_workbook, sheets

    data = read_file(path, problems)
    if is_workbook(data):
        header = _in_one_sheet(find, list(sheets(str(path), data, options.sheet, origin)))
    elif options.sheet is not None:
        raise InputError(f"'{path}' is no workbook, so it has no sheets", hint="remove 'sheet'", option="sheet")
    else:
        header = find(decode(str(path), data, problems, origin, options.encoding))
    return InputTable(header, report, options.decimal)


def _in_one_sheet(find: Callable[[Source], Header], sources: list[Source]) -> Header:
    found, faults = [], []
    for source in sources:
        try:
            found.append(find(source))
        except InputError as error:
            faults.append((not source.text.strip(), error))
    if len(found) > 1:
        names = [header.span.source.name.rpartition("[")[2][:-1] for header in found]
        raise InputError(f"the sheets {listed(names)} each have such a table", hint=f'add: {{ sheet "{names[0]}" }}')
    if not found:
        raise min(faults, key=lambda fault: fault[0])[1] if faults else InputError("the workbook has no visible sheet")
    return found[0]
