"""The language server against a cold `check`."""

import json
import statistics
import subprocess
import time
from pathlib import Path
from typing import Any

import timetables
from harness import RAILSCRIPT, measure

EDITS = 21
TARGET = 0.2


def _send(server: subprocess.Popen[bytes], method: str, params: object, **more: object) -> None:
    body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode()
    server.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
    server.stdin.flush()


def _receive(server: subprocess.Popen[bytes]) -> dict[str, Any]:
    headers = dict(line.decode().split(":") for line in iter(server.stdout.readline, b"\r\n"))
    return json.loads(server.stdout.read(int(headers["Content-Length"])))


def seconds_to_an_error(path: Path) -> float:
    """The median, from an edit to its message. The error is an unknown name, which only a whole check finds."""
    text, uri, seconds = path.read_text(), path.as_uri(), []
    with subprocess.Popen([*RAILSCRIPT, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:
        _send(server, "initialize", {"capabilities": {}}, id=1)
        _receive(server)
        document = {"uri": uri, "languageId": "rail", "version": 0, "text": text}
        _send(server, "textDocument/didOpen", {"textDocument": document})
        _receive(server)
        for version in range(1, EDITS + 1):
            time.sleep(0.1)
            change = {"text": f"{text}area slip {{ resources nowhere{version} }}\n"}
            params = {"textDocument": {"uri": uri, "version": version}, "contentChanges": [change]}
            began = time.perf_counter()
            _send(server, "textDocument/didChange", params)
            while f"nowhere{version}" not in str(_receive(server)):
                pass
            seconds.append(time.perf_counter() - began)
    return statistics.median(seconds)


def run(folder: Path) -> None:
    timetables.write_long_rail(path := folder / "edited.rail", 1000)
    cold, _ = measure({"check": [*RAILSCRIPT, "check", path]})["check"]
    warm = seconds_to_an_error(path)
    verdict = "met" if warm / cold <= TARGET else "MISSED"
    title = "error in 1,000 lines, lsp / cold check"
    print(f"{title:<42}{warm:6.3f} s /{cold:5.2f} s = {warm / cold:4.2f}  (target {TARGET}: {verdict})")
