from pathlib import Path

import pytest
import railscript_heterogeneity

from railscript.testing import input_errors, run_text

STUDY = Path(__file__).with_name("study.rail").read_text("utf-8")


def test_fast_trains_catch_up():
    rows = run_text(STUDY, railscript_heterogeneity)[0].tables["resources"]
    # Headways of 10 and 10 minutes become 7 and 13, and then 4 and 16.
    expected = {"east": 1 - 4 / 16, "middle": 1 - 7 / 13, "west": 0}
    assert {row["resource"]: row["heterogeneity"] for row in rows} == pytest.approx(expected)


def test_two_trains_are_too_few():
    [error] = input_errors(STUDY.replace("count 3", "count 1"), railscript_heterogeneity)
    assert "three times" in error.message
