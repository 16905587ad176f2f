"""Waiting for a solver in a way that Ctrl-C can end."""

import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from importlib import import_module
from typing import Any, TypeVar

Answer = TypeVar("Answer")


def await_solver(solve: Callable[[], Answer], cancel: Callable[[], object]) -> tuple[Answer, bool]:
    """Its answer, and whether Ctrl-C cut it short. Python takes no signal while its main thread is in a solver."""
    interrupted = False
    with ThreadPoolExecutor(1) as pool:
        job = pool.submit(solve)
        while not job.done():
            try:
                if interrupted:
                    # A solver that has not begun misses the first call.
                    cancel()
                wait([job], timeout=0.05)
            except KeyboardInterrupt:
                interrupted = True
        return job.result(), interrupted


def library(name: str) -> Any:
    """Import a solver. Ctrl-C in the middle of that would leave it broken, so it takes effect afterwards."""
    if name not in sys.modules and await_solver(lambda: import_module(name), lambda: None)[1]:
        raise KeyboardInterrupt
    return import_module(name)
