"""The terms of an objective lose only values that no solution has."""

from itertools import product
from random import Random

import pytest

from encode import Model, solve
from encode.engines.task import Instance
from encode.flatten import flatten
from encode.settings import Settings


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("seed", range(8))
def test_penalties_that_are_stated_by_cases_are_bounded_by_their_cases(seed, sign):
    random, model = Random(seed), Model()
    days = [model.variable(f"day{k}", range(6)) for k in range(4)]
    model.all_different(days)
    dues, weights = ([random.randint(low, 3) for _ in days] for low in (0, 1))
    fines = [model.variable(f"fine{k}", range(-50, 50)) for k in range(4)]
    for day, due, fine in zip(days, dues, fines):
        model.add((day > due) | (fine == sign), (day <= due) | (fine == sign * (day - due + 1)))
    model.minimize(sum(sign * weight * fine for weight, fine in zip(weights, fines)))
    best = min(
        sum(weight * max(day - due + 1, 1) for day, due, weight in zip(chosen, dues, weights))
        for chosen in product(range(6), repeat=4)
        if len(set(chosen)) == 4
    )
    bound = Instance(flatten(model, searched=True), Settings(), {}).least_cost
    assert sum(weights) <= bound <= best == solve(model).objective
