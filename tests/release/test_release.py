"""What the releases offered and stored. The files here are their own, and are never regenerated.

Those of release 0.1 (aacc84a) are in this folder, and later ones in a folder each.
"""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from encode import check, explain, read, to_cnf
from encode.families import ordered, pathological, staged, windows
from tests.support import ROOT, run, run_json

HERE = Path(__file__).parent


def test_its_program_prints_what_it_did():
    finished = subprocess.run([sys.executable, HERE / "program.py"], capture_output=True, text=True)
    assert finished.stdout == (HERE / "program.txt").read_text(), finished.stderr


def test_its_answers_are_accepted():
    enrolments = read(ROOT / "examples" / "office" / "enrolments.csv", fewest=True)
    assert check(enrolments, json.loads((HERE / "fewest.json").read_text()))
    ruler = read(HERE / "ruler.xml")
    assert check(ruler, json.loads((HERE / "ruler-explained.json").read_text()))
    forged = explain(ruler).as_json()
    forged["explanation"]["constraints"][0]["text"] = "anything"
    assert not check(ruler, forged)


@pytest.mark.parametrize(
    ("model", "sizes"),
    [
        (pathological(4), (2134, 2134, 1583, 27018, 45473)),
        (staged(4, 1), (3000, 3672, 2817, 38457, 68881)),
        (ordered(4, 13, 8, 12, 1), (3213, 3689, 2883, 39953, 43681)),
        (windows(5, 3, 1), (1036, 1323, 707, 21110, 27951)),
    ],
)
def test_the_families_are_no_larger(model, sizes):
    for encoding, size in zip(("auto", "compact", "direct", "hall", "decomposition"), sizes):
        assert to_cnf(model, encoding).stats["clauses"] <= size


SECOND, OFFICE = HERE / "fc5ea10", ROOT / "examples" / "office"


THIRD = HERE / "e6d17ac"


def test_the_programs_of_fc5ea10_and_e6d17ac_print_what_they_did(tmp_path):
    finished = subprocess.run(
        [sys.executable, THIRD / "program.py", tmp_path], capture_output=True, text=True
    )
    assert finished.stdout == (THIRD / "program.txt").read_text(), finished.stderr
    assert finished.stdout.startswith((SECOND / "program.txt").read_text())


@pytest.mark.parametrize(("name", "objective"), [("model.cnf", None), ("model.wcnf", 13)])
def test_the_formulas_of_fc5ea10_are_decoded(name, objective):
    answer = run_json("decode", SECOND / name, SECOND / f"{name}.answer")
    assert check(read(SECOND / "model.json"), answer) and answer.get("objective") == objective


def test_the_answers_of_fc5ea10_are_accepted():
    assert check(read(SECOND / "model.json"), json.loads((SECOND / "answer.json").read_text()))
    counted = json.loads((SECOND / "optimality.json").read_text())
    assert "by counting" in check(read(OFFICE / "enrolments.csv", fewest=True), counted).message
    rules = "--calendar", OFFICE / "calendar.csv", "--rooms", OFFICE / "rooms.csv"
    for name in ("timetable.csv", "timetable.json"):
        assert run("check", OFFICE / "enrolments.csv", SECOND / name, *rules).returncode == 0


@pytest.mark.parametrize(
    ("name", "objective"),
    [("model.cnf", None), ("model.wcnf", 700), ("model.lp", 700), ("model.mps", 700)],
)
def test_the_files_of_e6d17ac_are_decoded(name, objective):
    answer = run_json("decode", THIRD / f"{name}.xz", THIRD / f"{name}.answer.xz")
    assert check(read(THIRD / "model.json"), answer) and answer.get("objective") == objective


@pytest.mark.parametrize(
    ("model", "answer", "evidence"),
    [("ring", "weighted", "count"), ("sum", "ranked", "count"), ("model", "answer", "solution")],
)
def test_the_answers_of_e6d17ac_are_accepted(model, answer, evidence):
    verdict = check(
        read(THIRD / f"{model}.json"), json.loads((THIRD / f"{answer}.json").read_text())
    )
    assert verdict and verdict.evidence == evidence


@pytest.mark.parametrize("name", ["ring", "tasks"])
def test_the_proofs_of_e6d17ac_are_accepted(name):
    words = THIRD / f"{name}.json", THIRD / f"{name}.proved.json", "--proof", THIRD / f"{name}.drat"
    assert run_json("check", *words)["evidence"] in ("proof", "saved proof")


def test_the_timetables_of_e6d17ac_are_accepted():
    rules = "--calendar", OFFICE / "calendar.csv", "--rooms", OFFICE / "rooms.csv"
    saved = json.loads((THIRD / "timetable.json").read_text())
    for name in ("timetable.csv", "timetable.xlsx", "timetable.json"):
        words = OFFICE / "enrolments.csv", THIRD / name, *rules, "--cost", "same-day=2"
        assert run_json("check", *words)["costs"] == saved["costs"]
    assert run_json("check", THIRD / "small.exam", THIRD / "small.sln")["objective"] == 1
