"""Hints and annotations say where to start, and change no verdict."""

import json
from random import Random

import pytest

from encode import InputError, Model, ModelWarning, read, solve
from tests.support import best_objective, brute_force, random_model, run, run_json


def rooks(n=6):
    model = Model()
    model.all_different(model.variable(f"x{k}", range(n)) for k in range(n))
    return model


@pytest.mark.parametrize("solver", [None, "glucose4", "kissat404", "cbc"])
def test_a_hint_that_can_be_completed_is_kept(solver):
    model, hint = rooks(), {"x0": 4, "x3": 0, "x5": 2}
    assert solve(model, hint=hint, solver=solver).values.items() >= hint.items()


def test_no_hint_changes_a_verdict_or_an_optimum():
    for seed in range(150):
        model, random = random_model(seed, objective=seed % 2), Random(seed)
        hint = {x: random.choice(list(x.domain)) for x in model.variables if random.random() < 0.7}
        result, expected = solve(model, hint=hint, workers=1), brute_force(model)
        assert (result.status == "unsatisfiable") == (not expected), seed
        assert not model.objective or result.objective == best_objective(model, expected), seed


def test_an_optimisation_starts_from_the_hint():
    model, seen = rooks(), []
    model.minimize({x: k for k, x in enumerate(model.variables)})
    worst = {x: k for k, x in enumerate(model.variables)}
    assert solve(model, hint=worst, progress=seen.append, workers=1).objective == 20
    assert seen[0].objective == 55


def test_a_bad_hint_is_named():
    with pytest.warns(ModelWarning, match="outside the domain of 1 variable, such as 'x1'"):
        assert solve(rooks(), hint={"x1": 9, "x2": 3})["x2"] == 3
    for hint in ({"y": 1}, {"x1": 1.5}, [1, 2]):
        with pytest.raises(InputError):
            solve(rooks(), hint=hint)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.json", '{"status": "satisfiable", "values": {"x0": 4, "x3": 1}}'),
        ("a.json", '{"x0": 4, "x3": 1}'),
        ("a.csv", "variable,value\nx0,4\nx3,1\n"),
    ],
)
def test_the_command_takes_a_saved_or_partial_answer(tmp_path, name, text):
    rooks().save(tmp_path / "m.json")
    (tmp_path / name).write_text(text)
    values = run_json("solve", tmp_path / "m.json", "--hint", tmp_path / name)["values"]
    assert (values["x0"], values["x3"]) == (4, 1)


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ({"status": "unsatisfiable"}, "no values"),
        ({"values": {"y": 1}}, "no variable 'y'"),
        ({"x0": True}, "not an integer"),
        ([1], "expected an object"),
    ],
)
def test_the_command_refuses_a_bad_hint_by_its_file(tmp_path, answer, cause):
    rooks().save(tmp_path / "m.json")
    (tmp_path / "a.json").write_text(json.dumps(answer))
    finished = run("solve", tmp_path / "m.json", "--hint", tmp_path / "a.json")
    assert finished.returncode == 2 and "a.json" in finished.stderr and cause in finished.stderr


def test_flatzinc_gives_decisions_and_a_warm_start(tmp_path):
    (tmp_path / "m.fzn").write_text(
        "var 1..9: a; var 1..9: b; var 1..9: c; constraint fzn_all_different_int([a, b, c]);"
        "solve :: seq_search([int_search([c, 3, a], smallest, indomain, complete), unknown(d)])"
        " :: warm_start([a, b, c], [7, 2, 10]) satisfy;"
    )
    model = read(tmp_path / "m.fzn")
    assert model.guidance.decisions == [(2, 0)]
    assert solve(model).values.items() >= {"a": 7, "b": 2}.items()
