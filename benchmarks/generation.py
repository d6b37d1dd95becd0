"""`generation.py ENCODING N FOLDER`: build and write pathological(N), beside PySAT's writer."""

from __future__ import annotations

import json
import sys
import time
from pathlib import Path

import pysat.card  # noqa: F401 - imported late by the encodings; its time is not theirs

from encode import to_cnf
from encode.families import pathological


def peak_bytes() -> int:
    status = Path("/proc/self/status").read_text()
    return 1024 * int(status.split("VmHWM:")[1].split()[0])


def main(encoding: str, n: str, folder: str) -> None:
    model, idle = pathological(int(n)), peak_bytes()
    started = time.perf_counter()
    cnf = to_cnf(model, encoding)
    cnf.write(Path(folder) / "ours.cnf")
    ours, peak = time.perf_counter() - started, peak_bytes()
    lists = cnf.formula
    started = time.perf_counter()
    lists.to_file(str(Path(folder) / "pysat.cnf"))
    figures = {"ours": ours, "pysat": time.perf_counter() - started, "idle": idle, "peak": peak}
    print(json.dumps(figures | cnf.stats))


if __name__ == "__main__":
    main(*sys.argv[1:])
