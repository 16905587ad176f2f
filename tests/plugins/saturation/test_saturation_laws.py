"""Laws that `saturate` obeys on any railway."""

import re
from random import Random

import pytest

import railscript
from helpers import column, run_of
from railscript.plugin import spell_clock
from small_nodes import TRACKS, SmallNode

SEEDS = range(12)


def small_node(seed):
    """With one priority: a train less of an early one may make room for two of a later one."""
    node = SmallNode(600 + seed, share=seed % 3 == 1, balance=seed % 2 == 1)
    node.ranked, node.follows = False, ""
    return node


def proven(text):
    run = railscript.loads(text).run()[0]
    assert run.metrics["proven"]
    return run.metrics["added"]


@pytest.mark.parametrize("seed", SEEDS)
def test_one_more_timetabled_train_never_raises_the_count(seed):
    node, random = small_node(seed), Random(seed)
    counts = [proven(node.text())]
    for start in random.sample(range(-2, node.period), 2):
        node.fixed.append((random.choice(TRACKS), start, start + random.randint(0, 4)))
        counts.append(proven(node.text()))
    assert counts == sorted(counts, reverse=True)


@pytest.mark.parametrize("seed", SEEDS)
def test_one_more_track_never_lowers_the_count(seed):
    text, track = small_node(seed).text(), Random(seed).choice("ap")
    wider = re.sub(rf"^hold {track} ", f"hold spare | {track} ", text, flags=re.M)
    assert proven("resource spare\n" + wider) >= proven(text)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_order_of_adds_and_of_alternatives_leaves_the_proven_count(seed):
    node = small_node(seed)
    count = proven(node.text())
    node.adds, node.caps = [add[::-1] for add in node.adds[::-1]], node.caps[::-1]
    node.routes = {name: [(on[::-1], a, b) for on, a, b in holds] for name, holds in node.routes.items()}
    node.services = [([leg[::-1] for leg in legs], *rest) for legs, *rest in node.services]
    assert proven(node.text()) == count


class Line:
    """Three stations, a few timetabled trains and a service each way. Its times are fractions of a second."""

    def __init__(self, seed):
        random = Random(seed)
        self.tracks = {name: random.randint(1, 3) for name in ("West", "Mid", "East")}
        self.sections = [(random.randint(3000, 7000), random.choice((1, 1, 2))) for _ in range(2)]
        self.trains = [(random.choice(("up", "down")), random.randint(-600, 3000)) for _ in range(random.randint(1, 3))]
        self.window = random.randint(0, 600), random.randint(1500, 3600)
        self.buffer = random.choice(("0s", "45s", "15%"))
        self.balance = random.choice(("true", "false"))
        self.start = 7 * 3600

    def statements(self):
        (first, first_tracks), (second, second_tracks) = self.sections
        network = [
            "speed 100km/h; block 2km",
            *(f"station {name} {{ tracks {count} }}" for name, count in self.tracks.items()),
            f"section West -- Mid {first}m {{ tracks {first_tracks} }}",
            f"section Mid -- East {second}m {{ tracks {second_tracks} }}",
        ]
        window = "..".join(spell_clock(self.start + time) for time in self.window)
        return [
            "stock unit { length 120m; speed 110km/h; acceleration 0.6m/s2; braking 0.7m/s2 }",
            f"network line {{ {'; '.join(network)} }}",
            "route up { call West; call Mid; call East }",
            "route down { call East; call Mid; call West }",
            "route out { call West; call Mid }",
            "route onward { call Mid; call East }",
            "service Outward { leg out; stay 1min..10min; leg onward; stock unit }",
            f"service Inward {{ leg down; stock unit; depart {window} }}",
            *(
                f"train Fixed{number} {{ route {route}; stock unit; at {spell_clock(self.start + at)} }}"
                for number, (route, at) in enumerate(self.trains)
            ),
        ]

    def study(self, more=""):
        period = f"{spell_clock(self.start)}..{spell_clock(self.start + 3600)}"
        options = f"add Outward, Inward {{ balance {self.balance} }}; buffer {self.buffer}; time-limit 0s"
        return f"study s {{ period {period}; {more}\nrun saturate {{ {options} }} }}"

    def text(self):
        return "\n".join([*self.statements(), self.study()])

    def answer(self, text=None, number=0):
        """The metrics, and the added trains' times from the start of the period."""
        run = railscript.loads(text or self.text()).run()[number]
        times = [[round(row[key] - self.start, 6) for key in ("start_s", "arrival_s")] for row in run.tables["legs"]]
        return dict(run.metrics), times


@pytest.mark.parametrize("seed", SEEDS)
def test_unused_track_names_the_order_of_statements_and_a_shift_change_nothing(seed):
    line, random = Line(seed), Random(seed)
    answer, text = line.answer(), line.text()
    unused = text.replace("section West", "station Spur; section Spur -- Spare 2km; station Spare; section West")
    assert line.answer("resource idle\n" + unused) == answer
    names = {"West": "Z", "Mid": "A", "East": "K", "Outward": "b", "Inward": "a", "Fixed0": "z", "onward": "first"}
    assert line.answer(re.sub("|".join(names), lambda found: names[found[0]], text)) == answer
    statements = [*line.statements(), line.study()]
    assert line.answer("\n".join(random.sample(statements, len(statements)))) == answer
    line.start += random.choice((-6 * 3600, 17.25, 16.5 * 3600 + 1))
    assert line.answer() == answer


@pytest.mark.parametrize("seed", SEEDS[:6])
def test_a_scenario_equals_the_file_edited_by_hand(seed):
    line = Line(seed)
    changes = "network line { station Mid { tracks 4 } }; drop train Fixed0"
    changes += "; train Late { route down; stock unit; at 07:40 }"
    text = "\n".join([*line.statements(), f"scenario more {{ {changes} }}", line.study("scenarios more")])
    line.tracks["Mid"], line.trains = 4, [*line.trains[1:], ("down", 2400)]
    assert line.answer(text, -1) == line.answer()


@pytest.mark.parametrize("seed", SEEDS)
def test_no_bound_lies_below_a_timetable_that_runs(seed):
    """The timetable is typed as trains, and `conflicts` says that it runs."""
    random, names = Random(seed), ["a", "b", "c"]
    railway = "resource a, b, c\n"
    routes = {}
    for route, order in (("up", names), ("down", names[::-1])):
        step, length = random.randint(20, 90), random.randint(90, 200)
        routes[route] = [(name, step * n, step * n + length) for n, name in enumerate(order)]
        holds = "; ".join(f"hold {name} {start}s..{end}s" for name, start, end in routes[route])
        railway += f"route {route} {{ {holds} }}\nservice {route}-service {{ leg {route} }}\n"
    each, free, trains = random.randint(2, 6), dict.fromkeys(names, 0), []
    order = ["up"] * each + ["down"] * each
    for route in order if seed % 2 else random.sample(order, len(order)):
        at = max(free[name] - start for name, start, _ in routes[route])
        free |= {name: at + end for name, _, end in routes[route]}
        trains.append(f"train T{len(trains)} {{ route {route}; at {spell_clock(at)} }}\n")
    period = f"{max(free.values())}s"
    assert run_of("conflicts", railway + "".join(trains), period=period).metrics["conflicts"] == 0
    # With one train each way left in the timetable, the others still fit.
    kept = "".join(next(train for train in trains if f"route {route};" in train) for route in routes)
    for timetable, count in (("", 2 * each), (kept, 2 * each - 2)):
        options = "add up-service, down-service { balance true }; time-limit 0s"
        run = run_of("saturate", railway + timetable, options, period)
        assert run.metrics["bound"] >= count
        assert len(set(column(run, "services", "service", "added").values())) == 1
