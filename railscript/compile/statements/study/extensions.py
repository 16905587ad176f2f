"""The statements that plugins add."""

from railscript.compile.reading.options import compile_statement
from railscript.compile.scope import Scope
from railscript.host.registry import Registry
from railscript.language.records.base import Identity
from railscript.language.records.file import ExtensionRecord
from railscript.language.wording import quoted
from railscript.plugin import InputError, RunError


def compile_extensions(records: list[ExtensionRecord], registry: Registry, scope: Scope) -> list[object | None]:
    """An instance of its plugin's class for each, or None after an error."""
    found: list[object | None] = []
    seen: dict[Identity, ExtensionRecord] = {}
    for record in records:
        [identity] = record.identities
        if (first := seen.setdefault(identity, record)) is not record:
            message = f"the {identity.kind} {quoted(identity.label)} is declared twice"
            scope.problems.error(message, record.span, f"rename or remove one; the other is at {first.span}")
        try:
            found.append(compile_statement(record, registry.statements.find(record.statement), scope))
        except InputError as error:
            scope.problems.record(error, record.span)
        except RunError as error:
            scope.problems.error(str(error), record.span, error.hint)
    return found
