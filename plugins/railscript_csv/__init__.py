"""`import csv`: a table with one hold in each row."""

from railscript.plugin import ImportContext, Imported, Importer, TableOptions, hookimpl


def _read(context: ImportContext, options: TableOptions) -> Imported:
    # Imported here, so that only files with a table pay for polars.
    from railscript_csv.holds import read_holds

    return read_holds(context, options)


@hookimpl
def railscript_importers() -> list[Importer[TableOptions]]:
    summary = "a table of holds, with the columns train, resource, start and end"
    return [Importer(name="csv", summary=summary, options=TableOptions, read=_read)]
