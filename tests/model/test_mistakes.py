"""Python lets a user say one thing and mean another. Each is read rightly, or is refused."""

import copy
import json
from itertools import product
from random import Random
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from encode import IncrementalSolver, InputError, Model, check, count, explain, solve, to_cnf
from encode.model.saving import dumps

pytestmark = pytest.mark.filterwarnings("ignore::encode.ModelWarning")


def started():
    model = Model()
    return model, [model.variable(name, range(4)) for name in ("ab", "cd", "ef")]


def calls(xs):
    """For each public method, arguments that are right."""
    a, b, c = xs
    return {
        "variable": {"name": "new", "values": [1, 2, 3]},
        "array": {"name": "new", "shape": [2, 3], "values": [1, 2, 3]},
        "add": {"*": [a < b, b != c], "label": "rule", "when": a == 1, "weight": 2},
        "all_different": {"*": xs, "label": "rule", "except_": [0, 1]},
        "capacity": {"members": {a: 3, b: 2, c: 1}, "limit": {1: 4, 2: 3}, "label": "rule"},
        "sequence": {"members": xs, "values": [1, 2], "length": 2, "least": 1, "most": 1},
        "before": {"first": a, "second": b},
        "linear": {"terms": {a: 2, b: -1}, "op": "<=", "bound": 3},
        "table": {"scope": [a, b], "rows": [(0, 1), (2, 3)], "label": "rule"},
        "regular": {"scope": xs, "start": 0, "transitions": [(0, 1, 0)], "accepting": [0]},
        "lex": {"first": [a, b], "second": [c, 1], "strictly": True},
        "no_overlap": {"starts": xs, "durations": [1, 2, 1], "present": [a > 0, b > 0, c > 0]},
        "cumulative": {"starts": xs, "durations": [1, 2, 1], "demands": [2, 1, 1], "limit": 2},
        "circuit": {"successors": xs},
        "inverse": {"first": xs, "second": [b, c, a]},
        "distinct": {"members": xs},
        "maximum": {"*": xs},
        "minimum": {"*": xs},
        "element": {"items": [5, 3, b], "index": a},
        "where": {"condition": a < b, "then": c, "otherwise": 2},
        "minimize": {"goal": {a: 2, b: -1}},
        "maximize": {"goal": "max", "over": xs},
        "then_minimize": {"goal": a + b},
        "then_maximize": {"goal": "max", "over": xs},
        "group": {"*": None},
        "violations": {"values": {"ab": 1, "cd": 2, "ef": 9}},
        "save": {"path": None},
    }


def disguises(right, random):
    """The same argument in other types. Each must mean the same, if it is taken at all."""
    if isinstance(right, dict):
        yield pd.Series({getattr(key, "name", key): value for key, value in right.items()})
    elif isinstance(right, list):
        cells = np.empty(len(right), object)
        cells[:] = right
        yield from (cells, pd.Series(cells), iter(right), dict(enumerate(right)), tuple(right))
        yield {f"key {random.random()}": each for each in right}
        yield pd.Series(cells, [f"row {k}" for k in range(len(right))])
    elif type(right) is int:
        yield from (np.int64(right), float(right), np.array(right), np.array([right]))


def nonsense(right, random):
    """Where one of these has a meaning, `MEANINGFUL` says so."""
    other = Model().variable("ab", range(4))
    things = {"none": None, "float": random.random(), "text": "no such", "bytes": b"ab"}
    things |= {"dict": {"k": [1]}, "series": pd.Series([0.5, None]), "array": np.ones((2, 2)) / 2}
    things |= {"frame": pd.DataFrame({0: [0.5]}), "generator": (x for x in [None])}
    things |= {"variable": other, "expression": other + 1 < 3, "list": [other]}
    yield from things.items()
    for name, thing in things.items() if isinstance(right, list) else ():
        yield f"last {name}", [*right[:-1], thing]


MEANINGFUL = {
    *product(["label"], ["none", "float", "text"]),
    *product(["when", "weight", "present"], ["none"]),
    *[("name", "text"), ("except_", "none"), ("over", "none"), ("path", "text")],
}


def outcome(name, key, make):
    """The model and the answer, after a call with one argument replaced."""
    model, xs = started()
    arguments = calls(xs)[name]
    arguments[key] = make(arguments[key])
    try:
        answer = getattr(model, name)(
            *[arguments.pop("*")] if "*" in arguments else [], **arguments
        )
    except InputError:
        assert dumps(model) == dumps(started()[0]), (name, key)
        return None
    return json.loads(dumps(model)), str(answer) if name in REPORTING else None


REPORTING = "distinct", "maximum", "minimum", "element", "where", "violations"


def test_every_public_method_is_tried():
    assert {name for name in vars(Model) if name[0] != "_"} == set(calls(started()[1]))


@pytest.mark.parametrize("name", calls(started()[1]))
def test_a_wrong_type_is_read_rightly_or_refused(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for key, right in calls(started()[1])[name].items():
        expected = outcome(name, key, lambda own: own)
        for k, _ in enumerate(disguises(right, Random(0))):
            got = outcome(name, key, lambda own, k=k: list(disguises(own, Random(k)))[k])
            assert got in (None, expected) or (key, k) == ("values", 3), (key, k)
        for kind, _ in nonsense(right, Random(0)):
            got = outcome(name, key, lambda own, kind=kind: dict(nonsense(own, Random(1)))[kind])
            faulted = name == "violations" and got and got[1] != "[]"
            assert got is None or faulted or (key, kind) in MEANINGFUL, (key, kind)


def test_a_series_of_weights_binds():
    model, _ = started()
    model.capacity(pd.Series({"ab": 30, "cd": 25, "ef": 20}), 40)
    assert count(model).count == 24


ALLOWED = {1, 2}
SLIPS = [
    "sum(x in (1, 2) for x in xs)",
    "sum(x not in [1, 2] for x in xs)",
    "sum(x in {1, 2} for x in xs)",
    "sum(x in ALLOWED for x in xs)",
    "sum(x + 1 in range(3) for x in xs)",
    "sum(1 for x in xs if x == 1)",
    "1 if xs[0] != 1 else 0",
    "any(x == 1 for x in xs)",
    "xs.count(1) + [1, 2].count(xs[0])",
    "1 if (xs[0] == 1) == (xs[1] == 1) else 0",
    "1 if model.variable('flag', range(2)) else 0",
    "(np.array(xs) == 1).sum()",
    "(np.array(xs) == np.array(xs[::-1])).sum()",
    "(xs[0] != np.arange(3)).sum()",
    "(pd.Series(xs) == pd.Series(xs[::-1])).sum()",
    "sum(x == 1.0 for x in xs)",
    "sum(x == 'night' for x in xs)",
    "xs[0] / 2",
    "0.5 * xs[0]",
    "xs[0] <= None",
]


@pytest.mark.parametrize("slip", SLIPS)
def test_a_condition_is_no_truth_value(slip):
    model, xs = started()
    with pytest.raises(InputError):
        eval(slip, globals() | {"model": model, "xs": xs})


def test_variables_are_still_found_in_lists_and_sets():
    def found(x, y, z):  # outside an assert, which pytest rewrites
        row, own = [3, y, 0, x], SimpleNamespace(row=[7, x])
        listed = x in row, z in row, x in [y, 3, x], x in own.row, row.index(x), row.count(y)
        return *listed, x in {y, x}, x in {"k": 1}, row == [3, y, 0, x], [x] == [y], x == "ab" or 5

    assert found(*started()[1]) == (True, False, True, True, 3, 1, True, False, True, False, 5)


def test_only_the_members_of_a_core_are_in_it():
    model, (a, b, c) = started()
    model.all_different(a, b, c)
    core = IncrementalSolver(model).solve(wishes := [a == 1, c == 3, b == 1]).core
    assert [wish in core for wish in [*wishes, b == 1, b == 2]] == [True, False, True, True, False]


@pytest.mark.parametrize("copied", [copy.copy, copy.deepcopy, Model.copy])
def test_a_copy_is_apart(copied):
    model, xs = started()
    model.all_different(xs)
    other = copied(model)
    other.add(other["ab"] == 0), other.variable("more", "1..2")
    assert (count(model).count, count(other).count) == (24, 12)


def test_a_constraint_that_was_added_is_no_condition():
    model, xs = started()
    for use in (model.add, (xs[0] == 1).implies, (xs[0] == 1).__or__, model.all_different):
        with pytest.raises(InputError, match="already added"):
            use(model.all_different(xs))


@pytest.mark.parametrize("stated", ["sum", "all_different"])
def test_seeds_give_different_solutions(stated):
    model = Model()
    xs = [model.variable(name, range(50)) for name in "abc"]
    model.add(sum(xs) == 60) if stated == "sum" else model.all_different(xs)
    found = [[*solve(model, seed=seed, workers=1).values.values()] for seed in [*range(8), 7]]
    assert len(set(map(tuple, found))) > 5 and found[-1] == found[-2]


@pytest.mark.parametrize("call", [solve, count, explain, to_cnf, IncrementalSolver])
def test_what_is_no_model_is_refused(call):
    with pytest.raises(InputError, match="expected a Model"):
        call("model.json")


def test_wrong_options_are_refused():
    model, _ = started()
    for options in ({"progress": True}, {"solver": 3}, {"hint": [1]}, {"encoding": np.ones(2)}):
        with pytest.raises(InputError):
            solve(model, **options)
    for wrong in (lambda: count(model, workers=2), lambda: check(model, "answer.json")):
        with pytest.raises(InputError):
            wrong()
