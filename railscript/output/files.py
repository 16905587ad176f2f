"""Writing an output file whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterable
from pathlib import Path

from railscript.language.diagnostics import InputError


def require_writable(path: Path) -> None:
    """Find out before the work what would fail after it."""
    try:
        if path.is_dir():
            raise InputError(f"cannot write '{path}': it is a folder", hint="give -o a file name")
        if not _is_device(path):
            draft = _draft_of(path)
            draft.touch()
            draft.unlink()
    except OSError as error:
        raise _unwritable(path, error) from None


def require_writable_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise _unwritable(folder, error) from None
    require_writable(folder / "figure")


def refuse_input(path: Path, inputs: Iterable[Path]) -> None:
    if path.exists() and any(each.exists() and path.samefile(each) for each in inputs):
        raise InputError(f"cannot write '{path}': the study reads it", hint="give -o another file name")


def beside(path: Path, word: str) -> Path:
    return path.with_suffix(f".{word}{path.suffix}")


def write_atomically(path: Path, content: str | bytes) -> None:
    data = content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content
    draft = _draft_of(path)
    try:
        if _is_device(path):
            path.write_bytes(data)
            return
        try:
            with draft.open("wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if path.exists():
                shutil.copymode(path, draft)
            draft.replace(os.path.realpath(path))
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise _unwritable(path, error) from None


def _is_device(path: Path) -> bool:
    """A pipe or /dev/null must be written to, not replaced."""
    return path.exists() and not path.is_file()


def _draft_of(path: Path) -> Path:
    return Path(os.path.realpath(path)).parent / f".railscript-{secrets.token_hex(6)}.tmp"


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(f"cannot write '{path}': {error.strerror}", hint="check that its folder exists and is writable")
