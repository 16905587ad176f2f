import re
from pathlib import Path

import pytest

import railscript

ROOT = Path(__file__).parents[2]

LINE = """\
resource west, main, loop, east
route up { hold west 0s..150s; hold main 120s..200s; hold east 170s..330s }
"""
STUDY = "study s { period 1h; run maxplus }\n"
FOUR_TRAINS = LINE + "train R { route up; at 07:00; every 15min; count 4 }\n"


def maxplus(railway, options="", period="1h"):
    return run_of("maxplus", railway, options, period)


def errors(text, **arguments):
    with pytest.raises(railscript.InputError) as caught:
        railscript.loads(text, **arguments)
    return [diagnostic for diagnostic in caught.value.diagnostics if diagnostic.severity == "error"]


def only_error(text, **arguments):
    found = errors(text, **arguments)
    assert len(found) == 1, "\n".join(map(str, found))
    assert found[0].span
    assert found[0].hint
    return found[0]


def holds_of(timetable):
    columns = (timetable.train, timetable.resource, timetable.start, timetable.end)
    return sorted((timetable.trains[t], timetable.resources[r], a, b) for t, r, a, b in zip(*columns, strict=True))


def column(run, table, key, value):
    return {row[key]: row[value] for row in run.tables[table]}


def as_rail(rows, reuses=()):
    """The text for (train, resource, start, end) rows and (arriving, departing, turnaround) reuses."""
    lines = [f"resource {', '.join(sorted({row[1] for row in rows}))}"]
    for train in dict.fromkeys(row[0] for row in rows):
        holds = "; ".join(f"hold {resource} {a}s..{b}s" for name, resource, a, b in rows if name == train)
        lines.append(f"train {train} {{ at 00:00; {holds} }}")
    lines += [f"reuse {a} -> {b} after {time}s" for a, b, time in reuses]
    return "\n".join(lines) + "\n"


def run_of(method, railway, options="", period="1h"):
    return railscript.loads(f"{railway}\nstudy s {{ period {period}; run {method} {{ {options} }} }}").run()[0]


def assert_one_fault(text, underlined, words):
    """The last line of `text` has the only error."""
    error = only_error(text)
    assert (error.span.line, error.span.text) == (text.count("\n") + 1, underlined)
    assert words in f"{error.message} {error.hint}"


def save_tutorial(folder):
    """The files that the plugin tutorial tells its reader to save."""
    page = (ROOT / "docs/plugin-tutorial.md").read_text("utf-8")
    for name, content in re.findall(r"^Save this .*?`(.*?)`.*?^```\w+\n(.*?)^```", page, re.M | re.S):
        (folder / name).write_text(content, "utf-8")
