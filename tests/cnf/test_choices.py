"""The encodings of sums and of at most one: their solutions, and what each docstring claims."""

from itertools import product
from random import Random

import pytest

import encode
from encode import (
    IncrementalSolver,
    InputError,
    Model,
    TooLargeError,
    read,
    solve,
    solve_all,
    to_cnf,
)
from encode.model.constraints import COMPARISONS
from encode.settings import AT_MOST_ONE, CNF_ENCODINGS, SUMS
from tests.support import UnitPropagation, as_tuples


def summed(domains, weights, op, bound, **keywords):
    model = Model()
    xs = [model.variable(f"x{k}", values) for k, values in enumerate(domains)]
    model.linear(dict(zip(xs, weights)), op, bound, label="it", **keywords)
    rows = product(*domains)
    return model, {r for r in rows if COMPARISONS[op](sum(map(int.__mul__, weights, r)), bound)}


def used(cnf):
    return next(row.encoding for row in cnf.parts if row.label == "it")


@pytest.mark.parametrize("name", [*SUMS, *AT_MOST_ONE[1:]])
def test_a_sum_has_the_solutions_of_brute_force(name):
    option, applied = "sums" if name in SUMS else "at_most_one", 0
    for random in map(Random, range(70)):
        kinds = [[0, 1]] if option != "sums" else [[0, 1], [0, 1], range(-1, 3), [0, 2, 7]]
        domains = random.choices(kinds, k=random.randint(2, 5 if option == "sums" else 7))
        sizes = [2] if option != "sums" else random.choice([[1], [1, 2, 3], [4, 9, 1000]])
        weights = [random.choice([1, 1, -1]) * random.choice(sizes) for _ in domains]
        bound = sum(w * random.choice(list(d)) for w, d in zip(weights, domains))
        model, expected = summed(domains, weights, random.choice(list(COMPARISONS)), bound)
        options = {
            option: name,
            "encoding": "direct",
            "integers": random.choice(["auto", "numeric"]),
        }
        assert as_tuples(solve_all(model, **options)) == expected
        applied += name in ("auto", used(to_cnf(model, **options)))
    assert applied >= 10


def misses(name, domains, weights, bound, op="<="):
    """Over all bounds on the terms: the conflicts and the prunings that propagation misses."""
    model, solutions = summed(domains, weights, op, bound, encoding=name)
    cnf = to_cnf(model, "direct")
    assert used(cnf) == name
    propagate, xs, missed = UnitPropagation(cnf.formula.clauses), model.variables, set()
    for box in product(*([(l, u) for l in d for u in d if l <= u] for d in domains)):
        true = propagate(
            [y for x, (l, u) in zip(xs, box) for y in (-cnf.at_most(x, l - 1), cnf.at_most(x, u))]
        )
        left = [row for row in solutions if all(l <= v <= u for v, (l, u) in zip(row, box))]
        assert true is not None or not left
        if not left and true is not None:
            missed.add("conflict" if any(l < u for l, u in box) else "fixed conflict")
        for x, own in zip(xs, zip(*left)):
            if not {-cnf.at_most(x, min(own) - 1), cnf.at_most(x, max(own))} <= true:
                missed.add("pruning")
    return missed


FLAGS = [[0, 1]] * 6
COUNTS = [(FLAGS, [1, 1, -1, 1, 1, 1], bound) for bound in (0, 1, 2, 3)]
WEIGHTED = [(FLAGS, [3, 5, -2, 7, 4, 6], bound) for bound in (4, 11, 15)]
INTEGERS = [([range(3), [0, 2, 3], range(3), [0, 1]], [2, 1, -3, 4], bound) for bound in (1, 4)]


@pytest.mark.parametrize(
    ("name", "cases", "weaknesses"),
    [
        ("totalizer", COUNTS + WEIGHTED + INTEGERS, set()),
        ("sequential", COUNTS + WEIGHTED + INTEGERS, set()),
        ("bdd", COUNTS + WEIGHTED + INTEGERS, set()),
        ("network", COUNTS, set()),
        ("network", WEIGHTED + INTEGERS, {"pruning"}),
        ("mixed-radix", WEIGHTED, {"pruning"}),
        ("adders", COUNTS + WEIGHTED, {"pruning", "conflict"}),
    ],
)
def test_the_strength_of_a_sum_and_a_witness_of_each_weakness(name, cases, weaknesses):
    assert set().union(*(misses(name, *case) for case in cases)) == weaknesses


@pytest.mark.parametrize("name", AT_MOST_ONE[1:])
def test_at_most_one_is_domain_consistent(name):
    for n, op in [(3, "<="), (4, "=="), (5, "<="), (7, "<=")]:
        assert not misses(name, [[0, 1]] * n, [1] * n, 1, op)


@pytest.mark.parametrize(
    ("name", "clauses"),
    {"pairwise": 60 * 59 / 2, "ladder": 4 * 60, "commander": 3.5 * 60, "bitwise": 60 * 6}.items(),
)
def test_at_most_one_has_its_stated_size(name, clauses):
    model = Model()
    model.add(model.array("b", 60, [0, 1]).sum() <= 1)
    assert to_cnf(model, at_most_one=name).parts[0].clauses == pytest.approx(clauses, rel=0.05)


@pytest.mark.parametrize("name", [*CNF_ENCODINGS[1:], *AT_MOST_ONE[1:]])
@pytest.mark.parametrize("default", ["auto", "hall"])
def test_one_all_different_has_its_own_encoding(name, default, tmp_path):
    model = Model()
    x = model.array("x", 5, range(4))
    model.all_different(x[:4], label="it", encoding=name)
    model.all_different(x[2], x[3], x[4] + 1)
    model.save(tmp_path / "model.json")
    model = read(tmp_path / "model.json")
    assert used(to_cnf(model, default)) == name
    rows = product(range(4), repeat=5)
    expected = {v for v in rows if len({*v[:4]}) == 4 and len({v[2], v[3], v[4] + 1}) == 3}
    assert as_tuples(solve_all(model, encoding=default)) == expected
    assert tuple(solve(model, solver="highs").values.values()) in expected


@pytest.mark.parametrize("keywords", [{}, {"when": "x[0]"}, {"weight": 2}])
def test_a_constraint_keeps_its_encoding_whatever_the_options_say(keywords):
    model = Model()
    x = model.array("x", 9, [0, 1])
    model.add(x[1:].sum() <= 3, label="it", encoding="bdd", **keywords)
    model.add(x[:7] @ range(1, 8) >= 20, label="other")
    model.maximize(x.sum())
    parts = {row.label: row.encoding for row in encode.to_wcnf(model, sums="adders").parts}
    assert (parts["it"], parts["other"]) == ("bdd", "adders")
    best = {"when": 8, "weight": 7, "": 0}["".join(keywords)] or None
    assert (
        solve(model, sums="adders").objective == IncrementalSolver(model).solve().objective == best
    )


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        ("model.all_different(x, encoding='bdd')", "it is for a sum"),
        ("model.all_different(x, encoding='compact', weight=1)", "no except_, when or weight"),
        ("model.add(x.sum() <= 2, encoding='hall')", "it is for an all_different"),
        ("model.add(x.sum() <= 2, encoding='ladder')", "only for at most one"),
        ("model.table(x[:1], [(0,)], encoding='pairwise')", "only for at most one"),
        ("model.add(x @ [1, 50, 7, 3] <= 55, encoding='network')", "it only counts"),
        ("model.add(x.sum() <= 2, encoding='totaliser')", "choose from"),
    ],
)
def test_a_choice_that_cannot_hold_a_constraint_is_refused(call, cause):
    x = (model := Model()).array("x", 4, [0, 1])
    with pytest.raises(InputError, match=cause):
        eval(call, {"model": model, "x": x})
    assert not model.constraints + model.soft


@pytest.mark.parametrize("name", ["totalizer", "sequential", "bdd"])
def test_a_choice_past_the_size_limit_is_refused(name):
    model, weights = Model(), Random(0).choices(range(10**6), k=40)
    model.add(model.array("x", 40, [0, 1]) @ weights <= sum(weights) // 2)
    with pytest.raises(TooLargeError, match=f"a sum of 40 terms as {name}"):
        to_cnf(model, sums=name, size_limit=30_000)
    assert to_cnf(model, size_limit=30_000).parts[0].weakness
