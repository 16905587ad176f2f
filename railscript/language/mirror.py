"""Reading a study's files from copies, on a machine that does not have the originals."""

import os
from contextvars import ContextVar
from pathlib import Path
from typing import NamedTuple


class Mirror(NamedTuple):
    root: Path
    """The folder that stands for the root of the original file system."""
    working_folder: str
    """That of the process which read the originals."""

    def copy_of(self, path: Path) -> Path:
        original = Path(os.path.normpath(Path(self.working_folder) / path))
        return path if path.is_relative_to(self.root) else self.root.joinpath(*original.parts[1:])


MIRROR: ContextVar[Mirror | None] = ContextVar("mirror", default=None)


def located(path: Path) -> Path:
    """Where the file that a study names really is."""
    mirror = MIRROR.get()
    return mirror.copy_of(path) if mirror else path
