"""Expressions that are far deeper than Python can recurse."""

import pickle
import sys
from copy import deepcopy
from itertools import product
from random import Random

import pytest

from encode import InputError, Model, check, read, solve, solve_all
from encode.model import expressions
from tests.support import as_tuples


@pytest.fixture(autouse=True)
def little_recursion():
    frame, depth, before = sys._getframe(), 0, sys.getrecursionlimit()
    while frame:
        frame, depth = frame.f_back, depth + 1
    sys.setrecursionlimit(depth + 600)
    yield
    sys.setrecursionlimit(before)


def test_a_chain_is_built_solved_checked_saved_and_read_back(tmp_path):
    model, state = Model(), 0
    for day in range(1000):
        state = (3 * state + model.variable(f"d{day}", range(-1, 2))) % 7
    model.add(state == 2)
    result, expected = solve(model, workers=1), 0
    for value in result.values.values():
        expected = (3 * expected + value) % 7
    assert state.depth == 2000 and expected == 2 and str(state).endswith("...")
    model.save(tmp_path / "m.json")
    wrong = {"values": result.values | {"d999": (result["d999"] + 2) % 3 - 1}}
    for copy in (read(tmp_path / "m.json"), pickle.loads(pickle.dumps(model)), deepcopy(model)):
        assert check(copy, result) and not check(copy, wrong)


def test_a_stock_over_seventy_days():
    model, stock = Model(), 0
    for day in range(70):
        stock = model.maximum(stock + model.variable(f"d{day}", range(-1, 2)), 0)
    model.add(stock == 2)
    assert solve(model, workers=1).status == "satisfiable"


def test_long_chains_have_the_solutions_that_python_computes():
    """Conditions, and parts that may be undefined, lie across the cuts."""
    solvable = 0
    for seed in range(20):
        random, model = Random(seed), Model()
        xs = [model.variable(name, range(-1, 3)) for name in "abc"]
        steps = [
            (random.randrange(5), random.randrange(3), random.randint(1, 3)) for _ in range(70)
        ]
        divides_at = random.randrange(140)

        def chain(v, where, steps=steps, divides_at=divides_at):
            state = v[0]
            for at, (kind, k, c) in enumerate(steps):
                state = state // v[k] if at == divides_at else state
                if kind == 0 and at < divides_at:
                    state = where((state > c) ^ (v[k] == 1), state - 1, c)
                else:
                    state = abs(state - v[k]) % 5 if kind == 1 else (state * c + v[k]) % 5
            return state

        model.add(chain(xs, model.where) >= 2)
        expected = set()
        for v in product(range(-1, 3), repeat=3):
            try:
                expected |= {v} if chain(v, lambda p, a, b: a if p else b) >= 2 else set()
            except ZeroDivisionError:
                continue
        assert as_tuples(solve_all(model)) == expected, seed
        solvable += bool(expected)
    assert solvable > 10


def test_one_past_the_limit_is_refused():
    node = Model().variable("x", range(3))
    for _ in range(expressions.MOST_DEPTH):
        node = abs(node)
    with pytest.raises(InputError, match="nested more than 100,000 deep"):
        abs(node)
