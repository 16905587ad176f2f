"""The grammar, its records and the parser agree with each other, and with Lark alone."""

import contextlib
import random

import pytest
from lark import Lark, Tree, UnexpectedInput

import railscript
from helpers import ROOT
from models import EVERY_STATEMENT, facts, model_of, mutated
from railscript.language import grammar as grammar_module
from railscript.language.diagnostics import Problems
from railscript.language.formatter import formatted
from railscript.language.grammar import grammar, plain_name
from railscript.language.parser import Parser
from railscript.language.records import RECORDS, Faulty, Template
from railscript.language.source import Source
from railscript.language.terminals import TERMINALS

EXAMPLES = {f"{path.parent.name}/{path.name}": path for path in sorted((ROOT / "examples").rglob("*.rail"))}


@pytest.fixture(scope="module")
def lark_alone():
    return Lark.open(str(ROOT / "grammar/railscript.lark"), parser="lalr")


def records(text):
    problems = Problems()
    found = [each for record in Parser().parse(Source("text", text), problems) for each in record.walk()]
    return None if problems.errors or any(isinstance(each, Faulty) for each in found) else found


def rules_by_lark(tree):
    """The statements in order, without what stands inside one that has parameters."""
    name = plain_name(tree.data)
    if name in RECORDS or name == "template":
        yield name
    for child in tree.children if name != "template" else ():
        if isinstance(child, Tree):
            yield from rules_by_lark(child)


def rules_by_parser(found):
    inside = {inner for each in found if isinstance(each, Template) for inner in list(each.walk())[1:]}
    return ["template" if isinstance(each, Template) else each.rule for each in found if each not in inside]


def test_each_statement_has_a_rule_a_record_and_a_meaning():
    rules = {rule for own in grammar().statements.values() for rule in own}
    assert rules == set(RECORDS)
    assert all(kind.__doc__.endswith(".") and "\n" not in kind.__doc__ for kind in RECORDS.values())


def test_each_terminal_of_a_statement_has_a_reader():
    used = {plain_name(each.name) for each in grammar().parser.terminals if each.name not in grammar().keywords}
    assert {name for name in used if not name.startswith("IGNORE")} - set(TERMINALS) <= {
        "TEXT",
        "PARAMETER",
        "MARK",
        "WITH_PARAMETERS",
    }


def test_the_sample_has_every_statement_that_needs_no_other_file():
    missing = set(RECORDS) - {each.rule for each in records(EVERY_STATEMENT)}
    assert missing == {"include", "import_file", "volumes", "observations", "extension"}


@pytest.mark.parametrize("name", ["sample", *EXAMPLES])
def test_lark_alone_finds_the_same_statements(lark_alone, name):
    text = EXAMPLES[name].read_text("utf-8") if name in EXAMPLES else EVERY_STATEMENT
    assert list(rules_by_lark(lark_alone.parse(text))) == rules_by_parser(records(text))


@pytest.mark.parametrize(
    "text",
    [
        "stock t { lenght 3m }",
        "stock t { length 3s }",
        "network n { section A B 3km }",
        "train T { call A leave 07:00 }",
        "reuse A B",
    ],
)
def test_lark_alone_refuses_what_the_parser_refuses(lark_alone, text):
    assert records(text) is None
    with pytest.raises(UnexpectedInput):
        lark_alone.parse(text)


@pytest.mark.parametrize("keyword", sorted({word for word in grammar().keywords.values() if word.isalpha()}))
def test_no_keyword_is_reserved(keyword):
    text = """stock K { length 100m }; resource K; signalling K
    network K { speed 60km/h; signalling K; station K { tracks K, b }; station Z; section K -- Z 1km }
    route K { hold K 0s..60s }; train K { stock K; call K depart 07:00 track K; call Z }
    service K { leg K, K }; node K { routes K; headways K in s { K 60 } }; corridor K -- Z as K { mix K }"""
    if keyword == "in":
        text = text.replace("headways K", 'headways "K"')
    model = model_of(text.replace("K", keyword))
    assert (model.trains[keyword].stock, model.nodes[keyword].routes) == (keyword, (keyword,))


def test_a_parameter_may_stand_for_any_run_of_words():
    lets = "let a = depart 07:00; let b = A -- B; let c = cyclic true; let d = 4; let e = stock t\n"
    text = "stock t { speed 60km/h }; network n { station A, B; section {} {} km }\ntrain T { {}; call A {}; call B }\n"
    text += "study s { period 1h; run maxplus { {} } }"
    filled, plain = text, text
    for name, words in (
        ("$b", "A -- B"),
        ("$d", "4"),
        ("$e", "stock t"),
        ("$a", "depart 07:00"),
        ("$c", "cyclic true"),
    ):
        filled, plain = filled.replace("{}", name, 1), plain.replace("{}", words, 1)
    assert facts(model_of(lets + filled)) == facts(model_of(plain))
    assert model_of(lets + filled).studies == model_of(plain).studies


@pytest.mark.parametrize("seed", range(300))
def test_a_mutated_file_crashes_neither_the_compiler_nor_the_formatter(folder, seed):
    chance = random.Random(seed)
    text = mutated(EVERY_STATEMENT if seed % 3 else EXAMPLES["examples/first.rail"].read_text("utf-8"), chance)
    with contextlib.suppress(railscript.InputError):
        once = formatted(Source("text", text))
        assert formatted(Source("text", once)) == once
    try:
        found = railscript.loads(text).warnings
    except railscript.InputError as error:
        found = error.diagnostics
    assert all(each.span and each.hint for each in found)


def test_a_damaged_cache_is_made_anew(tmp_path, monkeypatch):
    file = tmp_path / "tables"
    file.write_bytes(b"cut off")
    monkeypatch.setattr(grammar_module, "_cache_files", lambda: [tmp_path / "tables/unwritable", file])
    made = grammar.__wrapped__()
    monkeypatch.setattr(Lark, "open", None)
    assert grammar.__wrapped__().statements == made.statements == grammar().statements
