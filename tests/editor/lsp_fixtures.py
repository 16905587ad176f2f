"""One server for each test file, and a folder without neighbours for each test."""

import pytest
from lsp_client import PLUGIN, started


@pytest.fixture(scope="module", name="running")
def running_fixture():
    with started("--stdio", "--plugin", PLUGIN) as editor:
        yield editor


@pytest.fixture(name="editor")
def editor_fixture(running):
    yield running
    running.close_all()


@pytest.fixture(name="study")
def study_fixture(tmp_path):
    (tmp_path / "work").mkdir()
    return tmp_path / "work" / "study.rail"
