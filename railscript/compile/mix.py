"""`mix`."""

from railscript.compile.arguments import Arguments
from railscript.compile.scope import Scope
from railscript.language.diagnostics import InputError
from railscript.language.units import RATIO, format_number
from railscript.language.wording import quoted

MIX_USAGE = {"mix": "mix TER 75%, freight 25%"}


def read_mix(scope: Scope, arguments: Arguments) -> tuple[tuple[str, float], ...]:
    """Each stock with its share. A stock by itself has all."""
    shares: dict[str, float] = {}

    def entry() -> None:
        name = arguments.name("a stock")
        scope.stock.find(name)
        if name.text in shares:
            raise InputError(f"the mix has {quoted(name.text)} twice", span=name.span, hint="give it one share")
        shares[name.text] = 1.0 if arguments.done and not shares else arguments.non_negative(RATIO)

    arguments.several(entry)
    arguments.end()
    if abs((total := sum(shares.values())) - 1) > 1e-8:
        message = f"the mix sums to {format_number(total * 100)} %, not to 100 %"
        raise InputError(message, span=arguments.statement.span, hint="change a share; a third is (100% / 3)")
    return tuple(shares.items())
