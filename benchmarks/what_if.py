"""`what_if.py TOOL FILE PERIODS QUESTIONS`: the time that a dialogue over a timetable takes.

Each question wishes three exams into given periods. After 200, the same questions come round again.
"""

from __future__ import annotations

import json
import resource
import sys
import time
from collections.abc import Callable
from copy import copy
from random import Random

import encode

Wishes = list[tuple[int, int]]
_DISTINCT = 200


def _afresh(model: encode.Model) -> Callable[[Wishes], bool]:
    def ask(wishes: Wishes) -> bool:
        own = copy(model)
        own.constraints = list(model.constraints)
        own.add(model.variables[exam] == period for exam, period in wishes)
        return encode.solve(own).status == "satisfiable"

    return ask


def _incremental(model: encode.Model) -> Callable[[Wishes], bool]:
    solver, exams = encode.IncrementalSolver(model), model.variables
    return lambda wishes: bool(solver.solve(exams[k] == period for k, period in wishes).values)


def _cpmpy(model: encode.Model, name: str) -> Callable[[Wishes], bool]:
    """One solver for the whole dialogue, with a flag to assume for each wish."""
    import cpmpy

    exams = [cpmpy.intvar(*x.domain.hull) for x in model.variables]
    scopes = {each.variables for each in model.constraints if each.variables[1:]}
    differ = [cpmpy.AllDifferent([exams[k] for k in scope]) for scope in sorted(scopes)]
    solver = cpmpy.SolverLookup.get(name, cpmpy.Model(differ))

    def ask(wishes: Wishes) -> bool:
        flags = [cpmpy.boolvar() for _ in wishes]
        solver.add([flag.implies(exams[k] == period) for flag, (k, period) in zip(flags, wishes)])
        return bool(solver.solve(assumptions=flags))

    return ask


if __name__ == "__main__":
    tool, path, periods, count = sys.argv[1], sys.argv[2], *map(int, sys.argv[3:])
    timetable, random = encode.read(path, periods=periods), Random(0)
    questions = [
        [(k, random.randint(1, 4)) for k in random.sample(range(len(timetable.variables)), 3)]
        for _ in range(_DISTINCT)
    ]
    started, own_tools = time.perf_counter(), {"solve": _afresh, "incremental": _incremental}
    asking = own_tools[tool](timetable) if tool in own_tools else _cpmpy(timetable, tool)
    verdicts, peaks = [], []
    for number in range(count):
        verdicts.append(asking(questions[number % _DISTINCT]))
        if number + 1 in (count // 10, count):
            peaks.append(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000)
    seconds = time.perf_counter() - started
    print(json.dumps({"seconds": seconds, "verdicts": verdicts[:_DISTINCT], "peaks": peaks}))
