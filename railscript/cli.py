"""The `railscript` command."""

import argparse
import os
import sys
from collections.abc import Sequence, Sized
from pathlib import Path
from typing import Any

from rich.console import Console

from railscript.api import Interrupted, Project, Report, load
from railscript.host.guard import DEBUG_HINT, describe_crash
from railscript.host.registry import Offer, Registry
from railscript.language.diagnostics import Diagnostic, InputError
from railscript.language.wording import counted, quoted, suggest
from railscript.output import files
from railscript.output.progress import Progress
from railscript.output.run_diagnostics import show_run_diagnostics
from railscript.output.terminal import console_for, plain, show, show_diagnostics
from railscript.version import __version__

DONE, RUN_FAILED, BAD_INPUT, PIPE_CLOSED = 0, 1, 2, 141

_FORMATS = ("text", "json", "csv")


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
        command.add_argument(
            "--set", metavar="NAME=VALUE", action="append", default=[], help="replace a parameter (repeatable)"
        )
    run.add_argument("--study", metavar="NAME", action="append", help="run only this study (repeatable)")
    run.add_argument("--format", choices=_FORMATS, help="default: as the ending of -o says, or else text")
    run.add_argument("--table", metavar="NAME", help="as CSV, give this table of the runs, not their metrics")
    run.add_argument("--jobs", metavar="N", type=int, default=1, help="run the points on this many processes")
    run.add_argument("--cluster", metavar="ADDRESS", help="run the points on the workers of a Dask scheduler")
    run.add_argument("-o", "--output", metavar="PATH", type=Path, help="write the results to this file")
    methods.add_argument("name", metavar="NAME", nargs="?", help="a method, an analysis or an import format")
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


def _load(arguments: argparse.Namespace, errors: Console) -> Project:
    parameters = {}
    for setting in arguments.set:
        name, sign, value = setting.partition("=")
        if not sign or name.strip() in parameters:
            fault = f"{quoted(name)} is set twice" if sign else f"--set {setting} has no value"
            raise InputError(fault, hint="set each parameter once, like: --set dwell=60s")
        parameters[name.strip()] = value
    with Progress(errors) as progress:
        return load(arguments.file, plugins=_plugins(arguments), progress=progress, parameters=parameters)


def _run(arguments: argparse.Namespace, errors: Console) -> int:
    output: Path | None = None if str(arguments.output) == "-" else arguments.output
    ending = output.suffix.lower()[1:] if output else ""
    kind = arguments.format or (ending if ending in _FORMATS else "csv" if arguments.table else "text")
    if arguments.table and kind != "csv":
        raise InputError("--table works with CSV only", hint="add --format csv")
    if output:
        files.require_writable(output)
    project = _load(arguments, errors)
    show_diagnostics(errors, project.warnings)
    if output:
        files.refuse_input(output, [*project.files, *map(Path, _plugins(arguments))])
    try:
        with Progress(errors) as progress:
            report = project.run(arguments.study, progress=progress, jobs=arguments.jobs, cluster=arguments.cluster)
    except Interrupted as stop:
        spared = output and files.beside_if_taken(output, "partial")
        _deliver(stop.report, kind, arguments.table, spared, errors)
        if spared != output:
            show_diagnostics(
                errors, [Diagnostic(f"what was finished is in '{spared}'", severity="warning")], brief=True
            )
        raise
    _deliver(report, kind, arguments.table, output, errors)
    return DONE if report.ok else RUN_FAILED


def _deliver(report: Report, kind: str, table: str | None, output: Path | None, errors: Console) -> None:
    show_run_diagnostics(errors, (*report.runs, *report.analyses), notes_of=table)
    if kind == "text" and not output:
        from railscript.output.text_report import text_parts

        show(console_for(sys.stdout), text_parts(report.runs, report.analyses, report.shown))
        return
    text = report.to_csv(table) if kind == "csv" else report.to_json() if kind == "json" else report.to_text()
    if output:
        # Without the mark, Excel takes UTF-8 for the local code page.
        files.write_atomically(output, "\ufeff" * (kind == "csv" and not text.isascii()) + text)
    else:
        sys.stdout.write(text)


def _check(arguments: argparse.Namespace, errors: Console) -> int:
    project = _load(arguments, errors)
    model = project.model
    runs = [run for study in model.studies.values() for run in (*study.runs, *study.analyses)]
    faults = [run.fault for run in runs if run.fault]
    show_diagnostics(errors, [*project.warnings, *faults])
    if faults:
        return RUN_FAILED
    sizes: dict[str, Sized] = {
        "train": model.trains,
        "resource": model.resources,
        "hold": model.timetable.train,
    }
    others: dict[str, Sized] = {"node": model.nodes, "corridor": model.corridors, "service": model.services}
    sizes |= {noun: items for noun, items in others.items() if items} | {"run": runs}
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
    offers: list[Offer[Any]] = [*registry.methods.offers, *registry.analyses.offers, *registry.importers.offers]
    named = [offer for offer in offers if offer.feature.name == arguments.name]
    if not named:
        hint = suggest(arguments.name, sorted({offer.feature.name for offer in offers}))
        raise InputError(f"unknown method or format {quoted(arguments.name)}", hint=hint)
    for offer in named:
        show(console, offer_parts(offer))
    return DONE
