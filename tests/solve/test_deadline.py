"""A time limit covers every stage. Each test makes one stage endless, so it can pass in no other
way than by that stage being stopped."""

import json
import sys
from concurrent.futures import ThreadPoolExecutor

import cpmpy
import pytest

from encode import IncrementalSolver, Model, cli, count, explain, solve, solve_cpmpy
from encode.deadline import Deadline, OutOfTime
from tests.support import CASES

LIMIT = {"time_limit": 0.2}
STAGES = [
    "encode.flatten.scheduling.no_overlap",
    "encode.presolve.steps.propagated",
    "encode.cnf.side.encode",
    "encode.cnf.solvers.SatSolver.load",
]


def endless(*_):
    while True:
        pass


def tasks():
    model = Model()
    starts = [model.variable(name, range(9)) for name in "abc"]
    model.no_overlap(starts, [2, 3, 2])
    model.minimize(sum(starts))
    return model


def asked(model, **options):
    return IncrementalSolver(model).solve(**options)


@pytest.mark.parametrize("stage", STAGES)
@pytest.mark.parametrize("call", [solve, count, explain, asked])
def test_every_stage_is_stopped(monkeypatch, stage, call):
    monkeypatch.setattr(stage, endless)
    options = {"solver": "glucose4"} if call is solve else {}
    assert call(tasks(), **LIMIT, **options).status in ("unknown", "satisfiable")


@pytest.mark.parametrize("stage", STAGES)
@pytest.mark.parametrize("call", [solve, asked])
def test_a_hint_that_is_a_solution_is_returned(monkeypatch, stage, call):
    monkeypatch.setattr(stage, endless)
    assert call(tasks(), hint={"a": 0, "b": 2, "c": 6}, **LIMIT).objective <= 8
    assert call(tasks(), hint={"a": 0, "b": 1, "c": 6}, time_limit=0).objective != 7


def test_an_incremental_solver_can_be_asked_after_it_was_stopped(monkeypatch):
    solver = IncrementalSolver(tasks())
    with monkeypatch.context() as patched:
        patched.setattr(STAGES[2], endless)
        assert solver.solve(**LIMIT).status == "unknown"
    assert solver.solve().objective == 6


def test_reading_and_translating_are_stopped(monkeypatch, capsys):
    monkeypatch.setattr("encode.frontends.cpmpy.translation.Translation.add", endless)
    assert solve_cpmpy(cpmpy.Model(cpmpy.boolvar()), **LIMIT).status == "unknown"
    monkeypatch.setattr("encode.formats.json_model.read", endless)
    for verb in ("solve", "explain", "propagate"):
        assert (
            cli.main([verb, str(CASES / "three-petals.json"), "--time-limit", ".1", "--json"]) == 3
        )
        assert json.loads(capsys.readouterr().out) == {"status": "unknown"}


def test_it_works_in_any_thread_and_through_code_that_swallows_it():
    def stubborn():
        try:
            endless()
        except BaseException:
            endless()

    with ThreadPoolExecutor(1) as pool, pytest.raises(OutOfTime):
        pool.submit(Deadline.after(0.05).run, stubborn).result()


def test_an_import_is_never_left_half_done(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "deadline", deadline := Deadline.after(0.3), raising=False)
    waiting = "import sys, time\nwhile sys.deadline.left: pass\ntime.sleep(0.1)\nwhole = True"
    (tmp_path / "lengthy.py").write_text(waiting)
    with pytest.raises(OutOfTime):
        deadline.run(lambda: endless(__import__("lengthy")))
    assert sys.modules["lengthy"].whole
