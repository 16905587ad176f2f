"""railML as a file: versions, encodings and unsafe XML."""

import random
import re
from pathlib import Path

import pytest

import railscript
from helpers import ROOT, holds_of, only_error
from railml_files import ROOT_TAG, assert_fault, load, notes, part, railml, statement, tag, timetable
from railscript_railml import document

pytestmark = pytest.mark.usefixtures("folder")

CLEAN = timetable(part("Zürich–1"))


def declaring(encoding):
    return CLEAN.replace("UTF-8", encoding)


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        declaring("UTF-16").encode("utf-16-be"),
        declaring("UTF-16").encode(),
        declaring("windows-1250").encode("cp1250"),
        declaring("macintosh").encode("mac-roman"),
        declaring("ISO-8859-1").encode(),
        declaring("ISO-8859-1").encode("latin-1", "xmlcharrefreplace"),
        "\n  " + CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("ü", "u\u0308").replace('"A"', '" A "'),
        CLEAN.replace(ROOT_TAG, "<railml>"),
        CLEAN.replace(ROOT_TAG, '<railml version="2.0" xmlns="http://www.railml.org/schemas/2009">'),
        re.sub(r"<(/?)(?=\w)", r"<\1r:", CLEAN).replace("xmlns=", "xmlns:r="),
        CLEAN.replace("<railml", '<!DOCTYPE railml SYSTEM "missing.dtd">\n<railml'),
    ],
    ids=range(14),
)
def test_files_as_they_are_saved(saved):
    project = load(saved)
    assert list(project.model.trains) == ["Zürich–1"]
    assert holds_of(project.model.timetable) == holds_of(load(CLEAN).model.timetable)
    assert not project.warnings


@pytest.mark.parametrize(
    ("text", "underlined", "words"),
    [
        ('<railML xmlns="https://www.railml.org/schemas/3.2" version="3.2"/>', 'version="3.2"', "3.2 is not supported"),
        ('<railML xmlns="https://www.railml.org/schemas/3.1"/>', "<railML", "railML 3.1 is not supported"),
        ('<railml version="1.1"/>', 'version="1.1"', "railML 1.1 is not supported"),
        ("<html/>", "<html", "not railML"),
        ("", "", "not well-formed"),
        (CLEAN[:-20], "<", "not well-formed"),
        (railml(), "<railml", "no trainPart and no track"),
        (railml("<a>" * 200 + "</a>" * 200), "<a", "limit of 100 levels"),
    ],
    ids=range(8),
)
def test_files_that_are_refused(text, underlined, words):
    assert_fault(text, underlined, words)


@pytest.mark.parametrize("entity", ['"ha"', 'SYSTEM "private.txt"'])
def test_entities_are_never_expanded(entity):
    Path("private.txt").write_text("ha")
    line = f"<!DOCTYPE railml [<!ENTITY e {entity}>]>"
    assert_fault(CLEAN.replace("<railml", f"{line}\n<railml").replace("<trains>", "<trains>&e;"), line, "entity")


@pytest.mark.parametrize(("limit", "words"), [("MAX_BYTES", "larger than the limit"), ("MAX_ELEMENTS", "10 elements")])
def test_size_limits(monkeypatch, limit, words):
    monkeypatch.setattr(document, limit, 10)
    assert words in only_error(statement(CLEAN)).message


def test_a_place_is_exact_after_leading_space_and_accents():
    text = "\n\n " + timetable(part("é", period="none")).replace("\n<operatingPeriodRef", "<operatingPeriodRef")
    line = next(number for number, each in enumerate(text.split("\n"), 1) if "none" in each)
    assert assert_fault(text, 'ref="none"', "no operatingPeriod").span.line == line


def test_skipped_elements_are_counted():
    more = tag("rosterings", tag("rostering", tag("block")), tag("rostering")) + '<x:trainPart xmlns:x="urn:own"/>'
    assert "skipped rostering (2) and trainPart of another schema (1)." in notes(load(timetable(part("1"), more=more)))


@pytest.mark.parametrize("name", ["station", "timetable"])
def test_damaged_files_get_messages_in_their_own_lines(name):
    clean, draw = (ROOT / f"examples/railml/{name}.railml").read_text("utf-8"), random.Random(7)
    values = [match.span(1) for match in re.finditer(r'="([^"]*)"', clean)][2:]
    odd = [
        "",
        "0",
        "-1",
        "1e99",
        "nan",
        "0.0001",
        "600",
        "2000",
        "a",
        "&#10;",
        "&quot;",
        "up",
        "23:59:59",
        "9999-12-31",
    ]
    refused = 0
    for _ in range(50):
        text = clean
        for start, end in sorted(draw.sample(values, 2), reverse=True):
            text = text[:start] + draw.choice(odd) + text[end:]
        try:
            found = load(text).warnings
        except railscript.InputError as error:
            found, refused = error.diagnostics, refused + 1
        for each in found:
            assert each.span.source.name in ("f.railml", "<text>"), each
            assert "plugin" not in str(each)
    assert 0 < refused < 50
