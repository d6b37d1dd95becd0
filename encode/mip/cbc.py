"""Running the CBC that PuLP brings, with a setting whose verdicts have held against brute force."""

from __future__ import annotations

import os
import re
import time
import warnings
from functools import cache

from encode.errors import SolverError
from encode.mip.matrix import Matrix, Run
from encode.mip.writing import mps_lines
from encode.orphans import run_on_files
from encode.rounding import CBC_LOG

OPTIONS: tuple[str, ...] = ("-preprocess", "off")
"""CBC's preprocessing cuts off solutions of some tiny models, and then proves a false optimum."""

_RELAXATION = "Continuous objective value is"
_BAD_ACCESS = (-11, 0xC0000005)  # the exit status on POSIX, and on Windows


def run(
    matrix: Matrix, seconds: float | None = None, nodes: int | None = None, cuts: bool = True
) -> Run:
    limit = [] if seconds is None else ["-timeMode", "elapsed", "-seconds", str(seconds)]
    limit += [] if nodes is None else ["-maxNodes", str(nodes)]
    limit += [] if cuts else ["-cuts", "off"]
    started = time.monotonic()
    status, log, lines = _call(matrix, *limit, "-ratio", "0", "-solve", "-solution", "{1}")
    # CBC 2.10 crashes if asked for a solution after this verdict, so ask for the verdict alone.
    if status in _BAD_ACCESS:
        status, log, _ = _call(matrix, "-maxNodes", "0", "-solve")
        if not status and "Problem is infeasible - tightenPrimalBounds" in log:
            return Run(True, None, None, 0)
    if status or not lines:
        raise SolverError("cbc crashed or was killed")
    verdict, values = " ".join(lines[0]), None
    if verdict.startswith(("Optimal", "Stopped")) and "no integer" not in verdict:
        values = _listed(lines[1:], 2, len(matrix.columns))
    finished = verdict.startswith(("Optimal", "Infeasible", "Integer infeasible"))
    # CBC also says "infeasible" when the time runs out before its search has begun.
    out_of_time = seconds is not None and time.monotonic() - started >= 0.98 * seconds
    return Run(finished and not out_of_time, values, *read_log(log))


def duals(matrix: Matrix) -> list[float]:
    """The dual value of each row, at the optimum of a linear program."""
    status, _, lines = _call(matrix, "-dualSimplex", "-printingOptions", "all", "-solution", "{1}")
    if status or len(lines) <= len(matrix.rows) or lines[0][0] != "Optimal":
        raise SolverError("cbc did not solve a linear program")
    return _listed(lines[1 : len(matrix.rows) + 1], 3, len(matrix.rows))


def _listed(lines: list[list[str]], field: int, length: int) -> list[float]:
    """Each line starts with a position. CBC leaves out the zeros."""
    numbers = [0.0] * length
    try:
        for words in lines:
            numbers[int(words[0])] = float(words[field])
    except (IndexError, ValueError):
        raise SolverError("cbc left a damaged solution file") from None
    return numbers


def _call(matrix: Matrix, *commands: str) -> tuple[int, str, list[list[str]]]:
    """The exit status, the log, and the words of each line of the solution."""
    model = "".join(f"{line}\n" for line in mps_lines(matrix)).encode()
    try:
        words = _program(), "-import", "{0}", *OPTIONS, *commands
        status, log, (_, solution) = run_on_files(words, [model, b""])
    except OSError as error:
        raise SolverError(f"cbc could not be run: {error}") from None
    lines = solution.decode("ascii", "replace").splitlines()
    return status, log, [line.removeprefix("**").split() for line in lines if line.strip()]


@cache
def _program() -> str:
    import pulp

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        solver = getattr(pulp, "PULP_CBC_CMD", pulp.COIN_CMD)()  # PuLP 3 bundles its own
    if not (path := solver.available() and solver.executable(solver.path)):
        raise SolverError("CBC was not found; install it with: pip install 'pulp[cbc]'")
    return os.path.abspath(str(path))


def read_log(text: str) -> tuple[int | None, int]:
    """The bound and the nodes.

    CBC can take a relaxation that the clock interrupts for an infeasible one, and then overstates
    its bound. So after a time-out only the root counts, with its cuts if it got past them.
    """
    nodes = int(found[1]) if (found := re.search(r"^Enumerated nodes: +(\d+)", text, re.M)) else 0
    label = "Lower bound:"
    if "Stopped on time" in text:
        label = r"Cuts at root node changed objective from \S+ to" if nodes else _RELAXATION
    bound = re.search(rf"^{label} +(-?[\d.]+(e[-+]?\d+)?)( |$)", text, re.M)
    return CBC_LOG.least_integer(bound and float(bound[1])), nodes
