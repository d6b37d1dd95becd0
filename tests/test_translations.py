"""Every written file against the model, point by point. `POINTS=5000` lengthens the sample.

A wrong objective often has the right optimum, so comparing final answers is not enough.
"""

import subprocess
import sys
from unittest.mock import patch

import pytest

from encode import solve, to_mip, to_wcnf
from encode.flatten import tabulation
from encode.settings import INTEGERS
from encode.solve import running
from tests.support import ROOT, in_this_process, sample
from tests.translations import mip_at_each_point, shared_parts, wcnf_at_each_point

pytestmark = pytest.mark.filterwarnings("ignore::encode.ModelWarning")
SEEDS = range(sample(90, "POINTS"))


def tables(wanted):
    """Without tables, each operator is decomposed as it would be on wide operands."""
    return patch.object(tabulation, "LARGEST_TABLE", tabulation.LARGEST_TABLE if wanted else 0)


def wrong_files(kind, folder):
    for seed in SEEDS:
        (model, objectives), path = shared_parts(seed), folder / f"m.{kind}"
        encoder = to_wcnf if kind == "wcnf" else to_mip
        encoding = ("auto", "auto", "direct", "compact")[seed % 4]
        with tables(seed % 5):
            encoder(model, encoding, integers=(None, *INTEGERS)[seed // 4 % 4]).write(path)
        if (wcnf_at_each_point if kind == "wcnf" else mip_at_each_point)(path, model) != objectives:
            yield seed


def wrong_optima(solver):
    running.stream = in_this_process
    for seed in SEEDS:
        model, objectives = shared_parts(seed)
        best = (min if model.goal().sign > 0 else max)(objectives.values(), default=None)
        result = solve(
            model, solver=solver, encoding=("auto", "direct")[seed % 2], integers=INTEGERS[seed % 3]
        )
        if (result.status, result.objective) != (
            "optimal" if objectives else "unsatisfiable",
            best,
        ):
            yield seed


def apart(call):
    """HiGHS clashes with the copy in OR-Tools, which other tests load."""
    script = f"from pathlib import *; from tests.test_translations import *; print(list({call}))"
    words = [sys.executable, "-W", "ignore", "-c", script]
    finished = subprocess.run(words, cwd=ROOT, capture_output=True, text=True)
    return finished.stdout.strip() or finished.stderr


@pytest.mark.parametrize("kind", ["lp", "mps", "wcnf"])
def test_a_file_is_feasible_where_the_model_is_and_has_its_objective(kind, tmp_path):
    assert apart(f"wrong_files({kind!r}, {tmp_path!r})") == "[]"


@pytest.mark.parametrize("solver", ["cbc", "highs", "cadical195"])
def test_each_solver_gives_the_optimum_of_brute_force(solver):
    assert apart(f"wrong_optima({solver!r})") == "[]"


def test_most_models_have_solutions_to_lose():
    assert sum(bool(shared_parts(seed)[1]) for seed in range(90)) > 50
