"""A layout as resources, routes and a node."""

import math

from railscript.plugin import counted, listed, spell_name
from railscript_railml.element import spell
from railscript_railml.layout import TrackLayout
from railscript_railml.names import plain, wrapped
from railscript_railml.options import RailmlOptions
from railscript_railml.remarks import Remarks
from railscript_railml.resources import Resources, TrackStretch
from railscript_railml.routes import RouteFinder, SignalRoute
from railscript_railml.speeds import Speeds
from railscript_railml.tracks import SWITCH_REACH

MAX_NODE_ROUTES = 500
_SIGNALLING = "signalling railml { setup 10s; sight 12s; release 6s; approach 1000m }"


def declare_infrastructure(layout: TrackLayout, options: RailmlOptions, remarks: Remarks) -> list[str]:
    if not (ways := RouteFinder(layout, options.variants, remarks).ways()):
        hint = "a route needs an open track with a length, and a main signal or a track end to start from"
        raise layout.tracks[0].element.error("the tracks give no route", hint)
    resources = Resources(layout, Speeds(layout, remarks), ways, round(options.speed * 3.6, 3), options.prefix)
    braking = math.floor(options.braking * 1000 + 1e-6) / 1000
    stock = f"stock railml {{ length 200m; speed 160km/h; acceleration 0.5m/s2; braking {spell(braking)}m/s2 }}"
    names = [spell_name(options.prefix + way.name) for way in ways]
    lines = ["# Assumed: the file has neither.", stock, _SIGNALLING, "", *resources.declarations(), ""]
    for name, way in zip(names, ways, strict=True):
        members = resources.of(way)
        lines += [f"route {name} {{", "  signalling railml" + _start(way, [each for _, each in members], braking)]
        lines += [wrapped("block", [member for member, _ in members]) + " { stop 0s }" * way.to_rest, "}"]
    if len(ways) <= MAX_NODE_ROUTES:
        node = options.prefix + plain(remarks.context.normal_name(remarks.context.path.stem))
        lines += ["", f"node {spell_name(node)} {{", wrapped("routes", names), "}"]
    else:
        message = f"no node is declared, since its {len(ways):,} routes would pass the limit of {MAX_NODE_ROUTES}"
        remarks.context.warn(message, hint=f"declare one with those of a station: node N {{ routes {names[0]} }}")
    remarks.note(
        f"{counted(len(ways), 'route')} over {counted(resources.sections, 'section')}, each from a main signal or "
        f"an end of the layout to the next: {listed(names, 12)}. 'railscript export' shows them all."
    )
    remarks.note(
        f"the routes assume '{stock}' and '{_SIGNALLING}', with no overlap or flank protection. Trains stop only at "
        "buffer stops. Declare either name again to change it."
    )
    if layout.detected:
        most = max(map(len, layout.switches().values()), default=0)
        remarks.note(
            "sections end at detectors and main signals" + f"; the largest has {most} switches" * (most > 1) + "."
        )
    else:
        remarks.note(
            f"there are no detectors, so sections end at main signals and up to {SWITCH_REACH:g} m from a switch."
        )
    text = f"{spell(options.speed * 3.6)} km/h is assumed where no speed is given, on {{}}"
    remarks.about(list(resources.without_speed), "track", text)
    run = {step.heading.track for way in ways for step in way.steps}
    remarks.about([track.name for track in layout.tracks if track not in run], "track", "no route runs over {}")
    return lines


def _start(way: SignalRoute, stretches: list[TrackStretch], braking: float) -> str:
    """The statement that keeps a train slow enough to brake for all that follows, if it needs one."""
    possible = 0.0 if way.to_rest else math.inf
    for length, speed, _ in reversed(stretches):
        possible = min(speed, math.sqrt(possible**2 + 2 * braking * length * 3.6**2))
    if way.from_rest or possible < 1:
        return "; start standing"
    return f"; start {math.floor(possible)}km/h" if possible < stretches[0].speed else ""
