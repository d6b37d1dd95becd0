"""CPMpy's globals over operands that may be undefined. `UNDEFINED=1000` lengthens the sample."""

from itertools import product
from random import Random

import cpmpy as cp
import pytest
from cpmpy.expressions.utils import argval

from encode import SolverError, solve_cpmpy
from encode.frontends.cpmpy import translation
from tests.support import sample

pytestmark = pytest.mark.filterwarnings("ignore")
SEEDS = range(sample(50, "UNDEFINED"))

CONSTRAINTS = [
    lambda a, b, c: cp.AllDifferent(a, b, c),
    lambda a, b, c: cp.AllDifferentExcept0(a, b, c),
    lambda a, b, c: cp.AllDifferentExceptN([a, b], [1, 2]),
    lambda a, b, c: cp.AllEqual(a, b),
    lambda a, b, c: cp.AllEqualExceptN([a, b, c], 0),
    lambda a, b, c: cp.Table([a, b], [[0, 1], [1, 1], [2, 0], [0, 0]]),
    lambda a, b, c: cp.NegativeTable([a, b], [[0, 1], [1, 1]]),
    lambda a, b, c: cp.ShortTable([a, b], [[0, "*"], ["*", 1]]),
    lambda a, b, c: cp.InDomain(a, [0, 2]),
    lambda a, b, c: cp.Increasing(a, b, c),
    lambda a, b, c: cp.DecreasingStrict(a, b),
    lambda a, b, c: cp.LexLessEq([a, b], [c, a]),
    lambda a, b, c: cp.Precedence([a, b, c], [0, 1]),
    lambda a, b, c: cp.GlobalCardinalityCount([a, b], [1], [c]),
    lambda a, b, c: cp.NoOverlap([a, b], [1, 2]),
    lambda a, b, c: cp.Cumulative([a, b, c], [1, 2, 1], demand=[1, 2, 1], capacity=2),
    lambda a, b, c: cp.Inverse([a, b], [c, b]),
    lambda a, b, c: cp.Circuit(a, b, c),
    lambda a, b, c: cp.IfThenElse(a > 0, b == 1, c != 1),
    lambda a, b, c: cp.Xor([a == 0, b < c]),
    lambda a, b, c: a + b <= c,
    lambda a, b, c: a != b,
]
FUNCTIONS = [
    lambda a, b: cp.Element([1, 0, 2], a),
    lambda a, b: cp.Element([b, 1], a),
    lambda a, b: cp.cpm_array([[0, 1], [2, 0]])[a, b],
    lambda a, b: a // b,
    lambda a, b: a % b,
    lambda a, b: cp.Count([a, b], 1),
    lambda a, b: cp.Among([a, b], [0, 2]),
    lambda a, b: cp.NValue([a, b]),
    lambda a, b: cp.NValueExcept([a, b], 0),
    lambda a, b: cp.max(a, b),
    lambda a, b: abs(a - b),
]


def random_model(seed):
    random = Random(seed)
    xs = [cp.intvar(low, low + 3, name=f"x{k}") for k, low in enumerate([-1, 0, -1])]

    def operand(depth):
        if not depth or random.random() < 0.35:
            return random.choice(xs)
        make = random.choice(FUNCTIONS + FUNCTIONS[:5])
        return make(operand(depth - 1), operand(depth - 1))

    def constraint():
        return random.choice(CONSTRAINTS)(*(operand(random.choice([1, 1, 2])) for _ in "abc"))

    first, second, test = constraint(), constraint(), xs[0] > 0
    joined = [first, first, ~first, first | second, test.implies(first), first == test]
    return cp.Model(random.choice(joined), cp.sum(xs) >= -2), xs


def by_value(model, xs):
    """The assignments under which CPMpy's own evaluation makes every constraint true."""
    found = set()
    for point in product(*(range(x.lb, x.ub + 1) for x in xs)):
        for x, value in zip(xs, point):
            x._value = value
        if all(map(argval, model.constraints)):
            found.add(point)
    return found


def by_or_tools(model, xs):
    """None where it rejects CPMpy's translation, as it does for some divisors."""
    found = set()
    try:
        model.solveAll(solver="ortools", display=lambda: found.add(tuple(x.value() for x in xs)))
    except Exception as error:
        assert "model invalid" in str(error)
        return None
    return found


def test_the_solutions_are_those_of_or_tools_and_of_the_constraints_own_values():
    solvable = compared = 0
    for seed in [364, *SEEDS]:
        model, xs = random_model(seed)
        listed = solve_cpmpy(model, all_solutions=True).solutions
        ours = sorted(tuple(each[x.name] for x in xs) for each in listed)
        theirs = by_or_tools(model, xs)
        assert ours == sorted(by_value(model, xs)), seed
        assert theirs is None or ours == sorted(theirs), seed
        solvable, compared = solvable + bool(ours), compared + (theirs is not None)
    print(f"{compared} models were compared with OR-Tools")
    assert solvable > len(SEEDS) / 2 and compared > 0.95 * len(SEEDS)


def outside_its_list():
    i, y = cp.intvar(0, 3, name="i"), cp.intvar(1, 1, name="y")
    return cp.Model(cp.AllDifferentExcept0(cp.Element([1, 1], i), y))


def test_an_index_outside_its_list_under_a_decomposed_global():
    assert solve_cpmpy(outside_its_list()).status == "unsatisfiable"


def test_a_wrong_translation_is_caught_by_the_users_own_constraint(monkeypatch):
    monkeypatch.setattr(translation, "_PARTIAL", frozenset())
    with pytest.raises(SolverError, match="broken: alldifferent_except_0"):
        solve_cpmpy(outside_its_list())
