"""`peer.py cpsat|cpmpy FILE`: another tool on a JSON model of AllDifferents and orderings.

It does not import `encode`, so it pays for nothing of ours.
"""

from __future__ import annotations

import json
import sys
from typing import Any


def interval(domain: str) -> tuple[int, int]:
    low, _, high = domain.partition("..")
    return int(low), int(high or low)


def cpsat(document: Any) -> dict[str, Any]:
    from ortools.sat.python import cp_model

    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    x = {name: model.new_int_var(*interval(d), name) for name, d in document["variables"].items()}
    for scope in document["all_different"]:
        model.add_all_different([x[name] for name in scope])
    for first, second in document.get("before", []):
        model.add(x[first] < x[second])
    solver.parameters.num_workers = 8
    verdicts = {cp_model.OPTIMAL: "satisfiable", cp_model.INFEASIBLE: "unsatisfiable"}
    return {"status": verdicts[solver.solve(model)]}


def cpmpy(document: Any) -> dict[str, Any]:
    import cpmpy as cp

    x = {name: cp.intvar(*interval(d), name=name) for name, d in document["variables"].items()}
    model = cp.Model(
        [cp.AllDifferent([x[name] for name in scope]) for scope in document["all_different"]],
        [x[first] < x[second] for first, second in document.get("before", [])],
    )
    return {"status": "satisfiable" if model.solve(solver="pysat:cadical195") else "unsatisfiable"}


if __name__ == "__main__":
    with open(sys.argv[2], encoding="utf-8") as stream:
        print(json.dumps({"cpsat": cpsat, "cpmpy": cpmpy}[sys.argv[1]](json.load(stream))))
