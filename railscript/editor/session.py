"""Keeps the editor's diagnostics in step with its edits."""

import asyncio
import logging
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from lsprotocol import types

from railscript.editor.background import Background
from railscript.editor.checking import CompiledNames, Examiner, Superseded, Verdict
from railscript.editor.documents import RailDocument
from railscript.editor.messages import MessagesByUri, messages_of, syntax_errors
from railscript.editor.symbols import SymbolIndex
from railscript.editor.workspace import Workspace

_SHORTEST_PAUSE, _LONGEST_PAUSE = 0.005, 0.5
"""Seconds without an edit before a check begins. The slower the checks, the longer the pause."""
_PATIENCE = 0.2
"""Seconds after which syntax errors go ahead of the check. At once, they would make the other errors flicker."""


class _LastCheck(NamedTuple):
    verdict: Verdict
    messages: MessagesByUri
    buffers: list[RailDocument]
    """The open ones of its family."""


class EditorSession:
    def __init__(
        self, examiner: Examiner, workspace: Workspace, send: Callable[[types.PublishDiagnosticsParams], None]
    ) -> None:
        self.examiner, self.workspace, self.background = examiner, workspace, Background()
        self._send = send
        self._checks: dict[Path, _LastCheck] = {}
        self._indexes: dict[Path, SymbolIndex] = {}
        self._shown: dict[str, tuple[RailDocument | None, list[types.Diagnostic]]] = {}
        self._timers: dict[str, asyncio.TimerHandle] = {}
        self._pause = _SHORTEST_PAUSE
        self._is_due = False
        self._task: asyncio.Task[None] | None = None

    def opened(self, uri: str) -> RailDocument | None:
        return next((each for each in self.workspace.opened.values() if each.uri == uri), None)

    def put(self, document: RailDocument) -> None:
        self.workspace = self.workspace.with_documents([document])
        if document.uri not in self._timers:
            self._timers[document.uri] = asyncio.get_running_loop().call_later(_PATIENCE, self._hurry, document.uri)
        self.check_soon()

    def close(self, document: RailDocument) -> None:
        self.workspace = self.workspace.without(document)
        self.check_soon()

    def check_soon(self) -> None:
        self._is_due = True
        if self._task is None or self._task.done():
            self._task = asyncio.create_task(self._check_while_due())

    def indexes(self, document: RailDocument) -> list[SymbolIndex]:
        """One for each study that has it. They never wait for a check, and so have the names of the last one."""
        found = []
        for root in self.workspace.roots_of(document):
            family, index = self.workspace.family(root), self._indexes.get(root.identity)
            names = check.verdict.names if (check := self._checks.get(root.identity)) else CompiledNames()
            if index is None or index.family != family or index.compiled is not names:
                index = self._indexes[root.identity] = SymbolIndex(family, self.examiner.registry, names)
            found.append(index)
        return found

    async def _check_while_due(self) -> None:
        while self._is_due:
            workspace = self.workspace
            await asyncio.sleep(self._pause)
            if workspace is not self.workspace:
                continue
            self._is_due, began = False, time.monotonic()
            try:
                await self._check_all(workspace)
            except Superseded:
                continue
            except Exception:
                logging.getLogger(__name__).exception("the check failed")
            self._pause = min(max((time.monotonic() - began) / 5, _SHORTEST_PAUSE), _LONGEST_PAUSE)

    async def _check_all(self, workspace: Workspace) -> None:
        roots = {root.identity: root for root in await self.background.run(workspace.roots)}
        self._checks = {key: each for key, each in self._checks.items() if key in roots}
        self._indexes = {key: each for key, each in self._indexes.items() if key in roots}
        for key, root in roots.items():
            self._checks[key] = await self.background.run(partial(self._check, workspace, root, self._checks.get(key)))
            self._require(workspace)
            self._publish(set(self._checks[key].messages) | {each.uri for each in self._checks[key].buffers})
        self._require(workspace)
        self._publish(set(self._shown))
        used = {key for each in self._checks.values() for key in each.verdict.cache_keys}
        await self.background.run(partial(self.examiner.cache.keep_only, used))

    def _require(self, workspace: Workspace) -> None:
        if workspace is not self.workspace:
            raise Superseded

    def _check(self, workspace: Workspace, root: RailDocument, last: _LastCheck | None) -> _LastCheck:
        """It runs in the background."""
        family = workspace.family(root)
        if last and last.verdict.family == family and last.verdict.stamps.hold():
            return last

        def progress(_: str) -> None:
            # An edit in another study is no reason to begin again.
            if workspace is not self.workspace and self.workspace.family(self._now(root)) != family:
                raise Superseded

        verdict = self.examiner.check(workspace, root, progress, last.verdict if last else None)
        buffers = [each for each in family if each.identity in workspace.opened]
        return _LastCheck(verdict, messages_of(verdict.diagnostics, root, workspace), buffers)

    def _now(self, document: RailDocument) -> RailDocument:
        return self.workspace.document(document.path) or document

    def _publish(self, uris: set[str]) -> None:
        """Studies that share a file each add their messages, unless they are still to be checked again."""
        opened = set(self.workspace.opened.values())
        current = [each for each in self._checks.values() if opened.issuperset(each.buffers)]
        for uri in sorted(uris):
            merged = {repr(message): message for each in current for message in each.messages.get(uri, ())}
            self._show(uri, list(merged.values()))
            if timer := self._timers.pop(uri, None):
                timer.cancel()

    def _hurry(self, uri: str) -> None:
        del self._timers[uri]
        if document := self.opened(uri):
            errors = syntax_errors(document, self.examiner.registry.keywords)
            # To send none would tell the editor that the file is sound.
            if errors or self._shown.get(uri, (None, []))[1]:
                self._show(uri, messages_of(errors, document, self.workspace).get(uri, []))

    def _show(self, uri: str, messages: list[types.Diagnostic]) -> None:
        document = self.opened(uri)
        if self._shown.get(uri, (None, [])) != (document, messages):
            self._send(types.PublishDiagnosticsParams(uri, messages, document.version if document else None))
        self._shown[uri] = document, messages
        if not (document or messages):
            del self._shown[uri]
