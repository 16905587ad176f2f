"""The protocol's requests and notifications."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import quote

from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pygls.lsp.server import LanguageServer
from pygls.uris import to_fs_path

from railscript.editor.checking import Examiner
from railscript.editor.completion import complete
from railscript.editor.definition import definitions
from railscript.editor.disk import Disk
from railscript.editor.documents import RailDocument
from railscript.editor.formatting import format_edits
from railscript.editor.hover import hover
from railscript.editor.rename import Renamer, RenameRefused, renamable
from railscript.editor.session import EditorSession
from railscript.editor.workspace import Workspace
from railscript.host.registry import Registry
from railscript.version import __version__


class EditorServer:
    _session: EditorSession

    def __init__(self, registry: Registry) -> None:
        self._registry = registry
        self.was_shut_down = False
        self.connection = LanguageServer("railscript", __version__)
        self._handle(types.INITIALIZE, self._initialize)
        self._handle(types.SHUTDOWN, self._shut_down)
        self._handle(types.TEXT_DOCUMENT_DID_OPEN, self._open)
        self._handle(types.TEXT_DOCUMENT_DID_CHANGE, self._change)
        self._handle(types.TEXT_DOCUMENT_DID_CLOSE, self._close)
        self._handle(types.TEXT_DOCUMENT_DID_SAVE, self._look_again)
        self._handle(types.WORKSPACE_DID_CHANGE_WATCHED_FILES, self._look_again)
        self._handle(types.TEXT_DOCUMENT_COMPLETION, self._complete, types.CompletionOptions(trigger_characters=["$"]))
        self._handle(types.TEXT_DOCUMENT_HOVER, self._hover)
        self._handle(types.TEXT_DOCUMENT_DEFINITION, self._define)
        self._handle(types.TEXT_DOCUMENT_PREPARE_RENAME, self._prepare_rename)
        self._handle(types.TEXT_DOCUMENT_RENAME, self._rename)
        self._handle(types.TEXT_DOCUMENT_FORMATTING, self._format)
        # pygls would keep copies of its own, in which a form feed ends a line.
        for method in (types.TEXT_DOCUMENT_DID_OPEN, types.TEXT_DOCUMENT_DID_CHANGE, types.TEXT_DOCUMENT_DID_CLOSE):
            del self.connection.protocol.fm.builtin_features[method]

    def _handle(self, method: str, handler: Callable[[Any], object], options: object = None) -> None:
        # pygls sets attributes on a handler, which a bound method does not allow.
        self.connection.feature(method, options)(partial(handler))

    def _initialize(self, _: types.InitializeParams) -> None:
        encoding = types.PositionEncodingKind(self.connection.workspace.position_encoding).value
        send = self.connection.text_document_publish_diagnostics
        self._session = EditorSession(Examiner(self._registry), Workspace(Disk(encoding)), send)

    def _shut_down(self, _: None) -> None:
        self.was_shut_down = True

    def _path(self, uri: str) -> Path:
        """A buffer without a file lies in the workspace's folder."""
        if path := to_fs_path(uri):
            return Path(path).absolute()
        folders = [to_fs_path(each.uri) for each in self.connection.workspace.folders.values()]
        folder = next(filter(None, [self.connection.workspace.root_path, *folders]), ".")
        return Path(folder).absolute() / f"<{quote(uri, safe='')[-200:]}>"

    def _document(self, named: types.TextDocumentIdentifier) -> RailDocument:
        if document := self._session.workspace.document(self._path(named.uri)):
            return document
        raise JsonRpcException(f"{named.uri} is not open, and cannot be read", types.LSPErrorCodes.RequestFailed)

    def _open(self, params: types.DidOpenTextDocumentParams) -> None:
        item, disk = params.text_document, self._session.workspace.disk
        disk.forget_listings()
        self._session.put(RailDocument(item.uri, self._path(item.uri), item.text, disk.encoding, item.version))

    def _change(self, params: types.DidChangeTextDocumentParams) -> None:
        if document := self._session.opened(params.text_document.uri):
            for change in params.content_changes:
                document = document.changed(change, params.text_document.version)
            self._session.put(document)

    def _close(self, params: types.DidCloseTextDocumentParams) -> None:
        if document := self._session.opened(params.text_document.uri):
            self._session.close(document)

    def _look_again(self, _: object) -> None:
        self._session.workspace.disk.forget_listings()
        self._session.check_soon()

    def _complete(self, params: types.CompletionParams) -> types.CompletionList:
        document = self._document(params.text_document)
        return complete(document, document.offset(params.position), self._session.indexes(document))

    def _hover(self, params: types.HoverParams) -> types.Hover | None:
        document = self._document(params.text_document)
        return hover(document, document.offset(params.position), self._session.indexes(document)[0])

    def _define(self, params: types.DefinitionParams) -> list[types.Location]:
        document, session = self._document(params.text_document), self._session
        return definitions(document, document.offset(params.position), session.indexes(document), session.workspace)

    def _prepare_rename(self, params: types.PrepareRenameParams) -> types.PrepareRenamePlaceholder:
        document = self._document(params.text_document)
        with _refusals():
            mention = renamable(document, document.offset(params.position), self._session.indexes(document))
        return types.PrepareRenamePlaceholder(document.range(mention.span.start, mention.span.end), mention.symbol.name)

    async def _rename(self, params: types.RenameParams) -> types.WorkspaceEdit:
        document, workspace = self._document(params.text_document), self._session.workspace
        renamer, offset = Renamer(self._session.examiner, workspace), document.offset(params.position)
        workspace.disk.forget_listings()
        with _refusals():
            found = await self._session.background.run(partial(renamer.rename, document, offset, params.new_name))
        if any(self._session.workspace.document(each.path) is not each for each in found):
            raise JsonRpcException("a file has changed during the rename", types.LSPErrorCodes.ContentModified)
        changes = {
            each.uri: [types.TextEdit(each.range(*extent), text) for extent, text in sorted(replacements.items())]
            for each, replacements in found.items()
        }
        return types.WorkspaceEdit(changes)

    def _format(self, params: types.DocumentFormattingParams) -> list[types.TextEdit]:
        return format_edits(self._document(params.text_document), self._registry.keywords)


@contextmanager
def _refusals() -> Iterator[None]:
    try:
        yield
    except RenameRefused as refusal:
        raise JsonRpcException(str(refusal), types.LSPErrorCodes.RequestFailed) from None
