"""Through MiniZinc itself, beside Gecode."""

import json
import os
import re
import shutil
import signal
import subprocess
from pathlib import Path

import pytest

from encode.frontends.flatzinc.builtins import BUILTINS
from tests.jobs import Job
from tests.support import FAULTS, PATIENCE, run

pytestmark = pytest.mark.skipif(not shutil.which("minizinc"), reason="MiniZinc is not installed")
FOLDER = Path(__file__).parent / "minizinc"
MODELS = sorted(FOLDER.glob("*.mzn"))
# No solver proves this optimal in a test's lifetime, and a first solution is quick.
ENDLESS = """include "alldifferent.mzn";
array[0..28] of var 1..29: place;
constraint alldifferent(place);
solve minimize sum(i in 0..28, k in {3, 7})(abs(place[i] - place[(k * i + 1) mod 29]));
"""


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    folder = tmp_path_factory.mktemp("solvers") / "a folder"
    assert run("minizinc", "install", folder).returncode == 0
    return os.environ | {"MZN_SOLVER_PATH": str(folder)}


@pytest.fixture
def minizinc(environment):
    def call(*words, solver="encode"):
        words = ["minizinc", "--solver", solver, *map(str, words)]
        return subprocess.run(
            words, env=environment, capture_output=True, text=True, timeout=PATIENCE
        )

    return call


def answers(finished):
    """The solutions, and the line that follows them."""
    assert finished.returncode == 0, finished.stderr
    *solutions, end = finished.stdout.split("-" * 10)
    return list(map(json.loads, solutions)), end.strip()


JSON = "--output-mode", "json", "--output-objective", "--non-unique"


@pytest.mark.parametrize("model", MODELS, ids=lambda path: path.stem)
def test_all_solutions_or_the_optimum_are_those_of_gecode(minizinc, model):
    ours, our_end = answers(minizinc("-a", *JSON, model))
    theirs, their_end = answers(
        minizinc(
            "-a", "-G", "std", FOLDER / "gecode/powers.mzn", *JSON[:-1], model, solver="gecode"
        )
    )
    assert our_end == their_end == ("=" * 10 if theirs else "=====UNSATISFIABLE=====")
    if theirs and "_objective" in theirs[0]:
        found = [each["_objective"] for each in ours]
        assert found[-1] == theirs[-1]["_objective"]
        assert found in (sorted(set(found)), sorted(set(found), reverse=True))
    else:
        assert sorted(map(repr, ours)) == sorted(map(repr, theirs))


def test_the_models_use_every_builtin(minizinc):
    used = set()
    for model in MODELS:
        flat = minizinc("-c", "-O0", "--output-fzn-to-stdout", "--no-output-ozn", model).stdout
        used.update(re.findall(r"(?m)^constraint (\w+)", flat))
    # Files that an earlier release's library compiled have this one.
    assert used | {"fzn_global_cardinality"} == {name for name, _ in BUILTINS}


@pytest.mark.parametrize(
    ("flags", "count", "complete"),
    [
        ((), 1, False),
        (("-n", 3), 3, False),
        (("-n", 9), 4, True),
        (("-f", "-p", 2, "-r", 7), 1, False),
    ],
)
def test_how_many_solutions(minizinc, flags, count, complete):
    solutions, end = answers(minizinc(*flags, *JSON, FOLDER / "queens.mzn"))
    assert (len(solutions), end) == (count, "=" * 10 * complete)


def test_only_the_best_is_printed_unless_asked_and_statistics_follow(minizinc):
    solutions, end = answers(minizinc("-p", 1, *JSON, FOLDER / "ruler.mzn"))
    assert ([each["_objective"] for each in solutions], end) == ([11], "=" * 10)
    assert "%%%mzn-stat: objective=11\n" in minizinc("-s", FOLDER / "ruler.mzn").stdout


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("var 0.0..1.0: share; constraint share > 0.5;", "the float variable 'share'"),
        ("var int: n; var 0..3: k; constraint n > k;", "the unbounded integer 'n'"),
    ],
)
def test_what_is_refused_is_named(minizinc, tmp_path, text, message):
    (tmp_path / "m.mzn").write_text(text)
    finished = minizinc(tmp_path / "m.mzn")
    assert finished.returncode and message in finished.stderr and "Traceback" not in finished.stderr


def test_a_time_limit_is_never_a_proof(minizinc, tmp_path):
    (tmp_path / "m.mzn").write_text(ENDLESS)
    solutions, end = answers(minizinc("-t", 1500, *JSON, tmp_path / "m.mzn"))
    assert end == ("" if solutions else "=====UNKNOWN=====")


@pytest.mark.parametrize("before", [signal.SIG_DFL, signal.SIG_IGN], ids=["terminal", "background"])
def test_ctrl_c_keeps_the_best_solution_and_leaves_no_process(environment, tmp_path, before):
    (tmp_path / "m.mzn").write_text(ENDLESS)
    words = ["minizinc", "--solver", "encode", "-i", tmp_path / "m.mzn"]
    job = Job(tmp_path, words, environment, on_ctrl_c=before)
    assert job.process.stdout.readline().startswith("place = ")
    assert len(job.family()) >= 3
    job.process.send_signal(signal.SIGINT)
    job.process.wait(PATIENCE)
    assert job.process.stdout.read().endswith("-" * 10 + "\n")
    job.finish(tidy=False)


@pytest.mark.parametrize(
    ("name", "flags", "solutions"),
    [
        ("reified-table", ["-a"], 64),
        ("table-no-columns", ["-a"], 2),
        ("n-zero", ["-n", 0], 3),
        ("except-infinity", ["-a"], 44),
    ],
)
def test_what_once_failed(minizinc, name, flags, solutions):
    found, end = answers(minizinc(*flags, *JSON, FAULTS / f"{name}.mzn"))
    assert (len(found), end) == (solutions, "=" * 10)


def test_a_number_of_solutions_does_not_stop_an_optimisation(minizinc):
    runs = [answers(minizinc(*flags, *JSON, FOLDER / "ruler.mzn")) for flags in (("-n", 1), ())]
    assert [end for _, end in runs] == ["=" * 10] * 2
