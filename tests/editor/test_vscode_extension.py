"""The extension's TextMate grammar against the Lark one, and its JavaScript against a mock of VS Code."""

import json
import re
import shutil
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st

from helpers import ROOT
from railscript.language.grammar import grammar
from railscript.language.records import statement_keywords
from railscript.language.words import matches, word_pattern

FOLDER = ROOT / "editors/vscode"
PACKAGE = json.loads((FOLDER / "package.json").read_text("utf-8"))
TEXTMATE = json.loads((FOLDER / PACKAGE["contributes"]["grammars"][0]["path"]).read_text("utf-8"))
RULES = {each["include"][1:]: TEXTMATE["repository"][each["include"][1:]] for each in TEXTMATE["patterns"]}
PATTERNS = {name: re.compile(rule.get("match") or rule["begin"]) for name, rule in RULES.items()}

MOCK = """
const Module = require("module");
const [path, settings] = [process.argv[1], { command: "my railscript", plugins: ["a.py"] }];
const log = [];
let changed;
const mocks = {
  vscode: {
    commands: { registerCommand: (name) => log.push(name) },
    workspace: {
      getConfiguration: () => ({ get: (key) => settings[key] }),
      createFileSystemWatcher: () => ({}),
      onDidChangeConfiguration: (listener) => (changed = listener),
    },
  },
  "vscode-languageclient/node": {
    LanguageClient: class {
      constructor(id, name, server) { this.server = server; }
      isRunning() { return true; }
      async start() { log.push([this.server.command, ...this.server.args]); }
      async stop() { log.push("stop"); }
    },
  },
};
const load = Module._load;
Module._load = (name, ...rest) => mocks[name] ?? load(name, ...rest);
(async () => {
  const extension = require(path);
  await extension.activate({ subscriptions: [] });
  settings.plugins = [];
  await changed({ affectsConfiguration: () => true });
  await extension.deactivate();
  const { wordPattern } = require(process.argv[2]);
  log.push("reuse Zürich.1 -> $b".match(new RegExp(wordPattern.pattern, wordPattern.flags + "g")));
  console.log(JSON.stringify(log));
})();
"""


def listed_in(rule):
    return set(re.findall(r"\(([\w%/|-]+)\)", RULES[rule]["match"])[-1].split("|"))


def tokens(line):
    """As TextMate does: the match that begins first, and among those the first rule's."""
    position = 0
    while found := [(name, match) for name, each in PATTERNS.items() if (match := each.search(line, position))]:
        name, match = min(found, key=lambda each: each[1].start())
        yield name, match[0].strip()
        position = match.end()


def test_keywords():
    first_words = {word for context in grammar().statements for word in statement_keywords(context)}
    assert listed_in("statement") == first_words
    assert first_words | listed_in("keyword") == {word for word in grammar().keywords.values() if word[0].isalpha()}


def test_units():
    lines = (ROOT / "grammar/values.lark").read_text("utf-8").splitlines()
    declared = [line for line in lines if re.match(r"\w*_UNIT:", line)]
    assert listed_in("number") == {unit for line in declared for unit in re.findall(r'"([^"]+)"', line)}


@pytest.mark.parametrize(
    ("rule", "terminal"), [("word", "WORD"), ("parameter", "PARAMETER"), ("text", "TEXT"), ("mark", "MARK")]
)
@given(data=st.data())
def test_words(rule, terminal, data):
    samples = [st.from_regex(each, fullmatch=True) for each in (grammar().patterns[terminal], PATTERNS[rule])]
    word = data.draw(st.one_of(*samples, st.text('a1eé्-+./:%$"|>', max_size=6)))
    assert bool(PATTERNS[rule].fullmatch(word)) == matches(terminal, word)


def test_the_examples_are_cut_into_the_same_words():
    for path in (ROOT / "examples").rglob("*.rail"):
        for line in path.read_text("utf-8").splitlines():
            found = [text for name, text in tokens(line) if name != "comment"]
            words = [word for text in found for word in ([text] if text[0] == '"' else text.split())]
            position, expected = 0, []
            while match := word_pattern().match(line, position):
                expected.append(match[1])
                position = match.end()
            assert words == [word for word in expected if word not in "{};*/+-."]


def test_a_keyword_is_not_found_inside_a_name():
    assert [name for name, _ in tokens("train at-1 { route train; at 07:00; every 5 min; stock 27AD }")] == [
        *("statement", "word", "statement", "word", "statement", "clock"),
        *("statement", "number", "statement", "word"),
    ]


@pytest.mark.skipif(not shutil.which("node"), reason="needs Node.js")
def test_the_extension_starts_restarts_and_stops_the_server():
    files = [FOLDER / PACKAGE["main"], FOLDER / PACKAGE["contributes"]["languages"][0]["configuration"]]
    done = subprocess.run(["node", "-e", MOCK, *files], capture_output=True, check=True, timeout=60)
    assert json.loads(done.stdout) == [
        PACKAGE["contributes"]["commands"][0]["command"],
        ["my railscript", "lsp", "--plugin", "a.py"],
        "stop",
        ["my railscript", "lsp"],
        "stop",
        ["reuse", "Zürich.1", "$b"],
    ]
    assert set(PACKAGE["contributes"]["configuration"]["properties"]) == {"railscript.command", "railscript.plugins"}
