"""CPU time from FlatZinc to a loaded SAT solver, beside that of another checkout of encode."""

from __future__ import annotations

import os
import signal
import subprocess
import sys
import time
from pathlib import Path
from statistics import geometric_mean

import psutil

from benchmarks.challenge import instances
from benchmarks.measure import CAP, ROOT, Skipped
from benchmarks.through_minizinc import install, through


def _spent(process: psutil.Process) -> float:
    """By Linux's clock for that process, since psutil's ticks are a tenth of a short run."""
    own = time.clock_gettime(~process.pid << 3 | 2)
    return own + float(sum(process.cpu_times()[2:4]))  # with the children that have ended


def cpu_seconds(checkout: Path, flat: Path) -> float | None:
    """Of all its processes, once the log says that a solver has its clauses; None if none does."""
    words = [sys.executable, "-m", "encode", "solve", flat, "--verbose", "--time-limit", CAP]
    quiet, piped = subprocess.DEVNULL, subprocess.PIPE
    with psutil.Popen(list(map(str, words)), cwd=checkout, stdout=quiet, stderr=piped) as process:
        for line in process.stderr:
            if b" variables and " in line:
                family = [process, *process.children(recursive=True)]
                seconds = sum(map(_spent, family))
                process.send_signal(signal.SIGKILL)
                return seconds
    return None


def compiling(folder: Path) -> str:
    if not os.path.isdir(other := os.environ.get("ENCODE_BEFORE", "")):
        raise Skipped("ENCODE_BEFORE does not name another checkout of encode")
    install(folder)
    flat, ratios = folder / "model.fzn", {}
    for each in [*instances("challenge.tsv"), *instances("challenge-wide.tsv")]:
        through("encode", *each.files, "-c", "--fzn", flat, "--no-output-ozn")
        now, before = (cpu_seconds(checkout, flat) for checkout in (ROOT, Path(other)))
        if now and before:
            ratios[each.name] = now / before
    return (
        f"On the {len(ratios)} models that reach a solver, it takes "
        f"**{geometric_mean(ratios.values()):.2f} times** as long in geometric mean, and "
        f"{max(ratios.values()):.2f} times at worst."
    )
