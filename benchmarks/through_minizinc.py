"""Running a solver through MiniZinc."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

from benchmarks.measure import CAP, Run, Skipped, timed
from encode.frontends.flatzinc import protocol


def _answer(text: str) -> dict[str, Any]:
    endings = {protocol.UNSATISFIABLE: "unsatisfiable", protocol.COMPLETE: "optimal"}
    text = re.sub(r"(?m)^%.*", "", text).strip() or "."
    status = (endings | {protocol.SEPARATOR: "satisfiable"}).get(text.split()[-1])
    costs = re.findall(r"_objective = (-?\d+)", text)
    answer = {"status": status, "objective": costs[-1] if costs else None} if status else {}
    for solution in text.split(protocol.SEPARATOR)[-2:-1] if status else ():
        answer["solution"] = re.sub(r"_objective = .*", "", solution)
    return answer


def through(solver: str, *words: object) -> Run:
    """MiniZinc keeps the limit, since only it can stop the solver that it starts."""
    flags = (
        "--solver",
        solver,
        "--time-limit",
        int(1000 * CAP),
        "--output-objective",
        "--output-mode",
        "dzn",
    )
    run = timed("minizinc", *flags, *words, cap=2 * CAP, parse=_answer)
    gave_up = not run.answer and run.seconds > CAP - 1
    return run._replace(seconds=CAP) if gave_up else run


def install(folder: Path) -> None:
    if not shutil.which("minizinc"):
        raise Skipped("MiniZinc is not installed")
    subprocess.run([sys.executable, "-m", "encode", "minizinc", "install", folder], check=True)
    known = os.environ.get("MZN_SOLVER_PATH")
    os.environ["MZN_SOLVER_PATH"] = os.pathsep.join(filter(None, [str(folder), known]))
