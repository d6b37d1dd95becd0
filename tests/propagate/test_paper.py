"""The paper's own notions and figures."""

from itertools import combinations
from random import Random

import pytest

from encode import Model
from encode.families import pathological
from encode.propagate.counts import propagate_decomposition
from encode.propagate.hall_sets import apply_rules, classify
from encode.propagate.search import PROPAGATORS, backtrack, narrow
from encode.settings import LEVELS
from tests import support
from tests.support import brute_force, case


def test_the_sets_of_the_running_example():
    model = case("running-example")
    assert classify(model, ["x2", "x3", "x4", "x6"]) == "hall"
    assert classify(model, ["x2", "x3", "x6"]) == "almost hall"
    assert classify(model, ["x5"]) == "loose"
    assert classify(pathological(2), pathological(2).names()) == "violated"


def test_the_rules_reach_the_fixpoint_that_the_paper_prints():
    domains = apply_rules(case("running-example"))
    assert [str(d) for d in domains.values()] == ["4", "2", "1 3", "1 3", "5", "2", "4"]


def test_only_rule_3a_removes_the_papers_value():
    model = case("beyond-decomposition")
    assert 2 in apply_rules(model, ["2a", "2b", "2c", "2d"])["x2"]
    assert all(2 in propagate_decomposition(model, level)["x2"] for level in LEVELS)
    assert 2 not in apply_rules(model)["x2"] and 2 not in narrow(model, "joint")["x2"]


@pytest.mark.parametrize("name", ["hall-condition-gap", "hall-condition-gap-holes"])
def test_the_hall_condition_is_not_sufficient(name):
    model = case(name)
    sets = (chosen for size in range(1, 7) for chosen in combinations(model.names(), size))
    assert all(classify(model, chosen) != "violated" for chosen in sets)
    assert not brute_force(model)


def test_the_rules_are_sound_and_each_level_detects_every_failure():
    random = Random(0)
    for _ in range(150):
        model = support.sunflower_model(support.random_regions(random, 2))
        solutions = brute_force(model)
        levels = [propagate_decomposition(model, level) for level in LEVELS]
        assert all((domains is None) == (not solutions) for domains in levels)
        for domains in [apply_rules(model), *levels] if solutions else ():
            assert all(v in d for row in solutions for v, d in zip(row, domains.values()))


def test_the_baselines_on_one_constraint():
    random = Random(1)
    for _ in range(500):
        model, holes = Model(), random.random() < 0.5
        for number in range(random.randint(1, 5)):
            values = random.sample(range(6), random.randint(1, 3))
            model.variable(f"v{number}", values if holes else range(min(values), max(values) + 1))
        model.all_different(model.variables)
        columns = [set(column) for column in zip(*brute_force(model))]
        assert [set(d) for d in (narrow(model, "dc") or {}).values()] == columns
        if not holes:
            hulls = [d.hull for d in (narrow(model, "bc") or {}).values()]
            assert hulls == [(min(column), max(column)) for column in columns]


def test_backtracks_on_pathological():
    assert backtrack(pathological(4), "dc")[2:] == (840, 839)
    assert backtrack(pathological(4), "joint")[2:] == (1, 0)
    assert backtrack(pathological(4), "dc", budget=839).status == "unsatisfiable"
    assert backtrack(pathological(4), "dc", budget=838).status == "unknown"


@pytest.mark.parametrize("propagator", PROPAGATORS)
def test_search_finds_the_first_solution_in_its_order(propagator):
    for seed in range(150):
        model = support.random_model(seed)
        result = backtrack(model, propagator, model.variables[::-1])
        first = min(brute_force(model), key=lambda row: row[::-1], default=())
        assert tuple(result.values.values()) == first
        assert result.status == ("satisfiable" if first else "unsatisfiable")
