"""Mutated examples never crash the server."""

import re
import shutil

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lsp_client import CURSOR
from lsp_fixtures import running_fixture  # noqa: F401
from lsprotocol import types
from pygls.exceptions import JsonRpcException

from helpers import ROOT
from railscript.language.grammar import grammar

EXAMPLES = ROOT / "examples"
FILES = [path.relative_to(EXAMPLES) for path in sorted(EXAMPLES.rglob("*.rail")) if path.parent.name != "network"]
SCRAPS = [*'"$()#*/.-\\ \r\0\x0c\ufeff\x1a🚂', "$buffer", "0", "1e999", "07:00", "A/1", "depot", "toll"]
SCRAPS += sorted(set(grammar().keywords.values()))


@pytest.fixture(scope="module")
def examples(tmp_path_factory):
    return shutil.copytree(EXAMPLES, tmp_path_factory.mktemp("mutated") / "examples")


@st.composite
def mutations(draw):
    """A file, and its text with a cursor at the last change."""
    file = draw(st.sampled_from(FILES))
    pieces = re.findall(r"#.*|\w+|\W", (EXAMPLES / file).read_text("utf-8"))
    random = draw(st.randoms(use_true_random=False))
    for _ in range(random.randint(1, 4)):
        place = random.randint(0, len(pieces))
        scrap = random.choice([*SCRAPS, *pieces]) + random.choice(["", " "])
        pieces[place : place + random.choice([0, 1, 1, 2, 5, len(pieces)])] = random.choice([[], [scrap]])
    return file, "".join([*pieces[:place], CURSOR, *pieces[place:]])


@settings(max_examples=150)
@given(mutation=mutations())
def test_every_request_is_answered(running, examples, mutation):
    path, marked = examples / mutation[0], mutation[1]
    running.write(path, marked.replace(CURSOR, ""))
    for item in list(running.complete(path, marked).values())[:3]:
        running.edited(path, [item.text_edit])
    running.hover(path, marked)
    running.definitions(path, marked)
    running.edited(path, running.format_edits(path))
    code = types.LSPErrorCodes.RequestFailed
    try:
        running.renamed(path, marked, "fresh")
    except JsonRpcException as refusal:
        code = refusal.code
    assert code == types.LSPErrorCodes.RequestFailed
    for each in running.diagnostics(path):
        assert "railscript failed" not in each.message
        running.text_in(path, each.range)
    running.close_all()


def test_positions_beyond_the_text(running, examples):
    running.write(path := examples / "first.rail", "resource a")
    named = types.TextDocumentIdentifier(path.as_uri())
    for position in (types.Position(0, 99), types.Position(99, 0)):
        assert running.call(types.TEXT_DOCUMENT_HOVER, types.HoverParams(named, position))
    running.close_all()
