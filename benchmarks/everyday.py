"""Schedules, rosters and tours, modelled as a user would, beside CP-SAT."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from statistics import geometric_mean

from benchmarks.measure import CAP, DATA, ROOT, Run, Skipped, data, script, timed
from benchmarks.textbook import SIZES
from experiments.present import table

MODELS = DATA.parent / "peers" / "everyday.py"


def shown(run: Run) -> str:
    if run.answer.get("status") == "optimal":
        return f"{run.answer['objective']}, proved in {run.seconds:.1f} s"
    found, bound = (run.answer.get(key) for key in ("objective", "bound"))
    return f"{'none' if found is None else found} ≥ {'–' if bound is None else bound}"


def _compared(models: Path, cases: Iterable[tuple[str, Sequence[object]]]) -> str:
    """Every objective is minimised, and no tool's bound may pass the other's solution."""
    rows, answers = [], []
    for name, words in cases:
        runs = [
            timed(sys.executable, models, tool, *words, CAP, cap=CAP + 10, once=True)
            for tool in ("encode", "cpsat")
        ]
        if not all(run.answer for run in runs):
            raise SystemExit(f"{name}: a tool failed, so there is no fair ratio")
        answers.append(pair := [run.answer for run in runs])
        found = [each["objective"] for each in pair if each["objective"] is not None]
        if any((each["bound"] or 0) > cost for each in pair for cost in found):
            raise SystemExit(f"{name}: the tools disagree: {pair}")
        rows.append([name, *map(shown, runs)])
        print(*rows[-1], file=sys.stderr)
    closed = (sum(pair[k]["status"] == "optimal" for pair in answers) for k in (0, 1))
    rows.append([f"**closed, of {len(answers)}**", *(f"**{count}**" for count in closed)])
    costs = [
        a["objective"] / b["objective"] for a, b in answers if a["objective"] and b["objective"]
    ]
    bounds = [(a["bound"] or 0) / b["bound"] for a, b in answers if b["bound"]]
    return (
        f"{table(['instance', 'encode', 'CP-SAT'], rows)}\n\n"
        f"On the {len(costs)} where both have a solution, ours costs "
        f"**{geometric_mean(costs):.3f} times** CP-SAT's in geometric mean, and {max(costs):.3f} "
        f"times at worst. Our bound is at worst {min(bounds):.0%} of CP-SAT's."
    )


def everyday(_: Path) -> str:
    if not MODELS.exists():
        raise Skipped(f"the models are not in {MODELS}")
    paths = sorted(data("everyday").glob("*/*"))
    return _compared(MODELS, ((f"{path.parent.name} {path.stem}", [path]) for path in paths))


def textbook(_: Path) -> str:
    cases = ((f"{name} {n}", [name, n]) for name, sizes in SIZES.items() for n in sizes)
    return _compared(ROOT / "benchmarks" / "textbook.py", cases)


def modelling(_: Path) -> str:
    if not MODELS.exists():
        raise Skipped(f"the models are not in {MODELS}")
    rows = []
    for path in sorted([*data("everyday/flexible").iterdir(), *data("everyday/roster").iterdir()]):
        runs = (
            script("restated", way, MODELS, path, CAP, cap=CAP + 10, once=True)
            for way in ("restated", "plain")
        )
        rows.append([f"{path.parent.name} {path.stem}", *map(shown, runs)])
        print(*rows[-1], file=sys.stderr)
    ours, theirs = (script("restated", tool).answer["seconds"] for tool in ("arrays", "cpmpy"))
    return (
        f"{table(['instance', 'with `present=` or `weight=`', 'with plain expressions'], rows)}\n\n"
        f"Making the arrays and adding 100,000 conditions on them takes **{ours / theirs:.2f} "
        "times** as long as in CPMpy. `explain` finds the impossible request in a roster of 40 "
        f"people and 30 days in {script('restated', 'explain').answer['seconds']:.1f} s."
    )
