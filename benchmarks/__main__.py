"""`python -m benchmarks [NAME…]` runs the benchmarks and puts their results in the docs."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measure import ROOT, Skipped, script
from benchmarks.suites import SUITES

PAGE = ROOT / "docs" / "benchmarks.md"
# Of the others, the page has only what is said in words.
_TABULATED = {
    "everyday",
    "textbook",
    "modelling",
    "challenge_wide",
    "nottingham",
    "what_if",
    "ablation",
    "limits",
}


def _in_a_new_process(suite: Callable[[Path], str]) -> str:
    """A command's peak memory starts at its parent's, which an earlier suite may have raised."""
    with TemporaryDirectory() as folder, ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(suite, Path(folder)).result()


def main(names: list[str]) -> None:
    suites = {suite.__name__: suite for suite in SUITES}
    if unknown := set(names) - set(suites):
        raise SystemExit(f"no benchmark is named {unknown.pop()}; choose from {', '.join(suites)}")
    print(f"Numba's cache is warm, after {script('warm', cap=300, once=True)} s")
    for name in names or suites:
        try:
            text = _in_a_new_process(suites[name])
        except Skipped as reason:
            print(f"{name}: skipped, since {reason}")
            continue
        print(f"{name}\n{text}\n", flush=True)
        if name not in _TABULATED:
            text = re.sub(r"(?m)^\|.*\n*", "", text).strip()
        before, _, after = re.split(rf"(?s)<!-- {name} -->(.*)<!-- /{name} -->", PAGE.read_text())
        PAGE.write_text(f"{before}<!-- {name} -->\n{text}\n<!-- /{name} -->{after}")


if __name__ == "__main__":
    main(sys.argv[1:])
