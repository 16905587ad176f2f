"""The speeds and gradients along a track."""

import math
import re
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from railscript.plugin import InputError, suggest
from railscript_railml.element import Element, by_id
from railscript_railml.ignored import warn_of_ignored
from railscript_railml.remarks import Remarks
from railscript_railml.states import States

UP, DOWN = 1, -1
_SPEEDS = "trackElements/speedChanges/speedChange"
_SENSES = {"up": UP, "down": DOWN}
_ENDED = 999
"""Before railML 2.3, such a speed stood for `end`."""
_END = r"end|999(?:\.\d*)?"


class Profile(NamedTuple):
    """A series of speed changes, each of which ends the one before."""

    name: str = ""
    category: str = ""
    overlays: bool = False
    """It lies over the line's speed, and lasts until its own next change."""
    mirrored: bool = False
    """It overlays, and its changes have no direction."""
    raises: bool = False
    """It was chosen, and may lift the limit."""


PLAIN = Profile()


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
    def __init__(self, root: Element, profiles: Sequence[str], states: States, remarks: Remarks) -> None:
        self._remarks, self._wanted, self._states = remarks, profiles, states
        self._profiles = by_id(root.all("infrastructure/speedProfiles/speedProfile"))
        self._groups = by_id(root.all("infrastructure/infraAttrGroups/infraAttributes"))
        changes = root.all(f"infrastructure/tracks/track/{_SPEEDS}")
        self._uses = Counter(each.get("profileRef") for each in changes)
        self._ends = Counter(each.get("profileRef") for each in changes if re.fullmatch(_END, each.get("vMax")))
        self._directed = {each.get("profileRef") for each in changes if each.get("dir") in _SENSES}
        known = [name for name in {**self._profiles, **self._uses} if name]
        for name in profiles:
            if name not in known:
                hint = suggest(name, known) or "check the ids of its speedProfiles"
                raise InputError(f"the file has no speed profile '{name}'", hint=hint, option="profiles")
        self._resting = [name for name in known if self._rests(name)]
        remarks.about(self._resting, "speed profile", "skipped {} of other days")
        applied = [name for name in known if self._applies(name)]
        if profiles:
            remarks.about([name for name in known if name not in profiles], "speed profile", "skipped {}")
            return
        if len(applied) > 1:
            remarks.about(applied, "speed profile", "the lowest limit of {} applies")
        used = [self._profiles[name] for name in applied if name in self._profiles and self._uses[name]]
        rivals = [each for each in used if each.get("influence") == "increasing" and not self._stands_alone(each["id"])]
        if len(used) + bool(self._uses[""]) > 1:
            has_rivals = len(rivals) + bool(self._uses[""]) > 1
            warn_of_ignored(used, remarks, harmless=() if rivals and has_rivals else ("influence",))

    def speeds(self, track: Element, direction: int) -> list[tuple[Profile, Steps]]:
        """In km/h. Infinity is no limit."""
        changes = defaultdict[tuple[Profile, int], list[tuple[float, float]]](list)
        for each in self._states.in_use(track.all(_SPEEDS)):
            sense = _SENSES.get(each.get("dir"))
            if sense in (None, direction) and self._applies(each.get("profileRef")):
                if (speed := _speed(each)) < 1:
                    self._remarks.doubt(each, "skipped {} below 1 km/h", "give the speed in km/h")
                    continue
                changes[self._profile(each), sense or UP].append((round(each.number("pos"), 3), speed))
        found = []
        for (profile, order), given in changes.items():
            found.append((profile, steps := Steps(given, order)))
            # Where no profile lies beneath, the end of a restriction brings back the speed before it.
            for number in range(2, 0 if profile.name or profile.overlays else len(given)):
                steps.values[number] = steps.values[number - 2 if math.isinf(steps.values[number]) else number]
        return found

    def usual_speed(self, track: Element) -> float | None:
        """That of its attribute groups."""
        references = track.all("infraAttrGroupRefs/infraAttrGroupRef")
        groups = [each.target("ref", self._groups, "infraAttributes") for each in references]
        if track.get("infraAttrGroupRef") in self._groups:
            groups.append(self._groups[track.get("infraAttrGroupRef")])
        speeds = [
            each for group in groups for each in group.all("speeds/speed") if self._applies(each.get("profileRef"))
        ]
        return min(
            (v for each in speeds if each["vMax"] != "end" and 1 <= (v := each.number("vMax", 0)) < _ENDED),
            default=None,
        )

    def gradients(self, track: Element) -> Steps:
        """In permille, rising towards the track's end."""
        changes = self._states.in_use(track.all("trackElements/gradientChanges/gradientChange"))
        upward = [each for each in changes if each.get("dir") != "down"]
        sense = UP if upward else DOWN
        for each in changes:
            each.read = each.get("dir") != "down" or not upward
        slopes = [
            (round(each.number("pos"), 3), each.number("slope", -1000, 1000) * sense) for each in upward or changes
        ]
        return Steps(slopes, sense)

    def _applies(self, profile: str) -> bool:
        return not profile or (profile in self._wanted if self._wanted else profile not in self._resting)

    def _rests(self, name: str) -> bool:
        """Whether it is for other days. One that was chosen by name always applies."""
        if self._wanted or name not in self._profiles:
            return False
        if (holds := self._states.holds(self._profiles[name])) is None:
            text = "the result ignores the 'operatingPeriodRef' or the hours of {}, so the limits always apply"
            self._remarks.doubt(self._profiles[name], text, "name a day with the option 'date', or choose 'profiles'")
        return holds is False

    def _profile(self, change: Element) -> Profile:
        name, category = change.get("profileRef"), change.get("etcsTrainCategory") or change.get("trainCategory")
        if not name and 2 * self._ends[""] >= self._uses[""]:
            # Every speed without a profile has its end, so none of them is the line's.
            return Profile("", category, overlays=True, mirrored="" not in self._directed)
        if not name or self._stands_alone(name):
            return Profile(category=category)
        influence = self._profiles[name].get("influence") if name in self._profiles else ""
        overlays = influence == "decreasing" or name in self._ends
        raises = influence == "increasing" and name in self._wanted
        return Profile(name, category, overlays, overlays and name not in self._directed, raises)

    def _stands_alone(self, profile: str) -> bool:
        """Some producers give every change a profile of its own, which the next change then ends."""
        element = self._profiles.get(profile)
        return self._uses[profile] == 1 and not (
            element and (element.children or element.get("influence") == "decreasing")
        )


def _speed(change: Element) -> float:
    """Infinity for the end of a restriction."""
    speed = _ENDED if change["vMax"] == "end" else change.number("vMax", 0)
    return math.inf if speed >= _ENDED else speed
