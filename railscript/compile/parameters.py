"""`let`, and putting values in the place of `$name` and of arithmetic."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from railscript.compile.arguments import Arguments, Name, name_of
from railscript.language.arithmetic import Amount, evaluate, is_expression, parse_amount
from railscript.language.decoding import normal_name
from railscript.language.diagnostics import InputError, Problems
from railscript.language.parser import scan
from railscript.language.syntax import Statement, Substitute, Token
from railscript.language.wording import quoted, suggest

MAX_NESTED_PARAMETERS = 100
MAX_WORDS_IN_A_VALUE = 10_000


class Setting(NamedTuple):
    """A parameter's value: any run of words, each with the name of its terminal."""

    words: tuple[tuple[str, str], ...]

    @classmethod
    def of(cls, tokens: list[Token]) -> "Setting":
        return cls(tuple((token.type, "," if token.type == "COMMA" else str(token)) for token in tokens))

    @classmethod
    def of_amount(cls, amount: Amount, digits: int = 15) -> "Setting":
        return cls((("WORD", amount.spelled(digits)),))

    @property
    def amount(self) -> Amount | None:
        return parse_amount(str(self))

    @property
    def value(self) -> int | float | str:
        """In SI, or else as a text."""
        if amount := self.amount:
            whole = not amount.unit and amount.value.is_integer() and abs(amount.value) < 2**53
            return int(amount.value) if whole else float(f"{amount.value:.15g}")
        return str(self)[1:-1].replace('""', '"') if [kind for kind, _ in self.words] == ["TEXT"] else str(self)

    def __str__(self) -> str:
        return " ".join(text for _, text in self.words).replace(" ,", ",").replace(" .. ", "..")


Definition = Statement | Setting | None
"""A `let`, or a value that stands in for it. None is a `let` with an error."""


def parameter_name(arguments: Arguments) -> Name:
    token = arguments.peek()
    if token and token.type == "PARAMETER":
        raise arguments.error(f"write {quoted(token[1:])} without $ here", token)
    name = arguments.name("a name for the parameter")
    if [each.type for each in scan(f"${name.token}")] != ["PARAMETER"]:
        hint = "use letters, digits and _, with - only before a letter"
        raise InputError(f"{quoted(name.text)} cannot name a parameter", span=name.span, hint=hint)
    return name


def read_lets(statements: list[Statement], problems: Problems) -> dict[str, Definition]:
    lets: dict[str, Definition] = {}
    for statement in statements:
        name = name_of(statement, statement.tokens[min(1, len(statement.tokens) - 1)]).text.lstrip("$")
        if first := lets.get(name):
            hint = f"keep one; the other is at {first.span if isinstance(first, Statement) else first}"
            problems.error(f"the parameter {quoted(name)} is declared twice", statement.span, hint)
            continue
        lets[name] = None
        if not statement.damaged:
            with problems:
                arguments = Arguments(statement, "let dwell = 48s")
                parameter_name(arguments)
                arguments.expect("=")
                if arguments.done or statement.block is not None:
                    raise arguments.error("expected a value after '='", statement.tokens[-1])
                lets[name] = statement
    return lets


class _Unusable(Exception):
    """A parameter has an error, which is reported."""


class Parameters:
    """The values at one point of a study."""

    def __init__(self, definitions: Mapping[str, Definition], problems: Problems, *, complete: bool = True) -> None:
        self._definitions = definitions
        self._problems = problems
        self._complete = complete
        self._values: dict[str, Setting | None] = {}
        self._open: list[str] = []
        self.failed = False
        """A statement was left without its values."""

    def value(self, name: str) -> Setting | None:
        """None after an error."""
        if name not in self._values:
            definition = self._definitions.get(name)
            self._open.append(name)
            self._values[name] = self._evaluated(definition) if isinstance(definition, Statement) else definition
            self._open.pop()
        return self._values[name]

    def substituted(self, statement: Statement) -> Statement:
        """A copy with values. A statement in it whose value has an error is marked as damaged."""
        block = statement.block and [self.substituted(inner) for inner in statement.block]
        try:
            with self._problems:
                tokens = statement.tokens if statement.damaged else list(self._tokens(statement, statement.tokens))
                return Statement(statement.source, tokens, block, statement.damaged)
        except _Unusable:
            pass
        self.failed = True
        return Statement(statement.source, statement.tokens, block, damaged=True)

    def _evaluated(self, let: Statement) -> Setting | None:
        """Here, arithmetic needs no brackets."""
        tokens = let.tokens[3:]
        is_list = len(tokens) == 1 or any(each in ("..", "|") or each.type == "COMMA" for each in tokens)
        has_signs = any(each.type == "STRAY" or each == "(" for each in tokens)
        try:
            with self._problems:
                if not is_list and (has_signs or is_expression(_text(let, tokens))):
                    return Setting.of([self._computed(let, tokens)])
                if len(words := list(self._tokens(let, tokens))) <= MAX_WORDS_IN_A_VALUE:
                    return Setting.of(words)
                message = f"the value has more than the limit of {MAX_WORDS_IN_A_VALUE:,} words"
                raise InputError(message, span=let.span, hint="write such a list where it is used")
        except _Unusable:
            pass
        return None

    def _tokens(self, statement: Statement, tokens: list[Token]) -> Iterator[Token]:
        depth, inside = 0, []
        for token in tokens:
            depth += (token == "(") - (token == ")")
            if depth < 0:
                raise InputError("this ')' closes nothing", span=statement.span_of(token), hint="remove it")
            if depth or token == ")":
                inside.append(token)
                if not depth:
                    yield self._computed(statement, inside)
                    inside = []
            elif token.type == "PARAMETER":
                words = self._used(normal_name(token[1:]), statement, [token]).words
                yield from (_substitute(kind, text, [token]) for kind, text in words)
            else:
                yield token
        if inside:
            raise InputError(
                "this '(' is never closed", span=statement.span_of(inside[0]), hint="add a ')' on its line"
            )

    def _computed(self, statement: Statement, tokens: list[Token]) -> Token:
        def amount(name: str) -> Amount:
            setting = self._used(normal_name(name), statement, tokens)
            if found := setting.amount:
                return found
            raise InputError(f"${name} is {quoted(str(setting))}, which is no number", hint="use it without arithmetic")

        try:
            result = evaluate(_text(statement, tokens), amount)
        except InputError as error:
            cause = error.diagnostics[0]
            span = cause.span or statement.span_of(tokens[0], tokens[-1])
            raise InputError(cause.message, span=span, hint=cause.hint) from None
        return _substitute("WORD", result.spelled(), tokens, None if any(result.powers) else result.value)

    def _used(self, name: str, statement: Statement, tokens: list[Token]) -> Setting:
        place = next((token for token in tokens if token == f"${name}"), tokens[0])
        if name not in self._definitions and self._complete:
            hint = suggest(name, self._definitions, f"declare it: let {name} = VALUE")
            raise InputError(f"unknown parameter {quoted(name)}", span=statement.span_of(place), hint=hint)
        if name in self._open or len(self._open) > MAX_NESTED_PARAMETERS:
            chain = " -> ".join([*self._open[self._open.index(name) :], name]) if name in self._open else None
            fault = (
                f"form a cycle: {chain}" if chain else f"are nested deeper than the limit of {MAX_NESTED_PARAMETERS}"
            )
            raise InputError(f"the parameters {fault}", span=statement.span_of(place), hint="give one a plain value")
        if (setting := self.value(name)) is None:
            raise _Unusable
        return setting


def _text(statement: Statement, tokens: list[Token]) -> str:
    return statement.span_of(tokens[0], tokens[-1]).text


def _substitute(kind: str, text: str, replaced: list[Token], number: float | None = None) -> Token:
    token = Substitute(text)
    token.type, token.start, token.stop, token.number = kind, replaced[0].start, replaced[-1].end, number
    return token


def used_parameters(statement: Statement) -> set[str] | None:
    """The names after `$` in a statement and its block. None if it has neither these nor arithmetic."""
    found = [each for each in statement.tokens if each.type == "PARAMETER" or each in ("(", ")")]
    inner = [names for each in statement.block or () if (names := used_parameters(each)) is not None]
    if not found and not inner:
        return None
    return {normal_name(token[1:]) for token in found if token.type == "PARAMETER"}.union(*inner)
