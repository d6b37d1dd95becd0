"""The one suite that every MIP encoding must pass."""

import re
import shutil
import subprocess
import warnings

import pulp
import pytest

from encode import Model, count, solve, to_mip
from encode.settings import LEVELS, MIP_ENCODINGS
from tests import support
from tests.support import best_objective, brute_force, random_model, sample

VARIANTS = [{"encoding": name} for name in MIP_ENCODINGS if name != "decomposition"]
VARIANTS += [{"encoding": "decomposition", "level": level} for level in LEVELS]
each = pytest.mark.parametrize("options", VARIANTS, ids=lambda v: "-".join(map(str, v.values())))


@each
def test_verdicts_on_the_cases(options):
    for name, (solutions, _) in support.EXPECTED.items():
        result = solve(support.case(name), solver="cbc", **options)
        assert result.status == ("satisfiable" if solutions else "unsatisfiable"), name


@each
def test_verdicts_and_optima_are_those_of_brute_force(options):
    for seed in range(sample(75)):
        model = random_model(seed, objective=seed % 3)
        expected, result = brute_force(model), solve(model, solver="cbc", **options)
        assert (result.status == "unsatisfiable") == (not expected), seed
        if expected and model.objective:
            assert (result.status, result.objective) == ("optimal", best_objective(model, expected))


@each
def test_counting(options):
    assert count(support.case("negative-values"), solver="cbc", **options).count == 8


def test_highs():
    for seed in range(8):
        model = random_model(seed, objective=True)
        expected = best_objective(model, brute_force(model))
        assert solve(model, solver="highs", encoding="decomposition").objective == expected


def test_a_difference_of_one_among_huge_values_is_not_rounded_away():
    model, big = Model(), 10**18
    x, y = (model.variable(name, [0, big, big + 1, 3 * big]) for name in "xy")
    model.linear({x: 1, y: -1}, "<=", 1), model.linear({x: 7, y: -7}, ">", 0)
    rows = to_mip(model, "direct").problem.toDict()["constraints"]
    assert max(abs(term["value"]) for row in rows for term in row["coefficients"]) <= 10_000
    model.maximize({x: 1})
    result = solve(model, solver="cbc", encoding="direct")
    assert (result.status, result.values) == ("optimal", {"x": big + 1, "y": big})
    model.linear({x: 1, y: 1}, "!=", 2 * big + 1)
    assert solve(model, solver="cbc", encoding="direct").status == "unsatisfiable"


def test_two_models_join_a_problem_that_the_user_already_has():
    problem = pulp.LpProblem("own", pulp.LpMinimize)
    own = problem.add_variable("x0_0", 0, 100)
    problem += own
    first, second = (to_mip(support.case("running-example"), problem=problem) for _ in range(2))
    problem += first.expression("x3") + second.expression("x3") <= own
    problem += second.equals("x3", 3) == 1
    problem.solve(pulp.HiGHS(msg=False))
    assert (first.decode()["x3"], second.decode()["x3"], own.varValue) == (1, 3, 4)


def external(program, path):
    """The optimum that another program finds in a file; None if it finds no solution."""
    out = path.with_suffix(".out")
    if program == "glpsol":
        kind = "--lp" if path.suffix == ".lp" else "--freemps"
        subprocess.run([program, kind, path, "-o", out], capture_output=True, check=True)
        found = re.search(r"INTEGER OPTIMAL\nObjective: +\w+ = (\S+)", out.read_text())
        assert found or "INTEGER EMPTY" in out.read_text()
    else:
        words = [program, path, "-preprocess", "off", "-solve", "-solution", out]
        subprocess.run(words, capture_output=True, check=True)
        found = re.match(r"Optimal - objective value (\S+)", out.read_text())
        assert found or "nfeasible" in out.read_text()
    return round(float(found[1])) if found else None


@pytest.mark.parametrize("program", ["glpsol", "cbc"])
@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize("encoding", MIP_ENCODINGS)
def test_other_programs_read_our_files_and_agree(tmp_path, program, suffix, encoding):
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    path = tmp_path / f"model{suffix}"
    for sense, goal in (
        ("maximize", {"x1": 2, "x3": -5}),
        ("minimize", "max"),
        ("maximize", "min"),
    ):
        model = support.case("negative-values")
        for name in ("a b", "-x", "+", "é\n\\ End", "*\\ ENDATA " * 100):
            model.variable(name, [-2])
        model.linear({}, "<=", 0)
        getattr(model, sense)(goal)
        with warnings.catch_warnings(action="error"):
            to_mip(model, encoding).write(path)
        negated = -1 if (sense, suffix) == ("maximize", ".mps") else 1
        assert external(program, path) == negated * best_objective(model, brute_force(model))
    to_mip(support.case("running-example"), encoding).write(path)
    assert external(program, path) == 0
    impossible = Model()
    impossible.linear({}, ">", 0)
    for model in (support.case("three-petals"), impossible):
        to_mip(model, encoding).write(path)
        assert external(program, path) is None
