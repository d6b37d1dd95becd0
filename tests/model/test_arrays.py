"""An array of expressions, under a solution, has the values that NumPy gives for that solution."""

import pickle
from itertools import product
from random import Random

import numpy as np
import pytest

from encode import InputError, Model, count, solutions, solve

W = np.array([[2, -1, 0], [1, 3, -2]])
SOURCES = """
x + y; 3 - x; x * y[0]; x * W; W * x - s; s + x; -x; abs(x - 2); x // 2; x % 3; x ** 2; 2 ** abs(x)
x == y; s < x; W >= x; x != [0, 1, 2]; (x > 0) & (y < 2); (x > 0) | (s == 1); ~(x == 1) ^ (W > 0)
x.sum(); x.sum(axis=0); x.sum(axis=-1, keepdims=True); x.sum(axis=(0, 1)); np.sum(x * W, 1); sum(x)
x.min(); x.max(axis=1); np.min(x, axis=0); x.max(initial=1); x.prod(axis=0); x[:0].sum(axis=0)
(x == 1).any(); (x >= 0).all(axis=1); np.any(x, axis=0); np.all(x); (x[:0] == 1).all()
x.T; x[::-1, 1:]; x[:, None, :] - x[None]; x.reshape(3, 2)[1]; x.ravel()[[0, 5]]; x[W > 0]
np.roll(x, 1, axis=1) != x; np.diff(x); np.concatenate([x, W]) >= 1; np.stack([y, y]).sum(axis=0)
~(np.pad(y, 1) == 0); np.diag(x) + 1; np.trace(x); x.cumsum(axis=1); np.tile(y, 2) <= 1
np.flip(x)
x @ y; W @ y; y @ W.T; x @ W.T; x.dot(y); np.dot(W, x.T); y @ y; np.outer(y, y)
np.add.outer(y, y)
np.where(x > 0, x, W); np.where(W > 0, s, y); np.maximum(x, 1); np.minimum(W, y); x.clip(0, 1)
np.count_nonzero(x, axis=1); np.isin(x, [0, 2]); (x == 1).astype(int) * 2; x.astype(bool)
np.sign(x)
np.logical_and(x, y); np.logical_not(x); np.lib.stride_tricks.sliding_window_view(y, 2).sum(axis=1)
y[s]; x[1, s]; x[:, s]; x[..., s]; x[s % 2]; x[s % 2, s]; x[None, s % 2, 1:]; y[y]; y[x]; y[s - 3]
x[[0, 1, 0], y]; x[y % 2, y]; x[:, y]; x[y[:, None] % 2, [s, 0]]; x[W[:, 0] > 1, s]; (x == 1)[0, s]
"""
EXPRESSIONS = [text.strip() for line in SOURCES.strip().splitlines() for text in line.split(";")]


def started():
    model = Model()
    x, y = model.array("x", (2, 3), range(-1, 3)), model.array("y", 3, range(3))
    return model, {"x": x, "y": y, "s": model.variable("s", range(3))}


@pytest.mark.parametrize("text", EXPRESSIONS)
def test_an_expression_agrees_with_numpy(text):
    (model, named), random = started(), Random(text)
    built = eval(text, globals() | named)
    shown = model.array("shown", np.shape(built) or 1, range(-40, 41))
    model.add(shown == built)
    for seed in range(3):
        fixed = model.copy()
        fixed.add(x == random.choice(list(x.domain)) for x in model.variables[:10])
        result = solve(fixed, workers=1, seed=seed)
        expected = eval(text, globals() | result[named])
        assert np.array_equal(result[built], expected)
        assert np.array_equal(result[shown].ravel(), np.ravel(expected))


MISTAKES = {
    "x / 2": "no fractions",
    "x.mean()": "no fractions",
    "x * 0.5": "must be an integer",
    "x == 'night'": "must be an integer",
    "x + y[:2]": "do not broadcast",
    "x.sum(axis=2)": "has no axis",
    "x @ x": "have no product",
    "x & y": "not a condition",
    "bool(x == 1)": "neither true nor false",
    "0 <= x <= 1": "neither true nor false",
    "1 in y": "neither true nor false",
    "np.unique(x)": "neither true nor false",
    "np.nonzero(x == y)": "neither true nor false",
    "x.argmax()": "neither true nor false",
    "np.array_equal(y, y[::-1])": "neither true nor false",
    "x[x > 0]": "cannot mask",
    "y[s:]": "constant ends",
    "np.sqrt(x)": "makes no expression",
    "model.minimize(x)": r"\.sum\(\)",
    "model.add(x)": "not a condition",
    "model.array('y', 4, range(2))": "declared twice",
    "model.array('z', (2, -1), range(2))": "cannot be negative",
    "model.array('z', 2.0, range(2))": "must be an integer",
}


@pytest.mark.parametrize("mistake", MISTAKES)
def test_a_mistake_is_told_what_to_write(mistake):
    model, named = started()
    with pytest.raises(InputError, match=MISTAKES[mistake]):
        eval(mistake, globals() | named | {"model": model})
    assert (len(model.variables), model.constraints) == (10, [])


def test_arrays_serve_wherever_lists_do():
    model = Model()
    x = model.array("x", (2, 2), range(4))
    model.all_different(x), model.lex(x[0], x[1]), model.add(x[0].among([0, 1, 3]))
    model.add((x[0, 0] == 0).implies(x[1] > 1), model.distinct(x) == 4)
    rows = [v for v in product(range(4), repeat=4) if len(set(v)) == 4 and v[:2] <= v[2:]]
    rows = [v for v in rows if 2 not in v[:2] and (v[0] or min(v[2:]) > 1)]
    assert sorted(tuple(each[x].ravel()) for each in solutions(model)) == rows
    assert count(model, over="x").count == len(rows) and x[1, 0] in x
    copy, own = pickle.loads(pickle.dumps((model, x)))
    copy.add(own[0] == [0, 1])
    assert str(own[1]) == "[x[1,0], x[1,1]]" and count(copy).count == 2
