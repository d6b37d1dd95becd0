from itertools import product
from random import Random

from encode import Model, solve
from encode.flatten import flatten
from encode.model.constraints import sum_range
from encode.presolve.multipliers import restated_cost
from tests.support import best_objective, brute_force


def with_equations(seed):
    random, model = Random(seed), Model()
    x = [model.variable(f"x{k}", range(low := random.randint(-1, 1), low + 3)) for k in range(5)]
    for _ in range(2):
        terms = {v: random.choice([-2, -1, 1, 1, 3]) for v in random.sample(x, 3)}
        model.linear(terms, "==", sum(w * random.choice([*v.domain]) for v, w in terms.items()))
    random.choice([model.minimize, model.maximize])({v: random.randint(1, 9) for v in x})
    return model


def test_every_solution_costs_the_same_and_the_bound_never_falls():
    raised = 0
    for seed in range(80):
        problem, solutions = flatten(model := with_equations(seed)), brute_force(model)
        terms, constant = restated_cost(problem)
        for each in solutions:
            assert constant + sum(w * each[v] for w, v in terms) == problem.objective.cost(each)
        gain = constant + sum_range(terms, problem.domains)[0]
        gain -= problem.objective.least_cost(problem.domains)
        assert gain >= 0 and solve(model).objective == best_objective(model, solutions), seed
        raised += gain > 0
    assert raised > 50


def test_choosing_some_flags_costs_at_least_the_cheapest():
    for k, seed in product(range(1, 8), range(3)):
        model, weights = Model(), Random(seed).choices(range(1, 50), k=8)
        model.add(sum(flags := [model.variable(f"b{i}", range(2)) for i in range(8)]) == k)
        model.minimize(dict(zip(flags, weights)))
        terms, constant = restated_cost(problem := flatten(model))
        assert constant + sum_range(terms, problem.domains)[0] == sum(sorted(weights)[:k])
