"""Other people's solvers on our OPB and LP files."""

import json
import shutil
import subprocess

import pytest

from encode import InputError, Model, to_mip
from encode.cli.entry import main
from encode.formats.decoding import decode
from tests.kinds import mixed

SOLVERS = {
    "clasp": ("model.opb", "clasp model.opb > answer"),
    "glpsol": ("model.lp", "glpsol --lp model.lp -w answer"),
}


def solved(model, tool, folder, **options):
    name, command = SOLVERS[tool]
    if not shutil.which(tool):
        pytest.skip(f"{tool} is not installed")
    to_mip(model, **options).write(folder / name)
    subprocess.run(command, shell=True, cwd=folder, capture_output=True)
    return decode(str(folder / name), str(folder / "answer"))


@pytest.mark.parametrize("tool", SOLVERS)
def test_the_decoded_optimum_is_brute_forces(tool, tmp_path):
    for seed in range(200):
        case = mixed(seed)
        decoded = solved(case.model, tool, tmp_path, integers=[None, "auto", "numeric"][seed % 3])
        if not case.solutions:
            assert decoded.status == "unsatisfiable", seed
            continue
        values = tuple(decoded.values.values())
        assert values in case.solutions and case.objectives(values) == case.best(), seed
        assert decoded.objective == [*case.best(), None][0]
        assert (decoded.verdict or decoded.status) == ("optimal" if case.goals else "satisfiable")


@pytest.mark.parametrize("integers", [None, "auto", "values", "numeric"])
def test_a_0_1_variable_is_one_column(integers, tmp_path):
    model = Model()
    b = model.array("b", 6, [0, 1])
    model.all_different(b[:2]), model.table(b[1:3], [(0, 0), (1, 1)]), model.add(b.sum() <= 4)
    model.maximize(b @ [5, 1, 1, 2, 3, 4])
    mip = to_mip(model, integers=integers)
    assert next(row.variables for row in mip.parts if row.kind == "integers") <= 6 + 1  # and `one`
    for tool in SOLVERS:
        assert solved(model, tool, tmp_path, integers=integers).objective == 14


def test_a_wrong_answer_is_refused(tmp_path, capsys):
    model = Model()
    model.add(model.variable("x", "-5..90") >= 7), model.minimize(model["x"])
    model.save(path := tmp_path / "model.json")
    opb = str(tmp_path / "model.opb")
    assert main(["mip", str(path), "-o", opb]) == 0
    size = int((tmp_path / "model.opb").read_text().split()[2])
    for text, cause in {
        "s SATISFIABLE\nv x1": "cut short",
        "s SATISFIABLE\nv " + " ".join(f"-x{k + 1}" for k in range(size)): "breaks the row",
    }.items():
        (tmp_path / "answer").write_text(text)
        with pytest.raises(InputError, match=cause):
            decode(opb, str(tmp_path / "answer"))
    (tmp_path / "answer").write_text("s UNKNOWN\n")
    assert main(["decode", opb, str(tmp_path / "answer"), "--json"]) == 3
    assert json.loads(capsys.readouterr().out) == {"status": "unknown"}


def test_what_a_user_has_added_must_be_whole(tmp_path):
    model = Model()
    model.variable("x", range(3))
    mip = to_mip(model)
    mip.problem.addConstraint(mip.expression("x") >= 1)
    mip.write(tmp_path / "model.opb")
    mip.problem.addConstraint(0.5 * mip.expression("x") >= 1)
    with pytest.raises(InputError, match="only whole numbers"):
        mip.write(tmp_path / "model.opb")
