"""The meaning of the word under the cursor."""

from lsprotocol import types

from railscript.editor.clauses import Clause, clause_at
from railscript.editor.documents import RailDocument
from railscript.editor.heads import AMENDMENT
from railscript.editor.meanings import code, offer_meaning, option_meaning, paragraphs, statement_meaning
from railscript.editor.symbols import Mention, SymbolIndex
from railscript.language.records.file import AmendRecord, ExtensionRecord

_MOST_DEFINITIONS = 5
_MOST_LINES = 12
_LONGEST_LINE = 160


def hover(document: RailDocument, offset: int, index: SymbolIndex) -> types.Hover | None:
    clause = clause_at(document.clauses, offset)
    if clause is None or (number := clause.word_at(offset)) is None:
        return None
    mention = index.mention_at(clause, offset)
    text = paragraphs(_of_name(mention, index) if mention else "", _of_statement(clause, number, mention, index))
    content = types.MarkupContent(types.MarkupKind.Markdown, text)
    return types.Hover(content, document.range(*clause.locate.extents[number])) if text else None


def _of_statement(clause: Clause, number: int, mention: Mention | None, index: SymbolIndex) -> str:
    """A name that is given elsewhere speaks for itself, except as the first word of a row."""
    if mention and number and (mention.symbol.kind in index.reader.offers or index.exists(mention.symbol)):
        return ""
    head = next(index.reader.heads(clause))
    if head.context == AMENDMENT and number == 0:
        return statement_meaning(AmendRecord)
    if head.kind is ExtensionRecord:
        return offer_meaning(index.reader.extensions[head.words[0].text])
    if head.option:
        return option_meaning(head.option)
    return statement_meaning(head.kind) if head.kind else ""


def _of_name(mention: Mention, index: SymbolIndex) -> str:
    kind, name, _ = mention.symbol
    if offer := index.reader.offers.get(kind, {}).get(name):
        return offer_meaning(offer)
    if mention.symbol in index.compiled.imported:
        return f"The imported {kind} `{name}`"
    definitions = index.definitions(mention.symbol)[:_MOST_DEFINITIONS]
    if not definitions:
        return ""
    giver = next(index.reader.heads(definitions[0].clause)).kind
    meaning = giver.__doc__ or "" if giver and giver is not ExtensionRecord else ""
    return paragraphs(f"The {kind} `{name}`", code("\n".join(_excerpt(each.clause) for each in definitions)), meaning)


def _excerpt(clause: Clause) -> str:
    span = clause.span
    lines = span.source.text[span.start : clause.block.stop if clause.block else span.end].split("\n", _MOST_LINES)
    shown = [line if len(line) <= _LONGEST_LINE else f"{line[:_LONGEST_LINE]} ..." for line in lines[:_MOST_LINES]]
    return "\n".join([*shown, "  ..."] if len(lines) > _MOST_LINES else shown)
