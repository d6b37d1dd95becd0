"""Which engines run, and how they share. The waits only stop a hang."""

import logging
import os
import subprocess
import sys
import warnings
from functools import partial

import pytest

from encode import Model, families, process, solve
from encode.engines.messages import Bound, Exhausted, Solution
from encode.engines.protocol import Engine, Task
from encode.flatten import flatten
from encode.settings import Settings
from encode.solve import api, portfolio, scheduler
from encode.solve.portfolio import HELPER, LEAD, Row
from tests.jobs import wait_for
from tests.presolve.test_auto import aimed_at_presolve
from tests.solve import toy_engine
from tests.support import FAULTS, PATIENCE, run


@pytest.fixture(params=["forked", "spawned"])
def children(request, monkeypatch):
    monkeypatch.setattr(api, "cores", lambda: 2)
    monkeypatch.setattr(scheduler, "_HEAD_START", 0)
    monkeypatch.setattr(process, "can_fork", lambda: request.param == "forked")
    return request.param


def engines(model, encoding="auto", workers=None, **fields):
    task = Task(flatten(model), Settings(encoding), **{"cores": 2} | fields)
    further = portfolio.assign(task, workers)[1:]
    return [[row.engines[0].name.split(" (")[0] for row in rows] for rows in further]


def one_variable():
    model = Model()
    model.minimize(model.variable("x", "5..9"))
    return model


def test_a_bound_crosses_from_one_engine_to_another_and_back(children, monkeypatch):
    lead = Row(LEAD, [Engine("listener", partial(toy_engine.listen, [9]))], "")
    monkeypatch.setattr(
        portfolio, "TABLE", [lead, Row(HELPER, [Engine("toy", toy_engine.echo)], "")]
    )
    result = solve(one_variable(), time_limit=PATIENCE)
    assert (result.status, result.objective) == ("optimal", 5)


def stalled(mark, task):
    yield Solution([7])
    wait_for(lambda: os.path.exists(mark))


def with_toy(monkeypatch, tmp_path, toy):
    """The real table and one more row. The lead is held back until there is a warning."""
    waiting = Row(LEAD, [Engine("stalled", partial(stalled, tmp_path / "warned"))], "")
    monkeypatch.setattr(
        portfolio, "TABLE", [waiting, Row(HELPER, [toy], "it is a test"), *portfolio.TABLE]
    )
    warned = []
    with warnings.catch_warnings():
        warnings.simplefilter("always")
        warnings.showwarning = lambda text, *_: (
            warned.append(str(text)),
            (tmp_path / "warned").touch(),
        )
        return solve(one_variable(), time_limit=PATIENCE), warned


def test_a_new_engine_is_scheduled_and_its_claims_count(children, monkeypatch, tmp_path, caplog):
    caplog.set_level(logging.INFO, "encode")
    result, warned = with_toy(monkeypatch, tmp_path, toy_engine.toy(Bound(5), Solution([5])))
    assert (result.status, result.objective, warned) == ("optimal", 5, [])
    said = {"toy starts: it is a test", "toy proved the bound 5"}
    assert said | {"toy found a solution with objective 5"} <= set(caplog.messages)


@pytest.mark.parametrize(
    ("toy", "cause"),
    [
        (toy_engine.toy(Solution([4])), "outside its domain"),
        (toy_engine.toy(Bound(8)), "a bound that a solution beats"),
        (toy_engine.toy(Exhausted()), "missed a solution"),
        (toy_engine.toy(Bound(7), gives=(Solution,)), "no right to a claim of Bound"),
    ],
    ids=["solution", "bound", "verdict", "undeclared"],
)
def test_a_new_engine_is_dropped_when_it_lies(children, monkeypatch, tmp_path, toy, cause):
    result, (warning, *_) = with_toy(monkeypatch, tmp_path, toy)
    assert "goes on without toy" in warning and cause in warning
    assert (result.status, result.objective) == ("optimal", 5)


def test_verbose_tells_of_presolve_and_the_engines_on_standard_error():
    words = "solve", FAULTS / "cbc-false-optimal.json", "--workers", 1, "--time-limit", PATIENCE
    quiet, verbose = run(*words), run(*words, "--verbose")
    assert (
        quiet.stdout.split("(")[0] == verbose.stdout.split("(")[0] and "starts" not in quiet.stderr
    )
    for line in ("presolve: propagation leaves", "SAT starts: nothing", "objective -324"):
        assert line in verbose.stderr


def test_nothing_joins_a_named_encoding_or_solver_or_a_single_core():
    model = families.staged(3)
    assert engines(model) == [["SAT with counting", "local search"]]
    for choice in ({"encoding": "direct"}, {"solver": "glucose4"}, {"cores": 1}, {"every": True}):
        assert engines(model, **choice) == []


def test_further_workers_take_other_solvers():
    model = families.staged(3)
    assert engines(model, workers=3, solver="glucose42") == [["cadical300"], ["maplechrono"]]
    model.minimize(dict.fromkeys(model.variables, 2))
    assert engines(model, workers=2) == [["cbc"]]


@pytest.mark.parametrize("cores", [2, 3, 4, 64])
def test_there_are_no_more_engines_than_cores(cores):
    assert 1 <= len(engines(families.staged(3), cores=cores)) < cores


def test_a_batch_shares_the_cores_out(monkeypatch):
    monkeypatch.setattr(process, "_sharing", 1)
    process.share_cores(process.cores())
    assert process.cores() == 1


def test_one_worker_repeats_its_answer():
    model = families.ordered(8, 25, 16, 40, 3)
    model.minimize("max", model.variables[:12])
    first, second = (solve(model, workers=1) for _ in range(2))
    assert first.values == second.values and first.stats["conflicts"] == second.stats["conflicts"]


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_whoever_wins_a_race_the_answer_is_the_same(children, monkeypatch):
    monkeypatch.setattr(api, "cores", lambda: 3)
    for seed in range(12 if children == "forked" else 4):
        model = aimed_at_presolve(seed)
        raced, plain = solve(model, time_limit=PATIENCE), solve(model, encoding="direct")
        assert (raced.status, raced.objective) == (plain.status, plain.objective), seed


def printed(script):
    words = [sys.executable, "-c", script]
    return subprocess.run(words, capture_output=True, text=True, timeout=PATIENCE).stdout.split(
        "\n"
    )


def test_an_easy_problem_loads_no_numba():
    script = "import sys, encode.families; encode.solve(encode.families.pathological(9)); "
    assert printed(script + "print({'numba', 'numpy'} & set(sys.modules))")[0] == "set()"


# The first solver waits: for good, or until there has been a warning.
STALLED = """
import os, sys, time, warnings, encode
from encode.engines.messages import Loading
from encode.engines.protocol import Engine
from encode.solve import api, portfolio
api.cores, mark = lambda: 2, {!r}
def late(task):
    yield Loading(10**6)
    while not os.path.exists(mark):
        time.sleep(0.01)
portfolio.TABLE.insert(0, portfolio.Row(portfolio.LEAD, [Engine("waiting", late)], ""))
def show(message, *_):
    print(message, flush=True)
    open(mark, "w").close()
warnings.showwarning = show
{}
model = encode.Model()
x = [model.variable(f"x{{k}}", range(20)) for k in range(20)]
for slope in (0, 1, -1):
    model.all_different(x[k] + slope * k for k in range(20))
result = encode.solve(model)
print(result.status, result.stats["solver"])
"""


def test_local_search_answers_while_the_sat_solver_is_stuck(tmp_path):
    assert printed(STALLED.format(str(tmp_path / "mark"), ""))[0] == "satisfiable local"


def test_without_numba_the_search_goes_on(tmp_path):
    lines = printed(STALLED.format(str(tmp_path / "mark"), "sys.modules['numba'] = None"))
    assert "without local search" in lines[0] and "Numba cannot be loaded" in lines[0]
    assert lines[1] == "satisfiable cadical195"
