import dratify
import pytest

from encode import InputError, Model, SolverError, check, count, solve
from encode.cnf.literals import Literals
from encode.cnf.solvers import PROVING
from encode.families import pathological, staged
from encode.settings import SAT_SOLVERS
from tests.support import PATIENCE, best_objective, brute_force, case, random_model


@pytest.mark.parametrize("solver", SAT_SOLVERS)
def test_every_solver_decides_counts_and_optimises(solver):
    for seed in range(40):
        model = random_model(seed, objective=True)
        solutions, options = brute_force(model), {"solver": solver, "encoding": "direct"}
        assert solve(model, **options).objective == best_objective(model, solutions), seed
        assert len(solutions) > 100 or count(model, **options).count == len(solutions), seed


def test_the_result_of_the_documented_example():
    model = Model()
    algebra = model.variable("algebra", range(1, 5))
    model.all_different(algebra, model.variable("biology", [1, 3, 5]), 1)
    model.maximize({algebra: 2, "biology": -1})
    result = solve(model, encoding="decomposition")
    assert (result.status, result[algebra], result["biology"], result.bound) == ("optimal", 4, 3, 5)
    assert {"encoding", "variables", "clauses", "conflicts", "seconds"} <= result.stats.keys()
    assert check(model, result)
    assert "objective is 5" in check(model, result.as_json() | {"objective": 6}).message
    with pytest.raises(KeyError, match="unsatisfiable"):
        solve(pathological(2))["x1"]


def test_progress_shows_both_bounds_closing():
    model = staged(3, 4)
    model.minimize({variable: variable.index for variable in model.variables[:5]})
    seen = []
    result = solve(model, progress=seen.append)
    objectives = [each.objective for each in seen if each.objective is not None]
    bounds = [each.bound for each in seen if each.bound is not None]
    assert objectives == sorted(objectives, reverse=True) and bounds == sorted(bounds)
    assert objectives[0] > result.objective == 4 * 1 + 3 * 2 + 2 * 3 + 1 * 4 == bounds[-1]


def test_racing_workers_agree_with_brute_force():
    for seed in range(12):
        model = random_model(seed, objective=True)
        expected = best_objective(model, brute_force(model))
        assert solve(model, workers=3, encoding="compact").objective == expected


def test_a_weighted_sum_over_a_clique_has_a_clique_bound():
    model = Model()
    xs = [model.variable(f"x{k}", range(1, 13)) for k in range(12)]
    model.all_different(xs)
    model.maximize({x: x.index + 1 for x in xs})
    bounds = []
    result = solve(model, progress=lambda result: bounds.append(result.bound), time_limit=PATIENCE)
    assert result.status == "optimal"
    assert result.objective == next(filter(None, bounds)) == sum(k * k for k in range(1, 13))


def test_a_wrong_solution_is_never_returned(monkeypatch):
    monkeypatch.setattr(Literals, "decode", lambda self, cells: [2] * len(cells))
    with pytest.raises(SolverError, match="wrong answer"):
        solve(case("running-example"), encoding="direct")


@pytest.mark.parametrize("solver", PROVING)
@pytest.mark.parametrize(
    ("model", "encoding"),
    [
        (pathological(3), "direct"),
        (pathological(3), "decomposition"),
        (staged(3, 0), "compact"),
        (staged(3, 0), "auto"),
        (case("hall-condition-gap"), "auto"),
    ],
)
def test_an_independent_checker_accepts_the_proof(tmp_path, solver, model, encoding):
    path = tmp_path / "proof.drat"
    assert solve(model, encoding=encoding, solver=solver, proof=path).status == "unsatisfiable"
    formula = dratify.parse_dimacs((tmp_path / "proof.drat.cnf").read_text())
    assert len(formula.clauses) > 10
    assert dratify.check_proof(formula, path.read_text()).ok
    if encoding == "direct":
        assert not dratify.check_proof(formula, "0\n").ok


def test_a_solvable_model_leaves_no_proof(tmp_path):
    assert (
        solve(staged(2, 1), proof=tmp_path / "proof", time_limit=PATIENCE).status == "satisfiable"
    )
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"solver": "gurobi"}, "unknown solver"),
        ({"encoding": "hall", "solver": "cbc"}, "unknown MIP encoding"),
        ({"level": 9}, "unknown level"),
        ({"time_limit": -1}, "number of seconds"),
        ({"workers": 0}, "workers"),
        ({"proof": "p", "solver": "cbc"}, "needs a SAT solver"),
        ({"proof": "p", "solver": "minisat22"}, "writes no proof"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        solve(pathological(2), **options)
