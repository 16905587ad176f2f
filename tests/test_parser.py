"""The quick scanner and feeding give what Lark's own lexer and parser give."""

from hypothesis import given, settings
from hypothesis import strategies as st
from lark import Lark, Tree, UnexpectedInput

from railscript.language.diagnostics import Problems
from railscript.language.parser import grammar_file, parse
from railscript.language.source import Source

LARK = Lark.open(grammar_file("railscript.lark"), parser="lalr", lexer="basic")
PIECES = [
    "a",
    "1.5",
    "é",
    " ",
    "\n",
    "\n",
    ";",
    "{",
    "}",
    "x {",
    "};",
    ",",
    "#",
    '"',
    "..",
    "-",
    ">",
    "%",
    "$",
    "(",
    ".",
]


def by_lark(tree):
    return [
        (
            [(item.type, item.value, item.start_pos) for item in statement.children if not isinstance(item, Tree)],
            by_lark(statement.children[-1]) if isinstance(statement.children[-1], Tree) else None,
        )
        for statement in tree.children
    ]


def ours(statements):
    return [
        (
            [(token.type, str(token), token.start) for token in each.tokens],
            None if each.block is None else ours(each.block),
        )
        for each in statements
    ]


@settings(max_examples=600)
@given(st.lists(st.sampled_from(PIECES), max_size=14).map("".join))
def test_any_text_parses_as_with_lark_alone(text):
    problems = Problems()
    found = ours(parse(Source("text", text), problems, []))
    try:
        expected = by_lark(LARK.parse(text))
    except UnexpectedInput:
        assert problems.errors
    else:
        assert (found, problems.errors) == (expected, 0)
