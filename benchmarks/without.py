"""`without.py PART WORD…`: the command `encode`, or a script, without a part, or A+B for two."""

from __future__ import annotations

import sys
from importlib import import_module
from runpy import run_path
from typing import Any

from encode.cli.entry import run
from encode.model.guidance import Guidance
from encode.solve import portfolio

_SAT = "encode.engines.sat"
_LISTS = "encode.engines.local.list_annealing.network"
# The module, the name in it, and what takes its place.
STRATEGIES: dict[str, tuple[str, str, Any]] = {
    "progression": (f"{_SAT}.progression", "_FEW_CELLS", 10**30),
    "UNSAT-SAT search": (_SAT, "unsat_sat", lambda _: ()),
    "phases": ("encode.cnf.solvers", "SatSolver.prefer", lambda *_: None),
    "subtour cuts": (f"{_SAT}.compiled", "split", lambda problem: (problem, ())),
    "rounded totalizer": ("encode.cnf.sums.rounded", "relaxation", lambda *_: None),
    "rewarded turns": ("encode.solve.scheduler", "_FULL_CREDIT", 0),
    "greedy schedule": ("encode.presolve.serial", "serial_schedule", lambda _: None),
    "dropping late tasks": (_LISTS, "_idle_modes", lambda _, uses: [-1] * len(uses)),
    "polishing": ("encode.engines.polish", "Sliding.polished", lambda _, values: values),
    "counted loads": ("encode.presolve.bounds", "with_room_for_all", lambda _, least: least),
    "cuts of the relaxation": ("encode.engines.mip.search", "Search.relaxed", lambda *_: ()),
    "implied machines": ("encode.presolve.machines", "machines", lambda *_: []),
    "narrowed terms": ("encode.presolve.bounds", "_IN_VAIN", -1),
    "one-sided maxima": ("encode.flatten.passes", "needed", lambda primitives, *_: primitives),
    "wide integers": ("encode.presolve.integers", "MOST_VALUES", 10**9),
    "big-M rows": ("encode.presolve.steps", "with_guards", lambda row, _: row),
    "restated sums": ("encode.presolve.multipliers", "_PASSES", 0),
    "annotations": ("encode.frontends.flatzinc.translation", "guidance", lambda *_: Guidance()),
}


def turn_off(part: str) -> None:
    if part in STRATEGIES:
        module, name, replacement = STRATEGIES[part]
        owner, (*classes, attribute) = import_module(module), name.split(".")
        for each in classes:
            owner = getattr(owner, each)
        getattr(owner, attribute)  # or it has been renamed
        setattr(owner, attribute, replacement)
        return
    if part.startswith("all but "):
        kept = part.removeprefix("all but ").split(" and ")
        portfolio.ENGINES[:] = [engine for engine in portfolio.ENGINES if engine.name in kept]
        return
    if not any(part in engine.name for engine in (*portfolio.OPENING, *portfolio.ENGINES)):
        raise SystemExit(f"no engine is named {part}")
    for engines in (portfolio.OPENING, portfolio.ENGINES):
        engines[:] = [engine for engine in engines if part not in engine.name]


if __name__ == "__main__":
    for part in sys.argv[1].split("+"):
        if part != "nothing":
            turn_off(part)
    del sys.argv[1]
    if sys.argv[1].endswith(".py"):
        del sys.argv[0]
        run_path(sys.argv[0], run_name="__main__")
    else:
        run()
