"""Installs the package as users do. It needs a package index, so it runs only with `pytest -m install`."""

import json
import shutil
import subprocess
import sys
import zipfile

import pytest

from helpers import ROOT, save_tutorial

pytestmark = pytest.mark.install


def call(*command, **settings):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=False, **settings)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_a_wheel_and_a_git_url_each_run_a_study_and_a_plugin_outside_the_checkout(tmp_path):
    call(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", tmp_path, ROOT)
    [wheel] = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        assert all(name.startswith("railscript") for name in archive.namelist())

    call(sys.executable, "-m", "venv", tmp_path / "env")
    programs = tmp_path / "env" / ("Scripts" if sys.platform == "win32" else "bin")
    shutil.copytree(ROOT / "examples/csv", tmp_path / "work")
    shutil.copytree(ROOT / "examples/heterogeneity", tmp_path / "plugin")
    (tmp_path / "tutorial").mkdir()
    save_tutorial(tmp_path / "tutorial")
    call(programs / "pip", "install", tmp_path / "plugin", tmp_path / "tutorial")
    for installed in ("plugin/railscript_heterogeneity.py", "tutorial/busiest.py"):
        (tmp_path / installed).unlink()
    for source in (wheel, f"git+{ROOT.as_uri()}"):
        call(programs / "pip", "install", source)
        report = call(programs / "railscript", "run", "study.rail", "--format", "json", cwd=tmp_path / "work")
        assert json.loads(report)["runs"][0]["metrics"]["occupation_s"] == 900
        page = call(programs / "railscript", "run", "study.rail", "--format", "html", cwd=tmp_path / "plugin")
        assert ("a heterogeneity of 75.0 %" in page, "<svg" in page) == (True, True)
        assert "with 3 trains" in call(programs / "railscript", "run", "study.rail", cwd=tmp_path / "tutorial")
        # Arithmetic has a grammar of its own, which the wheel must carry too.
        call(
            programs / "railscript",
            "check",
            ROOT / "examples/lyon/study.rail",
            "--set",
            "sathonay=(1 + 2)",
            cwd=tmp_path,
        )
        call(programs / "pip", "uninstall", "--yes", "railscript")
