"""`import sbb`: an instance and a solution of SBB's Train Schedule Optimisation Challenge."""

import re
from collections.abc import Iterator
from pathlib import Path

import attrs

from railscript.model import Timetable
from railscript.plugin import (
    MAX_SECONDS,
    ImportContext,
    Imported,
    Importer,
    InputError,
    JsonNode,
    counted,
    hookimpl,
    listed,
    option,
    parse_clock,
    suggest,
)

_AMOUNT = r"([0-9]+(?:\.[0-9]+)?)"
_ISO_DURATION = rf"P(?=.*[0-9])(?:{_AMOUNT}D)?(?:T(?:{_AMOUNT}H)?(?:{_AMOUNT}M)?(?:{_AMOUNT}S)?)?"


@attrs.frozen
class SbbOptions:
    solution: Path = option(help="The solution file, which gives each train its route and times.")


@hookimpl
def railscript_importers() -> list[Importer[SbbOptions]]:
    summary = "an instance of SBB's timetabling challenge, with its solution (JSON)"
    return [Importer(name="sbb", summary=summary, options=SbbOptions, read=_read)]


def _read(context: ImportContext, options: SbbOptions) -> Imported:
    instance, solution = context.read_json(context.path), context.read_json(options.solution)
    if instance.get("train_runs") and not instance.get("routes"):
        raise instance.error("this is a solution, not an instance", hint="name the instance first")
    wanted, given = solution.get("problem_instance_hash"), instance.get("hash")
    if wanted and given and wanted.text() != given.text():
        raise wanted.error(f"the solution is for a different instance from {context.path}", hint="use a matching pair")
    release = _release_times(instance, context)
    sections = _sections(instance)
    planned = {intention["id"].text(): False for intention in instance["service_intentions"].elements()}
    rows: list[tuple[str, str, float, float]] = []
    for run in solution["train_runs"].elements():
        try:
            name = run["service_intention_id"]
            if name.text() not in planned:
                raise name.error("the instance has no such train", hint=suggest(name.text(), planned, "check the id"))
            if planned[name.text()]:
                raise name.error("this train has two runs", hint="keep one of them")
            planned[name.text()] = True
            rows += [(name.text(), *hold) for hold in _holds(run, sections, release)]
        except InputError as error:
            context.report(error)
    timetable = Timetable.from_rows(rows, resources=release)
    if idle := [name for name in planned if name not in timetable.train_index]:
        context.warn(
            f"left out {counted(len(idle), 'train')} that the solution gives no resource: {listed(idle)}",
            hint="check that the solution is complete",
        )
    note = "SBB: a hold lasts from entry to exit, plus the resource's release time. Connections are not kept."
    return Imported(timetable=timetable, notes=(note,))


def _release_times(instance: JsonNode, context: ImportContext) -> dict[str, float]:
    release, shared = {}, []
    for resource in instance["resources"].elements():
        name, time = resource["id"], resource["release_time"]
        if name.text() in release:
            raise name.error("this resource is listed twice", hint="keep one of them")
        match = re.fullmatch(_ISO_DURATION, time.text())
        sizes = zip(match.groups("0"), (86400, 3600, 60, 1), strict=True) if match else ()
        release[name.text()] = sum(float(amount) * size for amount, size in sizes)
        if not match or release[name.text()] > MAX_SECONDS / 100:
            raise time.error("this is not a usable release time", hint="write it like PT30S or PT1M30S")
        if (following := resource.get("following_allowed")) and following.value:
            shared.append(name.text())
    if shared:
        context.warn(
            f"trains may follow each other on {listed(shared)}, but are taken to hold them alone",
            hint="leave these resources out with an area if they show false conflicts",
        )
    return release


def _sections(instance: JsonNode) -> dict[str, JsonNode]:
    sections: dict[str, JsonNode] = {}
    for route in instance["routes"].elements():
        for path in route["route_paths"].elements():
            for section in path["route_sections"].elements():
                key = f"{route['id'].text()}#{section['sequence_number'].text()}"
                if sections.setdefault(key, section) is not section:
                    raise section.error(f"the route section {key} is listed twice", hint="number them apart")
    return sections


def _holds(
    run: JsonNode, sections: dict[str, JsonNode], release: dict[str, float]
) -> Iterator[tuple[str, float, float]]:
    left = None
    for step in sorted(run["train_run_sections"].elements(), key=lambda step: step["sequence_number"].integer()):
        entry, leaving, section = (_clock(step["entry_time"]), _clock(step["exit_time"]), step["route_section_id"])
        if leaving < entry:
            raise step["exit_time"].error("the exit is before the entry", hint="after midnight, count on: 24:05:00")
        if left is not None and entry != left:
            hint = "a train enters a section as it leaves the last; is one missing?"
            raise step["entry_time"].error("the entry is not at the previous section's exit", hint=hint)
        left = leaving
        if section.text() not in sections:
            raise section.error("the instance has no such route section", hint="it is written ROUTE#SEQUENCE_NUMBER")
        for occupation in sections[section.text()].elements("resource_occupations"):
            name = occupation["resource"].text()
            if name not in release:
                advice = suggest(name, release, "add it to the instance's resources")
                raise occupation["resource"].error(f"unknown resource '{name}'", hint=advice)
            yield name, entry, leaving + release[name]


def _clock(node: JsonNode) -> float:
    text = node.text()
    try:
        return parse_clock(text)
    except InputError:
        raise node.error("this is not a time of day", hint="write it like 07:05:30") from None
