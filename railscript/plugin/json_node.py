"""Reading JSON so that every error has its line and its path."""

import json
import re
from collections import Counter
from typing import Any

from railscript.language.decoding import normal_name
from railscript.language.diagnostics import InputError
from railscript.language.source import Source, Span
from railscript.language.units import is_bare_number
from railscript.language.wording import closest, quoted

_BETWEEN_VALUES = re.compile(r"[\s,:]*")
_REPEATED = object()
_LARGEST_NUMBER = 2**53


class JsonNode:
    """A value in a JSON file. Each accessor raises InputError if the value is of another kind."""

    __slots__ = ("_key", "_offsets", "_parent", "_source", "value")

    def __init__(self, value: Any, source: Source, parent: "JsonNode | None" = None, key: str | int = "") -> None:
        self.value = value
        self._source = source
        self._parent = parent
        self._key = key
        self._offsets: dict[str | int, int] | None = None

    @classmethod
    def parse(cls, source: Source) -> "JsonNode":
        text = source.text
        try:
            return cls(json.loads(text, object_pairs_hook=_marking_repeats), source)
        except json.JSONDecodeError as error:
            at, rest = min(error.pos, len(text.rstrip())), text[error.pos :].strip()
            if not text.strip():
                cause, hint = "the file is empty", "it should hold JSON"
            elif error.msg != "Extra data" and at > 0 and not re.search(r"[\n,\]}]", rest):
                cause, hint = "the JSON ends too early", "the file looks cut off: export or copy it again"
            else:
                cause = f"this is not valid JSON: {error.msg.removesuffix(' at').lower()}"
                hint = "look for a missing or extra comma, quote or bracket"
        except (RecursionError, ValueError):
            at, cause, hint = 0, "the JSON is nested too deeply, or has too long a number", "check the file"
        raise InputError(cause, span=Span(source, at, at + 1), hint=hint)

    def get(self, key: str) -> "JsonNode | None":
        """A member of an object; None if it is missing or null."""
        if not isinstance(self.value, dict):
            raise self._wrong_kind("an object")
        value = self.value.get(key)
        if value is _REPEATED:
            raise self.error(f"'{key}' is given twice", hint="keep one of them")
        return None if value is None else JsonNode(value, self._source, self, key)

    def __getitem__(self, key: str) -> "JsonNode":
        if member := self.get(key):
            return member
        others = [name for name in self.value if name != key]
        hint = "check that this is the right kind of file, and that it is complete"
        if near := closest(key, others):
            hint = f"did you mean '{key}' for {quoted(near)}?"
        raise self.error(f"'{key}' is missing", hint=hint)

    def elements(self, key: str | None = None) -> list["JsonNode"]:
        """The elements of this list; with `key`, those of an optional member."""
        if key is not None:
            member = self.get(key)
            return member.elements() if member else []
        if not isinstance(self.value, list):
            raise self._wrong_kind("a list")
        return [JsonNode(value, self._source, self, index) for index, value in enumerate(self.value)]

    def text(self) -> str:
        """A string or a whole number, as a non-empty name."""
        if type(self.value) is float and self.value.is_integer():
            return str(self.integer())
        if type(self.value) is int or (isinstance(self.value, str) and self.value.strip()):
            return normal_name(str(self.value).strip())
        raise self._wrong_kind("a text")

    def number(self) -> float:
        """A finite number, also if it is in quotes."""
        value = float(self.value) if isinstance(self.value, str) and is_bare_number(self.value) else self.value
        if type(value) in (int, float) and abs(value) <= _LARGEST_NUMBER:
            return float(value)
        raise self._wrong_kind("a finite number")

    def integer(self) -> int:
        if (value := self.number()).is_integer():
            return int(value)
        raise self._wrong_kind("a whole number")

    def error(self, message: str, *, hint: str | None = None) -> InputError:
        """An error at this value, to raise or report."""
        path = self._path().removeprefix(".")
        return InputError(f"{message} (at {path})" if path else message, span=self.span, hint=hint)

    @property
    def span(self) -> Span:
        start = self._offset()
        if isinstance(self.value, dict | list):
            return Span(self._source, start, start + 1)
        return Span(self._source, start, json.JSONDecoder().raw_decode(self._source.text, start)[1])

    def _wrong_kind(self, wanted: str) -> InputError:
        kinds: dict[type, str] = {dict: "an object", list: "a list"}
        found = kinds.get(type(self.value)) or quoted(json.dumps(self.value))
        return self.error(f"expected {wanted}, found {found}", hint="compare the file with its format")

    def _path(self) -> str:
        if self._parent is None:
            return ""
        return self._parent._path() + (f"[{self._key}]" if isinstance(self._key, int) else f".{self._key}")

    def _offset(self) -> int:
        if self._parent is None:
            return _skip(self._source.text, 0)
        return self._parent._member_offsets()[self._key]

    def _member_offsets(self) -> dict[str | int, int]:
        """The parser keeps no places, so the text is scanned again when an error needs one."""
        if self._offsets is None:
            text, decode = self._source.text, json.JSONDecoder().raw_decode
            self._offsets = {}
            at = _skip(text, self._offset() + 1)
            while text[at] not in "]}":
                key: str | int = len(self._offsets)
                if isinstance(self.value, dict):
                    key, at = decode(text, at)
                    at = _skip(text, at)
                self._offsets[key] = at
                at = _skip(text, decode(text, at)[1])
        return self._offsets


def _skip(text: str, at: int) -> int:
    match = _BETWEEN_VALUES.match(text, at)
    return match.end() if match else at


def _marking_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        members.update((key, _REPEATED) for key, count in Counter(key for key, _ in pairs).items() if count > 1)
    return members
