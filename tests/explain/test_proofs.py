"""Proofs of optimality: an outside checker accepts them, and `check` rejects forgeries."""

import shutil
from itertools import combinations
from pathlib import Path
from random import Random

import dratify
import pytest

from encode import InputError, Model, check, read, solve
from encode.explain import drat
from encode.families import staged
from encode.solve import proofs, running
from tests.support import (
    best_objective,
    brute_force,
    data,
    in_this_process,
    random_model,
    run,
    run_json,
    sample,
)
from tests.translations import shared_parts

pytestmark = pytest.mark.filterwarnings("ignore::encode.ModelWarning")
SAMPLE = sample(330, "PROOFS")


def graph(seed, n=7, density=0.55):
    random, model = Random(seed), Model()
    x = [model.variable(f"v{k}", range(1, 5 if n < 9 else n)) for k in range(n)]
    for pair in combinations(x, 2):
        if random.random() < density:
            model.all_different(pair)
    model.maximize("min") if seed % 2 else model.minimize("max")
    return model


def with_optimum(seed):
    if seed % 3 == 2:
        model, costs = shared_parts(seed)
        return model, (min if model.goal().sign > 0 else max)(costs.values(), default=None)
    model = graph(seed) if seed % 3 else random_model(seed, objective=True)
    return model, best_objective(model, brute_force(model))


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setattr(running, "stream", in_this_process)
    return tmp_path / "proof"


def stored(path):
    return Path(f"{path}.cnf")


def test_an_outside_checker_accepts_the_proofs_of_brute_forces_optima(path):
    optima = 0
    for seed in range(SAMPLE):
        model, optimum = with_optimum(seed)
        options = {"integers": "numeric"} if seed % 5 == 0 else {}
        options |= {"encoding": "direct"} if seed % 7 == 0 else {}
        result = solve(model, proof=path, workers=1, **options)
        assert result.objective == optimum, seed
        assert dratify.check_proof(dratify.parse_dimacs_file(stored(path)), path.read_text()).ok
        assert check(model, result, proof=path).evidence == "proof", seed
        optima += optimum is not None
        path.unlink()
    assert optima >= 0.61 * SAMPLE


def test_the_formula_has_a_solution_wherever_a_better_one_exists(path):
    """So no proof at all could pass off a worse solution."""
    from encode.engines.sat import SAT
    from encode.flatten import flatten
    from encode.settings import Settings
    from encode.solve.turns import task_for

    for seed in range(SAMPLE):
        model, optimum = with_optimum(seed)
        if optimum is not None:
            cost = model.goal().sign * optimum
            task = task_for(proofs.refuting(model, flatten(model), cost + 1, Settings()))
            *_, last = SAT.run(task)
            assert model.goal().cost(last.values) == cost, seed


def assignment(seed):
    """All prefer the same values, so unit propagation alone does not show the optimum."""
    random, model = Random(seed), Model()
    x = [model.variable(f"x{k}", range(6)) for k in range(6)]
    model.all_different(x)
    model.minimize(
        sum(model.element([k + random.randint(0, 4) for k in range(6)], each) for each in x)
    )
    return model


@pytest.fixture(params=["dratify", "drat-trim"])
def checker(request, monkeypatch):
    if request.param == "dratify":
        monkeypatch.setattr(drat.shutil, "which", lambda _: None)
    elif not shutil.which("drat-trim"):
        pytest.skip("drat-trim is not on the path")
    return request.param


@pytest.mark.parametrize("seed", range(6))
def test_forgeries_are_rejected(path, checker, seed):
    model, other = assignment(seed), assignment(seed + 101)
    others, answer = solve(other, proof=path, workers=1), solve(model, proof=path, workers=1)
    proof, formula = path.read_text(), stored(path).read_text()
    assert checker in check(model, answer, proof=path).message
    worse = others.values
    assert model.goal().value(model.listed(worse)) > answer.objective
    worse = {"status": "optimal", "values": worse, "release": answer.as_json()["release"]}
    cheap = "p cnf 1 2\n1 0\n-1 0\n"
    for own, claim, text, cnf in [
        (model, worse, proof, formula),
        (model, worse, proof, None),
        (model, worse, "0\n", cheap),
        (other, others, proof, formula),
        (other, others, proof, None),
        (model, answer, proof[: len(proof) // 2], formula),
        (model, answer, "0\n", formula),
        (model, answer, "", formula),
        (model, answer, "1 x 0\n0\n", formula),
        (model, answer, proof, formula.replace("\n-", "\n", 1)),
        (model, answer, proofs._COUNTED_PROOF.decode(), None),
    ]:
        path.write_text(text)
        stored(path).write_text(cnf) if cnf else stored(path).unlink(missing_ok=True)
        assert check(own, claim, proof=path).accepted is False
    path.write_text(proof)
    assert check(model, answer, proof=path)


def test_a_count_stands_in_for_a_long_proof(path):
    model = Model()
    x = [model.variable(f"x{k}", range(100)) for k in range(40)]
    model.all_different(x)
    model.minimize({each: k + 1 for k, each in enumerate(x)})
    result = solve(model, proof=path, solver="highs")
    assert check(model, result, proof=path).evidence == "count" and "count" in path.read_text()


def test_symmetry_is_broken_only_where_the_checker_agrees(path):
    model = graph(2, 30, 0.5)
    result = solve(model, proof=path, workers=1)
    assert "fixed by symmetry" in check(model, result, proof=path).message
    model = graph(2)
    model.all_different("v0", 1)
    assert "symmetry" not in check(model, solve(model, proof=path, workers=1), proof=path).message


def test_a_refutation_with_no_objective_is_checked_too(path):
    result = solve(staged(3), proof=path, encoding="decomposition", level=8)
    assert check(staged(3), result, proof=path).evidence == "proof"
    assert not check(staged(3, 1), result, proof=path)
    with pytest.raises(InputError, match="no objective"):
        check(staged(3, 1), solve(staged(3, 1)), proof=path)
    with pytest.raises(InputError, match="cannot read"):
        check(staged(3), result, proof=path.with_name("missing"))


def test_the_commands(tmp_path):
    graph, answer, proof = data("col/myciel3.col"), tmp_path / "a.json", tmp_path / "p.drat"
    assert run("solve", graph, "--fewest", "--proof", proof, "-o", answer).returncode == 0
    assert run_json("check", graph, answer)["evidence"] == "solution"
    assert run_json("check", graph, answer, "--proof", proof)["evidence"] == "proof"
    accepted, _ = check(read(graph, fewest=True), solve(read(graph, fewest=True)))
    assert accepted is True


def test_a_proof_of_another_release_is_checked_against_its_saved_formula(path):
    answer = solve(model := assignment(0), proof=path, workers=1).as_json()
    header, *clauses = stored(path).read_text().splitlines()
    stored(path).write_text("\n".join([header, *reversed(clauses), ""]))
    assert "is not the formula" in check(model, answer, proof=path).message
    del answer["release"]
    verdict = check(model, answer, proof=path)
    assert verdict.evidence == "saved proof" and "taken on trust" in verdict.message
    stored(path).write_text("p cnf 1 1\n1 0\n")
    assert not check(model, answer, proof=path)
