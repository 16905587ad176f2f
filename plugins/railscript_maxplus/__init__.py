"""`run maxplus`: timetable compression, after Uyttendaele et al. (2022). See docs/maxplus.md."""

from railscript.plugin import Context, Method, Result, hookimpl
from railscript_maxplus.options import Options, check


def _run(context: Context, options: Options) -> Result:
    # Imported here, so that `railscript check` never loads scipy.
    from railscript_maxplus.method import run

    return run(context, options)


@hookimpl
def railscript_methods() -> list[Method[Options]]:
    summary = "compress the timetable: how much of the period it takes, and what is to blame"
    return [Method(name="maxplus", summary=summary, options=Options, run=_run, check=check)]
