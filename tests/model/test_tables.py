"""Where a part of an expression becomes a table, and what takes its place where it does not."""

import operator
from itertools import combinations, product

import pytest

from encode import Model, count, solve, to_cnf
from encode.flatten import flatten
from encode.model import Table

COMPARISONS = [getattr(operator, name) for name in ("lt", "le", "gt", "ge", "eq", "ne")]


def spaced(step):
    """With a step of 1, they have too many combinations for a table."""
    model = Model()
    x, y = model.variable("x", range(-4, 99, step)), model.variable("y", range(0, 200, 2))
    model.add(x < 9, y < 9)
    return model, x, y


@pytest.mark.parametrize("compare", COMPARISONS)
@pytest.mark.parametrize("step", [1, 3])
def test_a_distance_compared_with_a_constant_keeps_its_solutions(compare, step):
    for bound, nested in product([-1, 0, 3], [False, True]):
        model, x, y = spaced(step)
        test = compare(abs(x - y), bound)
        model.add(test ^ (model.variable("z", [1]) == 1) if nested else test)
        pairs = product(range(-4, 9, step), range(0, 9, 2))
        assert count(model).count == sum(compare(abs(a - b), bound) != nested for a, b in pairs)
        if bound > 0:
            assert bool(flatten(model).every(Table)) == (step > 1)


def test_wide_quantities_are_never_listed_in_pairs():
    model = Model()
    x, y, z = (model.variable(name, range(200)) for name in "xyz")
    model.add(x * y == 143, abs(y - z) + x == 20, model.where(x < 12, z, 0) > 5)
    assert not flatten(model).every(Table)
    triples = ((a, 143 // a, c) for a in (1, 11, 13, 143) for c in range(200))
    assert count(model).count == sum(abs(b - c) + a == 20 and a < 12 < c + 7 for a, b, c in triples)


def test_functions_of_one_variable_are_shared_by_the_pairs_and_counted():
    model = Model()
    exams = [model.variable(f"exam{k}", range(48)) for k in range(17)]
    model.add(a // 3 != b // 3 for a, b in combinations(exams, 2))
    assert len(flatten(model).every(Table)) == len(exams)
    result = solve(model)
    assert (result.status, result.stats["solver"]) == ("unsatisfiable", "native")


def test_a_table_that_excludes_little_is_not_refused_for_the_rows_that_it_allows():
    model = Model()
    queens = [model.variable(f"queen{k}", range(40)) for k in range(10)]
    model.add(abs(queens[i] - queens[j]) != j - i for i, j in combinations(range(10), 2))
    assert to_cnf(model, size_limit=20_000).stats["clauses"] < 20_000
