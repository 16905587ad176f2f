"""The `railscript` command."""

import os
import sys
from collections.abc import Sequence

from railscript.cli.commands import BAD_INPUT, RUN_FAILED
from railscript.cli.flags import make_parser
from railscript.host.guard import own_crash
from railscript.language.diagnostics import Diagnostic, InputError
from railscript.output.text.terminal import console_for, show_diagnostics

PIPE_CLOSED = 141


def main(argv: Sequence[str] | None = None) -> int:
    arguments = make_parser().parse_args(argv)
    errors = console_for(sys.stderr)
    try:
        status: int = arguments.command(arguments, errors)
        sys.stdout.flush()
    except InputError as error:
        show_diagnostics(errors, error.diagnostics)
        return BAD_INPUT
    except OSError as error:
        # Python would try the same output again on its way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            return PIPE_CLOSED
        show_diagnostics(errors, [Diagnostic(f"the system refused: {error}", hint="check the disk and the paths")])
        return RUN_FAILED
    except Exception as error:
        show_diagnostics(errors, [own_crash(error)])
        return RUN_FAILED
    return status
