"""The messages for faulty statements, word for word, beside the statements that cause them."""

import pytest

import railscript
from helpers import ROOT

RAILWAY = """\
stock s { length 100m; speed 120km/h; acceleration 0.5m/s2; braking 0.5m/s2 }
resource a, b { length 1km; speed 100km/h }
network n { station A, B, C; section A -- B 4km; section B -- C 4km }
route held { hold a 0s..60s }
route called { call A; call B; call C }
node j { routes x, y; headways in s { x 60 .; y . 60 } }
train T { route held; at 07:00 }
study first { period 1h; run maxplus }
"""
SNAPSHOT = ROOT / "tests/language/messages.txt"
"""Each paragraph is a statement, and then what is said of it."""
CASES = [paragraph.split("\n", 1) for paragraph in SNAPSHOT.read_text("utf-8").strip().split("\n\n")]


def messages(statement):
    try:
        found = railscript.loads(RAILWAY + statement).warnings
    except railscript.InputError as error:
        found = error.diagnostics
    return "\n".join(
        f"{' ' * (each.span.column - 1)}{'^' * len(each.span.text)}\n  {each.message}\n  hint: {each.hint}"
        for each in found
    )


@pytest.mark.parametrize(("statement", "expected"), CASES, ids=[case[0] for case in CASES])
def test_the_message_is_as_recorded(statement, expected):
    assert messages(statement) == expected
