"""`import railml`: the timetable and the infrastructure of a railML 2 file."""

from railscript.plugin import ImportContext, Imported, Importer, hookimpl
from railscript_railml.options import RailmlOptions


@hookimpl
def railscript_importers() -> list[Importer[RailmlOptions]]:
    summary = "the timetable and the tracks of a railML 2 file (XML)"
    return [Importer(name="railml", summary=summary, options=RailmlOptions, read=_read)]


def _read(context: ImportContext, options: RailmlOptions) -> Imported:
    from railscript_railml.reader import read

    return read(context, options)
