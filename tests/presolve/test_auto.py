import os
from itertools import combinations
from random import Random

import pytest
from pysat.solvers import Solver

from encode import Model, check, count, explain, read, solve, to_cnf
from encode.engines.sat import SECOND
from encode.engines.task import Instance
from encode.families import disguised, ordered, pathological, staged, windows
from encode.flatten import flatten
from encode.presolve import steps
from encode.settings import Settings
from encode.solve.incumbent import Incumbent
from encode.solve.turns import Report, task_for
from tests.support import PATIENCE, best_objective, brute_force, data, random_model, sample


def triangle(last="1..3"):
    model = Model()
    model.all_different(model.variable(n, d) for n, d in zip("abc", ["1..3", "1..3", last]))
    return model


def test_verdicts_are_those_of_brute_force():
    for seed in range(1500):
        model = random_model(seed, side=seed % 2)
        assert (solve(model).status == "satisfiable") == bool(brute_force(model)), seed


def test_colourings_are_those_of_brute_force():
    random = Random(0)
    for _ in range(200):
        model, colours = Model(), random.sample(range(-9, 9), random.randint(2, 4))
        vertices = [model.variable(f"v{k}", colours) for k in range(random.randint(4, 8))]
        for edge in combinations(vertices, 2):
            if random.random() < 0.5:
                model.all_different(edge)
        solutions = brute_force(model)
        assert (solve(model, solver="glucose4").status == "satisfiable") == bool(solutions)
        with Solver(bootstrap_with=to_cnf(model, break_symmetry=True).formula) as solver:
            assert solver.solve() == bool(solutions)
        model.minimize("max")
        assert solve(model).objective == best_objective(model, solutions)


def test_tight_models_with_orderings_agree_with_a_plain_encoding():
    random, seen = Random(1), set()
    for seed in range(250):
        model = ordered(4, 9, 4, random.randint(5, 16), seed)
        for variable in random.sample(model.variables, seed % 4):
            variable.domain = variable.domain.without(random.sample(range(1, 10), 4))
        if seed % 5 == 0:
            model.before("w1", "x1")
        result = solve(model, solver="minisat22")
        assert result.status == solve(model, encoding="hall").status, seed
        assert result.status == solve(model).status, seed
        seen.add((result.status, "core_squeezed_out" in result.stats))
    assert len(seen) == 4


@pytest.mark.parametrize("solver", ["glucose4", "cbc"])
class TestWhereFixingACliqueWouldBeWrong:
    def test_it_is_fixed_where_it_is_right(self, solver):
        assert solve(triangle(), solver=solver).values == {"a": 1, "b": 2, "c": 3}

    def test_counting(self, solver):
        assert count(triangle(), solver=solver).count == 6

    def test_a_window(self, solver):
        assert solve(triangle("1..2"), solver=solver)["c"] < 3

    def test_a_constant(self, solver):
        model = triangle()
        model.all_different("a", 1)
        assert solve(model, solver=solver).status == "satisfiable"

    def test_an_ordering(self, solver):
        model = triangle()
        model.before("c", "a")
        assert solve(model, solver=solver).status == "satisfiable"

    def test_a_linear_constraint(self, solver):
        model = triangle()
        model.linear({"a": 1, "b": 1}, ">=", 5)
        assert solve(model, solver=solver)["c"] == 1

    def test_a_table(self, solver):
        model = triangle()
        model.table(["a", "b"], [(3, 1), (2, 1)])
        assert solve(model, solver=solver)["b"] == 1

    def test_a_weighted_objective(self, solver):
        model = triangle()
        model.minimize({"c": 1})
        assert solve(model, solver=solver).objective == 1

    def test_the_maximum_of_some_variables(self, solver):
        model = triangle()
        model.minimize("max", ["b", "c"])
        assert solve(model, solver=solver).objective == 2

    def test_an_objective_that_wants_high_values(self, solver):
        model = Model()
        model.all_different(model.variable(name, "1..5") for name in "abc")
        model.maximize("min")
        assert solve(model, solver=solver).objective == 3


@pytest.mark.parametrize(("break_symmetry", "expected"), [(False, 6), (True, 1)])
def test_a_file_keeps_every_solution_unless_asked(break_symmetry, expected):
    cnf = to_cnf(triangle(), break_symmetry=break_symmetry)
    with Solver(bootstrap_with=cnf.formula) as solver:
        assert len({tuple(cnf.decode(m).values()) for m in solver.enum_models()}) == expected


def test_wide_domains_with_orderings_are_those_of_brute_force():
    random = Random(2)
    for _ in range(300):
        model = Model()
        for name in "abc":
            low = random.choice([0, 1, 9, 10, 11])
            model.variable(name, f"{low}..{low + random.choice([0, 1, 10])}")
        model.all_different(random.sample("abc", 2))
        for _ in range(2):
            model.before(*random.sample("abc", 2))
        solutions = brute_force(model)
        assert (solve(model, solver="glucose4").status == "satisfiable") == bool(solutions)
        model.minimize("max")
        assert solve(model).objective == best_objective(model, solutions)


def test_the_families_in_disguise():
    assert solve(disguised(pathological(40), 1)).status == "unsatisfiable"
    assert solve(disguised(staged(20, 0), 2)).status == "unsatisfiable"
    assert solve(disguised(staged(20, 1), 3)).status == "satisfiable"
    for seed in range(10):
        model = disguised(windows(6, 3, seed), seed)
        assert solve(model).status == solve(model, encoding="hall").status


def test_many_petals_crowd_a_small_core():
    model = Model()
    core = [model.variable(f"c{k}", range(7 * 16)) for k in range(8)]
    for petal in range(7):
        window = range(16 * petal, 16 * petal + 16)
        model.all_different(core, (model.variable(f"p{petal}_{k}", window) for k in range(15)))
    model.before("c0", "c1")
    # Each of the seven windows has one value left for the eight of the core.
    result = solve(model, time_limit=PATIENCE)
    assert (result.status, result.stats["solver"]) == ("unsatisfiable", "native")


def test_an_overlap_is_counted_whatever_the_order_of_its_values():
    model, renamed = pathological(30), Random(0).sample(range(1000), 120)
    for variable in model.variables:
        variable.domain = variable.domain.of([renamed[value] for value in variable.domain])
    assert solve(model, time_limit=PATIENCE).status == "unsatisfiable"
    result = explain(model, time_limit=PATIENCE)
    assert result.explanation["kind"] == "hall" and check(model, result)


def test_tight_overlaps_with_holes_agree_with_a_plain_encoding():
    random, verdicts = Random(3), []
    for _ in range(300):
        model = Model()
        core = [model.variable(f"c{k}", random.sample(range(6), 5)) for k in range(4)]
        for petal in range(random.randint(2, 3)):
            own = random.sample(range(6), 3)
            model.all_different(
                core, (model.variable(f"p{petal}{k}", own) for k in range(random.randint(1, 2)))
            )
        verdicts.append(solve(model, encoding="direct").status)
        assert solve(model, solver="glucose4").status == explain(model).status == verdicts[-1]
    assert 30 < verdicts.count("satisfiable") < 270


def test_stats_say_what_was_chosen():
    assert solve(pathological(3)).stats["solver"] == "native"
    assert solve(triangle(), solver="g4").stats["clique_fixed"] == 3


def test_counting_is_added_only_once_the_search_proves_hard():
    assert solve(staged(5, 9), solver="cadical195").stats["overlaps_counted"] == 0
    model = staged(8, 9)
    del model.constraints[2:]
    model.variable("one", [1])  # a third term hides that these are orderings
    model.minimize("max")
    for variable in model.variables:
        if variable.name[0] == "x":
            model.linear({variable: 2, "z1": -2, "one": 1}, "<=", -3)
        elif variable.name[0] == "z":
            model.linear({variable: 2, "z1": -2, "one": 1}, ">=", 0)
    result = solve(model, solver="cadical195", time_limit=PATIENCE)  # alone, so nothing races it
    # Every x is below every z, so all 32 variables differ.
    assert (result.status, result.objective) == ("optimal", 32)
    assert result.stats["overlaps_counted"] == 1


def aimed_at_presolve(seed):
    """A tight overlap, with what the native steps reason about and what could mislead them."""
    random, model = Random(seed), Model()
    inner, outer = random.randint(2, 4), random.randint(2, 4)
    d, same = inner + outer + random.choice([0, 0, 1, 1, 2]), random.random() < 0.5

    def block(name, size):
        for k in range(size):
            window = range(random.choice([1, 1, 1, 2, 3]), d + 1 - random.choice([0, 0, 0, 1]))
            holed = [v for v in window if random.random() < 0.9] or [d]
            yield model.variable(f"{name}{k}", range(1, d + 1) if same else holed)

    core, free = list(block("c", inner)), list(block("m", random.randint(0, 2)))
    petals = [list(block(name, outer)) for name in "xyz"[: random.randint(2, 3)]]
    for petal in petals:
        model.all_different(core, petal)
    pool = [x for petal in petals for x in petal] + random.choice([[], free, core + free])
    random.shuffle(pool)
    for _ in range(random.randint(0, len(pool))):
        first, second = sorted(random.sample(range(len(pool)), 2))
        model.add(pool[first] + random.choice([1, 1, 1, 1, 0, 2]) <= pool[second])
    for _ in range(random.choice([0, 0, 1, 12])):
        model.all_different(random.sample(model.variables, 2))
    if random.random() < 0.3:
        terms = {x: random.choice([1, 1, 1, -1, 2]) for x in core + random.sample(petals[0], 2)}
        total = sum(map(int.__mul__, terms.values(), random.sample(range(1, d + 1), len(terms))))
        model.linear(terms, random.choice(["<=", "==", ">="]), total)
    if goal := random.choice([None, None, "max", "max", "min", {x: x.index % 3 - 1 for x in core}]):
        (model.maximize if goal == "min" else model.minimize)(goal)
    return model


def test_auto_agrees_with_direct_on_models_aimed_at_its_presolve():
    seen = set()
    for seed in range(int(os.environ.get("AIMED_FROM", 0)), sample(300, "AIMED")):
        model = aimed_at_presolve(seed)
        plain = solve(model, encoding="direct", solver="minisat22")
        result = solve(model, workers=1)
        assert (result.status, result.objective) == (plain.status, plain.objective), seed
        counting = Incumbent(model, model.goal(), "auto")
        for message in SECOND.run(task_for(Instance(flatten(model), Settings(), {}))):
            counting.take(Report("counting", message, trusted=True))
        if counting.finished or counting.best:
            found = counting.result()
            assert (found.status, found.objective) == (plain.status, plain.objective), seed
        seen.add((result.status, result.stats["solver"]))
    assert len(seen) == 6


@pytest.mark.parametrize(("total", "status"), [(819, "unsatisfiable"), (820, "satisfiable")])
def test_a_sum_knows_that_its_terms_differ(total, status):
    model = Model()
    terms = [model.variable(f"x{k}", range(1, 1001)) for k in range(40)]
    model.all_different(terms)
    model.add(sum(terms) == total)  # 1 + … + 40 = 820
    plan = steps.plan(steps.propagated(flatten(model)), False)
    assert plan is None if total < 820 else {d.hull for d in plan.problem.domains} == {(1, 40)}
    assert total == 820 or solve(model).status == status


@pytest.mark.parametrize("name", ["ctt09-p22", "ctt13-p17", "ctt19-p22", "Udine1-p19"])
def test_a_clique_across_scopes_is_found_although_domains_differ(name):
    result = solve(read(data(f"schedules/{name}.json")), workers=1)
    assert (result.status, result.stats["solver"]) == ("unsatisfiable", "native")
