"""Where a part of an expression becomes a table, and what takes its place where it does not."""

import operator
from itertools import combinations, product

import pytest

from encode import Model, count, solve, solve_all, to_cnf
from encode.flatten import flatten
from encode.model import Table
from tests.support import as_tuples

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


@pytest.mark.parametrize("values", [(0, 1), (0, 3), (-2, 0), (1, 2), (-1, 1)])
def test_a_product_of_factors_that_are_zero_or_one_other_value_needs_no_table(values):
    def cost(a, b, c, x):
        return 5 * a * b - 2 * b * c * (x == 2) + (x > 1) * (-3 * a)

    model, domains = Model(), [values, (0, 1), (0, 1), range(4)]
    own = [model.variable(name, domain) for name, domain in zip("abcx", domains)]
    costs = [cost(*point) for point in product(*domains)]
    for total in set(costs):
        (fixed := model.copy()).add(cost(*own) == total)
        assert count(fixed).count == costs.count(total)
    for sense, best in ((model.minimize, min), (model.maximize, max)):
        sense(cost(*own))
        assert solve(model).objective == solve(model, solver="cbc").objective == best(costs)
    assert bool(flatten(model).every(Table)) == (0 not in values)


@pytest.mark.parametrize("f", [lambda x, y: abs(x - y), lambda x, y: x * y, operator.floordiv])
@pytest.mark.parametrize("compare", COMPARISONS)
def test_many_tests_of_one_function_share_a_variable(f, compare):
    def passed(x, y):
        return sum(k * compare(f(x, y), k) for k in range(1, 9))

    model = Model()
    x, y = model.variable("x", range(-2, 9)), model.variable("y", range(-1, 4))
    model.add(passed(x, y) == model.variable("z", range(37)))
    assert 0 < len(flatten(model).every(Table)) <= 3
    points = product(x.domain, y.domain)
    expected = {(a, b, passed(a, b) if b or f is not operator.floordiv else 0) for a, b in points}
    assert as_tuples(solve_all(model)) == expected
