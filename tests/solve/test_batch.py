import csv
import json
import os
import subprocess
import sys
from contextlib import suppress
from functools import partial

import pytest
from distributed import Client, LocalCluster, WorkerPlugin

from encode import SolverError
from encode.solve.batch import run_all
from tests.support import CASES, EXPECTED, PATIENCE, ROOT, run, slow


@pytest.fixture
def cluster(tmp_path, monkeypatch):
    """A real scheduler with two worker processes, on loopback."""
    monkeypatch.chdir(tmp_path)
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(host="127.0.0.1", local_directory=tmp_path, **options) as running:
        yield running


def test_one_failure_loses_nothing_else():
    calls = [partial(int, "1"), partial(int, "x"), partial(os._exit, 9), *[partial(int, "4")] * 3]
    outcomes = dict(run_all(calls, jobs=2))
    assert [outcomes[k] for k in (0, 3, 4, 5)] == [1, 4, 4, 4]
    assert isinstance(outcomes[1], ValueError) and isinstance(outcomes[2], SolverError)


def test_dask_gives_the_verdicts_of_a_local_run(cluster):
    files = [CASES / f"{name}.json" for name in EXPECTED]
    for where in ([], ["--scheduler", cluster.scheduler_address]):
        finished = run(
            "solve", "missing.json", *files, "--count", "--json", "--time-limit", PATIENCE, *where
        )
        answers = [json.loads(line) for line in finished.stdout.splitlines()]
        assert finished.returncode == 2 and "cannot read" in answers[0]["error"]
        assert [answer["count"] for answer in answers[1:]] == [n for n, _ in EXPECTED.values()]


@slow
def test_a_sweep_survives_the_loss_of_a_worker(cluster, tmp_path):
    class DiesOnce(WorkerPlugin):
        def __init__(self, mark):
            self.mark = mark

        def transition(self, key, start, finish, **_):
            if finish == "executing":
                with suppress(FileExistsError):
                    self.mark.touch(exist_ok=False)
                    os.kill(os.getpid(), 9)

    words = ["-m", "experiments", "strength", "--quick", "--out", tmp_path]
    address, runs = cluster.scheduler_address, tmp_path / "strength-quick.csv"
    with Client(address) as client, (tmp_path / "log").open("w") as log:
        # A worker that shares no disk cannot import the experiments.
        client.run(exec, "import sys; sys.modules['experiments'] = None")
        # The first worker to be given a run dies on it, once.
        client.register_plugin(DiesOnce(tmp_path / "died"))
        sweep = subprocess.Popen(
            [sys.executable, *words, "--scheduler", address], cwd=ROOT, stderr=log
        )
        assert sweep.wait(timeout=PATIENCE) == 0
    assert (tmp_path / "died").exists()
    with runs.open() as stream:
        assert [row["error"] for row in csv.DictReader(stream)] == [""] * 162
