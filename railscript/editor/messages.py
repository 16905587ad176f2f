"""Diagnostics as the protocol has them."""

from collections import defaultdict
from collections.abc import Collection, Iterable

from lsprotocol import types

from railscript.editor.documents import RailDocument
from railscript.editor.workspace import Workspace
from railscript.language.diagnostics import Diagnostic, Problems
from railscript.language.faults import report_faults
from railscript.language.parser import Parser
from railscript.language.source import Span

MessagesByUri = dict[str, list[types.Diagnostic]]

_SEVERITIES = {"error": types.DiagnosticSeverity.Error, "warning": types.DiagnosticSeverity.Warning}


def messages_of(diagnostics: Iterable[Diagnostic], root: RailDocument, workspace: Workspace) -> MessagesByUri:
    """One in another file is repeated on each statement that leads there."""
    found: MessagesByUri = defaultdict(list)
    for diagnostic in diagnostics:
        cause = diagnostic.span or Span(root.source, 0, 0)
        text = f"{diagnostic.message}\nhint: {diagnostic.hint}" if diagnostic.hint else diagnostic.message
        home = workspace.location(cause)
        related = [types.DiagnosticRelatedInformation(home, diagnostic.message)] if home else None
        span: Span | None = cause
        while span:
            if location := workspace.location(span):
                message = types.Diagnostic(location.range, text, _SEVERITIES[diagnostic.severity], source="railscript")
                if span is not cause:
                    file = cause.source.name.removeprefix(str(root.path.parent)).lstrip("/\\")
                    message.message, message.related_information = f"{file}:{cause.line}: {text}", related
                found[location.uri].append(message)
            span = span.source.origin
    return dict(found)


def syntax_errors(document: RailDocument, extensions: Collection[str]) -> tuple[Diagnostic, ...]:
    """Those that need no other file, and no compiler."""
    problems = Problems()
    with problems:
        report_faults(Parser(extensions).parse(document.source, problems), problems)
    return problems.in_reading_order()
