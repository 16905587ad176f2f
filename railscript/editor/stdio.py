"""Serving one editor over standard input and output."""

import gc
import logging
import os
import sys
from collections.abc import Iterable
from pathlib import Path

from pygls.exceptions import JsonRpcException

from railscript.editor.server import EditorServer
from railscript.host.registry import Registry
from railscript.language.grammar import grammar

_SWITCH_INTERVAL = 0.001
"""Seconds for which a check in the background may keep a request from the interpreter."""
_GARBAGE_THRESHOLDS = 50_000, 4, 4
"""Unlike a single command, a server leaves a whole model behind at each edit."""


def serve(plugins: Iterable[object]) -> bool:
    """Whether the editor has asked for the end."""
    # The protocol gets descriptors of its own, so that no plugin, library or child process can disturb it.
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    with Path(os.devnull).open("rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    logging.getLogger("pygls.protocol.json_rpc").addFilter(_is_no_refusal)
    server = EditorServer(Registry(plugins))
    grammar()
    sys.setswitchinterval(_SWITCH_INTERVAL)
    # What is loaded by now stays, so that collecting the garbage of each check need not look at it.
    gc.freeze()
    gc.set_threshold(*_GARBAGE_THRESHOLDS)
    server.connection.start_io(requests, answers)
    return server.was_shut_down


def _is_no_refusal(record: logging.LogRecord) -> bool:
    """The editor shows its reason, so it needs no call stack in the log."""
    return not (record.exc_info and record.exc_info[0] is JsonRpcException)
