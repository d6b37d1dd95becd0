from random import Random

import pytest

from encode import Model, propagate
from encode.families import pathological, windows
from encode.propagate.exact import matching
from encode.propagate.joint import bound_consistent
from encode.propagate.search import narrow
from tests import support
from tests.support import sample

SUNFLOWERS = sample(2500, "SUNFLOWERS")


def test_equal_to_brute_force_on_random_sunflowers():
    random, overlap_matters = Random(0), 0
    for _ in range(SUNFLOWERS):
        regions = support.random_regions(random, random.randint(2, 4))
        expected = support.brute_force_bounds(regions)
        assert bound_consistent(regions) == expected, regions
        alone = narrow(support.sunflower_model(regions), "bc")
        flat = expected and [interval for region in expected for interval in region]
        overlap_matters += flat != (alone and [domain.hull for domain in alone.values()])
    print(f"the overlap mattered in {overlap_matters} of {SUNFLOWERS}")
    assert overlap_matters > SUNFLOWERS // 10


def test_the_matching_is_a_solution_exactly_when_one_exists():
    random = Random(1)
    for _ in range(1500):
        regions = support.random_regions(random, random.randint(0, 4))
        found = matching(regions)
        assert (found is None) == (support.brute_force_bounds(regions) is None)
        if found:
            model = support.sunflower_model(regions)
            values = dict(zip(model.names(), (value for region in found for value in region)))
            assert model.violations(values) == []


@pytest.mark.parametrize(
    "name", [name for name in support.EXPECTED if "staged" not in name and "holes" not in name]
)
def test_the_cases(name):
    domains = propagate(support.case(name)) or {}
    ranges = [f"{domain.lowest}..{domain.highest}" for domain in domains.values()]
    assert ranges == support.EXPECTED[name][1]


def test_larger_instances_against_a_sat_solver():
    from pysat.solvers import Solver

    from encode import to_cnf

    assert propagate(pathological(1000)) is None
    narrowed = 0
    for seed in range(12):
        model = windows(5, 3, seed)
        domains, cnf = propagate(model), to_cnf(model, "hall")
        with Solver(name="cadical195", bootstrap_with=cnf.formula) as solver:
            assert solver.solve() == (domains is not None)
            for x in model.variables if domains else ():
                possible = [v for v in x.domain if solver.solve([cnf.equals(x, v)])]
                assert domains[x].hull == (possible[0], possible[-1])
                narrowed += domains[x] != x.domain
    assert narrowed > 10


def test_width_costs_nothing():
    big = 10**40
    regions = [[(0, 1), (0, big)], [(0, 1)], [(big, big)]]
    assert bound_consistent(regions) == [[(0, 1), (2, big - 1)], [(0, 1)], [(big, big)]]


def test_no_solution_of_a_general_model_is_lost():
    for seed in range(400):
        model = support.random_model(seed)
        solutions, domains = support.brute_force(model), propagate(model)
        for variable, column in zip(model.variables, zip(*solutions)):
            assert all(value in domains[variable] for value in column), seed


def test_orderings_sums_and_sunflowers_reach_one_fixpoint():
    model = Model()
    x, y, z = (model.variable(name, range(10**9)) for name in "xyz")
    model.before(x, y), model.linear({y: 3}, "<=", 7), model.all_different(x, y, z, 1)
    assert [str(domain) for domain in propagate(model).values()] == ["0", "2", "3..999999999"]
    model.before(y, z), model.before(z, x)
    assert propagate(model) is None
