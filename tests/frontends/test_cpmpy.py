from random import Random

import cpmpy as cp
import numpy as np
import pytest
from cpmpy.exceptions import NotSupportedError
from cpmpy.tools import explain

from encode import InputError, register_cpmpy, solve_cpmpy
from encode.flatten import flatten
from encode.frontends.cpmpy.translation import Translation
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


GLOBALS = [
    lambda x, b: cp.AllDifferent([x[0] + 1, x[1], -x[2]]),
    lambda x, b: cp.AllDifferentExcept0(x),
    lambda x, b: cp.AllEqual(x[:2]),
    lambda x, b: cp.Circuit(x),
    lambda x, b: cp.Inverse(x[:2], x[2:]),
    lambda x, b: cp.Table(x[:3], [[0, 1, 2], [1, 1, 3], [3, 0, 0], [2, 3, 1]]),
    lambda x, b: cp.NegativeTable(x[:3], [[0, 1, 2], [1, 1, 3]]),
    lambda x, b: cp.GlobalCardinalityCount(x[:3], [0, 1], [x[3], 1]),
    lambda x, b: cp.Cumulative(x[:3], [1, 2, 1], [x[0] + 1, x[1] + 2, x[2] + 1], [1, 2, 1], 2),
    lambda x, b: cp.NoOverlap(x[:2], [2, 1], [x[0] + 2, x[1] + 1]),
    lambda x, b: cp.Precedence(x, [0, 1]),
    lambda x, b: cp.Increasing(x[1:]),
    lambda x, b: cp.LexLess(x[:2], x[2:]),
    lambda x, b: cp.Xor([b, x[0] == 1, x[1] < x[2]]),
    lambda x, b: cp.IfThenElse(b, x[0] > 1, x[1] == 0),
    lambda x, b: cp.Element(x[:3], x[3]) == x[0],
    lambda x, b: cp.NValue(x) == 3,
    lambda x, b: cp.Count(x[:3], x[3]) >= 1,
    lambda x, b: cp.Among(x, [1, 2]) == 2,
    lambda x, b: cp.max(x[:3]) - cp.min(x[1:]) == 1,
    lambda x, b: abs(x[0] - x[1]) * x[2] >= x[3] ** 2,
    lambda x, b: x[0] % (x[1] + 1) == x[2] // 2,
]


def test_a_registered_solver_lists_what_or_tools_lists():
    register_cpmpy(), register_cpmpy()
    solvable = 0
    for seed in range(6 * len(GLOBALS)):
        random = Random(seed)
        x, b = cp.intvar(0, 3, shape=4, name="x"), cp.boolvar(name="b")
        first, second = GLOBALS[seed % len(GLOBALS)](x, b), random.choice(GLOBALS)(x[::-1], b)
        joined = random.choice([first, first, b.implies(first), first | (x[0] == 3), ~first])
        model, found = cp.Model(joined, second, cp.sum(x) + b >= 0), {}
        for solver in ("ortools", "encode"):
            own = found[solver] = []
            listed = model.solveAll(
                solver=solver, display=lambda own=own, x=x, b=b: own.append((*x.value(), b.value()))
            )
            assert listed == len(own)
        assert sorted(found["encode"]) == sorted(set(found["ortools"])), seed
        solvable += bool(listed)
    assert solvable > 80


def test_a_registered_solver_optimises_and_takes_more_constraints():
    register_cpmpy()
    x = cp.intvar(0, 5, shape=3)
    model = cp.Model(cp.AllDifferent(x), maximize=x[0] * x[1] - abs(x[2] - 4))
    assert model.solve(solver="encode") and model.objective_value() == 19
    solver = cp.SolverLookup.get("encode", cp.Model(cp.AllDifferent(x)))
    assert solver.solveAll(solution_limit=7) == 7
    solver += cp.sum(x) < 3
    assert not solver.solve() and x[0].value() is None


def test_an_all_different_stays_whole():
    x = cp.intvar(0, 5, shape=6)
    model = Translation(
        cp.Model(cp.AllDifferent(x), cp.AllDifferent([v + k for k, v in enumerate(x)]))
    ).model
    assert [len(scope) for scope in flatten(model).scopes] == [6, 6]


def test_what_cpmpy_cannot_decompose_is_refused_by_name():
    with pytest.raises(InputError, match=r"unsupported.*DirectConstraint"):
        solve_cpmpy(cp.Model(cp.DirectConstraint("AddCircuit", cp.intvar(0, 2, shape=3))))


def conflicting(seed):
    """Soft constraints with no solution."""
    random, x = Random(seed), cp.intvar(0, 3, shape=4, name="x")
    b, soft = cp.boolvar(name="b"), []
    while cp.Model(soft).solve(solver="ortools"):
        i, j = random.sample(range(4), 2)
        plain = [x[i] < x[j], x[i] + x[j] == random.randint(1, 5), x[i] != random.randint(0, 3)]
        soft.append(random.choice([*plain, random.choice(GLOBALS)(x, b)]))
    return list({str(each): each for each in soft}.values())


@pytest.mark.parametrize("seed", range(6))
def test_the_explanation_tools_agree_with_or_tools(seed):
    register_cpmpy()
    soft, both = conflicting(seed), {"solver": "encode", "hs_solver": "encode"}

    def listed(**solvers):
        return {(kind, frozenset(map(str, own))) for kind, own in explain.marco(soft, **solvers)}

    expected = listed()
    assert listed(solver="encode", map_solver="encode") == expected
    minimal = {own for kind, own in expected if kind == "MUS"}
    for tool in (explain.mus, explain.quickxplain):
        assert frozenset(map(str, tool(soft, solver="encode"))) in minimal
    assert len(explain.smus(soft, **both)) == min(map(len, minimal))
    weight = {str(each): 2**k for k, each in enumerate(soft)}
    lightest = explain.optimal_mus(soft, weights=list(weight.values()), **both)
    assert set(map(str, lightest)) == min(minimal, key=lambda own: sum(map(weight.get, own)))


def test_the_first_two_constraints_conflict():
    register_cpmpy()
    x, y = cp.intvar(0, 3, name="x"), cp.intvar(0, 3, name="y")
    assert sorted(map(str, explain.mus([x > 1, x < 1, y > 0], solver="encode"))) == [
        "x < 1",
        "x > 1",
    ]


def test_display_hints_statuses_and_numpy_numbers(capsys):
    register_cpmpy()
    x, y = cp.intvar(0, 3, shape=2)
    model = cp.Model(x != y, maximize=2 * x + y)
    assert model.solve(
        solver="encode", display=[x, y], time_limit=np.float32(600), seed=np.int64(1)
    )
    assert model.objective_value() == 8 and capsys.readouterr().out.endswith("[3, 2]\n")
    assert model.status().exitstatus.name == "OPTIMAL" and model.status().runtime > 0
    solver, b = cp.SolverLookup.get("encode", cp.Model(x != y)), cp.boolvar()
    solver.solution_hint(cp.cpm_array([x, y]), np.array([3, 1]))
    assert solver.solve() and (x.value(), y.value()) == (3, 1)
    solver += (~b).implies(x == y)
    assert not solver.solve(assumptions=[negated := ~b]) and solver.get_core()[0] is negated
    assert solver.solveAll(workers=1, solution_limit=np.int64(20)) == 12
    solver.minimize(x - y)
    assert solver.solve(assumptions=[b]) and solver.objective_value() == -3


def test_what_is_not_supported_raises_cpmpys_own_error():
    register_cpmpy()
    solver = cp.SolverLookup.get("encode", cp.Model(b := cp.boolvar()))
    with pytest.raises(NotSupportedError, match="num_search_workers"):
        solver.solve(num_search_workers=2)
    with pytest.raises(NotSupportedError, match="assumptions with cbc"):
        solver.solve(assumptions=[b], solver="cbc")
    with pytest.raises(NotSupportedError, match="DirectConstraint"):
        solver += cp.DirectConstraint("AddCircuit", cp.intvar(0, 2, shape=3))


def test_a_sum_of_floats_is_optimised():
    register_cpmpy()
    x, flag = cp.intvar(0, 5, shape=3), cp.boolvar()
    solver = cp.SolverLookup.get("encode", cp.Model(cp.AllDifferent(x)))
    solver.maximize(goal := cp.FloatSum([0.5, 0.25, 1.5, 0.1], [*x, ~flag], 0.3))
    assert solver.solve() and list(x.value()) == [4, 3, 5] and not flag.value()
    assert goal.value() == pytest.approx(10.65) and solver.objective_value() is None


def test_the_files_of_a_proof_are_given(tmp_path):
    register_cpmpy()
    solver = cp.SolverLookup.get("encode", cp.Model(cp.AllDifferent(cp.intvar(0, 1, shape=3))))
    assert not solver.solve(proof=tmp_path / "p")
    formula, proof = (open(name).read() for name in solver.get_proof_files())  # noqa: SIM115
    assert formula.startswith("p cnf") and proof.endswith("0\n")
