from random import Random

import numpy as np
import pytest

from encode import InputError, Model
from encode.model import Domain


def test_a_domain_behaves_as_a_set():
    random = Random(0)
    for _ in range(300):
        a, b = ({random.randint(-8, 8) for _ in range(random.randint(0, 12))} for _ in range(2))
        low, high = random.randint(-9, 9), random.randint(-9, 9)
        domain = Domain.of(a)
        assert list(domain) == sorted(a) and Domain.of(str(domain)) == domain
        assert [v for v in range(-9, 10) if v in domain] == sorted(a)
        assert set(domain.without(b)) == a - b and set(domain & Domain.of(b)) == a & b
        assert set(domain.clip(low, high)) == {v for v in a if low <= v <= high}
        assert Domain.union([domain, Domain.of(b)]) == Domain.of(a | b)


def test_a_huge_range_is_never_listed():
    domain = Model().variable("x", range(10**30)).domain.without([5])
    assert domain.size == 10**30 - 1 and 10**20 in domain and 5 not in domain


def test_each_constraint_checks_an_assignment():
    model = Model()
    x, y = (model.variable(name, np.arange(5)) for name in "xy")
    model.all_different([x, y], 4), model.before(x, "y"), model.linear({x: 2, y: -1}, ">=", -1)
    model.table([x], [(0,), (1,), (3,)])
    assert model.violations({"x": 1, "y": 3}) == []
    assert model.violations({"x": 3, "y": 4}) == ["broken: x, y, 4 all differ"]
    assert model.violations({"x": 1, "y": 0}) == ["broken: x is before y"]
    assert model.violations({"x": 0, "y": 2}) == ["broken: 2*x - y >= -1"]
    assert model.violations({"x": 2, "y": 3}) == ["broken: (x) is one of 3 allowed rows"]
    assert model.violations({"x": 9, "z": 1}) == [
        "no variable is named 'z'",
        "x = 9 is outside 0..4",
        "y has no value",
    ]
    assert model.violations({"x": True, "y": 3.0})[1] == "y = 3.0 is not an integer"


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda m: m.variable("xray", [1]), "declared twice"),
        (lambda m: m.variable("", [1]), "non-empty"),
        (lambda m: m.variable("y", range(3, 3)), "has no values"),
        (lambda m: m.variable("y", [1.0]), "must be an integer"),
        (lambda m: m.variable("y", "5..1"), "runs backwards"),
        (lambda m: m.variable("y", range(0, 10**12, 2)), "at most 10,000,000"),
        (lambda m: m.all_different("xrey"), "did you mean 'xray'"),
        (lambda m: m.all_different(Model().variable("xray", [1])), "another model"),
        (lambda m: m.linear({"xray": 1}, "=", 1), "unknown comparison"),
        (lambda m: m.minimize("sum"), "unknown objective"),
        (lambda m: m.table(["xray"], [(1, 2)]), "needs 1 values"),
        (lambda m: m.group("xray"), "`all_different` returned"),
    ],
)
def test_mistakes_are_named(mistake, message):
    model = Model()
    model.variable("xray", [1, 2])
    with pytest.raises(InputError, match=message):
        mistake(model)


def test_a_group_must_be_a_sunflower():
    model = Model()
    a, b, c = (model.variable(name, [1, 2, 3]) for name in "abc")
    with pytest.raises(InputError, match="not a sunflower"):
        model.group(*(model.all_different(pair) for pair in ((a, b), (b, c), (a, c))))
