"""What a release has promised stays. The files in released/ record it."""

import inspect
import json
import pkgutil

import pytest

import railscript
from helpers import ROOT

RELEASED = ROOT / "tests/released"
API = json.loads((RELEASED / "api.json").read_text())
CORRECTED = json.loads((RELEASED / "corrected.json").read_text())
"""The saved figures that were wrong, by the number of their run. docs/upgrading.md gives the reasons."""
WORDING = {"railscript", "summary", "notes", "warnings"}


def assert_contains(now, saved, path="report"):
    if isinstance(saved, dict):
        for key in saved:
            assert key in now, f"{path}.{key}"
            if key not in WORDING:
                assert_contains(now[key], saved[key], f"{path}.{key}")
    elif isinstance(saved, list):
        for index, pair in enumerate(zip(now, saved, strict=True)):
            assert_contains(*pair, f"{path}[{index}]")
    else:
        assert now == (pytest.approx(saved, abs=1e-6, rel=1e-6) if isinstance(saved, float) else saved), path


@pytest.mark.parametrize("file", sorted(RELEASED.glob("*.rail")), ids=lambda file: file.name)
def test_a_released_file_gives_its_saved_result(file):
    saved = json.loads(file.with_suffix(".json").read_text())
    for run, metrics in CORRECTED.get(file.name, {}).items():
        saved["runs"][int(run.split()[0])]["metrics"].update(metrics)
    assert_contains(json.loads(railscript.run(file).to_json()), saved)


def test_released_tables_keep_their_columns():
    runs = {run.method: run.result for run in railscript.run(RELEASED / "derived.rail")}
    for method, tables in json.loads((RELEASED / "columns.json").read_text()).items():
        now = {table.name: {column.name for column in table.columns} for table in runs[method].tables}
        assert all(now[name] >= set(columns.split()) for name, columns in tables.items()), method


@pytest.mark.parametrize("name", API)
def test_released_names_and_calls_still_work(name):
    found, promise = pkgutil.resolve_name(name), API[name]
    assert set(promise.get("members", [])) <= set(dir(found))
    if "positional" in promise:
        signature = inspect.signature(found)
        assert list(signature.parameters)[: len(promise["positional"])] == promise["positional"]
        signature.bind(*promise["positional"], **dict.fromkeys(promise["keywords"]))
        signature.bind(**dict.fromkeys(promise["required"]))


@pytest.mark.parametrize(
    "module", ["railscript", "railscript.model", "railscript.plugin", "railscript.derive", "railscript.testing"]
)
def test_every_export_is_recorded_and_in_the_manual(module):
    manual = "".join(page.read_text("utf-8") for page in (ROOT / "docs").glob("*.md"))
    for name in pkgutil.resolve_name(module).__all__:
        assert f"{module}:{name}" in API
        assert name in manual
