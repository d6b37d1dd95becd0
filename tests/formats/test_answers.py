"""Saved answers and `decode`. The files in `stored/` are a release's, and must always open."""

import csv
import gzip
import json

import openpyxl
import pytest
from pysat.formula import CNF
from pysat.solvers import Solver

from encode import InputError, Model, check, read, solve, to_cnf
from encode.formats.answers import read_answer, write_answer
from encode.formats.decoding import decode
from tests.support import ROOT

STORED = ROOT / "tests" / "formats" / "stored"
SOLUTION = {"algebra": 2, "=biology": 1, "chemistry": 7}
NAMES = [
    "=1+1",
    "+a",
    "-a",
    "@a",
    "'=a",
    " a ",
    "007",
    "a\np cnf 1 1",
    "é😀",
    "x" * 1000,
    "_x0041_\x01",
]


@pytest.fixture
def awkward():
    model = Model()
    model.all_different(model.variable(name, range(-1, len(NAMES))) for name in NAMES)
    return model


def decoded(folder, answer, formula=None):
    (folder / "answer").write_text(answer)
    (folder / "f.cnf").write_text(formula or (STORED / "f.cnf").read_text())
    return decode(str(folder / "f.cnf"), str(folder / "answer"))[:2]


def stored_literals():
    return (STORED / "answer").read_text().replace("v", "").split()[2:-1]


def test_stored_files_open():
    assert decode(str(STORED / "f.cnf"), str(STORED / "answer"))[:2] == ("satisfiable", SOLUTION)
    for name in ("saved.json", "saved.csv"):
        assert read_answer(str(STORED / name))["values"] == SOLUTION
        assert check(read(STORED / "model.json"), read_answer(str(STORED / name)))
    for name, answer in json.loads((STORED / "explained.json").read_text()).items():
        assert check(read(ROOT / "tests" / "cases" / f"{name}.json"), answer)


def test_each_style_of_answer(tmp_path):
    literals = stored_literals()
    true = [literal for literal in literals if literal[0] != "-"]
    for text in (f"SAT\n{' '.join(literals)} 0\n", f"c hi\ns SATISFIABLE\nv {' '.join(true)}\nv 0"):
        assert decoded(tmp_path, text) == ("satisfiable", SOLUTION)
    assert decoded(tmp_path, f"SAT\n{' '.join(literals[1:-2])} 0\n") == ("satisfiable", SOLUTION)
    assert decoded(tmp_path, "UNSAT\n") == ("unsatisfiable", {})
    assert decoded(tmp_path, "s UNKNOWN\n") == decoded(tmp_path, "INDET") == ("unknown", {})


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ("", "no verdict"),
        ("s SATISFIABLE\nv 1 2", "cut short"),
        ("s SATISFIABLE\n", "cut short"),
        ("SAT\n-1 0", r"does not satisfy the clause at .*f\.cnf:\d"),
        ("SAT\n1 -1 0", "does not fit"),
        ("SAT\n1 9999 0", "does not fit"),
        ("SAT\n1 0\nUNSAT", ":3: a second"),
    ],
)
def test_bad_answers_are_refused(tmp_path, answer, message):
    with pytest.raises(InputError, match=message):
        decoded(tmp_path, answer)


def test_bad_formulas_are_refused(tmp_path):
    formula, answer = (STORED / "f.cnf").read_text(), (STORED / "answer").read_text()
    for changed, message in (
        (formula.replace("encode-map 1", "encode-map 3"), "a later release"),
        (formula[formula.index("p cnf") :], "no variable map"),
        (formula[: formula.rindex("\n", 0, -1) + 1], "the header declares"),
    ):
        with pytest.raises(InputError, match=message):
            decoded(tmp_path, answer, changed)


def test_any_name_survives_dimacs(tmp_path, awkward):
    to_cnf(awkward).write(tmp_path / "f.cnf")
    with Solver(bootstrap_with=CNF(from_file=str(tmp_path / "f.cnf"))) as solver:
        solver.solve()
        answer = f"SAT\n{' '.join(map(str, solver.get_model()))} 0"
    _, values = decoded(tmp_path, answer, (tmp_path / "f.cnf").read_text("ascii"))
    assert list(values) == NAMES and not awkward.violations(values)


@pytest.mark.parametrize("suffix", [".json", ".csv", ".tsv", ".xlsx", ".csv.gz", ".json.xz"])
def test_any_name_survives_saving_and_stays_text(tmp_path, awkward, suffix):
    path, result = str(tmp_path / f"out{suffix}"), solve(awkward)
    write_answer(path, awkward, result.as_json())
    assert read_answer(path, NAMES)["values"] == result.values
    if suffix == ".csv.gz":
        assert b"variable,value" in gzip.decompress((tmp_path / "out.csv.gz").read_bytes())
    if suffix == ".csv":
        with open(path, encoding="utf-8-sig", newline="") as stream:
            assert not any(name[0] in "=+-@" for name, _ in csv.reader(stream))
    if suffix == ".xlsx":
        column = openpyxl.load_workbook(path).active["A"]
        assert {cell.data_type for cell in column} == {"s"} and column[1].value == "=1+1"
