"""The words of records, each with the YAML node that it comes from."""

from collections.abc import Callable, Iterable, Sequence

from railscript.plugin import ImportedRecord, Span
from railscript_railtoolkit.document import YamlNode, spell

RecordWord = str | tuple[str, Callable[[], Span]]


def amount(keyword: str, value: float, unit: str, node: YamlNode) -> ImportedRecord:
    """A statement like `length 200m`."""
    return ImportedRecord(keyword, f"{spell(value)}{unit}", span=node.span)


def with_commas(entries: Iterable[Sequence[RecordWord]]) -> list[RecordWord]:
    return [word for entry in entries for word in (",", *entry)][1:]
