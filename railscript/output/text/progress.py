"""Progress on standard error, shown only once the work has taken a while."""

import threading
import time
from types import TracebackType
from typing import Self

from rich.cells import set_cell_size
from rich.console import Console

from railscript.language.diagnostics import printable

TERMINAL_DELAY = 0.5
LOG_INTERVAL = 5.0


class Progress:
    """On a terminal, one line that is rewritten and then wiped. In a log, a line now and then."""

    def __init__(self, console: Console) -> None:
        self._console = console
        self._activity = "starting"
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._show, daemon=True)

    def __call__(self, activity: str) -> None:
        self._activity = activity

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self._done.set()
        self._thread.join()

    def _show(self) -> None:
        began, live = time.monotonic(), self._console.is_terminal and not self._console.is_dumb_terminal
        width, shown = self._console.width - 1, False
        while not self._done.wait(TERMINAL_DELAY if live else LOG_INTERVAL):
            line = printable(f"[{time.monotonic() - began:.0f} s] {self._activity}")
            self._write(f"\r{set_cell_size(line, width)}" if live else f"{line}\n")
            shown = True
        if live and shown:
            self._write(f"\r{' ' * width}\r")

    def _write(self, text: str) -> None:
        try:
            self._console.file.write(text)
            self._console.file.flush()
        except OSError:  # nobody is reading, which must not stop the work
            self._done.set()
