"""The Python API."""

import pytest

import railscript
from helpers import FOUR_TRAINS, STUDY, holds_of
from railscript import derive
from railscript.model import Timetable

TWO = FOUR_TRAINS + STUDY + "study t { period 2h; run maxplus; run maxplus as wide { buffer 1min } }"


def test_runs_by_name_number_and_study():
    project = railscript.loads(TWO)
    report = project.run()
    assert [run.name for run in report] == ["s/maxplus", "t/maxplus", "t/wide"]
    assert report["t/wide"] is report[-1]
    assert [len(project.run(study)) for study in ("t", ["s"], ["t", "s"])] == [2, 1, 3]
    assert "The 4 trains need" in repr(report)
    with pytest.raises(KeyError, match="t/wide"):
        report["wide"]


def test_paths_in_a_text_are_relative_to_the_given_folder(tmp_path):
    (tmp_path / "line.rail").write_text(FOUR_TRAINS)
    project = railscript.loads('include "line.rail"\n' + STUDY, folder=tmp_path)
    assert project.files == (tmp_path / "line.rail",)
    assert project.run()[0].metrics["trains"] == 4


def test_progress_goes_to_the_callback_and_nothing_is_printed(capsys):
    said = []
    railscript.loads(TWO, progress=said.append).run("s", progress=said.append)
    assert {"reading <text>", "s/maxplus: compressing"} <= set(said)
    assert capsys.readouterr() == ("", "")


def test_compression_for_other_methods():
    timetable = Timetable.from_rows([("A", "x", 100, 130), ("B", "x", 200, 210), ("B", "y", 150, 205)])
    assert holds_of(derive.compress(timetable, buffer=30)) == [
        ("A", "x", 0, 30),
        ("B", "x", 60, 70),
        ("B", "y", 10, 65),
    ]
    assert derive.shortest_cycle(derive.precedence(timetable), 3600).time == 55


def test_an_empty_timetable_compresses_to_nothing():
    empty = Timetable.from_rows([], resources=["x"])
    assert holds_of(derive.compress(empty)) == []
    assert derive.find_conflicts(empty).count == derive.find_conflicts(empty, period=60).count == 0
    assert derive.shortest_cycle(derive.precedence(empty), 60).time == 0
