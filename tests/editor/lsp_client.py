"""An editor for the tests: pygls's client, which talks to `railscript lsp` in a process of its own."""

import asyncio
import re
import sys
import time
from contextlib import contextmanager
from pathlib import Path

from lsprotocol import types
from pygls.lsp.client import LanguageClient
from pygls.uris import to_fs_path

PATIENCE = 60
CURSOR = "‸"
PLUGIN = Path(__file__).with_name("lsp_plugin.py")
_CODECS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


def uri(file):
    return file if isinstance(file, str) else file.as_uri()


class Editor:
    def __init__(self, loop, encoding):
        self._loop, self.encoding = loop, encoding
        self.client = LanguageClient("tests", "1")
        self.texts, self.versions, self.published, self.complaints = {}, {}, [], []
        self._version = 0
        self.client.feature(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)(lambda params: self.published.append(params))
        self.client.feature(types.WINDOW_SHOW_MESSAGE)(lambda params: self.complaints.append(params.message))

    def call(self, method, params):
        async def request():
            return await asyncio.wait_for(self.client.protocol.send_request_async(method, params), PATIENCE)

        return self._loop.run_until_complete(request())

    def notify(self, method, params):
        async def notification():
            self.client.protocol.notify(method, params)

        self._loop.run_until_complete(notification())

    def until(self, condition):
        end = time.monotonic() + PATIENCE
        while not condition():
            assert time.monotonic() < end, self.published[-3:]
            self._loop.run_until_complete(asyncio.sleep(0.002))

    def position(self, before):
        lines = re.split(r"\r\n|\r|\n", before)
        codec, size = _CODECS[self.encoding]
        return types.Position(len(lines) - 1, len(lines[-1].encode(codec)) // size)

    def offset(self, text, position):
        start = [0, *(each.end() for each in re.finditer(r"\r\n|\r|\n", text))][position.line]
        codec, size = _CODECS[self.encoding]
        return start + len(text[start:].encode(codec)[: position.character * size].decode(codec))

    def text(self, file):
        return self.texts[uri(file)] if uri(file) in self.texts else Path(to_fs_path(uri(file))).read_text("utf-8")

    def text_in(self, file, extent):
        text = self.text(file)
        return text[self.offset(text, extent.start) : self.offset(text, extent.end)]

    def write(self, file, text):
        """Opens it, or replaces all its text."""
        if uri(file) in self.texts:
            self._change(file, text, types.TextDocumentContentChangeWholeDocument(text))
        else:
            item = types.TextDocumentItem(uri(file), "rail", self._next_version(file, text), text)
            self.notify(types.TEXT_DOCUMENT_DID_OPEN, types.DidOpenTextDocumentParams(item))

    def replace(self, file, old, new):
        before, found, after = self.text(file).partition(old) if old else ("", "", self.text(file))
        assert found == old
        extent = types.Range(self.position(before), self.position(before + old))
        self._change(file, before + new + after, types.TextDocumentContentChangePartial(extent, new))

    def _next_version(self, file, text):
        self._version += 1
        self.texts[uri(file)], self.versions[uri(file)] = text, self._version
        return self._version

    def _change(self, file, text, change):
        named = types.VersionedTextDocumentIdentifier(self._next_version(file, text), uri(file))
        self.notify(types.TEXT_DOCUMENT_DID_CHANGE, types.DidChangeTextDocumentParams(named, [change]))

    def close(self, file):
        del self.texts[uri(file)], self.versions[uri(file)]
        named = types.TextDocumentIdentifier(uri(file))
        self.notify(types.TEXT_DOCUMENT_DID_CLOSE, types.DidCloseTextDocumentParams(named))

    def touch(self, file):
        event = types.FileEvent(uri(file), types.FileChangeType.Changed)
        self.notify(types.WORKSPACE_DID_CHANGE_WATCHED_FILES, types.DidChangeWatchedFilesParams([event]))

    def diagnostics(self, file, count=None):
        """Waits for those of the file's present version, and for that many."""

        def latest():
            last = next((each for each in reversed(self.published) if each.uri == uri(file)), None)
            is_current = last and last.version == self.versions.get(uri(file))
            return last if is_current and count in (None, len(last.diagnostics)) else None

        self.until(latest)
        return list(latest().diagnostics)

    def underlined(self, file, count):
        return [self.text_in(file, each.range) for each in self.diagnostics(file, count)]

    def at(self, file, marked):
        """`marked` is a part of the file's text, with the cursor in it."""
        text = self.text(file)
        offset = text.index(marked.replace(CURSOR, "")) + marked.index(CURSOR)
        return {"text_document": types.TextDocumentIdentifier(uri(file)), "position": self.position(text[:offset])}

    def complete(self, file, marked):
        found = self.call(types.TEXT_DOCUMENT_COMPLETION, types.CompletionParams(**self.at(file, marked)))
        return {each.label: each for each in found.items}

    def hover(self, file, marked):
        found = self.call(types.TEXT_DOCUMENT_HOVER, types.HoverParams(**self.at(file, marked)))
        return found and found.contents.value

    def definitions(self, file, marked):
        found = self.call(types.TEXT_DOCUMENT_DEFINITION, types.DefinitionParams(**self.at(file, marked))) or []
        return [
            (each.uri.rpartition("/")[2], each.range.start.line, self.text_in(each.uri, each.range)) for each in found
        ]

    def prepare_rename(self, file, marked):
        return self.call(types.TEXT_DOCUMENT_PREPARE_RENAME, types.PrepareRenameParams(**self.at(file, marked)))

    def renamed(self, file, marked, name):
        """The new texts, by the names of their files."""
        edit = self.call(types.TEXT_DOCUMENT_RENAME, types.RenameParams(**self.at(file, marked), new_name=name))
        return {each.rpartition("/")[2]: self.edited(each, edits) for each, edits in edit.changes.items()}

    def format_edits(self, file):
        named, options = types.TextDocumentIdentifier(uri(file)), types.FormattingOptions(4, True)
        return list(self.call(types.TEXT_DOCUMENT_FORMATTING, types.DocumentFormattingParams(named, options)) or [])

    def edited(self, file, edits):
        text = self.text(file)
        for edit in sorted(edits, key=lambda edit: edit.range.start, reverse=True):
            start, end = (self.offset(text, each) for each in (edit.range.start, edit.range.end))
            text = text[:start] + edit.new_text + text[end:]
        return text

    def close_all(self):
        for each in list(self.texts):
            self.close(each)
        assert not self.complaints


@contextmanager
def started(*flags, encoding=None, root=None):
    loop = asyncio.new_event_loop()
    editor = Editor(loop, encoding or "utf-16")
    loop.run_until_complete(editor.client.start_io(sys.executable, "-m", "railscript", "lsp", *map(str, flags)))
    try:
        capabilities = types.ClientCapabilities(
            general=types.GeneralClientCapabilities(position_encodings=[encoding]) if encoding else None,
            text_document=types.TextDocumentClientCapabilities(
                rename=types.RenameClientCapabilities(prepare_support=True)
            ),
        )
        params = types.InitializeParams(capabilities, root_uri=root and root.as_uri())
        assert editor.call(types.INITIALIZE, params).capabilities.position_encoding == editor.encoding
        editor.notify(types.INITIALIZED, types.InitializedParams())
        yield editor
        editor.call(types.SHUTDOWN, None)
    finally:
        editor.notify(types.EXIT, None)
        loop.run_until_complete(asyncio.wait_for(editor.client.stop(), PATIENCE))
        loop.close()
    assert not editor.complaints
