import json
import os
import resource
import shutil
import sys

import pytest

import encode
from encode.cli import main
from tests.support import CASES, ROOT, data, run, run_json

EXAMPLE = CASES / "running-example.json"
OFFICE = ROOT / "examples" / "office"


def test_demo_and_version():
    lines = [line.split() for line in run("demo").stdout.splitlines()]
    conflicts = {words[0]: words[2] for words in lines if words[-1:] == ["unsatisfiable"]}
    assert conflicts["decomposition"] == "0" and int(conflicts["direct"].replace(",", "")) > 1000
    assert run("--version").stdout == f"encode {encode.__version__}\n"


def test_the_keys_of_json():
    assert run_json("solve", EXAMPLE).keys() == {"status", "values", "stats"}
    assert run_json("solve", EXAMPLE, "--count")["count"] == 2
    assert {s["x3"] for s in run_json("solve", EXAMPLE, "--all")["solutions"]} == {1, 3}
    assert run_json("propagate", CASES / "beyond-decomposition.json")["domains"]["x2"] == [3, 4]
    assert run_json("propagate", CASES / "three-petals.json") == {"status": "unsatisfiable"}
    fewest = run_json("solve", OFFICE / "enrolments.csv", "--fewest")
    assert (fewest["status"], fewest["objective"], fewest["bound"]) == ("optimal", 3, 3)


@pytest.mark.parametrize(
    ("family", "status"),
    [
        ("pathological 3", "unsatisfiable"),
        ("staged 3", "unsatisfiable"),
        ("staged 3 1", "satisfiable"),
        ("ordered 3 7 3 0 5", "satisfiable"),
        ("windows 1 1", "satisfiable"),
    ],
)
def test_generate_into_solve(family, status):
    model = run("generate", *family.split()).stdout
    assert run("solve", "-", input=model).stdout.startswith(status)


def test_check_accepts_and_rejects(tmp_path):
    answer, unsolvable = tmp_path / "a.json", CASES / "three-petals.json"
    assert run("solve", EXAMPLE, "-o", answer).returncode == 0
    assert run("check", EXAMPLE, answer).returncode == 0
    answer.write_text(answer.read_text().replace('"x1": 4', '"x1": 2'))
    rejected = run("check", EXAMPLE, answer)
    assert rejected.returncode == 1 and "x1, x2, x3, x4, x5 all differ" in rejected.stdout
    answer.write_text(json.dumps(run_json("explain", unsolvable)))
    assert [run("check", model, answer).returncode for model in (unsolvable, EXAMPLE)] == [0, 1]
    answer.write_text('{"status": "unsatisfiable"}')
    assert run("check", unsolvable, answer).returncode == 2


def test_a_square_is_printed_as_a_grid(tmp_path):
    (tmp_path / "s.pls").write_text("order 2\n1 -1\n-1 -1\n")
    assert run("solve", tmp_path / "s.pls").stdout.splitlines()[1:3] == ["1 0", "0 1"]


@pytest.mark.parametrize(
    "words", [[], ["--encoding", "decomposition"], ["--solver", "cbc"]], ids=str
)
def test_a_real_timetable_is_printed_without_clashes(words):
    path = data("toronto/sta-f-83.stu")
    lines = run("solve", path, "--periods", 13, *words).stdout.splitlines()
    rows = [line.replace(",", "").split() for line in lines if line.startswith("period")]
    period = {exam: row[1] for row in rows for exam in row[2:]}
    assert len(rows) == 13
    for exams in map(str.split, path.read_text().splitlines()):
        assert len({period[exam] for exam in exams}) == len(exams)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["solve", "nowhere.json"], "nowhere.json: cannot read"),
        (["solve", OFFICE / "enrolments.csv"], "--periods N"),
        (["solve", EXAMPLE, "--solver", "best"], "unknown solver"),
        (["solve", EXAMPLE, "--time-limit", "nan"], "number of seconds"),
        (["solve", EXAMPLE, "-o", "/no/such/folder/x.csv"], "cannot write"),
        (["solve", EXAMPLE, "--plot", "x.bmp"], ".png, .svg or .pdf"),
        (["cnf", OFFICE / "enrolments.csv", "--fewest"], "no objective"),
        (["cnf", EXAMPLE, "--encoding", "hall", "--break-symmetry"], "only by the encoding auto"),
        (["generate", "ordered", 2, 5, 1, 99], "m must lie"),
    ],
    ids=str,
)
def test_bad_input_exits_2(words, message):
    finished = run(*words)
    assert (finished.returncode, finished.stdout) == (2, "")
    assert message in finished.stderr and "Traceback" not in finished.stderr


@pytest.mark.parametrize(
    ("module", "words"),
    [
        ("openpyxl", ["-o", "x.xlsx"]),
        ("matplotlib", ["--plot", "x.png"]),
        ("cloudpickle", ["--scheduler", "x"]),
    ],
)
def test_a_missing_extra_says_how_to_install_it(monkeypatch, capsys, module, words):
    monkeypatch.setitem(sys.modules, module, None)
    assert main(["solve", str(EXAMPLE), *words]) == 2
    assert "pip install '.[" in capsys.readouterr().err


def test_an_input_is_never_overwritten(tmp_path):
    (tmp_path / "t.stu").write_text("1 2\n")
    (tmp_path / "t.crs").write_text("1 1\n2 1\n")
    shutil.copy(EXAMPLE, tmp_path / "p.cnf")
    os.link(tmp_path / "t.stu", tmp_path / "link")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for words in (
        *(
            [verb, "t.stu", "--periods", 2, "-o", out]
            for verb in ("solve", "cnf")
            for out in ("link", "./t.crs")
        ),
        ["solve", "p.cnf", "--format", "json", "--proof", "p"],
    ):
        assert "not overwritten" in run(*words, cwd=tmp_path).stderr
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize(
    ("verb", "name"), [("cnf", "o.cnf"), ("mip", "o.lp"), ("mip", "o.mps"), ("solve", "o.json")]
)
def test_a_full_disk_leaves_the_old_file(tmp_path, verb, name):
    (tmp_path / name).write_text("old")

    def shrink():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
    finished = run(verb, EXAMPLE, "-o", tmp_path / name, preexec_fn=shrink, env=environment)
    assert finished.returncode == 2 and "cannot write" in finished.stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_time_limit_covers_reading_and_writing(tmp_path):
    finished = run("cnf", EXAMPLE, "--time-limit", 0, "-o", tmp_path / "o.cnf")
    assert finished.returncode == 3 and not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "words",
    [
        *(["cnf", "--encoding", name, "-o", "o"] for name in ("auto", "decomposition", "compact")),
        ["mip", "--encoding", "decomposition", "-o", "o.mps"],
        ["solve", "-o", "o.xlsx", "--plot", "o.svg"],
    ],
    ids=str,
)
def test_the_same_input_gives_the_same_bytes(tmp_path, words):
    outputs = []
    for seed in "12":
        environment = os.environ | {"PYTHONHASHSEED": seed}
        run(
            *words,
            OFFICE / "enrolments.csv",
            "--periods",
            4,
            cwd=tmp_path,
            env=environment,
            check=True,
        )
        outputs.append({path: path.read_bytes() for path in tmp_path.iterdir()})
    assert outputs[0] == outputs[1]
