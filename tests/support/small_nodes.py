"""Small random nodes in whole steps of time, and every timetable that they allow."""

from functools import cache
from itertools import pairwise, product
from random import Random

TRACKS = ("a", "b", "p", "q")


class SmallNode:
    def __init__(self, seed, *, share=False, balance=False):
        """With `share`, the buffer is 100 % of each hold. With `balance`, two of two or three services are balanced."""
        random = self._random = Random(seed)
        self.share, self.balance = share, balance
        self.period, self.buffer = random.randint(11, 17), random.choice((0, 0, 1, 2))
        self.routes = {}
        self.services = [self._service() for _ in range(random.randint(1, 2))]
        starts = [random.randint(-2, self.period) for _ in range(random.randint(0, 5))]
        self.fixed = [(random.choice(TRACKS), start, start + random.randint(0, 3)) for start in starts]
        self.ranked = len(self.services) > 1 and random.random() < 0.6
        self.caps = [random.choice((None, None, None, 1, 2, 3)) for _ in self.services]
        self.follows = random.choice(("", "", "counting", "match")) if self.ranked else ""
        if self.follows == "counting":
            self.caps[1] = random.randint(1, 4)
        self.adds = [(number,) for number in range(len(self.services))]
        if share or balance:
            self.period += 4
        if balance:
            self._balance()
        self.masks = {}
        """By a service's number and a train's holds."""
        self.paths = [self._paths(number) for number in range(len(self.services))]

    def _balance(self):
        random = self._random
        self.adds = random.choice(([(0, 1)], [(0, 1)], [(0, 1), (2,)], [(0,), (1, 2)]))
        self.services = [self._service((1, 1, 1, 2)) for add in self.adds for _ in add]
        self.ranked = len(self.adds) > 1 and random.random() < 0.7
        self.follows = random.choice(("", "counting", "match")) if self.ranked else ""
        self.caps = [random.choice((None, None, 3, 4, 5)) for _ in self.adds]
        if self.follows == "counting":
            self.caps[1] = random.randint(3, 7)

    def _service(self, sizes=(1, 1, 2, 2, 2, 3)):
        random, count = self._random, self._random.choice(sizes)
        legs = [[self._route(n > 0, n < count - 1) for _ in range(random.choice((1, 1, 2)))] for n in range(count)]
        stays = [(least := random.randint(0, 2), least + random.randint(0, 3)) for _ in legs[1:]]
        opens = random.sample(range(self.period), random.choice((0, 0, 0, 1, 2)))
        windows = [(start, start + random.randint(0, 6)) for start in opens]
        return legs, stays, windows, random.choice((None, None, 3 * count + random.randint(-1, 3)))

    def _route(self, stays_before, stays_after):
        random, holds, start = self._random, [], self._random.choice((0, 0, 1))
        count = random.choice((1, 2, 2, 3) if not (stays_before and stays_after) else (1, 2))
        for number in range(count):
            in_stay = (stays_before and not number) or (stays_after and number == count - 1)
            tracks = random.choice(("pq", "pq", "p") if in_stay else ("a", "a", "b", "ab", "pq"))
            holds.append((tracks, start, start + random.randint(1, 2 if in_stay else 4)))
            start += random.randint(0, 1)
        self.routes[name := f"r{len(self.routes)}"] = holds
        return name

    def text(self, options="", step=60.0, method="saturate"):
        """The period starts at 01:00."""

        def span(a, b):
            return f"{a * step:.6f}s..{b * step:.6f}s"

        def clock(time):
            return f"01:{int(time * step // 60):02}:{time * step % 60:09.6f}"

        lines = [f"resource {', '.join(TRACKS)}"]
        for name, holds in self.routes.items():
            lines += [f"route {name} {{", *(f"hold {' | '.join(on)} {span(a, b)}" for on, a, b in holds), "}"]
        lines += [f"train F{n} {{ at 01:00; hold {on} {span(a, b)} }}" for n, (on, a, b) in enumerate(self.fixed)]
        for number, (legs, stays, windows, longest) in enumerate(self.services):
            lines += [f"service s{number} {{", f"leg {', '.join(legs[0])}"]
            lines += [f"stay {span(*stay)}; leg {', '.join(leg)}" for stay, leg in zip(stays, legs[1:], strict=True)]
            lines += [f"depart {', '.join(f'{clock(a)}..{clock(b)}' for a, b in windows)}"] * bool(windows)
            lines += [f"journey {longest * step:.6f}s" if longest else "", "}"]
        adds = []
        for number, (add, cap) in enumerate(zip(self.adds, self.caps, strict=True)):
            parts = [f"priority {number}"] * self.ranked + [f"max {cap}"] * bool(cap)
            if number and self.follows:
                parts.append(f"{self.follows} s0")
            if len(add) > 1:
                parts.append("balance true")
            adds.append(f"add {', '.join(f's{service}' for service in add)} {{ {'; '.join(parts)} }}")
        buffer = "100%" if self.share else f"{self.buffer * step:.6f}s"
        run = f"run {method} {{ {'; '.join(adds)}; buffer {buffer}; {options} }}"
        return "\n".join([*lines, f"study s {{ period 01:00..{clock(self.period)}; {run} }}"])

    def mask(self, holds):
        """A bit for each whole and half step that lies strictly inside a hold. The holds include their buffers."""
        bits = 0
        for track, start, end in holds:
            for half in range(2 * start + 1, 2 * end) or [2 * start]:
                bits |= 1 << (100 * TRACKS.index(track) + half + 10)
        return bits

    def _buffers(self, service, leg, route):
        if not self.share:
            return [self.buffer] * len(route)
        legs, stays = service[:2]
        lengths = [end - start for _, start, end in route]
        for stay, place in ((leg - 1, 0), (leg, -1)):
            if 0 <= stay < len(stays):
                arriving = min(self.routes[name][-1][2] - self.routes[name][-1][1] for name in legs[stay])
                leaving = min(self.routes[name][0][2] - self.routes[name][0][1] for name in legs[stay + 1])
                lengths[place] = max(lengths[place], arriving + stays[stay][0] + leaving)
        return lengths

    def _paths(self, number):
        """The masks of all that clear the timetabled trains."""
        legs, stays, windows, longest = service = self.services[number]
        found = set()
        fixed = self.mask((on, a, b + (b - a if self.share else self.buffer)) for on, a, b in self.fixed)
        for names, waits in product(product(*legs), product(*(range(a, b + 1) for a, b in stays))):
            routes, starts = [self.routes[name] for name in names], [0]
            for (before, after), wait in zip(pairwise(routes), waits, strict=True):
                starts.append(starts[-1] + before[-1][2] + wait - after[0][1])
            holds = []
            for leg, (route, at) in enumerate(zip(routes, starts, strict=True)):
                buffers = self._buffers(service, leg, route)
                own = [(set(on), at + a, at + b, at + b + c) for (on, a, b), c in zip(route, buffers, strict=True)]
                if holds:
                    on, since, _, free = holds.pop()
                    own[0] = on & own[0][0], since, own[0][2], max(free, own[0][3])
                holds += own
            departs = routes[0][0][1]
            if longest and starts[-1] + routes[-1][-1][2] - departs > longest:
                continue
            for at in range(-departs, self.period - max(end for _, _, end, _ in holds) + 1):
                if not windows or any(a <= at + departs <= b for a, b in windows):
                    for own in product(*([(t, at + a, at + b, at + c) for t in on] for on, a, b, c in holds)):
                        if not (mask := self.mask((on, a, free) for on, a, _, free in own)) & fixed:
                            found.add(mask)
                            self.masks[number, *sorted(hold[:3] for hold in own)] = mask
        return sorted(found)

    def allows(self, counts):
        totals = self._totals(counts)
        if any(counts[add[0]] != counts[add[-1]] for add in self.adds):
            return False
        if any(cap and total > cap for cap, total in zip(self.caps, totals, strict=True)):
            return False
        if self.follows == "counting":
            return not totals[1] or counts[0] + totals[1] <= self.caps[1]
        return not self.follows or totals[1] <= counts[0]

    def score(self, counts):
        return self._totals(counts) if self.ranked else (sum(counts),)

    def _totals(self, counts):
        return tuple(sum(counts[number] for number in add) for add in self.adds)

    def all_counts(self):
        """Each service's trains, in every timetable that keeps the caps."""
        paths = [
            (mask, number)
            for number, masks in enumerate(self.paths)
            for mask in masks
            if not any(other != mask and other & mask == other for other in masks)
        ]
        clear = [sum(1 << n for n, (other, _) in enumerate(paths) if not mask & other) for mask, _ in paths]

        @cache
        def counts(left):
            found = {(0,) * len(self.paths)}
            while left:
                first = left.bit_length() - 1
                left ^= 1 << first
                for each in counts(left & clear[first]):
                    found.add(tuple(count + (n == paths[first][1]) for n, count in enumerate(each)))
            return found

        return set(filter(self.allows, counts(2 ** len(paths) - 1)))
