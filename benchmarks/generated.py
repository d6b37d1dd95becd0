"""Seeded models of the kinds that the public instances lack."""

from __future__ import annotations

from collections.abc import Callable
from itertools import combinations, pairwise
from math import dist
from random import Random
from typing import Any

from benchmarks import variations
from benchmarks.measure import data
from encode import Model, read


def _wishes() -> Model:
    """Each exam of a timetable would like a period, with some weight."""
    model, random = read(data("toronto/lse-f-91.stu"), periods=24), Random(0)
    model.maximize(
        sum(random.randint(1, 9) * (x == random.randint(1, 24)) for x in model.variables)
    )
    return model


def _total_flow(jobs: int, machines: int, longest: int) -> Model:
    """A job shop with the least total of finishing times."""
    model, random = Model(), Random(0)
    times = [[random.randint(1, longest) for _ in range(machines)] for _ in range(jobs)]
    tasks: list[list[tuple[Any, int]]] = [[] for _ in range(machines)]
    ends, horizon = list[Any](), sum(map(sum, times))
    for job, lengths in enumerate(times):
        ends.append(0)
        for machine in random.sample(range(machines), machines):
            model.add((start := model.variable(f"s{job}_{machine}", range(horizon))) >= ends[-1])
            tasks[machine].append((start, lengths[machine]))
            ends[-1] = start + lengths[machine]
    for own in tasks:
        model.no_overlap(*zip(*own))
    model.minimize(sum(ends))
    return model


def _flow_shop() -> Model:
    """Every job visits the machines in one order. A flag says which of two comes first."""
    model, random, jobs, machines = Model(), Random(0), 15, 8
    times = [[random.randint(1, 99) for _ in range(jobs)] for _ in range(machines)]
    horizon = sum(map(sum, times))
    starts = [
        [model.variable(f"s{k}_{j}", range(horizon)) for j in range(jobs)] for k in range(machines)
    ]
    ends = [[x + time for x, time in zip(*own)] for own in zip(starts, times)]
    model.add(end <= x for own in zip(ends, starts[1:]) for end, x in zip(*own))
    for k, (start, end) in enumerate(zip(starts, ends)):
        for i, j in combinations(range(jobs), 2):
            lifted = 2 * horizon * model.variable(f"later{k}_{i}_{j}", [0, 1])
            model.add(end[i] <= start[j] + lifted, end[j] <= start[i] + 2 * horizon - lifted)
    model.minimize(model.maximum(ends[-1]))
    return model


def _blocking_shop(jobs: int, machines: int) -> Model:
    """A job keeps its machine until it starts on the next."""
    model, random = Model(), Random(0)
    tasks, ends = [list[tuple[Any, Any]]() for _ in range(machines)], []
    for job in range(jobs):
        times = [
            model.variable(f"t{job}_{k}", range(4000 * jobs * machines))
            for k in range(machines + 1)
        ]
        for machine, (start, end) in zip(random.sample(range(machines), machines), pairwise(times)):
            model.add([start + random.randint(1, 4000) <= end])
            tasks[machine].append((start, end))
        ends.append(times[-1])
    model.add((b <= c) | (d <= a) for own in tasks for (a, b), (c, d) in combinations(own, 2))
    model.minimize(model.maximum(ends))
    return model


def _project() -> Model:
    """Tasks share three resources, and the start of each has a weight."""
    model, random, n = Model(), Random(0), 50
    times = [random.randint(1, 9) for _ in range(n)]
    starts = [model.variable(f"s{i}", range(sum(times))) for i in range(n)]
    model.add(starts[i] + times[i] <= starts[random.randrange(i + 1, n)] for i in range(n - 1))
    for _ in range(3):
        model.cumulative(starts, times, [random.randint(0, 6) for _ in range(n)], 14)
    model.minimize(sum(random.randint(1, 5) * start for start in starts))
    return model


def _tardiness() -> Model:
    """Jobs on one machine pay for being late. A big M keeps them apart."""
    model, random, n = Model(), Random(0), 30
    times = [random.randint(1, 99) for _ in range(n)]
    starts = [model.variable(f"s{i}", range(horizon := sum(times))) for i in range(n)]
    ends = [start + time for start, time in zip(starts, times)]
    for i, j in combinations(range(n), 2):
        lifted = 2 * horizon * model.variable(f"later{i}_{j}", [0, 1])
        model.add(ends[i] <= starts[j] + lifted, ends[j] <= starts[i] + 2 * horizon - lifted)
    lateness = (model.maximum(0, end - random.randrange(horizon // 2)) for end in ends)
    model.minimize(sum(random.randint(1, 9) * each for each in lateness))
    return model


def _shared_tools() -> Model:
    """Tasks that need a tool in common are kept apart by pairs."""
    model, random, n = Model(), Random(0), 40
    tools = [set(random.sample(range(8), 2)) for _ in range(n)]
    starts = [model.variable(f"s{i}", range(50 * n)) for i in range(n)]
    ends = [start + random.randint(1, 50) for start in starts]
    pairs = ((i, j) for i, j in combinations(range(n), 2) if tools[i] & tools[j])
    model.add((ends[i] <= starts[j]) | (ends[j] <= starts[i]) for i, j in pairs)
    model.minimize(model.maximum(ends))
    return model


def _matching() -> Model:
    """The cheapest matching of people to jobs, in flags, where some pairs of choices conflict."""
    model, random, n = Model(), Random(0), 14
    rows = [[model.variable(f"x{i}_{j}", range(2)) for j in range(n)] for i in range(n)]
    model.add(sum(line) == 1 for line in (*rows, *zip(*rows)))
    flags = [flag for row in rows for flag in row]
    model.add(sum(random.sample(flags, 2)) <= 1 for _ in range(2500))
    model.minimize(sum(random.randint(100, 200) * flag for flag in flags))
    return model


def _orienteering() -> Model:
    """A tour of a limited length collects the prizes of the points that it visits."""
    model, random, n = Model(), Random(0), 40
    points = [(random.randrange(1000), random.randrange(1000)) for _ in range(n)]
    far = [[round(dist(a, b)) for b in points] for a in points]
    after = [model.variable(f"after{i}", range(i == 0, n)) for i in range(n)]
    model.circuit(after, skip=True)
    model.add([sum(map(model.element, far, after)) <= 2500])
    model.maximize(sum(random.randint(1, 99) * (x != i) for i, x in enumerate(after)))
    return model


def _wide_assignment() -> Model:
    """Four different numbers of a wide range, tied by an equation."""
    model = Model()
    model.all_different(x := [model.variable(name, "0..100000") for name in "abcd"])
    model.add(x[0] + 2 * x[1] + 3 * x[2] == 100_003)
    model.minimize(dict(zip(x, [4, 3, 2, 1])))
    return model


def _wide_triangle() -> Model:
    """Four different numbers for each side of a triangle, which add up to the same."""
    model = Model()
    x = [model.variable(f"x{k}", range(1000 * (k % 3), 50_000)) for k in range(9)]
    for side in range(3):
        model.all_different(own := (x * 2)[3 * side : 3 * side + 4])
        model.linear(dict.fromkeys(own, 1), "==", 30_001)
    model.minimize(model.maximum(x))
    return model


def _requests(count: int, resources: int, limit: int) -> Model:
    """More tasks are offered than fit into their windows, and each has a profit."""
    model, random = Model(), Random(0)
    tasks, profits = [list[Any]() for _ in range(resources)], {}
    for k in range(count):
        length, release = random.randint(3, 30), random.randrange(8 * count // resources)
        start = model.variable(f"start{k}", range(release, release + random.randint(1, 150)))
        profits[taken := model.variable(f"taken{k}", [0, 1])] = random.randint(1, 50)
        for own in random.sample(tasks, 2):
            own.append((start, length, random.randint(1, limit), taken))
    for starts, lengths, demands, present in (zip(*own) for own in tasks):
        model.cumulative(starts, lengths, demands, limit, present=present)
    model.maximize(profits)
    return model


MODELS: dict[str, Callable[[], Model]] = {
    "total_flow": lambda: _total_flow(15, 8, 40),
    "long_total_flow": lambda: _total_flow(8, 5, 4000),
    "weighted_starts": _project,
    "shop_with_big_m": _flow_shop,
    "tardiness": _tardiness,
    "blocking_shop": lambda: _blocking_shop(12, 8),
    "small_blocking_shop": lambda: _blocking_shop(8, 6),
    "shared_tools": _shared_tools,
    "bookings": lambda: _requests(300, 4, 1),
    "portfolio": lambda: _requests(300, 3, 10),
    "matching": _matching,
    "orienteering": _orienteering,
    "wide_assignment": _wide_assignment,
    "wide_triangle": _wide_triangle,
    "open_shop": lambda: variations.open_shop(30, 12, 2),
    "wishes": _wishes,
}
