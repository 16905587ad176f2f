"""`import sbb` and `import displib`, on small fictive files."""

import copy
import json

import pytest

import railscript
from helpers import STUDY, errors, holds_of, only_error
from json_files import DISPLIB, SBB, operation

FILES = {"sbb": SBB, "displib": DISPLIB}


def statement(folder, kind, path=(), value=None):
    """Writes both files, with the value at `path` (from the file's number on) replaced, or removed if None."""
    files = copy.deepcopy(list(FILES[kind]))
    if path:
        holder = files
        for key in path[:-1]:
            holder = holder[key]
        holder[path[-1]] = value
        if value is None:
            del holder[path[-1]]
    for name, content in zip(("first.json", "second.json"), files, strict=True):
        (folder / name).write_text(json.dumps(content, indent=1))
    return f'import {kind} "first.json" {{ solution "second.json" }}\n'


def test_sbb_holds_last_from_entry_to_exit_plus_release(folder):
    project = railscript.loads(statement(folder, "sbb") + STUDY)
    assert holds_of(project.model.timetable) == [("11", "a", 60, 190), ("11", "b", 120, 270)]
    assert "unused" in project.model.resources
    assert "release time" in project.run()[0].notes[-1]


def test_displib_holds_last_to_the_next_event_plus_release(folder):
    timetable = railscript.loads(statement(folder, "displib")).model.timetable
    assert holds_of(timetable) == [("0", "b", 100, 165), ("0", "c", 100, 160)]


def test_a_displib_exit_that_holds_track_is_noted(folder):
    model = railscript.loads(statement(folder, "displib", (0, "trains", 0, 3), operation([], ("d", 1)))).model
    assert holds_of(model.timetable)[-1] == ("0", "d", 160, 168)
    assert "exit operation" in model.notes[-1]


@pytest.mark.parametrize(
    ("kind", "path", "value", "words"),
    [
        ("sbb", (0, "service_intentions"), [{"id": 11}, {"id": 12}], "left out 1 train"),
        ("sbb", (0, "resources", 0, "following_allowed"), True, "may follow each other on a"),
        ("displib", (0, "trains"), DISPLIB[0]["trains"] * 2, "left out 1 train"),
    ],
)
def test_what_is_left_out_is_a_warning_and_a_note(folder, kind, path, value, words):
    report = railscript.loads(statement(folder, kind, path, value) + STUDY).run()
    assert words in report.warnings[0].message
    assert words in report[0].notes[-1]


STEP = (1, "train_runs", 0, "train_run_sections", 0)


@pytest.mark.parametrize(
    ("kind", "path", "value", "underlined", "words"),
    [
        ("sbb", (*STEP, "exit_time"), "00:01:30", '"00:01:30"', "train_runs[0].train_run_sections[0].exit_time"),
        ("sbb", (*STEP, "exit_time"), "noon", '"noon"', "not a time of day"),
        ("sbb", (*STEP, "exit_time"), None, "{", "'exit_time' is missing"),
        ("sbb", (*STEP, "entry_time"), "00:02:10", '"00:02:10"', "is one missing?"),
        ("sbb", (*STEP, "route_section_id"), "1#9", '"1#9"', "no such route section"),
        ("sbb", (1, "train_runs", 0, "service_intention_id"), "12", '"12"', "no such train"),
        ("sbb", (1, "train_runs"), SBB[1]["train_runs"] * 2, '"11"', "two runs"),
        ("sbb", (1, "problem_instance_hash"), 6, "6", "different instance"),
        ("sbb", (0, "resources", 0, "release_time"), "10", '"10"', "PT30S"),
        ("sbb", (0, "resources", 1), None, '"b"', "unknown resource 'b'"),
        ("sbb", (0,), SBB[1], "{", "this is a solution"),
        ("sbb", (0,), [], "[", "expected an object, found a list"),
        ("displib", (1, "events", 1, "time"), float("nan"), "NaN", "finite number"),
        ("displib", (1, "events", 2, "time"), 50, "50", "runs backwards"),
        ("displib", (1, "events", 1, "operation"), 3, "3", "cannot go on to operation 3"),
        ("displib", (1, "events", 1, "operation"), 9, "9", "no such operation"),
        ("displib", (1, "events", 1, "train"), -1, "-1", "no such train"),
        ("displib", (1, "events", 2), None, "{", "stop before its exit"),
        ("displib", (0,), DISPLIB[1], "{", "this is a solution"),
    ],
)
def test_a_wrong_value_is_underlined_in_its_file(folder, kind, path, value, underlined, words):
    error = only_error(statement(folder, kind, path, value) + STUDY)
    assert (error.span.source.name, error.span.text) == (("first.json", "second.json")[path[0]], underlined)
    assert words in str(error)


@pytest.mark.parametrize("kind", FILES)
def test_a_file_cut_off_anywhere_says_so(folder, kind):
    text = statement(folder, kind)
    whole = (folder / "second.json").read_text()
    for length in range(1, len(whole), 7):
        (folder / "second.json").write_text(whole[:length])
        error = only_error(text)
        assert (error.message, error.span.source.name) == ("the JSON ends too early", "second.json")
        assert error.span.line == whole[:length].rstrip().count("\n") + 1


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "is empty"),
        ('{"events": [1,]}', "not valid JSON"),
        ("train,resource", "not valid JSON"),
        ('{"events": [], "events": []}', "given twice"),
        ('{"evnts": []}', "did you mean 'events' for 'evnts'?"),
        pytest.param("[" * 200_000, "nested too deeply", id="deep"),
    ],
)
def test_wrong_json(folder, content, words):
    text = statement(folder, "displib")
    (folder / "second.json").write_text(content)
    assert words in str(only_error(text))


def test_numbers_in_quotes_or_with_a_point_and_utf16(folder):
    text = statement(folder, "displib", (1, "events", 1), {"train": 0.0, "operation": "2", "time": "100"})
    (folder / "first.json").write_text(json.dumps(DISPLIB[0]), "utf-16")
    assert holds_of(railscript.loads(text).model.timetable)[0] == ("0", "b", 100, 165)


def paths(value, path=()):
    members = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list | tuple) else ()
    for key, member in members:
        yield (*path, key)
        yield from paths(member, (*path, key))


@pytest.mark.parametrize("kind", FILES)
def test_no_value_crashes_an_importer(folder, kind):
    refused = 0
    for number, path in enumerate(paths(FILES[kind])):
        for value in ([[]], {}, "x", -1e300, True, 1.5)[number % 2 :: 2]:
            text = statement(folder, kind, path, value)
            try:
                railscript.loads(text)
            except railscript.InputError:
                refused += 1
                assert all(error.span.source.name.endswith(".json") for error in errors(text)), path
    assert refused > 50
