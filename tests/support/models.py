"""Comparing models, and spoiling texts."""

import re

import railscript
from helpers import ROOT, holds_of

EVERY_STATEMENT = (ROOT / "tests/support/every_statement.rail").read_text("utf-8")
WORD = re.compile(r'"[^"\n]*"|#.*|\.\.|[\w$%]+(?:[-./:]\w+)*%?|\S')


def facts(model):
    """All that a model says of the railway and its traffic, whatever the order of the statements."""
    kinds = ("resources", "areas", "routes", "trains", "stock", "traffic", "corridors", "services")
    return {kind: dict(getattr(model, kind)) for kind in kinds} | {
        "places": dict(model.network.places),
        "sections": dict(model.network.sections),
        "nodes": {
            name: (
                node.routes,
                {stock: times.tolist() for stock, times in node.headways.items()},
                node.supplement,
                dict(node.supplements),
            )
            for name, node in model.nodes.items()
        },
        "holds": holds_of(model.timetable),
        "reuses": sorted((each.arriving, each.departing, each.turnaround) for each in model.timetable.reuses),
    }


def model_of(text, scenario=None, **arguments):
    if scenario:
        text += f"\nstudy only {{ period 1h; scenarios {scenario}; run findings }}"
    return railscript.loads(text, **arguments).model


def mutated(text, chance):
    """With a few words or characters left out, repeated, swapped or replaced."""
    for _ in range(chance.choice([1, 1, 2, 4])):
        words = list(WORD.finditer(text))
        word, other = chance.choice(words), chance.choice(words)[0]
        new = chance.choice(
            ["", other, f"{other} {word[0]}", f'"{word[0]}"', f"{word[0]},", "\n", word[0][:-1], f"amend {word[0]}"]
        )
        if chance.random() < 0.2:
            new = word[0] + chance.choice('{}();"$#.|=é\t')
        text = text[: word.start()] + new + text[word.end() :]
    return text
