"""Stand-ins for a solver. Each runs in the solver's process, and ends badly."""

import ctypes
import os
import signal
import sys
import time
from pathlib import Path


def abort(*arguments, **settings):
    os.write(1, b"Check failed\n")
    os.write(2, b"Check failed\n")
    os.abort()


def segfault(*arguments, **settings):
    signal.raise_signal(signal.SIGSEGV)


def be_killed(*arguments, **settings):
    os.kill(os.getpid(), signal.SIGTERM if sys.platform == "win32" else signal.SIGKILL)


def lack_memory(*arguments, **settings):
    raise MemoryError


def hang(*arguments, **settings):
    time.sleep(600)


def announced(file, solve, *arguments, **settings):
    Path(f"{file}.new").write_text(str(os.getpid()))
    Path(f"{file}.new").replace(file)
    return solve(*arguments, **settings)


def hang_with_the_lock():
    ctypes.PyDLL(None).sleep(600)
