"""Imports run one way, and the heavy ones come late."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter

import pytest

from tests.support import CASES, ROOT

LAYERS = [
    {"__main__"},
    {"cli"},
    {"__init__"},
    {"reading"},
    {"timetable"},
    {"frontends"},
    {"solve"},
    {"explain"},
    {"engines"},
    {"cnf", "mip"},
    {"presolve"},
    {"propagate"},
    {"overlap"},
    {"flatten"},
    {"formats", "families"},
    {"model"},
    {"files", "graphs", "process", "rounding", "settings"},
    {"deadline"},
    {"errors", "log", "memory", "orphans", "records", "shared_value", "words"},
]
DEPTH = {part: depth for depth, parts in enumerate(LAYERS) for part in parts}
FILES = sorted((ROOT / "encode").rglob("*.py"))


def imported(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level
            for alias in node.names:
                yield f"{node.module}.{alias.name}"


def parts_used(path):
    names = [[*name.split("."), "__init__"] for name in imported(path)]
    return {name[1] for name in names if name[0] == "encode"}


def test_imports_run_one_way():
    for path in FILES:
        own = path.relative_to(ROOT / "encode").parts[0].removesuffix(".py")
        for part in parts_used(path) - {own}:
            assert DEPTH[part] > DEPTH[own], f"{path} imports {part}"


def test_there_is_no_circle_of_imports():
    """Late imports, and those for type checking, count too."""
    modules = {".".join(path.relative_to(ROOT).with_suffix("").parts): path for path in FILES}
    modules = {name.removesuffix(".__init__"): path for name, path in modules.items()}
    needs = {
        name: {used if used in modules else used.rpartition(".")[0] for used in imported(path)}
        for name, path in modules.items()
    }
    assert set(TopologicalSorter(needs).static_order()) >= modules.keys()


def test_the_checker_imports_only_the_model():
    assert parts_used(ROOT / "encode" / "explain" / "checker.py") == {"model"}


@pytest.mark.parametrize("verb", ["propagate", "explain", "solve"])
def test_what_needs_no_solver_imports_none(verb):
    words = [sys.executable, "-X", "importtime", "-m", "encode", verb, CASES / "three-petals.json"]
    finished = subprocess.run(words, capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in finished.stderr.splitlines()}
    assert "encode.model" in loaded
    assert loaded.isdisjoint({"numpy", "pysat", "pulp", "numba", "encode.cnf", "encode.mip"})
