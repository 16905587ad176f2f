"""The plugin host, as a stranger's plugin meets it."""

import enum
import json
from pathlib import Path
from typing import Literal

import attrs
import pytest

import railscript
from helpers import FOUR_TRAINS, holds_of, only_error
from railscript import plugin
from railscript.model import Area, Resource, Route, Timetable, Train
from railscript.plugin import Imported, Importer, InputError, Method, Result, hookimpl, option

BOTH = FOUR_TRAINS + "study s { period 1h; run mine; run maxplus }"
PLUGIN = """\
import sys
from railscript.plugin import *

def run(context, options):
    {body}

@hookimpl
def railscript_methods():
    return [Method(name="mine", summary="a test", options=NoOptions, run=run)]
"""
WORKING = PLUGIN.format(body='print("chatter"); return Result(summary="Fine.", metrics=[Metric("n", 1)])')


@pytest.fixture
def run_with(folder, command):
    def call(source, study=BOTH, *more):
        (folder / "mine.py").write_text(source)
        (folder / "study.rail").write_text(study)
        status, out, err = command("run", "study.rail", "--format", "json", "--plugin", "mine.py", *more)
        return status, [run["status"] for run in json.loads(out)["runs"]] if out else None, err

    return call


def offering(*methods, importers=()):
    class Plugin:
        @hookimpl
        def railscript_methods(self):
            return methods

        @hookimpl
        def railscript_importers(self):
            return importers

    return [Plugin()]


def test_a_plugin_file_runs_and_cannot_spoil_the_json(run_with, command):
    assert run_with(WORKING, BOTH, "--plugin", "./mine.py") == (0, ["ok", "ok"], "chatter\n")
    assert "a test" in command("--plugin", "mine.py", "methods").out


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("return 1 / 0", "ZeroDivisionError: division by zero (mine.py, line 5)"),
        ("sys.exit(0)", "SystemExit"),
        ("return {}", "returned dict, not Result"),
        ("raise MemoryError", "out of memory"),
        ('return Result(summary="", metrics=[Metric("n", float("nan"))])', "cannot hold nan"),
        ('return Result(summary="", metrics={"n": 1})', "list of Metric"),
        ('return Result(summary="", metrics=[Metric("n", "x", Unit.SECONDS)])', "cannot hold text"),
        ('return Result(summary="", tables=[Table("t", [Column("a", [object()])])])', "not object"),
        ('return Result(summary="", tables=[Table("t", [Column("a", [1]), Column("b", [])])])', "one length"),
    ],
)
def test_a_crash_names_the_plugin_and_the_other_runs_go_on(run_with, body, words):
    status, runs, err = run_with(PLUGIN.format(body=body))
    assert (status, runs) == (1, ["failed", "ok"])
    assert "the plugin 'mine.py' crashed" in err
    assert words in err
    assert "Traceback" not in err


def test_the_call_stack_on_request(run_with, monkeypatch):
    monkeypatch.setenv("RAILSCRIPT_DEBUG", "1")
    assert "Traceback" in run_with(PLUGIN.format(body="return 1 / 0"))[2]


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("import no_such_library", "No module named 'no_such_library'"),
        ("def (", "SyntaxError"),
        ("raise SystemExit(3)", "SystemExit: 3"),
        ("x = 1", "no function marked @hookimpl"),
        (WORKING.replace("railscript_methods", "railscript_method"), "unknown hook 'railscript_method'"),
        (WORKING.replace("railscript_methods()", "railscript_methods(extra)"), "extra"),
        (WORKING.replace("return [Method", "return [1, Method"), "other than Method"),
        (WORKING.replace("NoOptions", "dict"), "must be an attrs class"),
    ],
)
def test_a_plugin_that_fails_to_load_fails_only_its_runs(run_with, command, source, words):
    status, runs, err = run_with(source)
    assert (status, runs) == (1, ["failed", "ok"])
    assert "the plugin 'mine.py' failed to load" in err
    assert words in err
    assert command("check", "study.rail", "--plugin", "mine.py").status == 1
    assert run_with(source, BOTH.replace("run mine;", ""))[:2] == (0, ["ok"])


def test_a_missing_plugin_file_is_a_wrong_call(run_with):
    status, _, err = run_with(WORKING, BOTH, "--plugin", "mime.py")
    assert (status, "did you mean 'mine.py'?" in err) == (2, True)


def test_plugins_are_found_by_entry_point(folder, monkeypatch):
    (folder / "strangers_plugin.py").write_text(WORKING)
    (info := folder / "stranger-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: stranger\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[railscript]\ngood = strangers_plugin\nlost = no_such_module\n")
    monkeypatch.syspath_prepend(folder)
    report = railscript.loads(BOTH).run()
    assert report["s/mine"].metrics == {"n": 1}
    assert "'lost' failed to load" in report.warnings[0].message


def test_two_plugins_with_one_method_name(run_with):
    status, _, err = run_with(WORKING.replace('"mine"', '"maxplus"'), BOTH.replace("run mine;", ""))
    assert (status, "by the plugins 'maxplus' and 'mine.py'" in err) == (2, True)


class Window(enum.Enum):
    PEAK = "peak"
    DAILY = "daily"


@attrs.frozen
class Everything:
    time_limit: plugin.Duration = option()
    length: plugin.Length = 0.0
    speed: plugin.Speed | None = None
    share: plugin.Ratio = option(0.5, maximum=1)
    start: plugin.ClockTime = 0.0
    seed: int = attrs.field(default=0, validator=attrs.validators.ge(0))
    factor: float = 1.0
    title: str = ""
    window: Window = Window.DAILY
    line: Literal["high-speed", "mixed"] = "mixed"
    areas: tuple[Area, ...] = ()
    places: tuple[Resource, ...] = ()
    route: Route | None = None
    train: Train | None = None
    table: Path | None = None

    def __attrs_post_init__(self):
        if self.factor == 13:
            raise InputError("an unlucky factor", hint="take 12", option="factor")


def with_options(options, seen=None, **more):
    def run(context, options):
        seen.append(options)
        return Result(summary="Done.")

    text = FOUR_TRAINS + f"area a {{ resources west }}\nstudy s {{ period 1h; run mine {{ {options} }} }}"
    return {"text": text, "plugins": offering(Method(name="mine", summary="", options=Everything, run=run, **more))}


def test_options_arrive_typed_and_in_si(folder):
    (folder / "t.csv").touch()
    seen = []
    options = """time-limit 2min; length 1.5 km; speed 72km/h; share 60 %; start 07:00; seed 3; factor 2.5
        title "A title"; window peak; line high-speed; areas a; places east, west; route up; train R.2; table t.csv"""
    project = railscript.loads(**with_options(options, seen))
    assert project.run().ok
    assert seen == [
        Everything(
            time_limit=120,
            length=1500,
            speed=pytest.approx(20),
            share=0.6,
            start=25200,
            seed=3,
            factor=2.5,
            title="A title",
            window=Window.PEAK,
            line="high-speed",
            areas=(Area("a", ("west",)),),
            places=(Resource("east"), Resource("west")),
            route=project.model.routes["up"],
            train=Train("R.2", "up", 26100),
            table=Path("t.csv"),
        )
    ]


@pytest.mark.parametrize(
    ("options", "underlined", "words"),
    [
        ("", "run mine", "needs the option 'time-limit'"),
        ("time_limit 1s", "time_limit", "did you mean 'time-limit'?"),
        ("time-limit 1s; speed 3km", "3km", "not a speed"),
        ("time-limit 1s; share 120%", "120%", "at most 100%"),
        ("time-limit 1s; factor 2s", "2s", "not a plain number"),
        ("time-limit 1s; factor nan", "nan", "not a finite number"),
        ("time-limit 1s; factor 13", "factor 13", "take 12"),
        ("time-limit 1s; seed -1", "seed -1", "must be >= 0"),
        ("time-limit 1s; areas a, b", "b", "unknown area"),
    ],
)
def test_options_are_checked_before_anything_runs(options, underlined, words):
    error = only_error(**with_options(options))
    assert (error.span.text, words in str(error)) == (underlined, True)


def test_a_check_that_crashes_fails_its_run_only():
    run = railscript.loads(**with_options("time-limit 1s", check=lambda *_: 1 / 0)).run()[0]
    assert "crashed" in run.error.message
    with pytest.raises(railscript.RunError, match="crashed"):
        _ = run.metrics


def test_an_option_type_that_no_file_can_give():
    options = attrs.make_class("Options", {"weights": attrs.field(type=dict)})
    project = railscript.loads(BOTH, plugins=offering(Method(name="mine", summary="", options=options, run=print)))
    assert "the option 'weights'" in project.warnings[0].message


def importing(read):
    return offering(importers=[Importer(name="words", summary="", options=plugin.NoOptions, read=read)])


def test_an_importer(folder):
    def read(context, options):
        names = context.read_text(context.path).text.split()
        return Imported(timetable=Timetable.from_rows((name, "line", i, i + 1) for i, name in enumerate(names)))

    (folder / "a.txt").write_text("A B", "utf-16")
    timetable = railscript.loads('import words "a.txt"', plugins=importing(read)).model.timetable
    assert holds_of(timetable) == [("A", "line", 0, 1), ("B", "line", 1, 2)]


@pytest.mark.parametrize(
    ("row", "words"),
    [(("A", "a", 2, 1), "ends before"), (("A", "a", 0, float("nan")), "finite"), ((1, "a", 0, 1), "strings")],
)
def test_an_importer_cannot_bring_in_a_broken_timetable(row, words):
    plugins = importing(lambda *_: Imported(timetable=Timetable.from_rows([row])))
    message = only_error('import words "a.txt"', plugins=plugins).message
    assert "the plugin 'Plugin' crashed" in message
    assert words in message
