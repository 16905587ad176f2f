"""What a solver's process does: it reads a call, makes it, and writes the answer."""

import contextlib
import faulthandler
import os
import pickle
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from queue import SimpleQueue
from typing import IO, NamedTuple, TypeVar

from railscript_saturation.solvers.program import SolverResult

Returned = TypeVar("Returned")

STOP = "stop"
"""The message that asks the solver for what it has so far."""

_stop = threading.Event()


class SolverCall(NamedTuple):
    solve: Callable[[], SolverResult]
    lifetime: float
    """After so many seconds without an answer, the process ends itself."""


def serve() -> None:
    """The answer to a call is its outcome, or else the text of its exception."""
    _fail_cleanly()
    messages, answers = _take_pipes()
    calls = SimpleQueue[SolverCall]()
    threading.Thread(target=_listen, args=(messages, calls), daemon=True).start()
    while True:
        call = calls.get()
        # This timer needs no interpreter lock, so it also ends a solver that hangs with the lock after the run is gone.
        faulthandler.dump_traceback_later(call.lifetime, exit=True)
        answer: SolverResult | str
        try:
            answer = call.solve()
        except Exception as error:
            answer = " ".join(f"{type(error).__name__}: {error}".split()).removesuffix(":")
        faulthandler.cancel_dump_traceback_later()
        pickle.dump(answer, answers)
        answers.flush()


def until_stopped(solve: Callable[[], Returned], cancel: Callable[[], object]) -> Returned:
    with ThreadPoolExecutor(1) as pool:
        job = pool.submit(solve)
        while not wait([job], timeout=0.05).done:
            if _stop.is_set():
                # Again and again, since a solver that has not begun misses it.
                cancel()
        return job.result()


def _fail_cleanly() -> None:
    """Leave no core file, and be the first to go if memory runs out."""
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    if sys.platform == "linux":
        with contextlib.suppress(OSError):
            Path("/proc/self/oom_score_adj").write_text("1000")


def _take_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """Move them off the standard streams, where a library might print."""
    messages, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    return messages, answers


def _listen(messages: IO[bytes], calls: SimpleQueue[SolverCall]) -> None:
    """The pipe closes when the run's process ends, however it ends. This process then ends too."""
    try:
        while True:
            message = pickle.load(messages)
            if message == STOP:
                _stop.set()
            else:
                calls.put(message)
    finally:
        os._exit(1)
