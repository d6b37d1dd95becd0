from random import Random

import cpmpy as cp
import pytest

from encode import InputError, solve_cpmpy
from encode.model.constraints import COMPARISONS

pytestmark = pytest.mark.filterwarnings("ignore::encode.ModelWarning")


def random_model(seed):
    random = Random(seed)
    xs = [
        cp.intvar(low, low + random.randint(1, 3), name=f"x{k}")
        for k, low in enumerate(random.choices(range(-2, 2), k=4))
    ]
    flag = cp.boolvar(name="flag")

    def term():
        x, y = random.sample(xs, 2)
        return random.choice([x, x, -x, x + 1, x - y, 2 * x - 3 * y, x + ~flag, cp.sum(xs), x * -2])

    model = cp.Model(
        cp.AllDifferent(xs[:3]), cp.AllDifferent([*xs[2:], random.choice([1, term()])])
    )
    model += COMPARISONS[random.choice(list(COMPARISONS))](term(), random.choice([term(), 1]))
    model += cp.InDomain(random.choice([*xs, term()]), random.sample(range(-3, 5), 5))
    model += random.choice([flag, ~flag, flag >= 0])
    return model, [*xs, flag], random.choice([term() + 4, cp.max(xs), cp.min([xs[0], term()])])


def test_the_solution_sets_are_those_of_or_tools():
    solvable = 0
    for seed in range(150):
        model, variables, _ = random_model(seed)
        expected = set()
        model.solveAll(
            solver="ortools",
            display=lambda found=expected, vs=variables: found.add(
                tuple(int(v.value()) for v in vs)
            ),
        )
        ours = solve_cpmpy(model, all_solutions=True).solutions
        assert sorted(tuple(s[v.name] for v in variables) for s in ours) == sorted(expected), seed
        solvable += bool(expected)
    assert 50 < solvable < 150


def test_optima_agree_and_values_are_left_in_the_variables():
    for seed in range(60):
        model, variables, goal = random_model(seed)
        (model.minimize if seed % 2 else model.maximize)(goal)
        expected = model.objective_value() if model.solve(solver="ortools") else None
        for variable in variables:
            variable._value = 99
        assert solve_cpmpy(model).objective == expected, seed
        if expected is None:
            assert all(variable.value() is None for variable in variables)
        else:
            assert goal.value() == expected and all(c.value() for c in model.constraints)


@pytest.mark.parametrize(
    ("make", "name"),
    [
        (lambda x: cp.Circuit(x), "Circuit"),
        (lambda x: cp.AllDifferentExcept0(x), "AllDifferentExcept0"),
        (lambda x: x[0] * x[1] == 2, "mul"),
        (lambda x: (x[0] == 1) | (x[1] == 1), "or"),
        (lambda x: abs(x[0] - x[1]) == 1, "abs"),
    ],
)
def test_anything_else_is_refused_by_name(make, name):
    with pytest.raises(InputError, match=f"unsupported.*{name}"):
        solve_cpmpy(cp.Model(make(cp.intvar(0, 2, shape=3))))
