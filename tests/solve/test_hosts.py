"""Programs that call us are not like our own command. The waits only stop a hang."""

import os
import shutil
import subprocess
import sys
import threading
from functools import partial

import pytest

from encode import process
from encode.deadline import Deadline
from encode.shared_value import SharedValue
from tests.jobs import wait_for
from tests.support import FAULTS, PATIENCE, ROOT

SOLVING = """
import os, signal, threading, time, encode
from tests.mip.test_verdicts import tiny_model
def reap(*_):
    try:
        while os.waitpid(-1, os.WNOHANG)[0]: pass
    except ChildProcessError: pass
def until_the_child_is_gone(result):
    from psutil import Process
    while result.status == "optimal" and any(c.status() != "zombie" for c in Process().children()):
        time.sleep(0.01)
signal.signal(signal.SIGCHLD, {})
model = encode.Model()
a, b = (model.variable(name, "1..3") for name in "ab")
model.all_different(a, b), model.maximize(2 * a + b)
print(encode.solve(model, time_limit=600, workers=1, progress=until_the_child_is_gone).objective)
print(encode.solve(tiny_model(816), solver="cbc", encoding="direct").status)  # CBC crashes here
"""


def printed(script, **options):
    words, options = [sys.executable, "-c", script], {"cwd": ROOT} | options
    finished = subprocess.run(words, capture_output=True, text=True, timeout=PATIENCE, **options)
    return finished.stdout.split() if not finished.returncode else finished.stderr


@pytest.mark.parametrize("handler", ["signal.SIG_IGN", "reap"])
def test_a_host_that_reaps_our_children_gets_its_answer(handler):
    assert printed(SOLVING.format(handler)) == ["8", "unsatisfiable"]


def test_code_is_compiled_where_no_cache_can_be_written(tmp_path):
    """Files stand where the folders would be made, since permissions do not stop root."""
    shutil.copytree(ROOT / "encode", tmp_path / "encode", ignore=lambda *_: ["__pycache__"])
    for package in list(tmp_path.rglob("__init__.py")):
        (package.parent / "__pycache__").touch()
    script = f"""
import encode, encode.engines.local.random_numbers as numbers
from encode.engines.local.compiled import compiled
below = compiled(numbers.below)
print(encode.__file__.startswith({str(tmp_path)!r}), below(numbers.random_state(1), 1))"""
    home = {"PATH": os.environ["PATH"], "HOME": str(FAULTS / "matrix.csv")}
    assert printed(script, cwd=tmp_path, env=home) == ["True", "0"]


def echo(shared):
    yield "started"
    yield wait_for(shared.get)


@pytest.mark.parametrize("spawned", [False, True], ids=["forked", "spawned"])
def test_a_child_sees_a_value_that_is_set_after_it_started(spawned):
    shared = SharedValue(None)
    items = process.stream(partial(echo, shared), Deadline(), spawned)
    assert next(items) == "started"
    shared.set(-(10**300))
    assert list(items) == [-(10**300)]


WATCHED = """
import threading, encode, encode.families, psutil
from encode import process
process.Child.spawn = None  # which would cost a new interpreter
def watch():  # it can print only if it runs while the solver does
    while not any(c.cpu_times().user > 0.3 for c in psutil.Process().children()): pass
    print("ran", flush=True)
    for child in psutil.Process().children(): child.kill()
threading.Thread(target=watch).start()
try: encode.solve(encode.families.pathological(9), encoding="direct")
except encode.SolverError: print("stopped")
"""


def test_other_threads_run_beside_a_solver_and_cost_no_new_interpreter():
    assert printed(WATCHED) == ["ran", "stopped"]


def test_no_fork_while_another_thread_is_importing(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(process, "gate", gate := threading.Barrier(2), raising=False)
    (tmp_path / "slowly.py").write_text("from encode.process import gate\ngate.wait(); gate.wait()")
    (thread := threading.Thread(target=__import__, args=["slowly"])).start()
    gate.wait()
    allowed = process.can_fork()
    gate.wait(), thread.join()
    assert not allowed and process.can_fork()
