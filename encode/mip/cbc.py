"""Running the CBC that PuLP brings, with a setting whose verdicts have held against brute force.

PuLP's own call splits its command line at spaces, and hides the process. Here CBC starts inside the
scratch folder, so that no path of the user's is among its arguments.
"""

from __future__ import annotations

import os
import re
import subprocess
import warnings
from contextlib import suppress
from itertools import islice
from typing import Any

import pulp

from encode.errors import SolverError
from encode.mip.run import Run
from encode.orphans import dying_with_us

OPTIONS: tuple[str, ...] = ("-preprocess", "off")
"""CBC's preprocessing cuts off solutions of some tiny models, and then proves a false optimum."""

_RELAXATION = "Continuous objective value is"
_BAD_ACCESS = (-11, 0xC0000005)  # the exit status on POSIX, and on Windows


def run(problem: Any, seconds: float | None, scratch: str, nodes: int | None, cuts: bool) -> Run:
    """Minimise `problem`, leaving any solution in its variables."""
    model, solution, log = (os.path.join(scratch, f"cbc.{end}") for end in ("mps", "sol", "log"))
    limit = [] if seconds is None else ["-timeMode", "elapsed", "-seconds", str(seconds)]
    limit += [] if nodes is None else ["-maxNodes", str(nodes)]
    limit += [] if cuts else ["-cuts", "off"]
    try:
        with suppress(FileNotFoundError):
            os.unlink(solution)
        problem.writeMPS(model)
        status = _call([*limit, "-ratio", "0", "-solve", "-solution", "cbc.sol"], scratch, log)
        if status in _BAD_ACCESS and _infeasible_by_bounds(scratch, log):
            return Run(True, False, None, 0)
    except (OSError, pulp.PulpError) as error:
        raise SolverError(f"cbc could not be run: {error}") from None
    if status or not os.path.exists(solution):
        raise SolverError("cbc crashed or was killed")
    verdict, values = _read_solution(solution)
    optimal = verdict.startswith("Optimal")
    has_solution = optimal or (verdict.startswith("Stopped") and "no integer" not in verdict)
    for variable in problem.variables() if has_solution else ():
        variable.varValue = values.get(variable.name, 0.0)
    infeasible = verdict.startswith(("Infeasible", "Integer infeasible"))
    with open(log, encoding="ascii", errors="replace") as stream:
        return Run(optimal or infeasible, has_solution, *read_log(stream.read()))


def duals(text: str, rows: int, scratch: str) -> list[float]:
    """The dual value of each row, at the optimum of a program in the LP format."""
    model, solution, log = (os.path.join(scratch, f"duals.{end}") for end in ("lp", "sol", "log"))
    commands = ["-dualSimplex", "-printingOptions", "all", "-solution", "duals.sol"]
    try:
        with open(model, "w", encoding="ascii") as stream:
            stream.write(text)
        status = _call(commands, scratch, log, "duals.lp")
        with open(solution, encoding="ascii") as stream:
            verdict, *lines = islice(stream, rows + 1)
        os.unlink(solution)
        if not status and verdict.startswith("Optimal") and len(lines) == rows:
            return [float(line.split()[-1]) for line in lines]
    except (OSError, ValueError) as error:
        raise SolverError(f"cbc could not be run: {error}") from None
    raise SolverError("cbc did not solve a linear program")


def _call(commands: list[str], scratch: str, log: str, model: str = "cbc.mps") -> int:
    words = [_program(), model, *OPTIONS, *commands]
    with open(log, "wb") as output:
        streams: dict[str, Any] = {"stdin": subprocess.DEVNULL, "stdout": output, "stderr": output}
        with dying_with_us(subprocess.Popen(words, cwd=scratch, **streams)) as process:
            return process.wait()


def _infeasible_by_bounds(scratch: str, log: str) -> bool:
    """CBC 2.10 crashes if asked for a solution after this verdict, so ask for the verdict alone."""
    status = _call(["-maxNodes", "0", "-solve"], scratch, log)
    with open(log, "rb") as stream:
        return status == 0 and b"Problem is infeasible - tightenPrimalBounds" in stream.read()


def _program() -> str:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        solver = getattr(pulp, "PULP_CBC_CMD", pulp.COIN_CMD)()  # PuLP 3 bundles its own
    if not (path := solver.available() and solver.executable(solver.path)):
        raise SolverError("CBC was not found; install it with: pip install 'pulp[cbc]'")
    return os.path.abspath(str(path))


def _read_solution(path: str) -> tuple[str, dict[str, float]]:
    """The line with the verdict, and the columns that are not zero."""
    with open(path, encoding="ascii", errors="replace") as stream:
        verdict = stream.readline()
        rows = [line.removeprefix("**").split() for line in stream]
    try:
        return verdict, {row[1]: float(row[2]) for row in rows if row}
    except (IndexError, ValueError):
        raise SolverError("cbc left a damaged solution file") from None


def read_log(text: str) -> tuple[float | None, int]:
    """The bound and the nodes.

    CBC can take a relaxation that the clock interrupts for an infeasible one, and then overstates
    its bound. So after a time-out only the root counts, with its cuts if it got past them.
    """
    nodes = int(found[1]) if (found := re.search(r"^Enumerated nodes: +(\d+)", text, re.M)) else 0
    label = "Lower bound:"
    if "Stopped on time" in text:
        label = r"Cuts at root node changed objective from \S+ to" if nodes else _RELAXATION
    bound = re.search(rf"^{label} +(-?[\d.]+(e[-+]?\d+)?)( |$)", text, re.M)
    return float(bound[1]) if bound else None, nodes
