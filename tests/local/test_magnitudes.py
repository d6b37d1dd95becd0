"""Numbers at the edges of 32 and 64 bits: a search either holds them exactly, or declines."""

from itertools import combinations, product

import pytest

from encode import Model
from encode.engines.local.kempe_annealing import metropolis as kempe
from encode.engines.local.kempe_annealing import placement
from encode.engines.local.random_numbers import random_state
from encode.engines.local.value_annealing import network
from encode.engines.local.value_annealing.state import VIOLATION, cost_of, new_state
from encode.flatten import flatten
from encode.model.expressions import call

SIZES = [1, 2**20, 2**29, 2**30, 3 * 10**9, 2**59, 2**62, 10**19, 10**100]


def test_the_cost_of_a_placement_is_exact():
    held = 0
    for weight, cost, move in product(SIZES, [0, *SIZES], SIZES):
        model = Model()
        xs = [model.variable(f"x{k}", "1..2") for k in range(4)]
        pairs = tuple((i, j, weight) for i, j in combinations(range(4), 2))
        paired = call("pair_costs", *xs, data=(pairs, ((1, 2, cost), (2, 1, cost))))
        model.minimize(paired + move * call("moved", *xs, data=(2, 2, 1, 10**30)))
        if placed := placement.placement(flatten(model)):
            values = [1, 1, 2, 2]
            at = placed.positions(dict(enumerate(values)))
            state = kempe.new_state(placed.arrays, None, at, random_state(0))
            assert int(state.totals[kempe.COST]) == 4 * weight * cost + 4 * move
            assert state.weight.sum(axis=1).tolist() == [3 * weight] * 4
            held += 1
    assert 10 < held < 200


@pytest.mark.parametrize("copies", [1, 64])
def test_the_violation_and_the_cost_of_a_walk_are_exact(copies):
    held = 0
    for weight, value in product(SIZES, SIZES):
        model = Model()
        xs = [model.variable(f"x{k}", [value - 2, value - 1]) for k in range(copies + 1)]
        for x in xs[1:]:
            model.linear({xs[0]: weight, x: weight}, "<=", -1)
        model.minimize(dict.fromkeys(xs, weight))
        if net := network.network(flatten(model)):
            state = new_state(net, net.highest, random_state(0))
            assert int(state.totals[VIOLATION]) == copies * (2 * weight * (value - 1) + 1)
            assert int(cost_of(net, state)) == len(xs) * weight * (value - 1)
            held += 1
    assert 5 < held < 40
