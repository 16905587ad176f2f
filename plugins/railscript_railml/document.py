"""Reading the XML: decoded as it says, without entities, and never from the network."""

import codecs
import re
from xml.etree.ElementTree import ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from railscript.plugin import ImportContext, InputError, Source, Span
from railscript_railml.element import Element

MAX_BYTES = 2**28
MAX_ELEMENTS = 3_000_000
MAX_DEPTH = 100

_PARTS = ("infrastructure", "timetable")


def read_document(context: ImportContext) -> Element:
    """The `railml` element."""
    data = context.read_bytes(context.path)
    if len(data) > MAX_BYTES:
        raise InputError(f"'{context.path}' is larger than the limit of {MAX_BYTES >> 20} MiB", hint="export a part")
    if data.startswith((b"PK\x03\x04", b"\x1f\x8b")):
        raise InputError(f"'{context.path}' is an archive", hint="unpack it, and name the railML file")
    source = context.decode(str(context.path), data, encoding=_declared_encoding(data))
    builder = _ElementBuilder(source)
    root = builder.parse()
    _require_version_2(root, builder.namespace)
    if root.tag not in _PARTS:
        return root
    whole = Element("railml", {}, source, 1, 0)
    whole.children.append(root)
    return whole


def _declared_encoding(data: bytes) -> str | None:
    """None for UTF-8, whatever it declares: an editor that saves a file again leaves the declaration as it was."""
    declared = re.match(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.:-]+)["']""", data[:1000])
    if not declared or data.decode("utf-8", "replace").encode() == data:
        return None
    try:
        name = codecs.lookup(declared[1].decode()).name
        readable = declared[0].decode(name) == declared[0].decode("latin-1")
    except (LookupError, ValueError):
        return None
    return name if readable and name not in ("utf-8", "ascii") else None


def _require_version_2(root: Element, namespace: str) -> None:
    if root.tag.lower() not in ("railml", *_PARTS):
        raise root.error(f"this is not railML: it begins with <{root.tag}>", "name a railML 2 file")
    in_namespace = re.search(r"railml\.org/schemas/(\d\.\d+)", namespace)
    version = root.get("version") or (in_namespace[1] if in_namespace else "3" if root.tag == "railML" else "2")
    if version.partition(".")[0] != "2":
        raise root.error(f"railML {version} is not supported", "export the data as railML 2.0 to 2.5", "version")


class _ElementBuilder:
    """The parser's target. Text is dropped, since railML keeps its data in attributes."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._parser = DefusedXMLParser(target=self)
        self._open = [Element("", {}, source, 1, 0)]
        self._count = 0
        self._tags: dict[str, str] = {}
        self.namespace = ""

    def parse(self) -> Element:
        # Files often have space before the declaration, which XML forbids. Blanking it keeps all positions.
        text = re.sub(r"\A\s*<\?xml\s[^>]*\?>", lambda found: re.sub(r"[^\n]", " ", found[0]), self._source.text)
        expat = self._expat = self._parser.parser
        try:
            self._parser.feed(text)
            self._parser.close()
        except ParseError as error:
            line, column = error.position
            start = min(self._source.line_span(min(line, text.count("\n") + 1)).start + column, len(text))
            cause = str(error).partition(":")[0]
            hint = "check the tags, quotes and & signs here, and that the file is whole"
            span = Span(self._source, start, start + 1)
            raise InputError(f"this is not well-formed XML: {cause}", hint=hint, span=span) from None
        except DefusedXmlException:
            span = self._source.line_span(expat.CurrentLineNumber)
            hint = "remove the DOCTYPE, and write the values out"
            raise InputError("the file declares an entity, which is never expanded", hint=hint, span=span) from None
        return self._open[0].children[0]

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag not in self._tags:
            namespace, _, name = tag.rpartition("}")
            self.namespace = self.namespace if self._count else namespace
            own = namespace in ("", self.namespace) or re.search(r"railml\.org/schemas/\d+/?$", namespace)
            self._tags[tag] = name if own else f"{name} of another schema"
        place = self._expat.CurrentLineNumber, self._expat.CurrentColumnNumber
        element = Element(self._tags[tag], attributes, self._source, *place)
        self._count += 1
        if len(self._open) > MAX_DEPTH or self._count > MAX_ELEMENTS:
            limit = f"{MAX_ELEMENTS:,} elements" if self._count > MAX_ELEMENTS else f"{MAX_DEPTH} levels"
            raise element.error(f"here the file exceeds the limit of {limit}", "export a part of it")
        self._open[-1].children.append(element)
        self._open.append(element)

    def end(self, tag: str) -> None:
        self._open.pop()

    def close(self) -> None:
        return None
