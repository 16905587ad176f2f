"""Format."""

from collections.abc import Collection

from lsprotocol import types

from railscript.editor.documents import BYTE_ORDER_MARK, LINE_BREAK, RailDocument, width
from railscript.language.diagnostics import InputError
from railscript.language.formatter import formatted


def format_edits(document: RailDocument, extensions: Collection[str]) -> list[types.TextEdit]:
    """A text with syntax errors gets none. Unchanged lines at both ends are left alone, and with them the cursor."""
    try:
        text = formatted(document.source, extensions)
    except InputError:
        return []
    if document.text.startswith(BYTE_ORDER_MARK):
        text = BYTE_ORDER_MARK + text
    old, new = document.lines, text.split("\n")
    if old == new:
        return []
    shorter = min(len(old), len(new))
    first = next((line for line in range(shorter - 1) if old[line] != new[line]), shorter - 1)
    kept = next((line for line in range(shorter - first - 1) if old[-1 - line] != new[-1 - line]), shorter - first - 1)
    last = len(old) - 1 - kept
    replaced = types.Range(types.Position(first, 0), types.Position(last, width(old[last], document.encoding)))
    line_break = found[0] if (found := LINE_BREAK.search(document.text)) else "\n"
    return [types.TextEdit(replaced, line_break.join(new[first : len(new) - kept]))]
