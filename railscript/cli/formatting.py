"""`railscript fmt`."""

import codecs
import sys
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

from railscript.compile.reading.files import refuse_data
from railscript.language.decoding import decode, encoding_of, read_file
from railscript.language.diagnostics import Diagnostic, InputError, Problems
from railscript.language.formatter import formatted
from railscript.output.files import write_atomically

STANDARD_STREAMS = Path("-")


def rail_files(paths: Sequence[Path]) -> Iterator[Path]:
    """A folder stands for the `.rail` files in and below it, without those in hidden folders."""
    for path in paths:
        if not path.is_dir():
            yield path
            continue
        found = [each for each in sorted(path.rglob("*.rail")) if each.is_file()]
        if not (shown := [each for each in found if not any(part[0] == "." for part in each.relative_to(path).parts)]):
            raise InputError(f"there is no .rail file in '{path}'", hint="name a file, or another folder")
        yield from shown


def format_file(path: Path, extensions: Collection[str], *, write: bool) -> tuple[bool, Sequence[Diagnostic]]:
    """Whether it was not in the usual form, and the warnings. It keeps its encoding and its line endings."""
    problems = Problems()
    is_stream = path == STANDARD_STREAMS
    data = sys.stdin.buffer.read() if is_stream else read_file(path, problems)
    source = decode("<stdin>" if is_stream else str(path), data, problems, None, None)
    refuse_data(source)
    new = _encoded_like(data, formatted(source, extensions))
    if write and is_stream:
        sys.stdout.buffer.write(new)
    elif write and new != data:
        write_atomically(path, new)
    return new != data, problems.in_reading_order()


def _encoded_like(data: bytes, text: str) -> bytes:
    encoding = encoding_of(data)
    if encoding in ("utf-16", "utf-32"):
        is_big_endian = data.startswith((codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE))
        encoding += "-be" if is_big_endian else "-le"
    old = data.decode(encoding)
    if 2 * old.count("\r\n") > old.count("\n"):
        text = text.replace("\n", "\r\n")
    return (f"\ufeff{text}" if old.startswith("\ufeff") else text).encode(encoding)
