"""Shaving, against every order of the machines of small shops."""

from functools import cache
from itertools import combinations, permutations, product
from random import Random

from encode import Model
from encode.engines.messages import Bound
from encode.engines.shaving import SHAVING
from encode.engines.task import Best
from encode.solve.turns import reports_of, task_for
from tests.schedules import schedule
from tests.solve.alone import instance, reached, solvable
from tests.support import data, sample

SEEDS = range(sample(60, "EVERYDAY"))
JOBS, MACHINES = 4, 3


def shop(routes, releases, by_pairs=False):
    """A route is a list of (machine, length)."""
    model, tasks, ends = Model(), {}, []
    horizon = max(releases) + sum(length for route in routes for _, length in route)
    for job, (route, end) in enumerate(zip(routes, releases)):
        for machine, length in route:
            start = model.variable(f"start{job}_{machine}", range(min(releases), horizon))
            model.add(start >= end)
            tasks.setdefault(machine, []).append((start, length))
            end = start + length
        ends.append(end)
    for own in tasks.values():
        if by_pairs:
            model.add((x + p <= y) | (y + q <= x) for (x, p), (y, q) in combinations(own, 2))
        else:
            model.no_overlap(*zip(*own))
    model.minimize(model.maximum(ends))
    return model


def schedules(routes, releases):
    """For each choice of orders that has no deadlock, the makespan and the earliest starts."""
    for orders in product(permutations(range(JOBS)), repeat=MACHINES):
        ready, free, turn = [*releases], [min(releases)] * MACHINES, [0] * MACHINES
        starts, moved = [[] for _ in routes], True
        while moved:
            moved = False
            for job in (job for job in range(JOBS) if len(starts[job]) < MACHINES):
                machine, length = routes[job][len(starts[job])]
                if orders[machine][turn[machine]] == job:
                    starts[job].append(max(ready[job], free[machine]))
                    ready[job] = free[machine] = starts[job][-1] + length
                    turn[machine], moved = turn[machine] + 1, True
        if turn == [JOBS] * MACHINES:
            yield max(ready), [start for own in starts for start in own]


@cache
def seeded(seed):
    random = Random(seed)
    orders = (random.sample(range(MACHINES), MACHINES) for _ in range(JOBS))
    routes = [[(machine, random.randint(2, 20)) for machine in own] for own in orders]
    releases = [random.randint(-9, 9) for _ in routes]
    found = sorted(schedules(routes, releases))
    return shop(routes, releases, by_pairs=seed % 2), found[0][0], found[len(found) // 9][1]


def test_it_proves_the_optimum_from_a_worse_solution():
    for seed in SEEDS:
        model, best, start = seeded(seed)
        assert reached(SHAVING, model, start) == (best, best, True), seed


def test_it_keeps_the_optimum_beside_modes_holes_and_demands():
    models = [
        each for each in solvable(schedule) if SHAVING.can_handle(task_for(instance(each[0])))
    ]
    for model, costs in models:
        best = min(costs.values())
        assert reached(SHAVING, model, max(costs, key=costs.get))[::2] == (best, True)
    assert len(models) > 2


def bound_without_sat(model, known):
    task, bound = task_for(instance(model)), None
    task.shared.own = Best([0], known)
    for _, message, _ in reports_of(SHAVING, task, trusted=True):
        if message.stats.get("solver", "native") != "native":
            break
        bound = message.cost if isinstance(message, Bound) else bound
    return bound


def test_shaving_alone_often_closes_a_gap_that_loads_leave():
    gaps = [each for each in map(seeded, SEEDS) if instance(each[0]).least_cost < each[1]]
    closed = sum(bound_without_sat(model, best + 5) == best for model, best, _ in gaps)
    assert closed > 0.8 * len(gaps) > 3


def test_it_reaches_the_published_bound_of_shaving_on_a_job_shop():
    """Martin and Shmoys (1996) have 919 for ft10, whose optimum is 930."""
    lines = data("everyday/jobshop/ft10.txt").read_text().splitlines()[-10:]
    numbers = [[*map(int, line.split())] for line in lines]
    routes = [[*zip(own[::2], own[1::2])] for own in numbers]
    assert 919 <= bound_without_sat(shop(routes, [0] * 10), 1000) <= 930
