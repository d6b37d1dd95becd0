"""The weighted Hall condition: the search for weights, and the checker, against brute force."""

import json
from itertools import combinations
from random import Random

import pytest

from encode import Model, check, explain, solve
from encode.engines.weighted_hall import search
from encode.engines.weighted_hall.independent_sets import HeaviestSets
from encode.engines.weighted_hall.search import refutations
from encode.explain.checker import rooms
from encode.explain.weighing import weighted
from encode.flatten import flatten
from encode.graphs import from_cliques
from tests.support import (
    best_objective,
    brute_force,
    brute_force_bounds,
    case,
    data,
    random_model,
    random_regions,
    run_json,
    sample,
    sunflower_model,
)

SAMPLE = sample(300, "WEIGHTS")


def found(model, most_cost=None):
    return list(filter(None, refutations(flatten(model), most_cost)))


def certificate(model, refutation):
    return weighted(model.names(), refutation.weights)


def tight_model(seed):
    """Few values with holes, and scopes that overlap anyhow."""
    random, model = Random(seed), Model()
    d, n = random.randint(2, 4), random.randint(4, 8)
    for k in range(n):
        model.variable(f"x{k}", random.sample(range(d + 1), random.randint(2, d)))
    for _ in range(random.randint(2, 2 * n)):
        constants = random.choices(range(d), k=random.random() < 0.1)
        model.all_different(random.sample(model.variables, random.randint(2, d)), constants)
    return model


def cycle(n, values):
    model = Model()
    x = [model.variable(f"v{k}", values) for k in range(n)]
    for k in range(n):
        model.all_different(x[k - 1], x[k])
    return model


@pytest.mark.parametrize("half", [0, 1])
def test_weights_refute_exactly_the_sunflowers_with_no_solution(tmp_path, half):
    refuted = 0
    for seed in range(half, SAMPLE, 2):
        regions = random_regions(Random(seed), 2 + seed % 3)
        model = sunflower_model(regions)
        weights = found(model)
        assert bool(weights) == (brute_force_bounds(regions) is None), seed
        assert all(check(model, {"explanation": certificate(model, each)}) for each in weights)
        refuted += bool(weights)
    assert refuted > SAMPLE // 50


@pytest.mark.parametrize("half", [0, 1])
def test_weights_refute_no_model_that_has_a_solution(tmp_path, half):
    refuted = 0
    for seed in range(half, SAMPLE, 2):
        model = tight_model(seed) if seed % 8 else random_model(seed)
        for each in found(model):
            assert not brute_force(model), seed
            assert check(model, {"explanation": certificate(model, each)}), seed
            refuted += 1
    assert refuted > SAMPLE // 20


def test_no_bound_passes_the_optimum_even_in_small_stages(tmp_path, monkeypatch):
    monkeypatch.setattr(search, "_FIRST_STAGE", 3)
    reached = 0
    for seed in range(SAMPLE // 2):
        model, sign = tight_model(seed), 1 - 2 * (seed % 2)
        over = model.variables[seed % 3 :]
        model.minimize("max", over) if sign > 0 else model.maximize("min", over)
        best = best_objective(model, brute_force(model))
        least = model.goal().least_cost([x.domain for x in model.variables])
        for each in found(model, least):
            assert best is None or (each.bound is not None and each.bound <= sign * best), seed
            reached += best is not None and each.bound == sign * best
    assert reached > SAMPLE // 20


def test_both_exact_searches_find_the_heaviest_set():
    for seed in range(150):
        random, model = Random(seed), Model()
        n, density = random.randint(1, 10), random.random()
        edges = {pair for pair in combinations(range(n), 2) if random.random() < density}
        weights = {k: random.randint(1, 9) for k in range(n)}
        subsets = (own for size in range(n + 1) for own in combinations(range(n), size))
        free = (own for own in subsets if edges.isdisjoint(combinations(own, 2)))
        expected = max(sum(map(weights.get, own)) for own in free)
        x = [model.variable(str(k), [0]) for k in range(n)]
        for first, second in edges:
            model.all_different(x[first], x[second])
        assert list(rooms(model, {str(k): w for k, w in weights.items()})) == [expected], seed
        own = HeaviestSets(from_cliques(n, edges), weights, [])
        with pytest.raises(StopIteration) as end:
            next(own.heaviest((1 << n) - 1))
        assert own.weight(end.value.value) == expected, seed


def test_the_weights_of_the_counterexample_to_the_paper():
    model = case("hall-condition-gap")
    fixed = next(x.name for x in model.variables if x.domain.size == 1)
    ones = dict.fromkeys(model.names(), 1)
    assert check(model, {"explanation": {"kind": "weighted", "weights": ones | {fixed: 2}}})
    assert not check(model, {"explanation": {"kind": "weighted", "weights": ones}})


def test_an_odd_cycle_is_explained_in_its_own_names():
    result = explain(cycle(5, "1..2"))
    assert result.explanation["weights"] == {f"v{k}": 1 for k in range(5)}
    assert "1 for v0, v1, v2, v3, v4" in result.reason and "2 × 2 = 4" in result.reason


@pytest.mark.parametrize(
    "weights", [{"v0": -1}, {"v0": 1.5}, {"v0": True}, {7: 1}, {"w": 1}, {}, []]
)
def test_malformed_weights_are_rejected(weights):
    assert not check(cycle(5, "1..2"), {"explanation": {"kind": "weighted", "weights": weights}})


def test_forged_weights_and_bounds_are_rejected():
    for n in (5, 7, 9, 11):
        model = cycle(n, "1..9")
        model.minimize("max")
        answer = json.loads(json.dumps(solve(model).as_json()))
        count, verdict = answer["optimality"], check(model, answer)
        assert (count["kind"], verdict.evidence, verdict.verified_bound) == (
            "weighted",
            "count",
            None,
        )
        for name in count["weights"]:
            for weight in (0, 3):
                forged = count | {"weights": count["weights"] | {name: weight}}
                assert not check(model, answer | {"optimality": forged})
        worse = {"values": answer["values"] | {"v0": 4}, "objective": 4}
        short = worse | {"status": "satisfiable", "bound": 3, "bound_certificate": count}
        assert check(model, short).verified_bound == 3
        for claim in ({"bound": 4}, {"bound": 4, "bound_certificate": count | {"bound": 4}}):
            assert not check(model, short | claim)
        assert not check(model, answer | worse | {"bound": 4, "optimality": count | {"bound": 4}})


def test_a_search_that_outlasts_the_limit_verifies_nothing():
    random, model = Random(0), Model()
    x = [model.variable(f"v{k}", range(3)) for k in range(600)]
    for pair in combinations(x, 2):
        if random.random() < 0.02:
            model.all_different(pair)
    count = {"kind": "weighted", "weights": dict.fromkeys(model.names(), 1)}
    verdict = check(model, {"explanation": count}, time_limit=0.2)
    assert verdict.accepted is None and "could not be verified" in verdict.message


def test_the_command_gives_the_bound_that_it_verified(tmp_path):
    path = data("col/myciel3.col")  # its fractional chromatic number is 29/10
    answer = run_json("solve", path, "--fewest")
    weights = {str(k): 3 if k <= 5 else 2 if k <= 10 else 4 for k in range(1, 12)}
    count = {"kind": "weighted", "weights": weights, "bound": 3}
    answer |= {"status": "satisfiable", "bound": 3, "bound_certificate": count}
    (tmp_path / "a.json").write_text(json.dumps(answer))
    verdict = run_json("check", path, tmp_path / "a.json")
    assert (verdict["evidence"], verdict["verified_bound"]) == ("count", 3)
