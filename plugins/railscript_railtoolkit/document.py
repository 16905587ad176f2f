"""YAML as nodes that know their place. No object is constructed, and no alias is expanded."""

import re
from collections import Counter
from collections.abc import Collection
from pathlib import Path

import attrs
import yaml

from railscript.plugin import ImportContext, InputError, Source, Span, closest, suggest

MAX_BYTES = 2**23
MAX_VALUES = 2_000_000

# YAML 1.2, in which 1e3 is a number and 1:30 is not. PyYAML's own rules are those of 1.1.
_NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_CORE_TAGS = {
    f"tag:yaml.org,2002:{name}" for name in ("map", "seq", "str", "int", "float", "bool", "null", "timestamp", "merge")
}


@attrs.define
class Document:
    context: ImportContext
    source: Source
    skipped: Counter[str]
    visits: int = 0


class YamlNode:
    """A mapping, a list or a scalar. `title` is what messages call it."""

    def __init__(self, document: Document, node: yaml.Node, title: str) -> None:
        self._document, self._node, self.title = document, node, title
        self._entries: dict[str, tuple[YamlNode, YamlNode]] | None = None
        document.visits += 1
        if document.visits > MAX_VALUES:
            message = f"with its aliases, the file exceeds the limit of {MAX_VALUES:,} values"
            raise InputError(message, hint="split it into several files")
        if node.tag not in _CORE_TAGS:
            raise self.error(f"the tag {node.tag} is not supported", "remove it: only plain data is read")

    def span(self) -> Span:
        """At most its first line."""
        source, start = self._document.source, self._node.start_mark.index
        return Span(source, start, min(self._node.end_mark.index, source.line_span(source.line_of(start)).end))

    @property
    def is_mapping(self) -> bool:
        return isinstance(self._node, yaml.MappingNode)

    def error(self, message: str, hint: str | None) -> InputError:
        return InputError(message, hint=hint, span=self.span())

    def warn(self, message: str, hint: str) -> None:
        self._document.context.warn(message, hint=hint, span=self.span())

    def get(self, key: str) -> "YamlNode | None":
        _, value = self.entries().get(key, (None, None))
        return None if value is None or value._node.tag.endswith(":null") else value

    def __getitem__(self, key: str) -> "YamlNode":
        if value := self.get(key):
            return value
        near = None if key in self.entries() else closest(key, self.entries())
        raise self.error(f"{self.title} has no '{key}'", f"is '{near}' a misspelling of it?" if near else "add it")

    def key(self, name: str) -> "YamlNode":
        """The key itself. It stands for a value of several lines."""
        return self.entries()[name][0]

    def entries(self) -> dict[str, tuple["YamlNode", "YamlNode"]]:
        """Each key with its value, those merged with << included."""
        if self._entries is None:
            found: dict[str, tuple[YamlNode, YamlNode]] = {}
            waiting, seen = [self], set()
            while waiting:
                if (mapping := waiting.pop())._node not in seen:
                    seen.add(mapping._node)
                    own = mapping._own_entries()
                    if "<<" in own:
                        merged = own.pop("<<")[1]
                        waiting += [merged] if merged.is_mapping else merged.elements("a merged entry")[::-1]
                    found |= {key: entry for key, entry in own.items() if key not in found}
            self._entries = found
        return self._entries

    def _own_entries(self) -> dict[str, tuple["YamlNode", "YamlNode"]]:
        if not self.is_mapping:
            raise self.error(f"{self.title} is not a mapping", "write it as lines of 'key: value'")
        own = {}
        for key_node, node in self._node.value:
            key = YamlNode(self._document, key_node, "a key")
            if (name := key.text()) in own:
                raise key.error(f"'{name}' is given twice", "keep one of them")
            own[name] = key, YamlNode(self._document, node, f"'{name}'")
        return own

    def elements(self, title: str, least: int = 1) -> list["YamlNode"]:
        if not isinstance(self._node, yaml.SequenceNode):
            raise self.error(f"{self.title} is not a list", "write it like [a, b], or as lines that start with -")
        if len(self._node.value) < least:
            raise self.error(f"{self.title} has too few entries", f"give at least {least}")
        return [YamlNode(self._document, node, title) for node in self._node.value]

    def row(self, *titles: str) -> list["YamlNode"]:
        cells = self.elements("", 0)
        if len(cells) != len(titles):
            hint = f"write [{', '.join(titles)}], with decimal points"
            raise self.error(f"{self.title} has {len(cells)} values, not {len(titles)}", hint)
        for cell, title in zip(cells, titles, strict=True):
            cell.title = f"the {title}"
        return cells

    def text(self) -> str:
        if not isinstance(self._node, yaml.ScalarNode):
            raise self.error(f"{self.title} is not a single value", "write one word or number")
        return self._document.context.normal_name(self._node.value)

    def name(self) -> str:
        if not (name := self.text()) or not name.isprintable():
            raise self.error(f"{self.title} is empty, or contains a control character", "write a name on one line")
        return name

    def choice(self, choices: Collection[str]) -> str:
        if (word := self.text()) not in choices:
            raise self.error(f"{self.title} cannot be '{word}'", suggest(word, choices))
        return word

    def number(self, least: float, most: float, unit: str = "") -> float:
        hint = f"write a plain number from {spell(least)} to {spell(most)}{f', in {unit}' if unit else ''}"
        if not _NUMBER.fullmatch(text := self.text()):
            raise self.error(f"{self.title} is not a number", f"{hint}, with a decimal point" if "," in text else hint)
        if not least <= float(text) <= most:
            raise self.error(f"{self.title} cannot be {text}", hint)
        return float(text)

    def optional(self, key: str, default: float, least: float, most: float, unit: str = "") -> float:
        return value.number(least, most, unit) if (value := self.get(key)) else default

    def skip_all_but(self, *known: str) -> None:
        """Count the other keys, and warn of those that look like a slip for one that is missing."""
        missing = [key for key in known if key not in self.entries()]
        for name, (key, value) in self.entries().items():
            if name not in known and name not in ("name", "description", "UUID", "picture"):
                is_list = isinstance(value._node, yaml.SequenceNode)
                self._document.skipped[name] += len(value._node.value) if is_list else 1
                if near := closest(name, missing):
                    self._document.context.warn(f"'{name}' is skipped", hint=f"did you mean '{near}'?", span=key.span())


def read_documents(context: ImportContext, path: Path, skipped: Counter[str]) -> list[YamlNode]:
    data = context.read_bytes(path)
    if len(data) > MAX_BYTES:
        raise InputError(f"'{path}' is larger than the limit of {MAX_BYTES >> 20} MiB", hint="split it")
    source = context.decode(str(path), data)
    # PyYAML refuses tabs that YAML 1.2 allows: in JSON, between values, and at the end of a line.
    loose = r"\t" if source.text.lstrip().startswith("{") else r"(?m)(?<=\S)[ \t]+|^[ \t]++(?=#|$)"
    text = re.sub(loose, lambda match: " " * len(match[0]), source.text) if "\t" in source.text else source.text
    text = text.replace("\xa0", " ")
    try:
        nodes = list(yaml.compose_all(text, yaml.SafeLoader))
    except yaml.MarkedYAMLError as error:
        start = error.problem_mark.index if error.problem_mark else 0
        hint = "check the indentation (spaces only), the brackets and the quotes, here and just above"
        raise InputError(f"this is not YAML: {error.problem}", hint=hint, span=Span(source, start, start + 1)) from None
    except yaml.reader.ReaderError as error:
        span = Span(source, error.position, error.position + 1)
        raise InputError("YAML does not allow this character", hint="remove it", span=span) from None
    except (RecursionError, ValueError, OverflowError) as error:
        cause = "is nested too deeply" if isinstance(error, RecursionError) else "has an invalid escape sequence"
        raise InputError(f"the file {cause}", hint="is it a railtoolkit file?", span=source.line_span(1)) from None
    document = Document(context, source, skipped)
    if found := [YamlNode(document, node, "the file") for node in nodes if not node.tag.endswith(":null")]:
        return found
    raise InputError("the file is empty", hint="name one with rolling stock or paths", span=source.line_span(1))


def spell(number: float) -> str:
    return f"{round(number, 6) + 0.0:.6f}".rstrip("0").rstrip(".")
