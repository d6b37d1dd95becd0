"""What is lost when each engine or strategy is turned off, on a problem that it is meant for."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from random import Random

from benchmarks import variations
from benchmarks.challenge import instances
from benchmarks.measure import ROOT, Run, data, script
from benchmarks.through_minizinc import install, through
from encode import Model, families, read
from experiments.present import table

_LIMIT = 12
# An input is a model of the Challenge, a public file, or one of `_GENERATED`; then its flags.
_CASES = [
    ("large-neighbourhood search", "arithmetic-target"),
    ("large-neighbourhood search", "tdtsp"),
    ("core-guided search", "wishes"),
    ("core-guided search", "l2p"),
    ("phases", "l2p --workers 1"),
    ("annotations", "open_stacks"),
    ("rewarded turns", "liner-sf-repositioning"),
    ("subtour cuts", "mario"),
    ("rounded totalizer", "liner-sf-repositioning"),
    ("progression", "xcsp3-hard/GolombRuler-09-a3.xml.lzma"),
    ("UNSAT-SAT search", "open_shop"),
    ("SAT with counting", "open_shop"),
    ("relaxation", "ordered"),
    ("glucose42", "soccer-computational"),
    ("cbc", "weighted"),
    ("cbc within a budget", "budget"),
    ("weighted Hall", "col-hard/DSJC125.5.col.xz --fewest"),
    ("vertex tabu", "col-hard/DSJC250.5.col.xz --fewest"),
    ("variable ejection", "schedules/fet-FGPS.json"),
    ("value annealing", "xcsp3-hard/MagicSquare-10-sum.xml"),
    ("Kempe annealing", "toronto/hec-s-92.stu --periods 18 --spread proximity"),
]


def _wishes() -> Model:
    """Each exam of a timetable would like a period, with some weight."""
    model, random = read(data("toronto/lse-f-91.stu"), periods=24), Random(0)
    model.maximize(
        sum(random.randint(1, 9) * (x == random.randint(1, 24)) for x in model.variables)
    )
    return model


_GENERATED: dict[str, Callable[[], Model]] = {
    "open_shop": lambda: variations.open_shop(30, 12, 2),
    "weighted": lambda: variations.weighted(30, 2),
    "wishes": _wishes,
    "ordered": lambda: families.ordered(24, 73, 48, 255, 1),
}


def _shown(run: Run) -> str:
    answer = run.answer
    if answer.get("status") in ("optimal", "unsatisfiable"):
        return str(run)
    if "objective" in answer or "bound" in answer:
        return f"({answer.get('objective', '–')}, bound {answer.get('bound', '–')})"
    return str(run) if answer.get("status") == "satisfiable" else "–"


def ablation(folder: Path) -> str:
    install(folder)
    models = {each.name: each.files for each in instances()}

    @cache
    def file(name: str) -> Path:
        if name in models:
            through(
                "encode", *models[name], "-c", "--fzn", folder / f"{name}.fzn", "--no-output-ozn"
            )
            return folder / f"{name}.fzn"
        if name in _GENERATED:
            _GENERATED[name]().save(folder / f"{name}.json")
            return folder / f"{name}.json"
        return data(name) if "/" in name else ROOT / "tests/faults" / f"{name}.json"

    @cache
    def without(part: str, case: str) -> str:
        name, *flags = f"{case} --time-limit {_LIMIT} --json".split()
        return _shown(script("without", part, "solve", file(name), *flags))

    rows = []
    for part, case in _CASES:
        title = re.sub(r".*/|\.[a-z]\S*", "", case)
        rows.append([part, title, without("nothing", case), without(part, case)])
        print(*rows[-1], file=sys.stderr)
    return table(["turned off", "problem", "with it", "without it"], rows)
