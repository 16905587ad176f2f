"""`import csv`, `import xlsx` and `import calls`: a table with a hold, or a call, in each row."""

from railscript.plugin import ImportContext, Imported, Importer, TableOptions, hookimpl


def _read_holds(context: ImportContext, options: TableOptions) -> Imported:
    # Imported here, so that only files with a table pay for polars.
    from railscript_csv.holds import read_holds

    return read_holds(context, options)


def _read_calls(context: ImportContext, options: TableOptions) -> Imported:
    from railscript_csv.calls import read_calls

    return read_calls(context, options)


@hookimpl
def railscript_importers() -> list[Importer[TableOptions]]:
    formats = {
        "csv": ("a table of holds, with the columns train, resource, start and end", _read_holds),
        "xlsx": ("a table of holds in a workbook, as for csv", _read_holds),
        "calls": (
            "a table of calls, with the columns train, place, arrive and depart, or a printed timetable",
            _read_calls,
        ),
    }
    return [
        Importer(name=name, summary=summary, options=TableOptions, read=read)
        for name, (summary, read) in formats.items()
    ]
