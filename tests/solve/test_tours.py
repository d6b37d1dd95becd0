"""The techniques for tours, each alone and against brute force."""

from itertools import pairwise, permutations
from random import Random

import pytest

from encode import Model
from encode.engines import local, mip
from encode.engines.mip.search import loaded
from encode.flatten.arc_sums import ArcSums
from encode.flatten.arcs import ZERO, loads, rises
from encode.flatten.tours import Tour
from encode.solve.turns import task_for
from tests.schedules import (
    appointments,
    outing,
    routes,
)
from tests.solve.alone import in_full, instance, reached, solvable

pytestmark = pytest.mark.filterwarnings("ignore::encode.ModelWarning", "error::RuntimeWarning")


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
