"""The exact test with capacities, in the propagator, the explanations and `compact`."""

from collections import Counter
from itertools import product
from random import Random

from encode import Model, check, explain, propagate, solve, solve_all, to_cnf
from encode.overlap.value_limits import ValueLimits
from encode.propagate.exact import negative_cycle
from tests import support
from tests.support import sample

VALUES = range(1, 5)


def random_sunflower(random):
    """Intervals for the core and two or three petals, and each scope's limit on each value."""

    def region(most):
        return [tuple(sorted(random.choices(VALUES, k=2))) for _ in range(random.randint(0, most))]

    petals = [region(3) for _ in range(random.randint(2, 3))]
    limits = [{v: random.choice([0, 1, 1, 1, 2, 2, 3]) for v in VALUES} for _ in petals]
    return [[*region(2), (1, 4)], *petals], limits


def fits(core, petal, limit):
    rows = product(*(range(low, high + 1) for low, high in petal))
    return any(all(n <= limit[v] for v, n in Counter(core + row).items()) for row in rows)


def solvable(regions, limits):
    cores = product(*(range(low, high + 1) for low, high in regions[0]))
    return any(all(fits(core, *scope) for scope in zip(regions[1:], limits)) for core in cores)


def as_model(regions, limits):
    model = Model()
    core, *petals = (
        [model.variable(f"r{r}_{k}", range(low, high + 1)) for k, (low, high) in enumerate(region)]
        for r, region in enumerate(regions)
    )
    for petal, limit in zip(petals, limits):
        model.capacity(core + petal, limit)
    return model


def test_the_test_is_that_of_brute_force():
    random, only_together = Random(0), 0
    for _ in range(sample(8000, "SUNFLOWERS")):
        regions, limits = random_sunflower(random)
        expected = solvable(regions, limits)
        rooms = [ValueLimits(9, list(limit.items())) for limit in limits]
        assert (not negative_cycle(regions, rooms)) == expected, (regions, limits)
        alone = (
            solvable([regions[0], petal], [limit]) for petal, limit in zip(regions[1:], limits)
        )
        only_together += not expected and all(alone)
    assert only_together > 20


def test_bounds_explanations_and_unit_propagation():
    random, kinds = Random(1), Counter()
    for _ in range(500):
        regions, limits = random_sunflower(random)
        if not all(solvable([regions[0], p], [limit]) for p, limit in zip(regions[1:], limits)):
            continue
        model = as_model(regions, limits)
        solutions, domains, result = support.brute_force(model), propagate(model), explain(model)
        bounds = [(min(column), max(column)) for column in zip(*solutions)]
        assert [domain.hull for domain in (domains or {}).values()] == bounds
        units = support.UnitPropagation(to_cnf(model, "compact").formula.clauses)()
        assert (units is None) == (not solutions) and check(model, result)
        assert support.as_tuples(solve_all(model, encoding="compact")) == solutions
        kinds[result.explanation and result.explanation["kind"]] += 1
    assert kinds.keys() == {None, "crowded"}


def test_a_large_overlap_of_capacities_needs_no_search():
    model = Model()
    x, y, z = (
        [model.variable(f"{p}{k}", range(low, high + 1)) for k in range(count)]
        for p, count, low, high in (("x", 12, 1, 11), ("y", 24, 1, 23), ("z", 11, 12, 23))
    )
    model.capacity(x + y, 2), model.capacity(y + z, 2)
    assert solve(model).stats["solver"] == "native"
    result = solve(model, encoding="compact")
    assert (result.status, result.stats["conflicts"]) == ("unsatisfiable", 0)


def test_weights_are_counted_and_a_forged_count_is_rejected():
    model = Model()
    x, y, z = (model.variable(name, values) for name, values in zip("xyz", ["1 3", "1 3", "1..4"]))
    model.capacity({x: 40, y: 25, z: 70}, {1: 45, 2: 100, 3: 19}, label="seats")
    result = explain(model)
    assert "seats" in result.reason and "by counting" in check(model, result).message
    roomier = Model()
    roomier.capacity(
        {roomier.variable(v.name, v.domain): w for v, w in ((x, 40), (y, 25), (z, 70))},
        {1: 45, 3: 25},
    )
    assert not check(roomier, result)
    for count in range(-1, 100):
        result.explanation["allows"][0]["count"] = count
        assert not check(roomier, result)
