"""The options of `import csv`. They settle what a file leaves open."""

from typing import Literal

import attrs

from railscript.plugin import InputError, option


@attrs.frozen
class Options:
    decimal: Literal["point", "comma"] | None = option(
        None, help="The decimal mark, for a file in which a number like 1,234 could be read in two ways."
    )
    encoding: str | None = option(None, help="The encoding, like cp1250, for a file that is not Unicode.")

    def __attrs_post_init__(self) -> None:
        try:
            b"test".decode(self.encoding or "utf-8")
        except (LookupError, ValueError):
            hint = "name one like cp1250, latin-1 or shift_jis"
            raise InputError(f"unknown encoding '{self.encoding}'", hint=hint, option="encoding") from None
