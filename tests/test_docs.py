"""The examples of the README and the docs, and the scripts in `examples/`."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from encode import read, solve
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
OTHER_TOOLS = "cadical", "cbc", "clasp", "minizinc"
SET_UP = {"pip install .", "make demo", "make test"}  # `.ci/run` runs these


def check_console(block, folder):
    """Each `$` line must succeed, and print the lines that follow it, in order, among others."""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    for entry in re.split(r"(?m)^\$ ", block)[1:]:
        command, *expected = entry.splitlines()
        if (tool := command.split()[0]) in OTHER_TOOLS and not shutil.which(tool):
            pytest.skip(f"{tool} is not installed")
        environment = os.environ | {"PATH": path, "HOME": str(folder)}
        options = {"cwd": folder, "env": environment, "capture_output": True}
        finished = subprocess.run(command, shell=True, text=True, **options)
        assert finished.returncode == 0, finished.stderr
        printed = iter(finished.stdout.splitlines())
        assert all(line in printed for line in expected), finished.stdout


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_is_true(page, tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"(?ms)^```(\w*) ?([\w-]*)\n(.*?)^```", page.read_text())
    names = {}  # a block may go on from the one before it
    for language, layout, block in blocks:
        if language == "python":
            exec(block, names)
        elif language == "console":
            check_console(block, tmp_path)
        elif language == "csv":
            (tmp_path / "table.csv").write_text(block)
            model = read("table.csv", fewest=True)
            assert f"read as {layout}," in model.notes[0] and solve(model).objective == 2
        elif language == "json":
            (tmp_path / "model.json").write_text(block)
            assert read("model.json").variables
        else:
            assert {line.partition("#")[0].strip() for line in block.splitlines()} <= SET_UP
    for target in re.findall(r"\]\(([^)#]+)", page.read_text()):
        assert (page.parent / target).exists(), target


@pytest.mark.parametrize(
    ("script", "expected"),
    [
        ("exams_office", "period 4: Drama"),
        ("roster", "optimal [1, 7]\n"),  # four wish for a day with three off; 42 shifts for six
        ("league", "optimal 4 breaks\n"),  # n − 2, by de Werra (1981)
        ("flexible_shop", "optimal [7, 13]\n"),  # by CP-SAT
        ("routing", "optimal 494\n"),  # by brute force
        ("what_if", "conflict: Algebra <= 2, Biology <= 2, Chemistry <= 2\n"),
        ("with_pysat", "{'art': 3, 'law': 1, 'maths': 2, 'music': 3}"),
        ("with_pulp", "cost 1600"),
        ("with_cpmpy", "optimal [2 1 4 3]"),
    ],
)
def test_an_example_runs(script, expected):
    words = [sys.executable, path := ROOT / "examples" / f"{script}.py"]
    assert path.read_text().count("\n") < 50
    assert expected in subprocess.run(words, capture_output=True, text=True, check=True).stdout
