"""Programs that call us are not like our own command. The waits only stop a hang."""

import os
import shutil
import subprocess
import sys
from functools import partial

import pytest

from encode import process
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
print(encode.__file__.startswith({str(tmp_path)!r}), numbers.below(numbers.random_state(1), 1))"""
    home = {"PATH": os.environ["PATH"], "HOME": str(FAULTS / "matrix.csv")}
    assert printed(script, cwd=tmp_path, env=home) == ["True", "0"]


def echo(shared):
    yield "started"
    yield wait_for(shared.get)


@pytest.mark.parametrize("spawned", [False, True], ids=["forked", "spawned"])
def test_a_child_sees_a_value_that_is_set_after_it_started(spawned):
    shared = SharedValue(None)
    items = process.stream(partial(echo, shared), None, spawned)
    assert next(items) == "started"
    shared.set(-(10**300))
    assert list(items) == [-(10**300)]
