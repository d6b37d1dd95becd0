"""How does the effort grow with n on pathological(n) and staged(n, 0), which have no solution?"""

from __future__ import annotations

from encode import families
from experiments import present, runs
from experiments.sweep import Row, Sweep

FAMILIES = ("pathological", "staged")
SAT_SOLVERS = ("cadical195", "glucose42", "minisat22")
_SECONDS, _SEEDS = 10, 3
# Each list stops a little past where its method runs out of time.
SIZES: dict[str, dict[str, tuple[int, ...]]] = {
    "sat": {
        "direct": (2, 3, 4, 5, 6),
        "hall": (2, 3, 4, 5, 6, 8, 10),
        "decomposition": (2, 3, 4, 5, 6, 8, 10),
        "compact": (2, 3, 4, 5, 6, 8, 10, 14, 20),
    },
    "cbc": dict.fromkeys(("direct", "decomposition", "compact"), (2, 3, 4, 5, 6, 8)),
    "native": dict.fromkeys(("bc", "dc", "joint"), (2, 3, 4, 5)),
}


def measure(family: str, n: int, solver: str, method: str, limit: int) -> Row:
    """`limit` is in backtracks for the native search, and otherwise in seconds."""
    model = getattr(families, family)(n)
    if solver == "native":
        return runs.by_search(model, method, limit)
    return runs.by_solver(
        model, limit, 1 if limit < _SECONDS else _SEEDS, encoding=method, solver=solver
    )


def run(sweep: Sweep) -> str:
    seconds, budget = (2, 1000) if sweep.quick else (_SECONDS, 20_000)
    solvers = (*SAT_SOLVERS[: 1 if sweep.quick else None], "cbc", "native")
    settings = [
        {"family": family, "n": n, "solver": solver, "method": method}
        | {"limit": budget if solver == "native" else seconds}
        for family in FAMILIES
        for solver in solvers
        for method, sizes in SIZES.get(solver, SIZES["sat"]).items()
        for n in sizes
        if n <= 4 or not sweep.quick
    ]
    rows = sweep.run(measure, settings, runs.MEASURED)

    def series(family: str, solver: str) -> dict[str, list[Row]]:
        return present.grouped(present.where(rows, family=family, solver=solver), "method")

    views = [(solvers[0], y) for y in ("conflicts", "seconds", "clauses")]
    views += [("cbc", "nodes"), ("cbc", "seconds"), ("native", "backtracks")]
    grid = present.panels(4, 3)
    for axes, (family, (solver, y)) in zip(grid.flat, ((f, v) for f in FAMILIES for v in views)):
        present.curves(axes, series(family, solver), "n", y, f"{family}(n), {solver}")
    present.save(grid, sweep.stem.with_suffix(".png"))
    grid = present.panels(1, 2)
    for axes, family in zip(grid[0], FAMILIES):
        present.curves(axes, series(family, solvers[0]), "n", "conflicts", f"{family}(n)")
    present.save(grid, sweep.stem.with_name(f"{sweep.stem.name}-conflicts.png"))

    def effort(row: Row) -> str:
        if row["status"] == "timeout":
            return "limit"
        counts = (row[key] for key in ("conflicts", "nodes", "backtracks") if row[key] is not None)
        return next((f"{count:,.0f}" for count in counts), row["status"])

    sizes = sorted({row["n"] for row in rows})
    lines = [
        [*key, *({row["n"]: effort(row) for row in own}.get(n, "") for n in sizes)]
        for key, own in present.grouped(rows, "family", "solver", "method").items()
    ]
    return present.table(["family", "solver", "method", *(f"n = {n}" for n in sizes)], lines)
