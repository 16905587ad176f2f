"""What is refused before a run."""

from collections.abc import Sequence

from railscript.derive import Rater
from railscript.plugin import Context, InputError, listed, spell_name
from railscript_saturation.options import Add, EnrichOptions, SaturateOptions
from railscript_saturation.problem.buffers import Buffer
from railscript_saturation.problem.question import pose
from railscript_saturation.problem.reach import ceilings

MOST_LEGS = 200
MOST_WINDOWS = 10_000


def check_saturate(context: Context, options: SaturateOptions) -> None:
    if options.sub_window and context.period.length > MOST_WINDOWS * options.sub_window:
        message = f"the period would have more than the limit of {MOST_WINDOWS:,} sub-windows"
        raise InputError(message, hint="make them longer", option="sub_window")
    _check(context, options.add, options.buffer)


def check_enrich(context: Context, options: EnrichOptions) -> None:
    Rater(context.model, context.period, options)
    _check(context, options.add, options.buffer)


def _check(context: Context, adds: Sequence[Add], buffer: Buffer) -> None:
    if not (names := [spell_name(name) for name in context.model.services]):
        hint = "declare one, like: service freight { leg up }, and name it in the run: { add freight }"
        raise InputError("this method needs a service to add, and there is none", hint=hint)
    if not adds:
        hint = f"write: {{ add {names[0]} }}"
        if len(names) > 1:
            hint += f"; the services are {listed(names)}"
        raise InputError("the run does not say which services to add", hint=hint)
    for service in (service for add in adds for service in add.services):
        if len(service.legs) > MOST_LEGS:
            message = f"the service '{service.name}' has more than the limit of {MOST_LEGS} legs"
            raise InputError(message, span=service.span, hint="join legs between which the train need not wait")
    ceilings(pose(context.model, context.period, adds, buffer))
