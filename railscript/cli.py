"""The `railscript` command."""

import argparse
import os
import sys
from collections.abc import Sequence, Sized
from pathlib import Path
from typing import Any

from rich.console import Console

from railscript.api import load
from railscript.host.guard import DEBUG_HINT, describe_crash
from railscript.host.registry import Offer, Registry
from railscript.language.diagnostics import Diagnostic, InputError
from railscript.language.wording import counted, quoted, suggest
from railscript.output import files
from railscript.output.progress import Progress
from railscript.output.terminal import console_for, plain, show, show_diagnostics
from railscript.version import __version__

DONE, RUN_FAILED, BAD_INPUT, PIPE_CLOSED = 0, 1, 2, 141


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _parser().parse_args(argv)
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
        fault = Diagnostic(f"railscript failed: {describe_crash(error)}", hint=f"please report it; {DEBUG_HINT}")
        show_diagnostics(errors, [fault])
        return RUN_FAILED
    return status


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="railscript",
        description="Railway capacity studies from a .rail text file.",
        epilog="exit status: 0 done, 1 a run failed, 2 the input or the call is wrong",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"railscript {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    run = commands.add_parser("run", help="run the studies of a file", allow_abbrev=False)
    check = commands.add_parser("check", help="report a file's errors without running it", allow_abbrev=False)
    methods = commands.add_parser("methods", help="list methods and formats, or one's options", allow_abbrev=False)
    for command in (run, check):
        command.add_argument("file", metavar="FILE", type=Path, help="a .rail file")
    run.add_argument("--study", metavar="NAME", action="append", help="run only this study (repeatable)")
    run.add_argument("--format", choices=["text", "json"], help="default: text, or json for -o NAME.json")
    run.add_argument("-o", "--output", metavar="PATH", type=Path, help="write the results to this file")
    methods.add_argument("name", metavar="NAME", nargs="?", help="a method or an import format")
    # Two destinations, because argparse would let the command's list replace the one before the command.
    for owner, destination in ((parser, "early_plugins"), *((each, "plugins") for each in (run, check, methods))):
        owner.add_argument(
            "--plugin",
            dest=destination,
            metavar="FILE.py",
            action="append",
            default=[],
            help="load a plugin that is not installed (repeatable)",
        )
    run.set_defaults(command=_run)
    check.set_defaults(command=_check)
    methods.set_defaults(command=_methods)
    return parser


def _plugins(arguments: argparse.Namespace) -> list[str]:
    return [*arguments.early_plugins, *arguments.plugins]


def _run(arguments: argparse.Namespace, errors: Console) -> int:
    output: Path | None = None if str(arguments.output) == "-" else arguments.output
    as_json = arguments.format == "json" if arguments.format else bool(output and output.suffix.lower() == ".json")
    if output:
        files.require_writable(output)
    with Progress(errors) as progress:
        project = load(arguments.file, plugins=_plugins(arguments), progress=progress)
    show_diagnostics(errors, project.warnings)
    if output:
        files.refuse_input(output, [*project.files, *map(Path, _plugins(arguments))])
    with Progress(errors) as progress:
        report = project.run(arguments.study, progress=progress)
    for run in report:
        show_diagnostics(errors, run.warnings, brief=True)
        show_diagnostics(errors, [run.error] if run.error else [])
    if output:
        files.write_atomically(output, report.to_json() if as_json else report.to_text())
    elif as_json:
        sys.stdout.write(report.to_json())
    else:
        from railscript.output.text_report import text_parts

        show(console_for(sys.stdout), text_parts(report.runs))
    return DONE if report.ok else RUN_FAILED


def _check(arguments: argparse.Namespace, errors: Console) -> int:
    with Progress(errors) as progress:
        project = load(arguments.file, plugins=_plugins(arguments), progress=progress)
    model = project.model
    runs = [run for study in model.studies.values() for run in study.runs]
    faults = [run.fault for run in runs if run.fault]
    show_diagnostics(errors, [*project.warnings, *faults])
    if faults:
        return RUN_FAILED
    sizes: dict[str, Sized] = {
        "train": model.trains,
        "resource": model.resources,
        "hold": model.timetable.train,
        "run": runs,
    }
    summary = ", ".join(counted(len(items), noun) for noun, items in sizes.items())
    console_for(sys.stdout).print(plain(f"{arguments.file} has no errors: {summary}."), soft_wrap=True)
    return DONE


def _methods(arguments: argparse.Namespace, errors: Console) -> int:
    from railscript.output.catalogue import offer_parts, overview_parts

    registry, console = Registry(_plugins(arguments)), console_for(sys.stdout)
    show_diagnostics(errors, registry.warnings)
    if arguments.name is None:
        show(console, overview_parts(registry))
        return DONE
    offers: list[Offer[Any]] = [*registry.methods.offers, *registry.importers.offers]
    named = [offer for offer in offers if offer.feature.name == arguments.name]
    if not named:
        hint = suggest(arguments.name, sorted({offer.feature.name for offer in offers}))
        raise InputError(f"unknown method or format {quoted(arguments.name)}", hint=hint)
    for offer in named:
        show(console, offer_parts(offer))
    return DONE
