"""Each search runs for a fixed number of rounds, so nothing here depends on the clock."""

import operator
from itertools import chain, combinations, islice
from random import Random

import pytest

from encode import Model, read
from encode.engines.local import is_list_colouring, variable_ejection
from encode.engines.local.value_annealing import schedule
from encode.engines.local.vertex_tabu import evolution
from encode.engines.task import Best
from encode.flatten import flatten
from encode.presolve import steps
from tests.model.test_expressions import Trees
from tests.support import best_objective, brute_force, data, random_model

pytestmark = pytest.mark.filterwarnings("ignore::encode.ModelWarning")


def found(model, rounds, engine=1):
    """What the ejecting search (0) or the other (1) gives; None if it does not apply."""
    facts = steps.propagated(flatten(model))
    if facts.failed:
        return None
    other = evolution if is_list_colouring(facts.problem) else schedule
    search = other if engine else variable_ejection
    given = islice(search.solutions(facts.problem, 0, Best), rounds)
    if (first := next(given, "nothing")) == "nothing":
        return None
    given = filter(None, chain([first], given))
    solutions = list(given if model.objective else islice(given, 1))
    assert all(map(facts.original.holds, solutions))
    return [tuple(each[: len(model.variables)]) for each in solutions]


def with_differences(seed):
    random, model = Random(seed), Model()
    x = [
        model.variable(f"v{k}", random.sample(range(-2, 5), random.randint(3, 6))) for k in range(5)
    ]
    for _ in range(2):
        model.all_different(v + random.choice([0, 0, 1, -2]) for v in random.sample(x, 3))
    for compare in random.choices([operator.le, operator.le, operator.eq], k=2):
        first, second = random.sample(x, 2)
        model.add(compare(first + random.randint(0, 2), second))
    if seed % 3:
        model.minimize("max") if seed % 3 == 1 else model.maximize("min", x[:3])
    return model


def with_expressions(seed):
    trees = Trees(seed)
    trees.model.add(trees.condition(2)[0])
    if seed % 2:
        trees.model.capacity(trees.model.variables, 2)
    return trees.model


@pytest.mark.parametrize(
    ("generate", "engine"),
    [
        (lambda seed: random_model(seed, objective=seed % 2), 1),
        (with_expressions, 1),
        (with_differences, 1),
        (with_differences, 0),
    ],
)
def test_only_solutions_are_given_and_nearly_always_the_best(generate, engine):
    reached = []
    for seed in range(300 if generate is not with_differences else 70):
        model = generate(seed)
        if (own := found(model, 20 if engine else 8, engine)) is not None:
            solutions = brute_force(model)
            assert solutions.issuperset(own), seed
            if solutions and model.objective:
                reached.append(best_objective(model, own) == best_objective(model, solutions))
            elif solutions:
                reached.append(bool(own))
    assert len(reached) > 30 and sum(reached) >= 0.9 * len(reached)


def test_small_graphs_get_their_fewest_colours():
    random = Random(0)
    for _ in range(20):
        model = Model()
        vertices = [model.variable(f"v{k}", [-2, 0, 5, 6, 9]) for k in range(7)]
        for edge in random.sample(list(combinations(vertices, 2)), 12):
            model.all_different(edge)
        model.minimize("max")
        assert max(found(model, 12)[-1]) == best_objective(model, brute_force(model))


def test_a_magic_square_and_queens():
    square, n = Model(), 8
    cells = [square.variable(f"c{k}", range(1, n * n + 1)) for k in range(n * n)]
    square.all_different(cells)
    lines = [cells[:: n + 1], cells[n - 1 : -1 : n - 1]]
    for line in lines + [cells[k::n] for k in range(n)] + [cells[k * n :][:n] for k in range(n)]:
        square.add(sum(line) == 260)
    queens = Model()
    q = [queens.variable(f"q{i}", range(200)) for i in range(200)]
    for slope in (0, 1, -1):
        queens.all_different(q[i] + slope * i for i in range(200))
    for model in (square, queens):
        (solution,) = found(model, 3000)
        assert not model.broken(solution)


def test_a_hard_graph_gets_its_published_colours():
    model = read(data("col-hard/DSJC125.5.col.xz"), periods=17)
    assert found(model, 150)


def test_a_full_school_week_with_double_lessons():
    assert found(read(data("schedules/fet-FGPS.json")), 1000, engine=0)
