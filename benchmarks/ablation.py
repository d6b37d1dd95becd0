"""What is lost when each engine or strategy is turned off, on problems that it is meant for."""

from __future__ import annotations

import re
import sys
from collections.abc import Sequence
from functools import cache
from itertools import product
from math import inf
from pathlib import Path
from typing import NamedTuple

from benchmarks import everyday, generated
from benchmarks.challenge import instances
from benchmarks.measure import Run, data, script
from benchmarks.through_minizinc import install, through
from experiments.present import table

_RUNS = 3


class Case(NamedTuple):
    part: str
    problems: Sequence[str]
    """Each is everyday, of the Challenge, generated or a public file; and then its flags."""
    engines: str = ""
    """The only ones that run, if not all."""
    seconds: int = 5


_CASES = [
    Case("greedy schedule", ["jobshop/la27", "flexible/mk06"], "SAT", 2),
    Case("the dive", ["blocking_shop"], seconds=8),
    Case("the dive", ["tdtsp"], seconds=1),
    Case("polishing", ["long_total_flow", "small_blocking_shop"], "SAT", 3),
    Case("big-M rows", ["shop_with_big_m", "tardiness"], seconds=3),
    Case("critical path", ["jobshop/la27", "flexible/mk06"]),
    Case("list scheduling", ["project/j60_13_1", "total_flow"], seconds=3),
    Case("dropping late tasks", ["bookings", "portfolio"], seconds=3),
    Case("segment moves", ["routes/E-n33-k4", "tour/st70"], seconds=3),
    Case("value annealing", ["roster/Instance7", "xcsp3-hard/MagicSquare-10-sum.xml"]),
    Case("shaving", ["jobshop/la24", "shop_with_big_m"]),
    Case("counted loads", ["shared_tools", "project/j60_13_1"], seconds=2),
    Case("implied machines", ["accap", "shared_tools"], seconds=3),
    Case("loads of resources", ["total_flow", "weighted_starts"], seconds=3),
    Case("narrowed terms", ["ptv", "team-assignment"]),
    Case("restated sums", ["diameterc-mst", "matching"]),
    Case("core-guided search", ["gbac", "wishes"]),
    Case("highs", ["roster/Instance4", "tour/st70"]),
    Case("cuts of the relaxation", ["routes/E-n33-k4", "orienteering"], seconds=4),
    Case("one-sided maxima", ["roster/Instance4", "tardiness"], "SAT and highs", 4),
    Case("wide integers", ["wide_assignment --solver cbc", "wide_triangle --solver cbc"]),
    Case("phases", ["tower"]),
    Case("annotations", ["tdtsp"]),
    Case("rewarded turns", ["roster/Instance7"]),
    Case("rounded totalizer", ["liner-sf-repositioning"]),
    Case("progression", ["xcsp3-hard/GolombRuler-09-a3.xml.lzma"]),
    Case("UNSAT-SAT search", ["open_shop"]),
    Case("weighted Hall", ["col-hard/DSJC125.5.col.xz --fewest"], seconds=3),
    Case("vertex tabu", ["col-hard/DSJC250.5.col.xz --fewest"], seconds=3),
    Case("variable ejection", ["schedules/fet-FGPS.json"], seconds=3),
    Case("Kempe annealing", ["toronto/hec-s-92.stu --periods 18 --spread proximity"], seconds=3),
]


class Outcome(NamedTuple):
    """In each of these, less is better. An objective that is maximised is negated."""

    time: float
    objective: float
    bound: float
    shown: str

    @staticmethod
    def of(run: Run) -> Outcome:
        status, objective, bound = map(run.answer.get, ("status", "objective", "bound"))
        if status in ("optimal", "unsatisfiable") or (status, bound) == ("satisfiable", None):
            return Outcome(run.seconds, -inf, -inf, str(run))
        if bound is None:
            return Outcome(inf, inf, inf, "–")
        if objective is None:  # and so the sense is not known
            return Outcome(inf, inf, inf, f"(–, {bound})")
        sign = 1 if bound < objective else -1
        return Outcome(inf, sign * objective, -sign * bound, f"({objective}, {bound})")


def gains(ours: Sequence[Outcome], others: Sequence[Outcome]) -> list[str]:
    """Where all of our runs beat all of the others; in time, by a tenth."""
    if 1.1 * max(each.time for each in ours) < min(each.time for each in others):
        return ["time"]
    kinds = ["objective", "bound"] if all(e.objective < inf for e in others) else ["objective"]
    pairs = list(product(ours, others))
    return [kind for kind in kinds if all(getattr(a, kind) < getattr(b, kind) for a, b in pairs)]


def ablation(folder: Path) -> str:
    install(folder)
    models = {each.name: each.files for each in instances() + instances("challenge-wide.tsv")}

    @cache
    def file(name: str) -> Path:
        if name in models:
            through(
                "encode", *models[name], "-c", "--fzn", folder / f"{name}.fzn", "--no-output-ozn"
            )
            return folder / f"{name}.fzn"
        if name in generated.MODELS:
            generated.MODELS[name]().save(folder / f"{name}.json")
            return folder / f"{name}.json"
        return data(name)

    @cache
    def without(part: str, problem: str, seconds: int) -> list[Outcome]:
        if path := next(data("everyday").glob(f"{problem}.*"), None):
            words = [everyday.MODELS, "encode", path, seconds]
        else:
            name, *flags = problem.split()
            words = ["solve", file(name), *flags, "--time-limit", seconds, "--json"]
        return sorted(Outcome.of(script("without", part, *words, once=True)) for _ in range(_RUNS))

    rows = []
    for part, problems, engines, seconds in _CASES:
        others = f"all but {engines}" if engines else "nothing"
        for problem in problems:
            on, off = (without(each, problem, seconds) for each in (others, f"{others}+{part}"))
            verdict = [*gains(on, off), *(f"worse {each}" for each in gains(off, on))]
            title = re.sub(r".*/|\.[a-z]\S*| --.*", "", problem)
            shown = (runs[_RUNS // 2].shown for runs in (on, off))
            name = f"{part}, in {engines}" if engines else part
            rows.append([name, title, seconds, *shown, ", ".join(verdict) or "none"])
            print(*rows[-1], sep=" | ", file=sys.stderr)
    return table(["turned off", "problem", "limit", "with it", "without it", "gain"], rows)
