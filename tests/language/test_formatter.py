"""`railscript fmt`."""

import io
import random
import re
import sys

import pytest

from helpers import ROOT
from models import EVERY_STATEMENT, WORD, facts, model_of
from railscript.language.formatter import formatted
from railscript.language.source import Source


def fmt(text):
    return formatted(Source("text", text))


@pytest.mark.parametrize(
    ("typed", "usual"),
    [
        ("resource   a ,b;resource c ;", "resource a, b; resource c"),
        ("route r{hold a|b 0s .. 5 min;}", "route r { hold a | b 0s..5 min }"),
        (
            "\n\nnetwork n{station A,B\n\n\n\tsection A--B 4km}\n\n",
            "network n {\n  station A, B\n\n  section A -- B 4km\n}",
        ),
        ("let a=2*( $b+1 )\nreuse A->B", "let a = 2*($b+1)\nreuse A -> B"),
        ("resource a, # one\n# two\nb #three", "resource a,  # one\n         # two\n         b  #three"),
        ("stock a # one\nstock long   # two\n", "stock a     # one\nstock long  # two"),
        ("stock a { # one\n   # two\n}  # three\n# four", "stock a {  # one\n  # two\n}  # three\n# four"),
        ('note "a # b;  {c}"', 'note "a # b;  {c}"'),
        ("stock a{}", "stock a { }"),
        (
            'node j {\nheadways in s {\nx 7 120 .\n"東京" ( $a*2 ) . 5;z . . 1.5 # last\n}}',
            'node j {\n  headways in s {\n    x            7  120    .\n    "東京"  ($a*2)    .    5\n'
            "    z            .    .  1.5  # last\n  }\n}",
        ),
        (
            "timetable up {\n1 07:00 07:10/07:12 07:20\n1003 08:00 . 08:20\n5 09:00}",
            "timetable up {\n  1     07:00  07:10/07:12  07:20\n  1003  08:00  .            08:20\n  5     09:00\n}",
        ),
        (
            'node j {\nheadways "m.csv" {\nsheet 1\ndecimal comma\n}}',
            'node j {\n  headways "m.csv" {\n    sheet 1\n    decimal comma\n  }\n}',
        ),
        ("# only a comment", "# only a comment"),
    ],
)
def test_the_usual_form(typed, usual):
    assert fmt(typed) == fmt(usual) == usual + "\n"


@pytest.mark.parametrize(
    "path", sorted((ROOT / "examples").rglob("*.rail")), ids=lambda path: f"{path.parent.name}/{path.name}"
)
def test_every_example_is_formatted(path):
    assert fmt(path.read_text("utf-8")) == path.read_text("utf-8")


def scrambled(text, chance):
    """The same statements with other spaces, line breaks and comments."""

    def around(word):
        if word[0] == ";":
            return chance.choice([";", " ;;", "\n", f" # c{word.start()}\n"])
        if word[0] in ("{", ","):
            return word[0] + chance.choice(["", "  ", "\n", f" # c{word.start()}\n\n# d{word.start()}\n"])
        if word[0] == "}":
            return chance.choice(["}", "\n}", f"\n#e{word.start()}\n\n}}"])
        return chance.choice(["..", " .. "]) if word[0] == ".." else word[0]

    return re.sub(r"(?m)^ *", lambda _: chance.choice(["", "\t", "     ", "\n"]), WORD.sub(around, text))


def comments(text):
    return [word.rstrip() for word in WORD.findall(text) if word[0] == "#"]


@pytest.mark.parametrize("seed", range(25))
def test_formatting_keeps_the_model_and_the_comments_and_is_idempotent(seed):
    text = scrambled(EVERY_STATEMENT, random.Random(seed))
    once = fmt(text)
    assert (fmt(once), comments(once)) == (once, comments(text))
    assert facts(model_of(once)) == facts(model_of(EVERY_STATEMENT))


def test_the_command_checks_and_writes(folder, command):
    (folder / "sub").mkdir()
    (folder / "sub/a.rail").write_text("resource a,b")
    (folder / "b.rail").write_text("resource c\n")
    assert command("fmt", "--check", ".")[:2] == (1, "sub/a.rail is not formatted.\n")
    assert (folder / "sub/a.rail").read_text() == "resource a,b"
    assert command("fmt", ".").status == 0
    assert (folder / "sub/a.rail").read_text() == "resource a, b\n"
    assert command("fmt", "--check", "sub/a.rail", "b.rail")[:2] == (0, "")


@pytest.mark.parametrize(
    "text", ["resource   a {", "resource   a b", "stock   t { lenght 3m }", "resorce   a", 'note   "a']
)
def test_a_file_with_errors_is_left_alone(folder, command, text):
    (folder / "a.rail").write_text(text)
    (folder / "b.rail").write_text("resource   b")
    status, _, err = command("fmt", "a.rail", "b.rail")
    assert (status, "a.rail:1:" in err, (folder / "a.rail").read_text()) == (2, True, text)
    assert (folder / "b.rail").read_text() == "resource b\n"


@pytest.mark.parametrize(
    ("encoding", "mark"), [("utf-8", "\ufeff"), ("utf-16-le", "\ufeff"), ("utf-16-be", "\ufeff"), ("cp1252", "")]
)
def test_a_file_keeps_its_encoding_and_line_endings(folder, command, encoding, mark):
    (folder / "a.rail").write_bytes(f"{mark}resource   Zürich\r\nresource b\r\n".encode(encoding))
    assert command("fmt", "a.rail").status == 0
    assert (folder / "a.rail").read_bytes() == f"{mark}resource Zürich\r\nresource b\r\n".encode(encoding)
    assert command("fmt", "--check", "a.rail").status == 0


def test_a_failed_write_leaves_the_file_as_it_was(folder, command, monkeypatch):
    def fail(_):
        raise OSError(28, "No space left on device")

    (folder / "a.rail").write_text("resource   a")
    monkeypatch.setattr("os.fsync", fail)
    assert command("fmt", "a.rail").status == 2
    assert [(path.name, path.read_text()) for path in folder.iterdir()] == [("a.rail", "resource   a")]


def test_standard_input(command, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"resource a,b")))
    assert command("fmt", "-")[:2] == (0, "resource a, b\n")
