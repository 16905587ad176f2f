"""`run uic406`: capacity consumption by UIC Code 406. See docs/uic406.md."""

from railscript.plugin import Context, Method, Result, hookimpl
from railscript_uic406.options import Options, check


def _run(context: Context, options: Options) -> Result:
    # Imported here, so that `railscript check` never loads scipy.
    from railscript_uic406.method import run

    return run(context, options)


@hookimpl
def railscript_methods() -> list[Method[Options]]:
    summary = "capacity consumption of each line section, against the limits of UIC Code 406"
    return [Method(name="uic406", summary=summary, options=Options, run=_run, check=check)]
