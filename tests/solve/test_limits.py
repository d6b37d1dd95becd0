"""Time limits, Ctrl-C, crashes and sizes. The waits only stop a hang; speed is not tested here."""

import itertools
import json
import math
import os
import resource
import signal
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from types import SimpleNamespace

import pytest
from pysat.solvers import Solver

from encode import Model, TooLargeError, count, deadline, explain, solve, to_cnf, to_mip
from encode.engines.sat import incremental
from encode.families import pathological, staged
from encode.mip import cbc
from encode.model.saving import dumps
from encode.settings import SAT_SOLVERS
from encode.solve import running
from tests.jobs import Job
from tests.support import COMMAND, in_this_process, run

HARD = ["--encoding", "direct"]


def command(folder, model, *words):
    (folder / "m.json").write_text(dumps(model))
    return Job(folder, [*COMMAND, "solve", folder / "m.json", "--json", *words])


def hard_to_prove():
    """staged(8, 0) has no solution, so the best here is 32, but `direct` cannot show it."""
    model = staged(8, 9)
    model.minimize("max")
    return model


@pytest.mark.parametrize("solver", [*SAT_SOLVERS, "cbc", "highs"])
def test_a_time_limit_stops_every_solver(tmp_path, solver):
    model = {"cbc": staged(8, 0), "highs": staged(20, 0)}.get(solver, pathological(9))
    seconds = 0.7 if solver in SAT_SOLVERS else 1.7
    job = command(tmp_path, model, *HARD, "--solver", solver, "--time-limit", seconds)
    status, out, _ = job.finish()
    assert (status, json.loads(out)["status"]) == (3, "unknown")


@pytest.mark.parametrize("words", [[], ["--solver", "cbc"], ["--workers", 2], ["--count"]], ids=str)
def test_ctrl_c_exits_130_and_leaves_nothing(tmp_path, words):
    job = command(tmp_path, staged(8, 0), *HARD, *words)
    job.busy()
    job.process.send_signal(signal.SIGINT)
    assert job.finish()[:2] == (130, "")


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_a_batch_leaves_nothing_running(tmp_path, how):
    (tmp_path / "other.json").write_text(dumps(staged(8, 0)))
    job = Job(
        tmp_path, [*COMMAND, "solve", *[tmp_path / "other.json"] * 3, *HARD, "--solver", "cbc"]
    )
    job.busy()
    job.process.send_signal(how)
    assert job.finish(tidy=how == signal.SIGINT)[0] in (130, -signal.SIGKILL)


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_keeps_the_best_so_far(tmp_path, how):
    job = command(tmp_path, hard_to_prove(), *HARD, "-o", tmp_path / "saved.json")
    assert any("best none" not in line for line in job.process.stderr)
    job.process.send_signal(how)
    status, out, _ = job.finish()
    assert (status, json.loads(out)["status"]) == (128 + how, "satisfiable")
    assert (tmp_path / "saved.json").read_text() == out


@pytest.mark.parametrize("solver", ["cadical195", "cbc"])
def test_a_killed_solver_gives_exit_4_and_no_verdict(tmp_path, solver):
    job = command(tmp_path, staged(8, 0), *HARD, "--solver", solver)
    job.busy().kill()
    status, out, err = job.finish()
    assert (status, out) == (4, "") and "error" in err


@pytest.mark.parametrize("solver", ["cadical195", "cbc"])
@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGHUP, signal.SIGKILL])
def test_no_solver_outlives_a_killed_parent(tmp_path, solver, how):
    job = command(tmp_path, staged(8, 0), *HARD, "--solver", solver)
    job.busy()
    job.process.send_signal(how)
    assert job.finish()[0] in (-how, 128 + how)


@pytest.mark.parametrize("solver", ["kissat404", "cbc"])
@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_nor_where_there_are_no_process_groups(tmp_path, monkeypatch, solver, how):
    (tmp_path / "sitecustomize.py").write_text("import os\ndel os.killpg, os.setsid, os.fork\n")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    job = command(tmp_path, staged(8, 0), *HARD, "--solver", solver)
    job.busy()
    job.process.send_signal(how)
    assert job.finish(tidy=False)[0] in (-how, 128 + how)


def test_a_script_with_no_main_guard_and_a_thread(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import threading, encode, encode.families as f\n"
        "def go(): print(encode.solve(f.pathological(9), encoding='direct', time_limit=1).status)\n"
        "go(); thread = threading.Thread(target=go); thread.start(); thread.join()\n"
    )
    assert Job(tmp_path, [sys.executable, script]).finish()[:2] == (0, "unknown\nunknown\n")


def test_ctrl_c_in_python_is_a_keyboard_interrupt_each_time(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import time, encode, encode.families as f\n"
        "def solve(): encode.solve(f.pathological(9), encoding='direct')\n"
        "for wait in (solve, lambda: time.sleep(99)):\n"
        "    try: print('waiting', flush=True); wait()\n"
        "    except KeyboardInterrupt: print('caught', flush=True)\n"
    )
    job = Job(tmp_path, [sys.executable, script])
    for _ in range(2):
        assert job.process.stdout.readline() == "waiting\n"
        job.busy().send_signal(signal.SIGINT)
        assert job.process.stdout.readline() == "caught\n"
    assert job.finish()[0] == 0


def test_threads_get_their_own_answers():
    with ThreadPoolExecutor(3) as pool:
        counts = pool.map(
            lambda spare: count(staged(1, spare), time_limit=math.inf).count, range(3)
        )
    assert list(counts) == [0, 12, 60]


def cut_short(call, started):
    """The result under the first of ever longer limits that lets the search get started."""
    results = (call(time_limit=0.5 * 2**doublings) for doublings in range(10))
    return next(filter(started, results))


def test_the_limit_covers_encoding_and_explaining():
    result = solve(pathological(15), encoding="decomposition", time_limit=0)
    assert result.status == "unknown" and "clauses" not in result.stats
    assert explain(staged(60, 0), time_limit=0).status == "unknown"


def test_a_count_that_ran_out_of_time_is_no_count():
    result = cut_short(partial(count, staged(5, 9)), lambda result: result.values)
    assert (result.status, result.count) == ("satisfiable", None)


def test_a_time_out_with_a_solution_in_hand_is_not_optimal():
    result = cut_short(partial(solve, hard_to_prove(), encoding="direct"), lambda r: r.values)
    assert result.status == "satisfiable" and result.bound < 32 <= result.objective


@pytest.mark.parametrize("options", [{}, {"solver": "glucose4"}, {"workers": 2}], ids=str)
def test_a_time_out_reports_its_effort(options):
    call = partial(solve, pathological(9), encoding="direct", **options)
    assert cut_short(call, lambda r: r.stats.get("conflicts", 0) > 1000).status == "unknown"


def test_a_solver_that_cannot_be_asked_reports_no_effort():
    call = partial(solve, pathological(9), encoding="direct", solver="lingeling")
    assert cut_short(call, lambda r: "clauses" in r.stats and "conflicts" not in r.stats)


@pytest.mark.parametrize("limit", [None, math.inf])
def test_with_no_limit_the_conflicts_are_those_of_the_solver_alone(limit):
    with Solver("cadical195", to_cnf(pathological(3), "direct").formula.clauses) as alone:
        assert not alone.solve()
        expected = alone.accum_stats()["conflicts"]
    result = solve(pathological(3), encoding="direct", time_limit=limit)
    assert result.stats["conflicts"] == expected > 1000


def test_under_a_distant_limit_the_conflicts_do_not_depend_on_the_speed(monkeypatch):
    monkeypatch.setattr(running, "stream", in_this_process)
    counts = set()
    for tick in (0.001, 0.5, 3):  # each reading of the clock takes so many seconds
        clock = SimpleNamespace(monotonic=partial(next, itertools.count(time.monotonic(), tick)))
        for module in (deadline, incremental):
            monkeypatch.setattr(module, "time", clock)
        counts.add(solve(pathological(3), encoding="direct", time_limit=600).stats["conflicts"])
    assert len(counts) == 1


def test_a_time_out_of_cbc_is_not_optimal():
    model = Model()
    xs = [model.variable(f"x{k}", "0..1") for k in range(60)]
    spare = [model.variable(f"s{k}", "0..99") for k in range(6)]
    # A market split problem: solutions are easy to find, and the best is very hard to prove.
    for k, slack in enumerate(spare):
        weights = {x: (37 * x.index**2 + 53 * k * x.index**3 + 11 * k) % 97 + 1 for x in xs}
        model.linear(weights | {slack: 20}, ">=", sum(weights.values()) // 2)
        model.linear(weights, "<=", sum(weights.values()) // 2)
    model.minimize(dict.fromkeys(spare, 1))
    result = cut_short(partial(solve, model, solver="cbc", encoding="direct"), lambda r: r.values)
    assert result.status == "satisfiable" and result.bound < result.objective


@pytest.mark.parametrize(
    ("ending", "nodes", "bound"), [("time", 0, 1), ("time", 7, 3), ("node", 7, 29)]
)
def test_the_bound_of_a_run_that_the_clock_stopped_is_that_of_its_root(ending, nodes, bound):
    # The CBC of PuLP 4 has given its best solution as the bound, where the optimum was below 9.
    log = (
        "Continuous objective value is 0.5 - 0.00 seconds\n"
        "Cuts at root node changed objective from 0.5 to 2.4\n"
        f"Result - Stopped on {ending} limit\n"
        f"Objective value:   29\nLower bound:   29\nEnumerated nodes:   {nodes}\n"
    )
    assert cbc.read_log(log) == (bound, nodes)


def test_infeasible_at_the_time_limit_is_no_verdict():
    program = to_mip(pathological(2), "direct")._program
    assert cbc.run(program).finished and not cbc.run(program, 1e-9).finished


def test_a_size_is_refused_before_it_is_built():
    for encoder in (to_cnf, to_mip):
        with pytest.raises(TooLargeError, match=r"about [\d,]+, past .*compact.*--size-limit"):
            encoder(pathological(300), "decomposition")
    with pytest.raises(TooLargeError):
        to_cnf(pathological(3), "direct", size_limit=100)
    assert to_cnf(pathological(3), "direct", size_limit=5000).stats["clauses"] > 100


@pytest.mark.parametrize(
    ("words", "status"),
    [
        (["solve"], 0),
        (["propagate"], 0),
        (["explain"], 0),
        (["solve", "--count", "--integers", "values"], 2),
        (["solve", "--solver", "cbc"], 0),
        *((["solve", "--encoding", name], 2) for name in ("direct", "hall", "compact")),
        (["cnf", "--encoding", "decomposition"], 2),
        (["cnf"], 0),
        (["mip"], 0),
        (["mip", "--integers", "values"], 2),
    ],
    ids=str,
)
def test_a_billion_values_under_a_memory_cap(tmp_path, words, status):
    model = Model()
    x, y, z = (model.variable(name, range(10**9 + 1)) for name in "xyz")
    model.all_different(x, y), model.all_different(y, z), model.before(z, x)
    (tmp_path / "m.json").write_text(dumps(model))

    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))

    finished = run(words[0], tmp_path / "m.json", *words[1:], preexec_fn=cap)
    assert finished.returncode == status and ("past the limit" in finished.stderr) == (status == 2)
