from typing import NamedTuple

import pytest
from hypothesis import settings

from railscript import cli

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty working folder."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def command(capsys, monkeypatch):
    """Runs the command line in this process, as if into a pipe."""
    for variable in ("COLUMNS", "FORCE_COLOR", "TTY_COMPATIBLE", "RAILSCRIPT_DEBUG"):
        monkeypatch.delenv(variable, raising=False)

    def call(*arguments):
        try:
            status = cli.main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return Outcome(status, *capsys.readouterr())

    return call
