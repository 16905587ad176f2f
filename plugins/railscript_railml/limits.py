"""The speeds and gradients along a track."""

import math
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Sequence

from railscript.plugin import InputError, suggest
from railscript_railml.element import Element, by_id
from railscript_railml.remarks import Remarks

UP, DOWN = 1, -1
_SPEEDS = "trackElements/speedChanges/speedChange"
_ENDED = 999
"""Before railML 2.3, such a speed stood for `end`."""


class Steps:
    """Values that each hold from a position on, in one sense. Of two at one position, the lower counts."""

    def __init__(self, changes: list[tuple[float, float]], sense: int) -> None:
        ordered = sorted(((position * sense, value) for position, value in changes), key=lambda c: (c[0], -c[1]))
        self._sense, self._starts = sense, [start for start, _ in ordered]
        self.values = [value for _, value in ordered]
        self.positions = [position for position, _ in changes]

    def at(self, position: float) -> float | None:
        passed = bisect_right(self._starts, position * self._sense)
        return self.values[passed - 1] if passed else None


class Limits:
    def __init__(self, root: Element, profiles: Sequence[str], remarks: Remarks) -> None:
        self._remarks, self._wanted = remarks, profiles
        self._profiles = by_id(root.all("infrastructure/speedProfiles/speedProfile"))
        self._groups = by_id(root.all("infrastructure/infraAttrGroups/infraAttributes"))
        self._uses = Counter(each.get("profileRef") for each in root.all(f"infrastructure/tracks/track/{_SPEEDS}"))
        known = [name for name in {**self._profiles, **self._uses} if name]
        for name in profiles:
            if name not in known:
                hint = suggest(name, known) or "check the ids of its speedProfiles"
                raise InputError(f"the file has no speed profile '{name}'", hint=hint, option="profiles")
        if profiles:
            remarks.about([name for name in known if name not in profiles], "speed profile", "skipped {}")
        elif len(known) > 1:
            remarks.about(known, "speed profile", "the lowest limit applies, of {}")

    def speeds(self, track: Element, direction: int) -> list[Steps]:
        """In km/h, one for each profile. Infinity is no limit."""
        changes = defaultdict[tuple[str, int], list[tuple[float, float]]](list)
        for each in track.all(_SPEEDS):
            sense, profile = {"up": UP, "down": DOWN}.get(each.get("dir")), each.get("profileRef")
            if sense in (None, direction) and self._applies(profile):
                speed = _ENDED if each["vMax"] == "end" else each.number("vMax", 0)
                if speed < 1:
                    self._remarks.doubt(each, "skipped {} below 1 km/h", "give the speed in km/h")
                    continue
                if each.flag("mandatoryStop"):
                    self._remarks.doubt(
                        each, "trains do not stop at {} with mandatoryStop", "allow for it in a supplement"
                    )
                key = "" if self._stands_alone(profile) else profile, sense or UP
                changes[key].append((round(each.number("pos"), 3), math.inf if speed >= _ENDED else speed))
        found = []
        for (profile, order), given in changes.items():
            found.append(steps := Steps(given, order))
            # Where no profile lies beneath, the end of a restriction brings back the speed before it.
            for number in range(2, 0 if profile else len(given)):
                steps.values[number] = steps.values[number - 2 if math.isinf(steps.values[number]) else number]
        return found

    def usual_speed(self, track: Element) -> float | None:
        """That of its attribute groups."""
        references = track.all("infraAttrGroupRefs/infraAttrGroupRef")
        groups = [each.target("ref", self._groups, "infraAttributes") for each in references]
        speeds = [
            each for group in groups for each in group.all("speeds/speed") if self._applies(each.get("profileRef"))
        ]
        return min(
            (v for each in speeds if each["vMax"] != "end" and 1 <= (v := each.number("vMax", 0)) < _ENDED),
            default=None,
        )

    def gradients(self, track: Element) -> Steps:
        """In permille, rising towards the track's end."""
        changes = track.all("trackElements/gradientChanges/gradientChange")
        upward = [each for each in changes if each.get("dir") != "down"]
        sense = UP if upward else DOWN
        for each in changes:
            each.read = each.get("dir") != "down" or not upward
        slopes = [
            (round(each.number("pos"), 3), each.number("slope", -1000, 1000) * sense) for each in upward or changes
        ]
        return Steps(slopes, sense)

    def _applies(self, profile: str) -> bool:
        return not profile or not self._wanted or profile in self._wanted

    def _stands_alone(self, profile: str) -> bool:
        """Some producers give every change a profile of its own, which the next change then ends."""
        element = self._profiles.get(profile)
        return self._uses[profile] == 1 and not (
            element and (element.children or element.get("influence") == "decreasing")
        )
