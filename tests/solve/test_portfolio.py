"""Which engines run, and how they share. The waits only stop a hang."""

import logging
import os
import subprocess
import sys
import time
import warnings
from itertools import combinations, islice

import pytest

from encode import Model, families, process, read, solve
from encode.engines import sat
from encode.engines.messages import Bound, Exhausted, Solution
from encode.engines.protocol import Engine, Kind
from encode.engines.sat import compiled
from encode.engines.task import Instance, Parameters, Shared
from encode.flatten import flatten
from encode.settings import Settings
from encode.solve import portfolio, running, turns
from encode.solve.scheduler import HEAD_START
from tests.solve import toy_engine
from tests.support import FAULTS, PATIENCE, ROOT, in_this_process, run


@pytest.fixture(params=["forked", "spawned"])
def children(request, monkeypatch):
    if request.param == "spawned":
        monkeypatch.setattr(running, "_needs_an_interpreter", lambda e: e[0].name != "SAT")


def others(model, encoding="auto", every=False, **parameters):
    instance = Instance(flatten(model), Settings(encoding), {}, every)
    entries = portfolio.others(turns.task_for(instance, Parameters(**parameters)))
    return [(engine.name, seed) for engine, seed in entries]


def one_variable():
    model = Model()
    model.minimize(model.variable("x", "5..9"))
    return model


def with_toy(monkeypatch, tmp_path, toy, workers=2):
    """SAT is held back until there is a warning."""
    waiting = toy_engine.stalled(tmp_path / "warned", Solution([7]))
    monkeypatch.setattr(portfolio, "OPENING", [waiting])
    monkeypatch.setattr(portfolio, "ENGINES", [portfolio.ENGINES[0], toy])
    warned = []
    with warnings.catch_warnings():
        warnings.simplefilter("always")
        warnings.showwarning = lambda text, *_: (
            warned.append(str(text)),
            (tmp_path / "warned").touch(),
        )
        return solve(one_variable(), time_limit=PATIENCE, workers=workers), warned


def test_a_bound_crosses_from_one_engine_to_another_and_back(children, monkeypatch):
    monkeypatch.setattr(
        portfolio, "OPENING", [Engine("listener", Kind.COMPLETE, toy_engine.listen)]
    )
    monkeypatch.setattr(portfolio, "ENGINES", [portfolio.ENGINES[0], toy_engine.toy(Bound(5))])
    result = solve(one_variable(), time_limit=PATIENCE, workers=2)
    assert (result.status, result.objective) == ("optimal", 5)


@pytest.mark.parametrize("workers", [1, 2])
def test_a_new_engine_is_scheduled_and_its_claims_count(monkeypatch, tmp_path, caplog, workers):
    caplog.set_level(logging.INFO, "encode")
    monkeypatch.setattr(running, "_needs_an_interpreter", lambda _: False)
    result, warned = with_toy(
        monkeypatch, tmp_path, toy_engine.toy(Bound(5), Solution([5])), workers
    )
    assert (result.status, result.objective, warned) == ("optimal", 5, [])
    said = {"toy starts", "toy proved the bound 5", "toy found a solution with objective 5"}
    assert said <= set(caplog.messages)


@pytest.mark.parametrize(
    ("toy", "cause"),
    [
        (toy_engine.toy(Solution([4])), "outside its domain"),
        (toy_engine.toy(Bound(8)), "a bound that a solution beats"),
        (toy_engine.toy(Exhausted()), "missed a solution"),
        (toy_engine.toy(Bound(7), kind=Kind.IMPROVING), "no right to a claim of Bound"),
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
    for line in ("presolve: propagation leaves", "SAT starts", "objective -324"):
        assert line in verbose.stderr


def test_nothing_joins_a_named_encoding_or_solver():
    for choice in ({"encoding": "direct"}, {"solver": "glucose4"}, {"every": True}):
        assert others(families.staged(3), workers=4, **choice) == []


@pytest.mark.parametrize("workers", [2, 4, 16])
def test_the_number_of_workers_only_adds_engines(workers):
    model = families.staged(3, 1)
    model.minimize(dict.fromkeys(model.variables, 2))
    few, many = others(model, workers=1), others(model, workers=workers)
    assert many[: len(few)] == few and len(set(many)) == len(many) >= workers - 1
    assert {"large-neighbourhood search", "core-guided search", "highs"} <= dict(few).keys()


def test_a_batch_shares_the_cores_out(monkeypatch):
    monkeypatch.setattr(process, "_sharing", 1)
    process.share_cores(process.cores())
    assert process.cores() == 1


def test_one_worker_repeats_its_answer_while_every_engine_has_turns(monkeypatch, caplog):
    caplog.set_level(logging.INFO, "encode")
    model = families.ordered(5, 16, 10, 12, 3)
    model.minimize({x: x.index**3 % 7 for x in model.variables[:12]})
    monkeypatch.setattr(running, "stream", in_this_process)
    monkeypatch.setattr(running, "HEAD_START", -1)
    monkeypatch.setattr(turns, "HEAD_START", -1)
    first, second = (solve(model, workers=1) for _ in range(2))
    assert first.values == second.values and first.stats["conflicts"] == second.stats["conflicts"]
    assert {"large-neighbourhood search starts", "highs starts"} <= set(caplog.messages)


def test_the_formula_is_built_once_for_all_solvers(monkeypatch):
    model, built, build = families.ordered(5, 16, 10, 12, 3), [], compiled.build
    model.minimize({x: 1 + x.index**3 % 7 for x in model.variables[:12]})
    monkeypatch.setattr(compiled, "build", lambda *a, **k: built.append(a) or build(*a, **k))
    task, optima = turns.task_for(Instance(flatten(model), Settings(), {})), set()
    for engine in (sat.SAT, sat.SECOND, sat.CORE_GUIDED):
        reports = turns.reports_of(engine, task._replace(shared=Shared(polite=True)), trusted=True)
        optima.add(max(each.cost for _, each, _ in reports if isinstance(each, Bound)))
    assert len(built) == 1 and optima == {solve(model, solver="cbc").objective}


@pytest.mark.parametrize("workers", [1, 4])
def test_a_long_build_is_not_repeated_by_the_engines_that_join(workers, monkeypatch, tmp_path):
    model, builds, build = families.ordered(5, 16, 10, 12, 3), tmp_path / "builds", compiled.build
    model.minimize({x: 1 + x.index**3 % 7 for x in model.variables[:12]})
    optimum = solve(model, solver="cbc").objective

    def slow_build(*arguments, **keywords):
        with builds.open("a") as record:
            record.write("x")
        time.sleep(0.3)  # in which any engine that did not wait would begin its own
        return build(*arguments, **keywords)

    def only_loading(task):
        yield from islice(sat.SAT.run(task), 3)

    first = sat.SAT._replace(run=only_loading)
    monkeypatch.setattr(portfolio, "ENGINES", [first, sat.CORE_GUIDED, sat.LNS])
    monkeypatch.setattr(compiled, "build", slow_build)
    monkeypatch.setattr(compiled.Layout, "work", 100.0)
    result = solve(model, workers=workers)
    assert (result.status, result.objective, builds.read_text()) == ("optimal", optimum, "x")


def test_many_small_constraints_are_priced_as_a_slow_build_though_their_clauses_are_few():
    def work(constraints):
        model = Model()
        x = [model.variable(f"x{k}", range(10**6)) for k in range(200)]
        pairs = islice(combinations(x, 2), constraints)
        model.add((a + 9 <= b) | (b + 7 <= a) for a, b in pairs)
        instance = Instance(flatten(model), Settings(), {})
        return compiled.Layout.of(instance, instance.plan()).work

    assert work(100) < HEAD_START < running._LONG_BUILD < work(4000)


@pytest.mark.filterwarnings("error::RuntimeWarning", "ignore::encode.ModelWarning")
@pytest.mark.parametrize("workers", [2, 4])
def test_whoever_wins_the_answer_is_that_of_brute_force(workers):
    """In a process of its own, where nothing keeps an engine from being forked."""
    script = f"""
import os, warnings, encode
from encode.solve import portfolio, running
from tests.solve.test_strategies import with_optimum
warnings.simplefilter("error", RuntimeWarning)
running.HEAD_START = 0
for seed in range({workers}, {os.environ.get("RACES", 60)}, 2 if {workers} == 2 else 3):
    model, optimum = with_optimum(seed)
    result = encode.solve(model, workers={workers}, time_limit={PATIENCE})
    assert (result.objective, result.status == "optimal") == (optimum, optimum is not None), seed
print("agreed")
"""
    assert printed(script)[0] == "agreed"


def printed(script):
    words = [sys.executable, "-c", script]
    finished = subprocess.run(words, capture_output=True, text=True, timeout=PATIENCE, cwd=ROOT)
    return finished.stdout.splitlines() if not finished.returncode else [finished.stderr]


def test_an_easy_problem_loads_no_numba():
    script = "import sys, encode.families; encode.solve(encode.families.pathological(9)); "
    assert printed(script + "print({'numba', 'numpy'} & set(sys.modules))")[0] == "set()"


# SAT waits: for good, or until there has been a warning.
STALLED = """
import sys, warnings, encode
from encode.engines import local, sat
from encode.solve import portfolio
from tests.solve.toy_engine import stalled
portfolio.OPENING.append(stalled(mark := {!r}))
portfolio.ENGINES[:] = sat.SAT, local.VARIABLE_EJECTION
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


def test_a_constraint_that_the_annealing_lacks_does_not_drop_it(monkeypatch, caplog):
    caplog.set_level(logging.INFO, "encode")
    monkeypatch.setattr("encode.engines.sat.budgeted.SMALL", 0)
    monkeypatch.setattr(running, "stream", in_this_process)
    office = ROOT / "examples" / "office" / "enrolments.csv"
    for count, expected in ((2, "Kempe annealing) found"), (5, "Kempe annealing) is left out")):
        model = read(office, periods=6, spread="proximity")
        model.add(sum(model.variables[:count]) % 4 == 3)
        best = solve(model, solver="glucose4").objective
        assert solve(model, workers=1).objective == best
        assert any(expected in line for line in caplog.messages)
