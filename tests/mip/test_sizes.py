"""How few columns and coefficients some common expressions take."""

import pulp

from encode import Model, to_mip


def test_a_cost_that_is_looked_up_needs_no_columns():
    model = Model()
    model.all_different(x := [model.variable(f"x{k}", range(9)) for k in range(9)])
    model.minimize(
        sum(model.element([(7 * k * v + v**2) % 23 for v in range(9)], x[k]) for k in range(9))
    )
    assert to_mip(model).stats["variables"] <= 9 * 9 + 1


def test_a_row_names_the_one_value_that_a_condition_bars_and_not_all_the_others():
    model = Model()
    x, y = (model.variable(name, range(9)) for name in "xy")
    model.add((x != k) | (y != (k * k) % 9) for k in range(9))
    lengths = [len(row["coefficients"]) for row in to_mip(model).problem.toDict()["constraints"]]
    assert lengths.count(2) == 9 and lengths.count(9) == 2


def test_wide_integers_that_differ_get_a_few_columns_and_their_values_can_still_be_read():
    model = Model()
    model.all_different(x := [model.variable(name, "0..100000") for name in "abcd"])
    model.minimize(dict(zip(x, [4, 3, 2, 1])))
    own = to_mip(model)
    assert own.stats["variables"] <= 1 + 4 + 3 * 6
    own.problem.solve(pulp.HiGHS(msg=False))
    assert [own.equals(x[2], value).value() for value in (1, 2, 3)] == [0, 1, 0]
    assert own.decode() == dict(zip("abcd", range(4)))
