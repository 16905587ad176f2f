"""The speed limit on each piece of track. A limit lasts across the joints between tracks."""

import math
from typing import NamedTuple

from railscript_railml.layout import Heading, TrackLayout
from railscript_railml.limits import DOWN, PLAIN, UP, Profile
from railscript_railml.remarks import Remarks


class _InForce(NamedTuple):
    """In km/h. Infinity is no limit."""

    limits: dict[Profile, float]
    earlier: float = math.inf
    """The plain limit before the present one. A plain `end` brings it back."""


class Speeds:
    def __init__(self, layout: TrackLayout, remarks: Remarks) -> None:
        self._layout, self._remarks = layout, remarks
        self._known: dict[Heading, _InForce] = {}

    def ahead(self, heading: Heading) -> float | None:
        """On the piece ahead, in km/h."""
        limits = self._in_force(heading).limits
        if heading.direction == DOWN:
            # Changes without a direction are told towards the track's end, and hold for both directions.
            upward = self._in_force(Heading(heading.track, heading.cut - 1, UP)).limits
            limits = {profile: speed for profile, speed in limits.items() if not profile.mirrored}
            limits |= {profile: speed for profile, speed in upward.items() if profile.mirrored}
        limits = {profile: speed for profile, speed in limits.items() if speed < math.inf}
        if raised := [speed for profile, speed in limits.items() if profile.raises]:
            others = [speed for profile, speed in limits.items() if not profile.raises and profile != PLAIN]
            return min([max(*raised, limits.get(PLAIN, 0.0)), *others])
        return min(limits.values(), default=None)

    def _in_force(self, heading: Heading) -> _InForce:
        behind: dict[Heading, bool] = {}
        at: Heading | None = heading
        while at and at not in self._known and at not in behind:
            previous, turned = self._previous(at)
            behind[at], at = turned, previous
        in_force = self._known.get(at, _InForce({})) if at else _InForce({})
        # On a ring, the first lap finds what is in force at the start of the second.
        for is_last_lap in (False, True) if at in behind else (True,):
            for each, turned in reversed(behind.items()):
                before = _into_branch(in_force, each) if turned else in_force
                in_force = self._known[each] = _passed(before, each)
                if is_last_lap:
                    self._check_ends(before, each)
        return self._known[heading]

    def _previous(self, heading: Heading) -> tuple[Heading | None, bool]:
        """Where a train was before, and whether it has turned off since."""
        if heading.cut != heading.track.end_cut(-heading.direction):
            return heading._replace(cut=heading.cut - heading.direction), False
        back = self._layout.moves.get(heading._replace(direction=-heading.direction), ())
        if not (move := min(back, key=lambda each: each.turns, default=None)):
            return None, False
        # The piece that starts where the train arrives lies beyond the switch.
        arrival = move.to._replace(direction=-move.to.direction)
        if move.to.piece is not None:
            arrival = arrival._replace(cut=arrival.cut - arrival.direction)
        return arrival, move.turns

    def _check_ends(self, before: _InForce, heading: Heading) -> None:
        track, cut, direction = heading
        if heading.piece is None or cut == track.end_cut(-direction):
            return
        for profile, speed in track.speeds(heading.piece, direction).items():
            is_told_this_way = direction == UP or not profile.mirrored
            if profile.overlays and is_told_this_way and speed == math.inf and profile not in before.limits:
                text = "the result ignores a restriction that ends on {} but does not begin on the straight way there"
                self._remarks.doubt(track.element, text, "repeat its speedChange on this track")


def _into_branch(in_force: _InForce, heading: Heading) -> _InForce:
    """Only a restriction that ends on a branch goes on into it."""
    ending = heading.track.ending_first(heading.direction)
    return _InForce({each: speed for each, speed in in_force.limits.items() if each.overlays and each in ending})


def _passed(before: _InForce, heading: Heading) -> _InForce:
    """What is in force on the piece ahead."""
    if heading.piece is None:
        return before
    track, limits, earlier = heading.track, dict(before.limits), before.earlier
    own = track.speeds(heading.piece, heading.direction)
    plain = limits.get(PLAIN, math.inf)
    if own.get(PLAIN) == math.inf:
        if any(profile != PLAIN and not profile.overlays for profile in own):
            del own[PLAIN]
        else:
            own[PLAIN] = plain = track.usual_speed or earlier
    has_line_speed = any(not profile.overlays for profile in own)
    if has_line_speed or track.usual_speed:
        limits = {profile: speed for profile, speed in limits.items() if profile.overlays}
    if track.usual_speed and not has_line_speed:
        limits[PLAIN] = track.usual_speed
    limits |= own
    if limits.get(PLAIN, math.inf) != plain:
        earlier = min((speed for each, speed in before.limits.items() if not each.overlays), default=math.inf)
    return _InForce(limits, earlier)
