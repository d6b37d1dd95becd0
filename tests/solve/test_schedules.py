"""The techniques for schedules, each alone and against brute force."""

import logging
from collections import defaultdict
from itertools import accumulate, combinations, pairwise, permutations
from random import Random

import pytest

from encode import Model, solve
from encode.engines import local, mip
from encode.engines.dive import DIVE
from encode.engines.messages import LeftOut, Solution
from encode.engines.polish import Sliding
from encode.engines.presolving import PRESOLVE
from encode.flatten import flatten
from encode.presolve.serial import serial_schedule
from encode.propagate.fixpoint import Network, cheap_filters
from encode.solve.turns import task_for
from tests.schedules import (
    schedule,
    tardiness,
)
from tests.solve.alone import SEEDS, in_full, instance, reached, solvable
from tests.support import data

pytestmark = pytest.mark.filterwarnings("ignore::encode.ModelWarning", "error::RuntimeWarning")


def test_an_expanded_resource_has_exactly_the_solutions_of_brute_force():
    for seed in SEEDS[::3]:
        model, costs = schedule(seed)
        own = instance(model, every=True)
        messages = task_for(own._replace(problem=own.problem._replace(objective=None))).solved()
        found = [
            each.values[: len(model.variables)] for each in messages if isinstance(each, Solution)
        ]
        assert sorted(map(tuple, found)) == sorted(costs), seed


def test_a_greedy_schedule_is_a_solution_and_is_nearly_always_found():
    found = [
        (serial_schedule(instance(m).facts.problem), m, costs) for m, costs in solvable(schedule)
    ]
    assert all(tuple(values[: len(m.variables)]) in costs for values, m, costs in found if values)
    assert sum(values is not None for values, _, _ in found) > 0.8 * len(found)


def test_polishing_gives_a_solution_that_is_no_worse_and_often_better():
    better = 0
    for model, costs in solvable(schedule):
        own = instance(model)
        for values in Random(0).sample(sorted(costs), min(len(costs), 5)):
            polished = Sliding(own).polished(in_full(own.facts.problem, values))
            cost = costs[tuple(polished[: len(values)])]
            assert cost <= costs[values]
            better += cost < costs[values]
    assert better > 2 * len(SEEDS)


@pytest.mark.parametrize("engine", [PRESOLVE, mip.LOADS], ids=lambda e: e.name)
def test_a_bound_from_loads_is_never_too_high_and_often_beats_the_longest_path(engine):
    stronger = 0
    for model, costs in solvable(schedule):
        if engine.can_handle(task_for(own := instance(model))):
            bound = reached(engine, model, max(costs, key=costs.get))[1]
            assert bound is None or bound <= min(costs.values())
            stronger += (bound or -99) > own.problem.objective.least_cost(own.facts.problem.domains)
    assert stronger >= 5 or engine is not PRESOLVE


@pytest.mark.parametrize("kind", [schedule, tardiness])
def test_a_bound_on_a_sum_from_loads_is_never_too_high_and_often_beats_counting(kind):
    stronger = []
    for model, costs in solvable(kind):
        own = instance(model)
        if own.problem.objective.kind == "sum" and mip.LOADS.can_handle(task_for(own)):
            bound = reached(mip.LOADS, model)[1]
            assert bound <= min(costs.values())
            stronger.append(bound > own.least_cost)
    assert sum(stronger) > len(stronger) / 3


def test_on_one_machine_the_bound_on_weighted_starts_is_the_optimum():
    """Queyranne (1993): those cuts are all the facets."""
    for seed in range(5):
        model, random = Model(), Random(seed)
        jobs = [(random.randint(2, 30), random.randint(1, 9)) for _ in range(6)]
        starts = [model.variable(f"start{k}", range(-7, 400)) for k in range(6)]
        model.no_overlap(starts, [length for length, _ in jobs])
        model.minimize({x: weight for x, (_, weight) in zip(starts, jobs)})
        assert reached(mip.LOADS, model)[1] == min(
            sum(w * t for (_, w), t in zip(order, accumulate((p for p, _ in order), initial=-7)))
            for order in permutations(jobs)
        )


def test_list_scheduling_needs_no_first_solution():
    hits = [
        reached(local.LIST_SCHEDULING, model, steps=50)[0] == min(costs.values())
        for model, costs in solvable(tardiness)
    ]
    assert sum(hits) >= 0.9 * len(hits)


def test_a_maximum_that_a_variable_is_said_to_equal_may_pass_to_another_operand():
    model = Model()
    a, b, last = (model.variable(name, range(200)) for name in ("a", "b", "last"))
    model.add(b >= 30, last == model.maximum(a + 1, b + 1))
    model.minimize(last + a)
    own = instance(model)
    assert Sliding(own).polished(in_full(own.facts.problem, [90, 50, 91]))[:3] == [0, 30, 31]


def test_the_size_of_a_resource_is_at_least_its_load_over_a_window():
    model = Model()
    starts = [model.variable(name, range(4 if name != "d" else 99)) for name in "abcd"]
    model.cumulative(starts, [2, 2, 2, 1], [3, 3, 2, 1], model.variable("size", range(20)))
    assert instance(model).facts.problem.domains[4].lowest == 4  # 16 in the 5 units from 0


def test_a_tardiness_and_tasks_of_length_one_can_slide():
    model = Model()
    starts = [model.variable(name, range(200)) for name in "abc"]
    model.no_overlap(starts, [1, 1, 5])
    model.minimize(sum(model.maximum(x - 3, 0) for x in starts))
    own = instance(model)
    polished = Sliding(own).polished(in_full(own.facts.problem, [90, 50, 70]))
    assert polished[:3] == [6, 0, 1]


def test_list_scheduling_says_why_it_cannot_go_on():
    model = Model()
    starts = [model.variable(name, range(10**15)) for name in "abc"]
    model.no_overlap(starts, [10**14, 2, 3])
    model.minimize(sum(starts))
    task = task_for(instance(model))
    task.shared.note(Solution(serial_schedule(task.problem)), task.problem.objective)
    assert [*local.LIST_SCHEDULING.run(task)][-1] == LeftOut("its numbers are too large")


def test_tasks_that_choose_a_machine_need_room_on_some():
    """Five tasks of length 2 put three on one of two machines."""
    model = Model()
    starts = [model.variable(f"start{k}", range(20)) for k in range(5)]
    machines = [model.variable(f"machine{k}", [0, 1]) for k in range(5)]
    for machine in (0, 1):
        model.no_overlap(starts, [2 * (x == machine) for x in machines])
    model.minimize(model.maximum(x + 2 for x in starts))
    assert reached(mip.LOADS, model, [0, 2, 4, 6, 8, 0, 0, 0, 0, 0])[1] == 6


def test_the_log_says_which_activities_lack_room(caplog):
    caplog.set_level(logging.INFO, "encode")
    model = Model()
    starts = [model.variable(name, range(2, 99)) for name in "abc"]
    model.no_overlap(starts, [3, 4, 5])
    model.minimize(model.maximum(x + d for x, d in zip(starts, [3, 4, 5])))
    assert solve(model).objective == 14
    assert (
        "for a better objective, a, b, c would need 12 of a resource in 2..13, which has 11"
        in caplog.text
    )


def test_the_critical_path_alone_reaches_the_published_optimum_of_a_job_shop():
    """Fisher and Thompson's 10 × 10 has the optimum 930 (Carlier and Pinson 1989)."""
    lines = data("everyday/jobshop/ft10.txt").read_text().splitlines()[-10:]
    model, machines, ends, in_turn = Model(), defaultdict(list), [], [0]
    for line in lines:
        numbers, end = [*map(int, line.split())], 0
        for machine, length in zip(numbers[::2], numbers[1::2]):
            model.add((start := model.variable(f"start{len(in_turn)}", range(6000))) >= end)
            machines[machine].append((start, length))
            in_turn.append(in_turn[-1] + length)
            end = start + length
        ends.append(end)
    for own in machines.values():
        model.no_overlap(*zip(*own))
    model.minimize(model.maximum(ends))
    assert reached(local.CRITICAL_PATH, model, in_turn[:-1], 200)[0] == 930


def test_a_dive_orders_jobs_that_block_their_machines_whatever_the_horizon():
    model, random, stays = Model(), Random(0), defaultdict(list)
    for job in range(6):
        times = [model.variable(f"t{job}_{k}", range(10**9)) for k in range(5)]
        for machine, (start, end) in zip(random.sample(range(4), 4), pairwise(times)):
            model.add(start + random.randint(1, 1000) <= end)
            stays[machine].append((start, end))
    pairs = (pair for own in stays.values() for pair in combinations(own, 2))
    model.add((b <= c) | (d <= a) for (a, b), (c, d) in pairs)
    model.minimize("max")
    assert reached(DIVE, model)[0] <= 6 * 4 * 1000


def test_many_flags_of_one_sum_are_completed_as_if_one_by_one_but_in_few_runs():
    model = Model()
    flags = [model.variable(f"flag{k}", range(2)) for k in range(400)]
    model.add(sum(flags) >= 3, flags[7] != flags[8])
    problem = flatten(model)
    network = Network(cheap_filters(problem))
    values = network.completed(problem, problem.domains, {})
    assert [k for k, value in enumerate(values) if value] == [8, 398, 399]
    assert network.effort < 100 * len(flags)


@pytest.mark.parametrize("seed", range(3))
def test_list_scheduling_leaves_out_the_orders_that_pay_least(seed):
    """The optimum is by the dynamic program of Lawler and Moore (1969)."""
    model, random = Model(), Random(seed)
    orders = [[random.randint(*ends) for ends in ((30, 600), (3, 30), (1, 50))] for _ in range(120)]
    starts = [model.variable(f"s{k}", range(due - p + 1)) for k, (due, p, _) in enumerate(orders)]
    taken = [model.variable(f"taken{k}", [0, 1]) for k in range(len(orders))]
    model.no_overlap(starts, [length for _, length, _ in orders], present=taken)
    model.maximize({x: profit for x, (_, _, profit) in zip(taken, orders)})
    best = [0] * 601  # by the end of the last order
    for due, length, profit in sorted(orders):
        for end in range(due, length - 1, -1):
            best[end] = max(best[end], best[end - length] + profit)
    found = reached(local.LIST_SCHEDULING, model, steps=100)[0]
    assert 0.85 * max(best) <= found <= max(best)
