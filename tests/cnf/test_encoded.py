import shutil
import subprocess

import pytest
from pysat.formula import CNF, IDPool
from pysat.solvers import Solver

from encode import InputError, Model, to_cnf
from encode.families import pathological
from tests.support import CASES, brute_force, case, run, run_json


def test_our_clauses_join_a_formula_that_the_user_already_has():
    pool = IDPool(occupied=[[5, 20]])
    own = pool.id("own")
    model = case("more-values-than-variables")
    cnf = to_cnf(model, "decomposition", pool=pool)
    used = {abs(literal) for clause in cnf.formula.clauses for literal in clause}
    assert used.isdisjoint([own, *range(5, 21)]) and pool.id("later") > max(used)
    with Solver(bootstrap_with=cnf.formula) as solver:
        solver.append_formula([[own], [-own, cnf.equals("x2", 8)], [-cnf.at_most("x3", 6)]])
        assert solver.solve()
        values = cnf.decode(solver.get_model())
    assert (values["x2"], values[model["x3"]], values["x4"]) == (8, 7, 9)


def test_literals_for_values_outside_the_domain():
    model = Model()
    model.variable("x", [2, 5]), model.variable("y", [3])
    cnf = to_cnf(model)
    with Solver(bootstrap_with=cnf.formula) as solver:
        for impossible in (cnf.equals("x", 3), cnf.at_most("x", 1), -cnf.at_most("x", 9)):
            assert not solver.solve([impossible])
        assert not solver.solve([-cnf.equals("y", 3)])
        assert solver.solve([cnf.at_most("x", 4)]) and cnf.decode(solver.get_model())["x"] == 2


def test_decode_refuses_what_is_no_solution():
    with pytest.raises(InputError, match="does not satisfy"):
        to_cnf(case("running-example"), "direct").decode([])


@pytest.mark.parametrize("first_variable", [1, 999_990, 9_999_990])
def test_the_file_holds_exactly_the_formula(tmp_path, first_variable):
    cnf = to_cnf(pathological(3), "decomposition", pool=IDPool(start_from=first_variable))
    cnf.write(tmp_path / "f.cnf")
    assert CNF(from_file=str(tmp_path / "f.cnf")).clauses == cnf.formula.clauses
    header = f"p cnf {cnf.formula.nv} {len(cnf.formula.clauses)}"
    assert header in (tmp_path / "f.cnf").read_text().splitlines()


def test_clauses_that_the_user_appends_are_written(tmp_path):
    cnf = to_cnf(case("running-example"))
    cnf.formula.append([cnf.equals("x3", 1), 500])
    cnf.write(tmp_path / "f.cnf")
    assert CNF(from_file=str(tmp_path / "f.cnf")).clauses == cnf.formula.clauses
    assert "p cnf 500 " in (tmp_path / "f.cnf").read_text()


@pytest.mark.parametrize("program", ["cadical", "minisat"])
@pytest.mark.parametrize("encoding", ["auto", "decomposition", "compact"])
@pytest.mark.parametrize("name", ["negative-values", "running-example", "three-petals"])
def test_another_solver_and_decode(tmp_path, program, encoding, name):
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    formula, answer = tmp_path / "f.cnf", tmp_path / "answer"
    assert run("cnf", CASES / f"{name}.json", "--encoding", encoding, "-o", formula).returncode == 0
    if program == "cadical":
        answer.write_bytes(subprocess.run([program, formula], capture_output=True).stdout)
    else:
        subprocess.run([program, formula, answer], capture_output=True)
    decoded, expected = run_json("decode", formula, answer), brute_force(case(name))
    assert decoded["status"] == ("satisfiable" if expected else "unsatisfiable")
    assert not expected or tuple(decoded["values"].values()) in expected
