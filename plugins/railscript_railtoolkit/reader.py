"""From a file's documents to declarations."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from railscript.plugin import ImportContext, Imported, InputError, listed
from railscript_railtoolkit.document import YamlNode, read_documents
from railscript_railtoolkit.paths import Paths
from railscript_railtoolkit.stock import Fleet

RELEASED, DRAFT = "2022.05", "2024.07"


def read(context: ImportContext, more_vehicles: Sequence[Path]) -> Imported:
    skipped = Counter[str]()
    documents = read_documents(context, context.path, skipped)
    others = [each for path in dict.fromkeys(more_vehicles) for each in read_documents(context, path, skipped)]
    routes = [each for each in documents if _kind(each) == "running-path"]
    stock = [each for each in documents if each not in routes]
    for each in others:
        if _kind(each) != "rolling-stock" or not each.get("vehicles"):
            raise each.error("this file has no vehicles", "remove it from the option 'vehicles'")
        each.skip_all_but("schema", "schema_version", "vehicles")
    for each in routes:
        each.skip_all_but("schema", "schema_version", "paths")
    for each in stock:
        each.skip_all_but("schema", "schema_version", "model_fidelity", "trains", "vehicles")
        if not (each.get("trains") or each.get("vehicles")):
            raise each.error("the file has neither 'trains' nor 'vehicles'", "add them")
    detailed = [each for each in (*stock, *others) if _has_detailed_vehicles(each, skipped)]
    fidelities = {train: _fidelity(each) for each in stock for train in _entries([each], "trains")}
    fleet, paths = Fleet(dict(_by_id(_entries(detailed, "vehicles"), context)), fidelities), Paths(context)
    trains = list(fidelities)
    records = fleet.single_vehicles() if stock and not trains else []
    path_entries = [path for each in routes for path in each["paths"].elements("the path")]
    for entries, declare in ((trains, fleet.train), (path_entries, paths.route)):
        for name, entry in _by_id(entries, context):
            try:
                records += declare(name, entry)
            except InputError as error:
                context.report(error)
    context.stop_if_failed()
    notes = [*fleet.notes(), *paths.notes()]
    if left_out := [f"{name} ({count:,})" for name, count in sorted(skipped.items()) if count]:
        notes.append(f"{context.path.name}: skipped {listed(left_out, 20)}.")
    return Imported(records=records, notes=notes)


def _kind(document: YamlNode) -> str:
    if not (document.is_mapping and document.get("schema")):
        hint = f"files of version {RELEASED} begin like: schema: https://railtoolkit.org/schema/rolling-stock.json"
        raise document.error("this is not a railtoolkit file: it has no 'schema'", hint)
    schema, version = document["schema"], document["schema_version"]
    kind = re.fullmatch(r"(?:https?://)?railtoolkit\.org/schema/(rolling-stock|running-path)\.json", schema.text())
    if not kind:
        raise schema.error("this schema is not supported", "use railtoolkit's rolling-stock.json or running-path.json")
    if version.text() not in (RELEASED, DRAFT):
        raise version.error(f"version {version.text()} is not supported", f"write the file in version {RELEASED}")
    return kind[1]


def _fidelity(document: YamlNode) -> str:
    return given.text() if (given := document.get("model_fidelity")) else ""


def _has_detailed_vehicles(document: YamlNode, skipped: Counter[str]) -> bool:
    """The draft's vehicles have had several layouts and force units under one version number."""
    if not (vehicles := document.get("vehicles")) or document["schema_version"].text() == RELEASED:
        return bool(vehicles)
    trains = _entries([document], "trains")
    if not trains or not all(train.get("simplified_characteristics") for train in trains):
        hint = f"write them in version {RELEASED}, or give each train its 'simplified_characteristics'"
        raise vehicles.error(f"the vehicles of the draft version {DRAFT} are not supported", hint)
    skipped["vehicles"] += len(vehicles.elements("the vehicle"))
    return False


def _entries(documents: Iterable[YamlNode], key: str) -> list[YamlNode]:
    return [entry for each in documents if (found := each.get(key)) for entry in found.elements(f"the {key[:-1]}")]


def _by_id(entries: list[YamlNode], context: ImportContext) -> Iterator[tuple[str, YamlNode]]:
    first: dict[str, YamlNode] = {}
    for entry in entries:
        name = entry["id"].name()
        if first.setdefault(name, entry) is entry:
            yield name, entry
        else:
            hint = f"the other is at {first[name]['id'].span()}; rename one"
            context.report(entry["id"].error(f"the id '{name}' is used twice", hint))
