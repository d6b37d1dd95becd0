"""The one suite that every CNF encoding must pass."""

from random import Random

import pytest
from pysat.solvers import Solver

from encode import Model, ModelWarning, solve, solve_all, to_cnf
from encode.cnf import side
from encode.cnf.build import ENCODINGS
from encode.families import ordered, pathological, staged, windows
from encode.flatten import flatten
from encode.propagate.counts import propagate_decomposition
from encode.propagate.joint import bound_consistent
from encode.settings import AT_MOST_ONE, CNF_ENCODINGS, COUNTERS, LEVELS, SUMS, Settings
from tests import support
from tests.support import UnitPropagation, as_tuples, brute_force, random_model, sample

DECOMPOSITIONS = [
    {"encoding": "decomposition", "level": level, "counter": counter}
    for level in LEVELS
    for counter in COUNTERS
]
VARIANTS = [
    *DECOMPOSITIONS,
    {"encoding": "hall", "counter": "totalizer"},
    *({"encoding": name} for name in CNF_ENCODINGS if name != "decomposition"),
]


CHOICES = [
    *({"encoding": "direct", "sums": name} for name in SUMS[1:]),
    *({"encoding": "compact", "at_most_one": name} for name in AT_MOST_ONE[1:]),
]


def each(variants):
    ids = ["-".join(map(str, variant.values())) for variant in variants]
    return pytest.mark.parametrize("options", variants, ids=ids)


def bounds_after(cnf, model, true):
    kept = ([v for v in x.domain if -cnf.equals(x, v) not in true] for x in model.variables)
    return [(values[0], values[-1]) for values in kept]


@each(VARIANTS)
@pytest.mark.parametrize("name", support.EXPECTED)
def test_the_cases_have_their_published_solutions(options, name):
    count, ranges = support.EXPECTED[name]
    solutions = as_tuples(solve_all(support.case(name), **options))
    assert len(solutions) == count
    assert [f"{min(column)}..{max(column)}" for column in zip(*solutions)] == ranges


@each(VARIANTS + CHOICES)
def test_solutions_are_those_of_brute_force(options):
    for seed in range(1, sample(120), 2) if options in CHOICES else range(sample(100)):
        model = random_model(seed, side=seed % 2)
        assert as_tuples(solve_all(model, **options)) == brute_force(model), seed


@each(VARIANTS + CHOICES)
def test_optima_are_those_of_brute_force(options):
    for seed in range(200, 200 + sample(100)):
        model = random_model(seed, objective=True)
        best, result = support.best_objective(model, brute_force(model)), solve(model, **options)
        assert result.status == ("unsatisfiable" if best is None else "optimal"), seed
        assert result.objective == result.bound == best, seed


@each(VARIANTS)
def test_degenerate_models(options):
    model = Model()
    assert solve_all(model, **options).solutions == [{}]
    x = model.variable("x", [4, 5])
    model.all_different(), model.all_different(x), model.all_different(1, 2)
    assert solve_all(model, **options).count == 2
    with pytest.warns(ModelWarning, match="'x' is repeated"):
        model.all_different(x, x)
    assert solve(model, **options).status == "unsatisfiable"


@each(VARIANTS)
def test_groups_that_the_user_names(options):
    model = support.case("three-petals")
    model.group(*model.constraints[:2])
    assert solve(model, **options).status == "unsatisfiable"
    model = support.case("running-example")
    model.group(model.constraints[0]), model.group(model.all_different("x1"), model.constraints[1])
    assert as_tuples(solve_all(model, **options)) == brute_force(model)


@each(VARIANTS)
def test_size_follows_the_number_of_values_and_not_their_magnitude(options):
    def clauses(scale):
        model = Model()
        xs = [model.variable(f"x{k}", [scale * v for v in range(k % 2, 6)]) for k in range(5)]
        model.all_different(xs[:4]), model.all_different(xs[1:]), model.before(xs[0], xs[4])
        return to_cnf(model, **options).stats["clauses"]

    assert clauses(1) == clauses(10**15)


@each(VARIANTS)
def test_unit_propagation_against_the_exact_propagator(options):
    random, failures = Random(1), 0
    for _ in range(60):
        regions = support.random_regions(random, random.randint(2, 4))
        model = support.sunflower_model([[(1, 6)] * len(region) for region in regions])
        if random.random() < 0.5:
            model = support.sunflower_model(regions)
        cnf = to_cnf(model, **options)
        propagate = UnitPropagation(cnf.formula.clauses)
        for _ in range(6):
            held = [[shrunk(random, interval) for interval in region] for region in regions]
            bounds = zip(model.variables, (interval for region in held for interval in region))
            true = propagate(
                [lit for x, (l, h) in bounds for lit in (-cnf.at_most(x, l - 1), cnf.at_most(x, h))]
            )
            exact = bound_consistent(held)
            if exact is None:
                failures += 1
                assert true is None or options["encoding"] != "decomposition", held
            else:
                supported = [interval for region in exact for interval in region]
                for variable, ends in zip(model.variables, supported):
                    assert all(-cnf.equals(variable, end) not in true for end in ends), held
    assert failures > 40


def shrunk(random, interval):
    low, high = interval
    return (
        tuple(sorted(random.choices(range(low, high + 1), k=2)))
        if random.random() < 0.15
        else interval
    )


@each(DECOMPOSITIONS)
def test_unit_propagation_is_bounds_reasoning_on_the_decomposition(options):
    random = Random(2)
    for _ in range(60):
        model = support.sunflower_model(support.random_regions(random, 2))
        native, cnf = propagate_decomposition(model, options["level"]), to_cnf(model, **options)
        true = UnitPropagation(cnf.formula.clauses)()
        assert (true is None) == (native is None)
        if native:
            assert bounds_after(cnf, model, true) == [domain.hull for domain in native.values()]


def refuted_by_unit_propagation(cnf):
    # MiniSat does nothing but unit propagation as it takes clauses.
    with Solver(name="minisat22") as solver:
        return not all(solver.add_clause(c, no_return=False) for c in cnf.formula.clauses)


@each(DECOMPOSITIONS)
@pytest.mark.parametrize(
    "n", [*range(1, 7), *(pytest.param(n, marks=support.slow) for n in (7, 8))]
)
def test_unit_propagation_refutes_pathological(options, n):
    assert refuted_by_unit_propagation(to_cnf(pathological(n), **options))


@pytest.mark.parametrize("encoding", ["direct", "hall"])
@pytest.mark.parametrize("n", range(2, 9))
def test_without_the_overlap_it_does_not(encoding, n):
    assert not refuted_by_unit_propagation(to_cnf(pathological(n), encoding))


def test_compact_refutes_pathological_50_within_its_size():
    cnf = to_cnf(pathological(50), "compact")
    assert cnf.stats["clauses"] <= 1_400_000
    assert refuted_by_unit_propagation(cnf)


def test_compact_refutes_whatever_the_exact_test_does_at_the_root():
    random, refuted = Random(3), 0
    for _ in range(400):
        regions = support.random_regions(random, random.randint(2, 4))
        cnf = to_cnf(support.sunflower_model(regions), "compact")
        expected = support.brute_force_bounds(regions) is None
        assert (UnitPropagation(cnf.formula.clauses)() is None) == expected, regions
        refuted += expected
    assert refuted > 50


def test_compact_keeps_counting_during_search():
    result = solve(staged(10, 0), encoding="compact")
    assert result.status == "unsatisfiable"
    assert result.stats["conflicts"] < 5000


@each([variant for variant in DECOMPOSITIONS if variant["level"] >= 10])
def test_the_prunings_that_the_paper_derives_on_its_running_example(options):
    cnf = to_cnf(support.case("running-example"), **options)
    true = UnitPropagation(cnf.formula.clauses)()
    removed = {"x5": (1, 2, 3), "x1": (1, 2), "x7": (2, 3)}
    assert all(-cnf.equals(x, value) in true for x, values in removed.items() for value in values)


@pytest.mark.parametrize("name", ENCODINGS)
@pytest.mark.parametrize("model", [pathological(6), ordered(5, 16, 10, 20), windows(8, 3)])
def test_the_estimate_is_near_the_size(name, model):
    problem = flatten(model)
    estimate = side.estimate(problem) + ENCODINGS[name].estimate(problem, Settings(name))
    assert 0.5 < estimate / to_cnf(model, name).stats["clauses"] < 5
