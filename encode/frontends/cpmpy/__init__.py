"""Solving a CPMpy model here, directly or as one of CPMpy's own solvers."""

from __future__ import annotations

from typing import Any

from encode.deadline import Deadline, OutOfTime
from encode.errors import import_extra
from encode.solve import Result, solve, solve_all


def solve_cpmpy(cpmpy_model: Any, *, all_solutions: bool = False, **options: Any) -> Result:
    """Solve a CPMpy model, and leave the answer in its variables' `.value()`.

    `options` are those of `solve`, or with `all_solutions` those of `solve_all`. With no solution,
    values are None.
    """
    import_extra("cpmpy", "cpmpy")
    from encode.frontends.cpmpy.translation import Translation

    deadline = Deadline.after(options.get("time_limit"))
    try:
        translation = deadline.run(lambda: Translation(cpmpy_model))
    except OutOfTime:
        return Result("unknown")
    options |= {"time_limit": deadline.left} if deadline.limited else {}
    result = (solve_all if all_solutions else solve)(translation.model, **options)
    translation.assign(result.values)
    if translation.scale != 1:  # the value of a FloatSum is its own `value()`
        result.objective = result.bound = None
    return result


def register_cpmpy() -> None:
    """Make `model.solve(solver="encode")` and `solveAll` work in CPMpy."""
    lookup = import_extra("cpmpy", "cpmpy").SolverLookup
    from encode.frontends.cpmpy.solver import Encode

    others = lookup.base_solvers
    if "encode" not in dict(others()):
        # CPMpy has a fixed list of solvers, and no hook for adding one.
        lookup.base_solvers = classmethod(lambda _: [*others(), ("encode", Encode)])
