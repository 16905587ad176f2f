"""Names that a table writes in another letter case."""

from pathlib import Path

import pytest

import railscript
from helpers import errors, holds_of

NETWORK = """stock Regio { length 100m }
network n { station Aston { tracks 1a, 1b }; station "Große Au"; section Aston -- "Große Au" 6km }
"""

pytestmark = pytest.mark.usefixtures("folder")


def holds(text):
    return holds_of(railscript.loads(text).model.timetable)


def test_places_tracks_and_stock_of_calls():
    rows = "TRAIN,PLACE,ARRIVE,DEPART,TRACK,STOCK\nR,ASTON,,7:02,1B,REGIO\nR,GROSSE AU,7:18,,,\n"
    Path("c.csv").write_text(rows)
    project = railscript.loads(NETWORK + 'import calls "c.csv"')
    typed = NETWORK + 'train R { stock Regio; call Aston depart 07:02 track 1b; call "Große Au" arrive 07:18 }'
    assert holds_of(project.model.timetable) == holds(typed) == holds(project.export())
    assert any("'ASTON' as 'Aston'" in note for note in project.model.notes)


def test_a_name_that_fits_two_is_not_guessed_and_the_study_keeps_its_case():
    Path("c.csv").write_text("train,place,depart\nR,AB,7:02\nR,C,7:18\n")
    network = "network n { station Ab, aB, C; section Ab -- C 1km; section aB -- C 1km }\n"
    assert "unknown place 'AB'" in errors(network + 'import calls "c.csv"')[0].message
    assert "unknown place 'c'" in errors(network + "train R { call Ab depart 7:02; call c arrive 7:18 }")[0].message


def test_resources_of_holds():
    rows = "train,resource,start,end\nA,WEST,0,1\nA,aston/1A,1,2\nA,ASTON->GROSSE AU/1,2,3\nA,Loop,3,4\nA,Own,4,5\n"
    Path("h.csv").write_text(rows)
    Path("more.csv").write_text("train,resource,start,end\nB,OWN,0,1\n")
    project = railscript.loads(
        NETWORK + 'resource west; area z { resources loop }; import csv "h.csv"; import csv "more.csv"'
    )
    found = holds_of(project.model.timetable)
    assert [hold[1] for hold in found] == ["Aston->Große Au/1", "Aston/1a", "Own", "loop", "west", "Own"]
    assert holds(project.export()) == found


def test_routes_and_stock_of_matrices_and_volumes():
    Path("m.csv").write_text(",NORTH,south\nSOUTH,90,80\nnorth,100,60\n")
    Path("v.csv").write_text("ROUTE,TRAINS,STOCK\nNORTH,3,regio\n")
    text = 'stock Regio; node n { routes North, South; headways "m.csv" in s }; traffic t { volumes "v.csv" }'
    model = railscript.loads(text).model
    assert model.nodes["n"].headways[None].tolist() == [[100, 60], [90, 80]]
    assert [(each.route, each.mix) for each in model.traffic["t"].volumes] == [("North", (("Regio", 1.0),))]
    assert {note.partition(":")[0] for note in model.notes} == {"m.csv", "v.csv"}
