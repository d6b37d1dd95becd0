from itertools import product
from random import Random

import numpy as np
import pytest

from encode.cnf.counters import count, sum_equals
from encode.cnf.formula import FALSE, TRUE, Formula
from encode.settings import COUNTERS
from tests.support import UnitPropagation


def propagator(formula):
    clauses = [clause for batch in formula.clauses() for clause in batch]
    return UnitPropagation([*clauses, [TRUE]])


def between(row, low, high):
    return [int(row[low]), -int(row[high + 1])]


def bounds(row, true):
    return sum(int(lit) in true for lit in row) - 1, sum(-int(lit) not in true for lit in row) - 1


@pytest.mark.parametrize("counter", COUNTERS)
def test_a_counter_propagates_both_bounds_in_both_directions(counter):
    random = Random(0)
    for _ in range(150):
        formula, n = Formula(), random.randint(1, 14)
        inputs = [random.choice([int(v)] * 8 + [TRUE, FALSE]) for v in formula.fresh(n)]
        most = random.choice([n, random.randint(0, n)])
        (row,) = count(formula, np.array([inputs], np.int32), most, counter)
        propagate = propagator(formula)
        for _ in range(25):
            live = [literal for literal in inputs if abs(literal) != TRUE]
            given = [
                random.choice([v, -v]) for v in random.sample(live, random.randint(0, len(live)))
            ]
            ones = sum(literal in (*given, TRUE) for literal in inputs)
            free = [v for v in live if v not in given and -v not in given]
            low, high = sorted(random.choices(range(n + 1), k=2))
            true = propagate(given + between(row, low, high))
            least, greatest = max(low, ones), min(high, most, ones + len(free))
            if least > greatest:
                assert true is None
                continue
            assert bounds(row, true) == (least, greatest)
            assert all((-v in true) == (greatest == ones) for v in free)
            assert all((v in true) == (least == ones + len(free)) for v in free)


def test_a_sum_bounds_each_of_its_three_counts():
    formula = Formula()
    rows = [count(formula, formula.fresh(1, n), n, "totalizer") for n in (2, 3, 4)]
    sum_equals(formula, *rows)
    propagate = propagator(formula)
    ranges = [[(l, h) for l in range(n + 1) for h in range(l, n + 1)] for n in (2, 3, 4)]
    for given in product(*ranges):
        sums = [t for t in product(*(range(l, h + 1) for l, h in given)) if t[0] + t[1] == t[2]]
        true = propagate([lit for row, ends in zip(rows, given) for lit in between(row[0], *ends)])
        if sums:
            assert [bounds(row[0], true) for row in rows] == [(min(c), max(c)) for c in zip(*sums)]
        else:
            assert true is None
