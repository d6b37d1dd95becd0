"""The techniques for schedules, rosters and tours, each alone and against brute force."""

import logging
from collections import defaultdict
from itertools import accumulate, combinations, islice, pairwise, permutations, product
from random import Random

import pulp
import pytest

from encode import Model, check, solve, to_mip
from encode.engines import local, mip, sat
from encode.engines.dive import DIVE
from encode.engines.messages import Bound, Exhausted, LeftOut, Solution
from encode.engines.mip.search import loaded
from encode.engines.polish import Sliding
from encode.engines.presolving import PRESOLVE
from encode.engines.task import Instance
from encode.flatten import flatten
from encode.flatten.arc_sums import ArcSums
from encode.flatten.arcs import ZERO, loads, rises
from encode.flatten.tours import Tour
from encode.model import Linear
from encode.presolve.serial import serial_schedule
from encode.propagate.fixpoint import Network, cheap_filters
from encode.settings import Settings
from encode.solve import running
from encode.solve.turns import reports_of, task_for
from tests.schedules import (
    appointments,
    crews,
    deliveries,
    flexible,
    investment,
    outing,
    punctual,
    routes,
    schedule,
    tardiness,
)
from tests.support import data, in_this_process, sample

pytestmark = pytest.mark.filterwarnings("ignore::encode.ModelWarning", "error::RuntimeWarning")
SEEDS = range(sample(60, "EVERYDAY"))


def instance(model, **asked):
    return Instance(flatten(model, searched=True), Settings(), {}, **asked)


def in_full(problem, values):
    """With the variables that flattening has added."""
    network = Network(cheap_filters(problem))
    return network.completed(problem, network.run(problem.domains), dict(enumerate(values)))


def reached(engine, model, start=None, steps=None):
    """The best objective and bound of an engine alone, and whether it ended the search."""
    task = task_for(instance(model))
    if start:
        task.shared.note(Solution(in_full(task.problem, start)), task.problem.objective)
    message = None
    for _, message, _ in islice(reports_of(engine, task, trusted=True), steps):
        assert not isinstance(message, Exception)
        assert not (isinstance(message, Solution) and model.broken(message.values))
    best = task.shared.best
    return (
        best.solution and model.goal().value(best.solution),
        best.bound,
        isinstance(message, Exhausted),
    )


def solvable(kind):
    return [(model, costs) for model, costs in map(kind, SEEDS) if costs]


def test_the_generators_give_most_models_a_choice_of_costs_and_some_none():
    for kind in (schedule, tardiness, investment, routes):
        assert len(SEEDS) / 2 < sum(len({*costs.values()}) > 1 for _, costs in solvable(kind))
    assert not all(routes(seed)[1] for seed in SEEDS)


def test_an_expanded_resource_has_exactly_the_solutions_of_brute_force():
    for seed in SEEDS[::3]:
        model, costs = schedule(seed)
        own = instance(model, every=True)
        messages = task_for(own._replace(problem=own.problem._replace(objective=None))).solved()
        found = [
            each.values[: len(model.variables)] for each in messages if isinstance(each, Solution)
        ]
        assert sorted(map(tuple, found)) == sorted(costs), seed


@pytest.mark.parametrize("kind", [schedule, routes, appointments])
@pytest.mark.parametrize("engine", [sat.SAT, sat.FROM_BELOW, mip.HIGHS], ids=lambda e: e.name)
def test_each_complete_engine_proves_the_optimum(kind, engine):
    for seed in SEEDS:
        model, costs = kind(seed)
        best = min(costs.values(), default=None)
        start = max(costs, key=costs.get) if costs and kind is schedule and seed % 2 else None
        assert reached(engine, model, start) == (best, best, True) or best is None, seed
        assert best is not None or reached(engine, model)[::2] == (None, True)


@pytest.mark.parametrize("kind", [schedule, tardiness, investment, punctual, routes])
def test_the_default_gives_the_optimum_and_can_prove_it(kind, tmp_path, monkeypatch):
    monkeypatch.setattr(running, "stream", in_this_process)
    for seed in SEEDS:
        model, costs = kind(seed)
        proof = {"proof": tmp_path / "proof"} if seed % 8 == 0 else {}
        result = solve(model, workers=1, **proof)
        assert result.objective == min(costs.values(), default=None), seed
        assert result.status == ("optimal" if costs else "unsatisfiable")
        assert not proof or check(model, result, **proof).evidence == "proof"


@pytest.mark.parametrize("kind", [routes, tardiness, investment])
def test_the_relaxation_keeps_the_optimum_when_a_solution_is_known(kind, monkeypatch):
    monkeypatch.setattr("encode.engines.mip.search._MANY_ROWS", 0)  # for those of interior points
    for model, costs in solvable(kind):
        task, best = task_for(instance(model)), min(costs.values())
        for _, message, _ in reports_of(mip.HIGHS, task, trusted=True):
            if task.shared.best.cost is None:  # as another engine might, once the plan is made
                task.shared.own = task.shared.own._replace(cost=sorted(costs.values())[:2][-1] + 1)
            assert not isinstance(message, Bound) or message.cost <= best
        assert task.shared.best[1:3] == (best, best)


def test_loads_are_found_from_the_rises_along_arcs():
    problem = instance(routes(1)[0]).facts.problem
    customers = range(2, 7)
    room = {problem.domains[7 + node].highest for node in customers}
    demands = {node: problem.domains[7 + node].lowest for node in customers}
    assert loads(problem, problem.every(Tour)[0]) == (demands, max(room))


def test_the_costs_and_rises_of_arcs_are_found_however_they_are_stated():
    for model, costs in solvable(appointments):
        problem = instance(model).facts.problem
        (tour,) = problem.every(Tour)
        prices, along, unpriced = ArcSums(problem, tour).costs(), rises(problem, tour), set()
        for values, cost in costs.items():
            full = dict(enumerate(in_full(problem, values))) | {ZERO: 0}
            arcs = [(node, full[x]) for node, x in enumerate(tour.successors)]
            unpriced.add(cost - sum(prices[node][successor] for node, successor in arcs))
            taken = [rise for arc in arcs for rise in along.get(arc, ())]
            assert all(full[later] >= full[earlier] + gap for earlier, later, gap in taken)
            assert len(taken) >= 3
        assert len(unpriced) == 1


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


@pytest.mark.parametrize(
    ("kind", "engine", "share"),
    [
        (schedule, local.CRITICAL_PATH, 0.3),  # it cannot change a cumulative
        (flexible, local.CRITICAL_PATH, 0.9),
        (flexible, local.LIST_SCHEDULING, 0.9),
        (schedule, local.LIST_SCHEDULING, 0.9),
        (tardiness, local.LIST_SCHEDULING, 0.9),
        (punctual, local.LIST_SCHEDULING, 0.9),
        (crews, local.LIST_SCHEDULING, 0.9),
        (schedule, sat.LNS, 1),
        (investment, local.LIST_SCHEDULING, 0.9),
        (routes, local.SEGMENT_MOVES, 0.9),
        (deliveries, local.SEGMENT_MOVES, 0.9),
        (appointments, local.SEGMENT_MOVES, 0.9),
        (outing, local.SEGMENT_MOVES, 0.9),
    ],
    ids=lambda each: getattr(each, "name", None),
)
def test_an_improving_engine_gives_only_solutions_and_mostly_the_best(kind, engine, share):
    hits = []
    for model, costs in solvable(kind):
        if engine.can_handle(task_for(instance(model))):
            start = None if engine is local.SEGMENT_MOVES else max(costs, key=costs.get)
            steps = {sat.LNS: 400, local.LIST_SCHEDULING: 50}.get(engine, 12)
            hits.append(reached(engine, model, start, steps)[0] == min(costs.values()))
    assert len(hits) > 3 and sum(hits) >= share * len(hits)


@pytest.mark.parametrize("seed", range(3))
def test_segment_moves_change_the_order_of_towns_that_have_many_stops(seed):
    random, model, nodes = Random(seed), Model(), range(70)
    towns = [(random.randrange(1000), random.randrange(1000)) for _ in range(7)]
    far = [[abs(a - c) + abs(b - d) for c, d in towns] for a, b in towns]
    after = [model.variable(f"after{i}", [j for j in nodes if j != i]) for i in nodes]
    model.circuit(after)
    model.minimize(sum(model.element([far[i % 7][j % 7] for j in nodes], after[i]) for i in nodes))
    tours = (pairwise([0, *order, 0]) for order in permutations(range(1, 7)))
    shortest = min(sum(far[a][b] for a, b in tour) for tour in tours)
    assert reached(local.SEGMENT_MOVES, model, steps=30)[0] == shortest


@pytest.mark.parametrize(("sense", "extreme"), list(product(["minimize", "maximize"], [max, min])))
def test_an_objective_keeps_only_the_side_of_an_extreme_that_it_pushes_against(sense, extreme):
    model = Model()
    x = [model.variable(name, range(4)) for name in "abc"]
    model.add(sum(x) == 5)
    own = model.maximum if extreme is max else model.minimum
    getattr(model, sense)(3 * own(x[0] - x[1], x[2], x[1] - 1) + x[0])
    points = [(a, b, 5 - a - b) for a, b in product(range(4), repeat=2) if 2 <= a + b <= 5]
    values = [3 * extreme(a - b, c, b - 1) + a for a, b, c in points]
    best = (min if sense == "minimize" else max)(values)
    assert reached(sat.SAT, model)[0] == reached(mip.HIGHS, model)[0] == best
    for searched in (False, True):
        guarded = any(each.unless for each in flatten(model, searched=searched).every(Linear))
        assert guarded != (searched and (sense == "minimize") == (extreme is max))


def test_a_cost_that_is_looked_up_needs_no_columns():
    model = Model()
    model.all_different(x := [model.variable(f"x{k}", range(9)) for k in range(9)])
    model.minimize(
        sum(model.element([(7 * k * v + v**2) % 23 for v in range(9)], x[k]) for k in range(9))
    )
    assert to_mip(model).stats["variables"] <= 9 * 9 + 1


def test_a_row_names_the_one_value_that_a_condition_bars_and_not_all_the_others():
    model = Model()
    x, y = (model.variable(name, range(9)) for name in "xy")
    model.add((x != k) | (y != (k * k) % 9) for k in range(9))
    lengths = [len(row["coefficients"]) for row in to_mip(model).problem.toDict()["constraints"]]
    assert lengths.count(2) == 9 and lengths.count(9) == 2


def test_wide_integers_that_differ_get_a_few_columns_and_their_values_can_still_be_read():
    model = Model()
    model.all_different(x := [model.variable(name, "0..100000") for name in "abcd"])
    model.minimize(dict(zip(x, [4, 3, 2, 1])))
    own = to_mip(model)
    assert own.stats["variables"] <= 1 + 4 + 3 * 6
    own.problem.solve(pulp.HiGHS(msg=False))
    assert [own.equals(x[2], value).value() for value in (1, 2, 3)] == [0, 1, 0]
    assert own.decode() == dict(zip("abcd", range(4)))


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


def test_cuts_for_a_tour_that_skips_lose_no_tour_and_often_raise_the_relaxation():
    raised = 0
    for model, costs in solvable(outing):
        steps = loaded(task_for(instance(model)), None)
        with pytest.raises(StopIteration) as loading:
            while True:
                next(steps)
        search = loading.value.value
        rows, takes = len(search.program.rows), search.program.takes
        bounds = list(search.relaxed(search._separators(), None))
        assert bounds[-1] <= min(costs.values()) == reached(mip.HIGHS, model)[0]
        raised += bounds[0] < bounds[-1]
        for order in costs:
            arcs = dict(pairwise([0, *order, 0]))
            taken = {takes[x][arcs.get(k, k)] for k, x in enumerate(search.tours[0].successors)}
            for cut in search.program.rows[rows:]:
                assert sum(weight for weight, column in cut.terms if column in taken) <= cut.bound
    assert raised >= 3


@pytest.mark.parametrize("kind", [schedule, tardiness, crews, routes, outing])
def test_a_dive_gives_only_solutions_and_does_give_some(kind):
    found = [reached(DIVE, model)[0] in costs.values() for model, costs in solvable(kind)]
    assert any(found) and not any(reached(DIVE, m)[0] for m, own in map(kind, SEEDS) if not own)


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
