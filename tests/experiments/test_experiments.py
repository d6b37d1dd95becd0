import csv
import subprocess
import sys

from tests.support import PATIENCE, ROOT, data, slow


def quick(folder, *words):
    command = [sys.executable, "-m", "experiments", *words, "--quick", "--out", folder]
    finished = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=PATIENCE)
    assert finished.returncode == 0, finished.stderr
    stem = folder / f"{words[0]}-quick"
    assert stem.with_suffix(".png").read_bytes().startswith(b"\x89PNG")
    assert stem.with_suffix(".md").read_text() == finished.stdout
    with stem.with_suffix(".csv").open() as stream:
        rows = list(csv.DictReader(stream))
    assert all("python-sat" in row["versions"] for row in rows)
    return rows, finished


@slow
def test_pathological(tmp_path):
    rows, _ = quick(tmp_path, "pathological")
    native = {
        row["method"]: (row["status"], row["backtracks"])
        for row in rows
        if (row["family"], row["n"], row["solver"]) == ("pathological", "4", "native")
    }
    assert native == {
        "bc": ("timeout", "1000"),
        "dc": ("unsatisfiable", "839"),
        "joint": ("unsatisfiable", "0"),
    }


def test_strength(tmp_path):
    rows, _ = quick(tmp_path, "strength")

    def total(column, variant):
        return sum(int(row[column]) for row in rows if row["variant"] == variant)

    assert total("failures_found", "level 8 network") == total("failures", "level 8 network") > 0
    assert total("overlap_failures_found", "direct") < total("overlap_failures", "direct")


def test_conditions(tmp_path):
    rows, _ = quick(tmp_path, "conditions")
    for row in rows:
        unweighted, weighted, truth = (
            int(row[k]) for k in ("unweighted", "weighted", "no_solution")
        )
        assert 0 < unweighted <= weighted <= truth
        assert weighted == truth or row["kind"] == "holes"


def test_random(tmp_path):
    rows, finished = quick(tmp_path, "random")
    verdicts = {}
    for row in rows:
        if row["status"] != "timeout":
            instance = tuple(row[key] for key in ("n", "d", "o", "m", "seed"))
            assert verdicts.setdefault(instance, row["status"]) == row["status"]
    assert len(set(verdicts.values())) == 2 and "42 / 17,240" in finished.stdout


@slow
def test_public(tmp_path):
    data("schedules")
    rows, finished = quick(tmp_path, "public")
    assert len(rows) == 4 and "| direct | hall | decomposition | compact |" in finished.stdout


def test_an_interrupted_sweep_resumes(tmp_path):
    first, _ = quick(tmp_path, "conditions")
    path = tmp_path / "conditions-quick.csv"
    path.write_text("".join(path.read_text().splitlines(True)[:-1])[:-20])
    again, finished = quick(tmp_path, "conditions")
    assert again[:2] == first[:2] and len(again) == 4
    assert len(finished.stderr.splitlines()) == 2
