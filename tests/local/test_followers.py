"""The annealing moves only the choices of a model, and computes the rest."""

from itertools import accumulate, islice, permutations, product
from random import Random

import pytest

from encode import Model, solve
from encode.engines.local.random_numbers import random_state
from encode.engines.local.value_annealing import schedule
from encode.engines.local.value_annealing.network import network
from encode.engines.local.value_annealing.state import VIOLATION, cost_of, new_state
from encode.engines.task import Best
from encode.flatten import flatten
from tests.local.test_local import found

pytestmark = pytest.mark.filterwarnings("ignore::encode.ModelWarning")


def logic(seed):
    random, model = Random(seed), Model()
    x = [model.variable(f"x{k}", random.sample(range(4), 3)) for k in range(4)]

    def number():
        a, b, c, d = random.sample(x, 4)
        return random.choice([a + b - c, model.maximum(a + b, c + 1, d), 2 * a - b + d])

    def condition():
        a, b, c = number(), random.randint(0, 4), random.choice(x)
        return random.choice([a <= b, a == b, a != b, (a > b) & (c != 1), (a < b) | (c == 2)])

    model.add(sum(x) >= 2)
    model.add(condition() | condition())
    costs = [random.choice([-3, 1, 2]) * condition() for _ in range(3)]
    model.minimize(sum(costs) + model.maximum(0, number() - 1))
    return model


def test_the_choices_decide_whether_it_is_a_solution_and_what_it_costs():
    decided = 0
    for seed in range(60):
        problem = flatten(model := logic(seed))
        if not (net := network(problem)) or net.movable.tolist() != [0, 1, 2, 3]:
            continue
        decided += 1
        for choices in product(*problem.domains[:4]):
            values = net.highest.copy()
            values[:4] = choices
            state = new_state(net, values, random_state(0))
            assert bool(state.totals[VIOLATION]) == bool(model.broken(choices)), seed
            if not state.totals[VIOLATION]:
                assert problem.holds(state.value.tolist())
                assert cost_of(net, state) == model.goal().value(choices), seed
    assert decided > 45


def test_times_that_the_user_declares_follow_from_an_order():
    random, model, n = Random(0), Model(), 6
    lengths = [[random.randint(1, 30) for _ in range(n)] for _ in range(2)]
    model.all_different(jobs := [model.variable(f"job{k}", range(n)) for k in range(n)])
    ends = [[model.variable(f"end{m}_{k}", range(4000)) for k in range(n)] for m in range(2)]
    for m, k in product(range(2), range(n)):
        for ready in (ends[m][k - 1] if k else 0, ends[m - 1][k] if m else 0):
            model.add(ends[m][k] >= ready + model.element(lengths[m], jobs[k]))
    model.minimize(ends[-1][-1])

    def makespan(order):
        firsts = accumulate(lengths[0][job] for job in order)
        return max(t + sum(lengths[1][job] for job in order[k:]) for k, t in enumerate(firsts))

    assert network(flatten(model)).movable.tolist() == [*range(n)]
    assert found(model, 30)[-1][-1] == min(map(makespan, permutations(range(n))))


@pytest.mark.parametrize("by_day", [False, True])
def test_a_roster_reaches_the_optimum_however_it_is_laid_out(by_day):
    random, model, people, days = Random(0), Model(), range(6), range(10)
    cells = sorted(product(people, days), key=lambda cell: cell[by_day])
    x = {(p, d): model.variable(f"x{p}_{d}", range(3)) for p, d in cells}
    for p in people:
        model.add(sum(x[p, d] != 0 for d in days) == 6)
        model.add((x[p, d] != 2) | (x[p, d + 1] != 1) for d in days[:-1])
        model.add((x[p, d] != 0) | (x[p, d + 1] == 0) | (x[p, d + 2] != 0) for d in days[:-2])
    present = (sum(x[p, d] == shift for p in people) for d in days for shift in (1, 2))
    wishes = sum(x[p, d] != random.randrange(3) for p in people for d in days)
    model.minimize(wishes + sum(20 * model.maximum(0, 2 - each) for each in present))
    best, steps = (
        solve(model, solver="highs").objective,
        schedule.solutions(flatten(model), 0, Best),
    )
    assert best in map(model.goal().value, filter(None, islice(steps, 400)))


def test_a_value_that_is_looked_up_may_be_of_any_size():
    """The least sum of squares of two loads has them equal, and these weights allow that."""
    model, weights = Model(), [310, 270, 150, 140, 90, 40]
    sides = [model.variable(f"side{k}", [0, 1]) for k in range(len(weights))]
    load = sum(weight * side for weight, side in zip(weights, sides))
    model.minimize(load**2 + (sum(weights) - load) ** 2)
    problem = flatten(model)
    steps = islice(schedule.solutions(problem, 0, Best), 100)
    assert problem.objective.cost([*filter(None, steps)][-1]) == 2 * 500**2
