"""`encode decode` on the solution files of CBC and HiGHS."""

import shutil
import subprocess
import sys
from random import Random

import pytest

from encode import InputError, Model, check, read, to_mip
from encode.formats import decoding
from tests.support import FAULTS, ROOT, run, run_json

HIGHS = """import highspy, sys
highs = highspy.Highs()
highs.setOptionValue("mip_rel_gap", 0), highs.readModel(sys.argv[1]), highs.run()
highs.writeSolution(sys.argv[2], 0)"""
STORED = ROOT / "tests" / "release" / "fc5ea10"


def solved(path, solver):
    answer = path.with_suffix(".sol")
    if solver == "cbc" and not shutil.which("cbc"):
        pytest.skip("cbc is not installed")
    words = ["cbc", path, "-preprocess", "off", "-solve", "-solution", answer]
    words = words if solver == "cbc" else [sys.executable, "-c", HIGHS, path, answer]
    subprocess.run(words, capture_output=True, check=True)
    return answer


def mixed():
    model = Model()
    a, b = (model.variable(name, "-2..3") for name in ("a *b", "end"))
    x, far = model.variable("x", "-50000..70000"), model.variable("far", f"{10**15}..{2 * 10**15}")
    model.all_different(a, b), model.add(x <= 100 * a - 400, far - 10**15 == 3 - x + b)
    model.maximize(x + 2 * b)
    return model


@pytest.mark.parametrize("solver", ["cbc", "highs"])
@pytest.mark.parametrize("kind", ["lp", "mps"])
def test_the_values_are_named_and_are_a_solution(solver, kind, tmp_path):
    for model, best in ((mixed(), -96), (read(FAULTS / "shop.json"), 1959)):
        to_mip(model, integers="auto").write(path := tmp_path / f"m.{kind}")
        answer = run_json("decode", path, solved(path, solver))
        assert (answer["status"], answer["objective"]) == ("optimal", best) and check(model, answer)


@pytest.mark.parametrize("solver", ["cbc", "highs"])
def test_no_solution_and_no_objective(solver, tmp_path):
    for values, status in (("1..2", "unsatisfiable"), ("1..3", "satisfiable")):
        model = Model()
        model.all_different(model.variable(name, values) for name in "abc")
        to_mip(model, "direct").write(path := tmp_path / "m.lp")
        answer = run_json("decode", path, solved(path, solver))
        assert answer["status"] == status and "objective" not in answer


def test_a_program_of_release_fc5ea10_is_decoded_and_a_wrong_answer_is_refused(tmp_path):
    answer = run_json("decode", STORED / "model.lp", STORED / "model.lp.answer")
    assert answer["objective"] == 13 and check(read(STORED / "model.json"), answer)
    lines = (STORED / "model.lp.answer").read_text().splitlines(keepends=True)
    (tmp_path / "cut").write_text("".join(lines[:-3]))
    refusal = run("decode", STORED / "model.lp", tmp_path / "cut")
    assert refusal.returncode == 2 and "breaks the row" in refusal.stderr


def test_damaged_files_give_a_message(tmp_path):
    random, refused = Random(0), 0
    for _ in range(200):
        paths = [STORED / "model.lp", STORED / "model.lp.answer"]
        text = paths[side := random.randrange(2)].read_text()
        at, junk = random.randrange(len(text)), random.choice(["", "\n", " x ", "-", "1e999", "["])
        paths[side] = tmp_path / "damaged"
        paths[side].write_text(text[:at] + junk + text[at + random.choice([1, 9, 10**6]) :])
        try:
            decoding.decode(*map(str, paths))
        except InputError:
            refused += 1
    assert refused > 100
