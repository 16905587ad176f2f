"""The processes in which solvers run, so that a crash or a hang in native code cannot end a run.

They are plain subprocesses. `multiprocessing` would import the caller's script again, and it allows no children in
the workers of `--jobs` or of a cluster.
"""

import atexit
import contextlib
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import IO

from railscript_saturation.solvers.program import SolverResult, SolverStatus
from railscript_saturation.solvers.serving import STOP, SolverCall

_SECONDS_TO_STOP = 2.0
_POLL_SECONDS = 0.1
"""On Windows, Ctrl-C does not end a wait."""
_LONGEST_LIFETIME = 1e6
"""A timer on Windows cannot run much longer."""

# The package's __init__ is left out: it would load all of railscript, which takes longer than most solves.
_START = """
import sys
sys.path[:] = sys.argv[1:]
from importlib.util import find_spec, module_from_spec
sys.modules["railscript_saturation"] = module_from_spec(find_spec("railscript_saturation"))
from railscript_saturation.solvers.serving import serve
serve()
"""


class SolverError(Exception):
    """Its text says what became of the solver."""


class _Process:
    """Threads do the reading and writing, which a process that hangs would block for ever."""

    def __init__(self) -> None:
        flags = 0
        if sys.platform == "win32":
            flags = subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW
        # It is kept away from the terminal, so Ctrl-C reaches only the run. It may outlast the working folder.
        self.child = subprocess.Popen(
            [sys.executable, "-c", _START, *(str(Path(folder).absolute()) for folder in sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            cwd=Path(sys.executable).anchor or None,
            start_new_session=True,
            creationflags=flags,
        )
        self._messages, self._answers = SimpleQueue[bytes](), SimpleQueue[SolverResult | str | None]()
        threading.Thread(target=self._write, args=(self.child.stdin,), daemon=True).start()
        threading.Thread(target=self._read, args=(self.child.stdout,), daemon=True).start()

    def send(self, message: SolverCall | str) -> None:
        self._messages.put(pickle.dumps(message))

    def answer(self, seconds: float) -> SolverResult:
        deadline = time.monotonic() + seconds
        while True:
            try:
                answer = self._answers.get(timeout=_POLL_SECONDS)
            except Empty:
                if time.monotonic() > deadline:
                    raise SolverError("it did not answer in time") from None
                continue
            if isinstance(answer, SolverResult):
                return answer
            raise SolverError(answer or self._cause_of_end())

    def end(self) -> None:
        self.child.kill()
        self._messages.put(b"")
        # One that is stuck in the kernel dies only when it gets out.
        with contextlib.suppress(subprocess.TimeoutExpired):
            self.child.wait(_SECONDS_TO_STOP)

    def _cause_of_end(self) -> str:
        try:
            status = self.child.wait(_SECONDS_TO_STOP)
        except subprocess.TimeoutExpired:
            return "its answer could not be read"
        if status >= 0:
            return f"its process ended with status {status}"
        name = next((each.name for each in signal.Signals if each == -status), f"signal {-status}")
        if name == "SIGKILL":
            return "its process was killed, perhaps because memory ran out"
        return f"its process ended with {name}"

    def _write(self, pipe: IO[bytes]) -> None:
        with contextlib.suppress(OSError), pipe:
            while message := self._messages.get():
                pipe.write(message)
                pipe.flush()

    def _read(self, pipe: IO[bytes]) -> None:
        # A broken pickle can raise almost any exception.
        with contextlib.suppress(Exception), pipe:
            while True:
                self._answers.put(pickle.load(pipe))
        self._answers.put(None)


_idle: dict[int, list[_Process]] = {}
"""They wait for the next call, also that of another run, since loading a solver takes about a second.

The key is the id of their parent, so that a fork starts its own.
"""


def solve_in_process(solve: Callable[[], SolverResult], seconds: float) -> SolverResult:
    """`solve` must be fit for pickling. Raises SolverError if it fails, or has not answered after `seconds`."""
    process, reusable = _take(), False
    try:
        process.send(SolverCall(solve, min(2 * seconds + _SECONDS_TO_STOP, _LONGEST_LIFETIME)))
        outcome = process.answer(seconds)
        reusable = True
        return outcome
    except KeyboardInterrupt:
        process.send(STOP)
        try:
            return process.answer(_SECONDS_TO_STOP)._replace(interrupted=True)
        except SolverError:
            return SolverResult(SolverStatus.UNKNOWN, interrupted=True)
    finally:
        if reusable:
            _own_idle().append(process)
        else:
            process.end()


def _own_idle() -> list[_Process]:
    return _idle.setdefault(os.getpid(), [])


def _take() -> _Process:
    with contextlib.suppress(IndexError):
        while (process := _own_idle().pop()).child.poll() is not None:
            process.end()
        return process
    try:
        return _Process()
    except (OSError, TypeError) as error:  # an embedded Python may have None as its executable
        raise SolverError(f"its process could not start: {error}") from None


@atexit.register
def end_idle_processes() -> None:
    while _own_idle():
        _own_idle().pop().end()
