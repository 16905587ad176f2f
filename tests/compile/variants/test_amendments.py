"""`amend`, `drop` and replacing: a scenario equals the same file edited by hand."""

import random

import pytest

import railscript
from helpers import assert_one_fault, run_of
from models import facts, model_of

BASE = """\
stock t, u { length 80m; speed 120km/h; acceleration 0.6m/s2; braking 0.6m/s2 }
signalling lights { setup 10s; sight 12s; approach 900m }
resource a, b, c { length 1km; speed 60km/h }
area z { resources a; resources b }
network n {
  speed 100km/h; signalling lights
  station A "Aston", B, C { tracks 3; dwell 30s }
  junction J
  section A -- B 10km { speed 60km/h; tracks 1; gradient 5permille }
  section B -- C 4km; section C -- J 2km
}
route held { hold a, b 0s..60s; hold c 50s..90s }
route blocks { block a { stop 30s; overlap 10m }; block b }
route called { call A; pass B; call C }
train R { route held; at 07:00; every 10min; count 3 }
train S { hold c 0s..30s; at 07:05; every 10min; count 3 }
train U { stock t; call A depart 07:02 track 1; call C arrive 07:30 }
timetable called with t { V 08:00; W 09:00 09:25 }
reuse R.1 -> S.1 after 1min
node j { routes x, y; headways in s { x 60 30; y 40 70 }; supplement 5s with t, u }
traffic base { trains 12 on x, y }
corridor A -- C as R1 { minimum 2, 2 }
corridor A -- C as R2 { minimum 1, 1; weight 3 }
corridor B -- J { via C; weight 2 }
service more { leg held; depart 07:00..08:00 }
"""

# What a scenario says, and the same as an edit of the file. No two of one group touch the same text.
EDITS = {
    "stock": [
        (
            "amend stock u { length 90m }",
            "stock t, u { length 80m;",
            "stock u { length 90m; speed 120km/h; acceleration 0.6m/s2; braking 0.6m/s2 }\nstock t { length 80m;",
        ),
        ("amend stock t, u { supplement 5% }", "stock t, u {", "stock t, u { supplement 5%;"),
    ],
    "signalling": [("amend signalling lights { sight 5s; overlap 50m }", "sight 12s", "sight 5s; overlap 50m")],
    "resource": [
        (
            "amend resource b { speed 40km/h }",
            "resource a, b, c",
            "resource b { length 1km; speed 40km/h }; resource a, c",
        )
    ],
    "area": [
        ("amend area z { resources c }", "resources a; resources b", "resources c"),
        ("drop area z", "area z { resources a; resources b }", ""),
    ],
    "defaults": [
        ("amend network n { speed 80km/h; block 2km }", "speed 100km/h;", "speed 80km/h; block 2km;"),
        ('network "n" { speed 90km/h }', "speed 100km/h;", "speed 90km/h;"),
    ],
    "station": [
        (
            "amend station A { tracks 4 }",
            'station A "Aston", B',
            'station A "Aston" { tracks 4; dwell 30s }; station B',
        ),
        ('amend station B "Brook"', '"Aston", B,', '"Aston", B "Brook",'),
        (
            "amend network n { station C { dwell 1min } }",
            ", C { tracks 3; dwell 30s }",
            " { tracks 3; dwell 30s }; station C { tracks 3; dwell 1min }",
        ),
    ],
    "junction": [("amend junction J { flyover }", "junction J", "junction J { flyover }")],
    "section": [
        ("amend section A -- B { tracks 2 }", "tracks 1;", "tracks 2;"),
        ("amend section B -- A 12km", "B 10km", "B 12km"),
        ("amend section B -- A { gradient 2permille }", "gradient 5permille", "gradient -2permille"),
        (
            "amend section A -- B 11km; amend section A -- B { speed 70km/h }",
            "10km { speed 60km/h",
            "11km { speed 70km/h",
        ),
    ],
    "held": [("amend route held { hold b 0s..40s }", "hold a, b 0s..60s", "hold a 0s..60s; hold b 0s..40s")],
    "blocks": [
        ("amend route blocks { block a { stop 1min } }", "stop 30s", "stop 1min"),
        ("amend route blocks { block b; block c }", "block b }", "block b; block c }"),
    ],
    "R": [
        ("amend train R { until 07:35 }", "at 07:00; every 10min; count 3", "at 07:00; every 10min; until 07:35"),
        ("amend train R { at 06:50 }", "held; at 07:00", "held; at 06:50"),
    ],
    "U": [
        ("amend train U { call A track 2 }", "track 1", "track 2"),
        (
            "amend train U { call A depart 07:05; stock u }",
            "stock t; call A depart 07:02",
            "stock u; call A depart 07:05",
        ),
        ("amend train U { call A; call B stop 2 min }", "; call C arrive", "; call B stop 2min; call C arrive"),
        (
            "amend train U { call B; call C depart 07:40 }",
            "; call C arrive 07:30",
            "; call B; call C arrive 07:30 depart 07:40",
        ),
        ("amend train U { at 07:12 }", "07:02 track 1; call C arrive 07:30", "07:12 track 1; call C arrive 07:40"),
        ("amend train U { pass C }", "call C arrive 07:30", "pass C at 07:30"),
        ("drop train U", "train U { stock t; call A depart 07:02 track 1; call C arrive 07:30 }", ""),
    ],
    "rows": [
        ("amend train V { at 08:05 }", "V 08:00", "V 08:05"),
        (
            "amend train W { call C track 3 }",
            "; W 09:00 09:25 }",
            " }\ntrain W { stock t; call A depart 09:00; pass B; call C arrive 09:25 track 3 }",
        ),
        ("drop train V", "V 08:00;", ""),
        ("amend train W { call C arrive 09:29 }", "09:00 09:25", "09:00 09:29"),
        ("amend train W { at 09:10 }", "09:00 09:25", "09:10 09:35"),
        ("amend train W { stock u }", "; W 09:00 09:25 }", " }; timetable called with u { W 09:00 09:25 }"),
        (
            "amend train V { call B }",
            "timetable called with t { V 08:00;",
            "train V { stock t; at 08:00; call A; call B; call C }; timetable called with t {",
        ),
    ],
    "reuse": [
        ("amend reuse R.1 -> S.1 after 2min", "after 1min", "after 2min"),
        ("drop reuse R.1 -> S.1", "reuse R.1 -> S.1 after 1min", ""),
    ],
    "node": [
        ("amend node j { headways { y 45 75 } }", "y 40 70", "y 45 75"),
        ("amend node j { headways in min { x 1 1; y 2 2 } }", "x 60 30; y 40 70", "x 60 60; y 120 120"),
        ("amend node j { supplement 9s with u }", "5s with t, u", "5s with t; supplement 9s with u"),
    ],
    "traffic": [("amend traffic base { trains 6 on y }", "12 on x, y", "12 on x; trains 6 on y")],
    "R2": [
        ("amend corridor R2 { minimum 4 }", "minimum 1, 1", "minimum 4"),
        ("amend corridor A -- C as R2 { weight 1 }", "weight 3", "weight 1"),
        ("corridor A -- C as R2 { minimum 3; weight 3 }", "minimum 1, 1", "minimum 3"),
        ("drop corridor R2", "corridor A -- C as R2 { minimum 1, 1; weight 3 }", ""),
        ("corridor A -- C as R3", "weight 3 }", "weight 3 }; corridor A -- C as R3"),
    ],
    "B -- J": [
        ("amend corridor B -- J { weight 5 }", "weight 2", "weight 5"),
        ("drop corridor J -- B", "corridor B -- J { via C; weight 2 }", ""),
    ],
    "service": [("amend service more { journey 1h }", "leg held;", "leg held; journey 1h;")],
}
ALL_EDITS = [edit for group in EDITS.values() for edit in group]


def by_hand(edits):
    text = BASE
    for _, old, new in edits:
        assert text.count(old) == 1
        text = text.replace(old, new)
    return facts(model_of(text))


@pytest.mark.parametrize("edit", ALL_EDITS, ids=[edit[0] for edit in ALL_EDITS])
def test_each_change_equals_its_edit(edit):
    expected = by_hand([edit])
    assert expected != facts(model_of(BASE))
    assert facts(model_of(f"{BASE}scenario x {{ {edit[0]} }}", "x")) == expected
    if edit[0].startswith(("amend", "drop")):
        assert facts(model_of(f"{edit[0]}\n{BASE}")) == expected


@pytest.mark.parametrize("seed", range(40))
def test_a_scenario_equals_the_same_file_edited_by_hand_and_so_do_its_exports(seed):
    chance = random.Random(seed)
    edits = [chance.choice(EDITS[group]) for group in chance.sample(sorted(EDITS), chance.randint(2, 9))]
    in_file = [edit for edit in edits if edit[0].startswith(("amend", "drop")) and chance.random() < 0.3]
    text = BASE + "".join(f"{edit[0]}\n" for edit in in_file)
    text += f"scenario x {{ {'; '.join(edit[0] for edit in edits if edit not in in_file)} }}\n"
    project, expected = railscript.loads(text), by_hand(edits)
    assert facts(model_of(text, "x")) == expected
    assert facts(model_of(project.export(), "x")) == expected
    assert facts(model_of(project.export(scenario="x"))) == expected


@pytest.mark.parametrize(
    ("text", "underlined", "words"),
    [
        ("amend section A -- C { tracks 1 }", "section A -- C", "there is no section 'A -- C' to amend"),
        ("amend signalling light { setup 1s }", "signalling light", "did you mean 'lights'?"),
        ("amend station J { tracks 1 }", "station J", "is a junction, not a station"),
        ("amend train U { call C; call A }", "call A", "cannot change the order"),
        ("amend node j { routes y, x }", "node j", "would mean something else"),
        ("train Q { route hold; at 07:00; every 1h; count 2 }; reuse R -> Q", "hold", "unknown route"),
        ("amend train R.2 { at 07:11 }", "train R.2", "amend the whole series 'R'"),
        ("amend train U { call B }", "call B", "not clear where a new one goes"),
        ("amend corridor A -- C { weight 1 }", "corridor A -- C", "several corridors join these places"),
        ("amend corridor J -- B { minimum 1, 2 }", "corridor J -- B", "runs the other way"),
        ("amend section A -- B { traks 1 }", "traks", "did you mean 'tracks'?"),
        ("amend section A -- B { tracks 2; tracks 3 }", "tracks 3", "given twice"),
        ("amend sektion A -- B", "sektion", "did you mean 'section'?"),
        ("amend study s { period 1h }", "study", "'amend' cannot change 'study'"),
        ("amend", "amend", "write it like: amend section"),
        ("amend section A -- B { tracks $n }", "$n", "unknown parameter"),
        (
            "scenario x { network n { section A -- B { tracks 2; speed 1km/h; gradient 0% } } }",
            "section A -- B",
            "amend section A -- B",
        ),
    ],
)
def test_one_fault_gives_one_message(text, underlined, words):
    assert_one_fault(BASE + text, underlined, words)


@pytest.mark.parametrize(
    ("change", "lost"),
    [
        ("network n { section A -- B 10km { tracks 2 } }", "'speed' and 'gradient'"),
        ("network m { section B -- C 4km }", "'speed' and 'signalling'"),
        ("network n { station A { tracks 3; dwell 1s } }", "title"),
        ("stock u { length 80m; speed 120km/h; braking 0.6m/s2 }", "'acceleration'"),
        ("train V { route called; at 08:00 }", "'stock'"),
        ("reuse R.1 -> S.1", "'after'"),
        ("network n { section B -- C 5km }", None),
        ("drop stock u; stock u { length 80m }", None),
        ("route held { hold a 0s..10s }", None),
    ],
)
def test_a_replaced_declaration_that_loses_a_property_is_warned_of(change, lost):
    found = [
        each.message
        for each in railscript.loads(f"{BASE}scenario x {{ {change} }}").warnings
        if "loses" in each.message
    ]
    assert [message.partition("loses its ")[2] for message in found] == ([f"{lost} (with scenario x)"] if lost else [])


def test_an_amended_section_goes_before_a_line():
    text = BASE + "network m { line A -- C { tracks 4 } }\nscenario x { amend section B -- C { tracks 3 } }\n"
    for model in (model_of(text, "x"), model_of(railscript.loads(text).export(scenario="x"))):
        assert [section.tracks for section in model.network.sections.values()] == [4, 3, 2]


def test_an_amendment_follows_a_sweep():
    text = BASE + "amend section A -- B $km km { tracks $n }\n"
    text += "study s { period 4h; sweep km 5; sweep n 1, 2; run flow-absolute }"
    by_sweep = [run.metrics for run in railscript.loads(text).run()]
    texts = [BASE.replace("10km", "5km").replace("tracks 1;", f"tracks {n};") for n in (1, 2)]
    assert by_sweep == [run_of("flow-absolute", each, period="4h").metrics for each in texts]
    assert by_sweep == [run.metrics for run in railscript.loads(railscript.loads(text).export()).run()]


def test_what_is_imported_can_be_amended(folder):
    (folder / "c.csv").write_text("train,place,arrive,depart\nX,A,,10:00\nX,B,10:20,\n")
    text = BASE + 'import calls "c.csv"\nscenario x { amend train X { stock t; call B track 3 } }\n'
    typed = facts(model_of(BASE + "train X { stock t; call A depart 10:00; call B arrive 10:20 track 3 }"))
    project = railscript.loads(text)
    assert facts(model_of(text, "x")) == typed
    assert facts(model_of(project.export(), "x")) == facts(model_of(project.export(scenario="x"))) == typed


def test_a_train_that_leaves_its_route_is_warned_of():
    def warned(change):
        return ["leaves the route 'called'" in each.message for each in railscript.loads(BASE + change).warnings]

    assert warned("amend train W { call C track 3 }") == warned("amend train V { call C track 3 }") == [True]
    assert warned("amend train W { call C arrive 09:30 }") == []


def test_a_train_takes_its_routes_times_with_its_calls():
    text = BASE + "route timed { call A depart 00:10; call C arrive 00:35 }; train Z { route timed; at 12:00 }\n"
    typed = BASE + "train Z { call A depart 12:00; call C arrive 12:25 track 3 }"
    assert facts(model_of(text + "amend train Z { call C track 3 }"))["holds"] == facts(model_of(typed))["holds"]


def test_a_scenario_that_amends_a_published_train_is_warned_of():
    text = BASE + "train P { published rail; call A depart 13:00; call C arrive 13:25 }\n"
    assert not railscript.loads(text + "amend train P { at 13:05 }").warnings
    [warning] = railscript.loads(text + "scenario x { amend train P { at 13:05 } }").warnings
    assert "the estimated tracks and blocks change" in warning.message


def test_the_two_ends_drop_every_corridor_between_them():
    assert list(model_of(BASE + "drop corridor C -- A").corridors) == ["B -- J via C"]


def test_a_dropped_series_takes_only_its_own_reuses():
    text = BASE + "train R.7 { route held; at 06:00 }; reuse R.7 -> S.2\ndrop train R"
    assert facts(model_of(text))["reuses"] == [("R.7", "S.2", 0)]


def pairs(text):
    return [each[:2] for each in facts(model_of(BASE.replace("reuse R.1 -> S.1 after 1min", text)))["reuses"]]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("reuse R -> S after 1min", [("R.1", "S.1"), ("R.2", "S.2"), ("R.3", "S.3")]),
        ("reuse R -> S after 9min", [("R.1", "S.1"), ("R.2", "S.2"), ("R.3", "S.3")]),
        ("reuse S -> R", [("S.1", "R.2"), ("S.2", "R.3")]),
        ("reuse R -> S; drop train S.2", [("R.1", "S.1"), ("R.3", "S.3")]),
        ("reuse R -> S; drop reuse R.1 -> S.1", [("R.2", "S.2"), ("R.3", "S.3")]),
        ("reuse R -> S; drop train R", []),
        ("reuse R -> S; reuse R.1 -> S.2", [("R.1", "S.2"), ("R.3", "S.3")]),
        ("reuse R -> S; amend train S { every 5min; count 5 }", [("R.1", "S.1"), ("R.2", "S.3"), ("R.3", "S.5")]),
    ],
)
def test_reuse_joins_two_series(text, expected):
    assert pairs(text) == expected


def test_the_result_says_how_two_series_are_joined():
    dropped = model_of(BASE + "reuse S -> R; drop train S.1")
    assert any("from S.2 -> R.3 on; that leaves out 3 trains" in note for note in dropped.notes)
    assert any("from S.1 -> R.2 on; that leaves out 2 trains" in note for note in model_of(BASE + "reuse S -> R").notes)
    assert_one_fault(
        BASE + "amend train R { at 09:00 }; reuse R -> S", "reuse R -> S", "name the arriving series first"
    )
