"""`line`, and corrections that match nothing."""

import pytest

import railscript
from gtfs_feeds import feed, load
from helpers import assert_one_fault

pytestmark = pytest.mark.usefixtures("folder")

RING = """\
network n { station A, B, C, D, E; station F { tracks 4 }
  section A -- B 1km; section B -- F 1km { tracks 3; speed 50km/h }; section F -- C 1km; section C -- D 1km
  section A -- E 9km; section E -- D 9km
"""


def tracks(project):
    return {"".join(each.ends): each.tracks for each in project.model.network.sections.values()}


def test_a_line_sets_its_sections_and_gives_its_stations_defaults():
    project = railscript.loads(RING + "line A -- D { tracks 1; approach 400m; station-tracks 1; dwell 20s } }")
    network = project.model.network
    assert tracks(project) == {"AB": 1, "BF": 1, "FC": 1, "CD": 1, "AE": 2, "ED": 2}
    assert (network.sections["B -- F"].speed, network.sections["B -- F"].signalling.approach) == (50 / 3.6, 400)
    assert {name: len(each.tracks) for name, each in network.places.items()} == dict.fromkeys("ADE", 2) | {
        "B": 1,
        "C": 1,
        "F": 4,
    }
    assert [name for name, each in network.places.items() if each.dwell] == ["B", "C", "F"]


def test_a_line_may_run_via_a_place_and_the_shorter_of_two_decides():
    for lines in (["line E -- D { tracks 4 }", "line A -- D { via E; tracks 1 }"][::way] for way in (1, -1)):
        found = tracks(railscript.loads(RING + "\n".join(lines) + "}"))
        assert (found["AE"], found["ED"], found["AB"]) == (1, 4, 2)


@pytest.mark.parametrize(
    ("text", "underlined", "words"),
    [
        ("line A -- Dd { tracks 1 } }", "Dd", "unknown place"),
        ("line A -- D }", "line A -- D", "sets nothing"),
        ("line A -- A { tracks 1 } }", "A", "follows itself"),
        ("station X; line A -- X { tracks 1 } }", "X", "no path"),
        ("line A -- F { tracks 1 }; line B -- C { tracks 2 } }", "line B -- C", "different values of 'tracks'"),
        ("section A -- D { tracks 1 } }", "section A -- D", "did you mean 'line A -- D'"),
    ],
)
def test_what_is_refused(text, underlined, words):
    assert_one_fault(RING + text, underlined, words)


def test_a_correction_of_one_imported_section_goes_before_a_line():
    project = load(feed(), more="network gtfs { section C -- B { tracks 2 }; line A -- D { tracks 1 } }")
    assert tracks(project) == tracks(railscript.loads(project.export())) == {"AB": 1, "BC": 2, "CD": 1}


NAMED = feed({"t": "Aston 07:00, B 07:04, C 07:09"}, {"Aston": (0, 0), "B": (3, 0), "C": (7, 0)})
NAMED["stops"] = NAMED["stops"].replace("Aston,Aston", "Aston,Aston Central Station")


@pytest.mark.parametrize(
    ("correction", "hint"),
    [
        ('network gtfs { station "Aston Central" { tracks 9 } }', "did you mean 'Aston Central Station'?"),
        ('network gtfs { station "central station" { tracks 9 } }', "did you mean 'Aston Central Station'?"),
        ('network gtfs { station "Aston Centarl Station" }', "did you mean 'Aston Central Station'?"),
        ("network gtsf { block 1km }", "did you mean 'gtfs'?"),
        ("network mine { tracks 1 }", "did you mean 'gtfs'?"),
        ('network gtfs { section "Aston Central Station" -- C 7km { tracks 1 } }', "did you mean 'line \"Aston"),
    ],
)
def test_a_correction_that_matches_nothing(correction, hint):
    [warning] = load(NAMED, more=correction).warnings
    assert hint in warning.hint


def test_a_new_station_on_a_new_section_is_no_slip():
    assert not load(NAMED, more="network gtfs { station Cc; section C -- Cc 2km { tracks 1 } }").warnings
