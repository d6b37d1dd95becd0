"""The paper's Table 1 on our own generator, then the SAT encodings across the threshold in m."""

from __future__ import annotations

from random import Random
from statistics import mean, median

from encode.families import ordered
from experiments import present, runs
from experiments.sweep import Row, Sweep

PROPAGATORS = ("bc", "dc", "joint")
# (n, d, o) → (solved of 50 in 300 s, mean backtracks) for BC, DC and the paper's (1)–(10)
PAPER = {
    (4, 15, 10): ((14, 2429411), (41, 1491341), (42, 17240)),
    (4, 16, 11): ((6, 5531047), (22, 1745160), (31, 8421)),
    (4, 17, 12): ((1, 17), (6, 2590427), (24, 8185)),
    (5, 16, 10): ((11, 3052298), (37, 1434903), (42, 20482)),
    (5, 17, 11): ((2, 3309113), (19, 2593819), (26, 4374)),
    (5, 18, 12): ((1, 17), (4, 2666556), (22, 3132)),
    (6, 17, 10): ((11, 2845367), (31, 1431671), (40, 6796)),
    (6, 18, 11): ((4, 199357), (16, 1498128), (31, 4494)),
    (6, 19, 12): ((4, 3183496), (5, 1035126), (27, 3302)),
}
ENCODINGS = ("direct", "hall", "decomposition", "compact", "auto")
ORDERINGS = {  # (n, d, o) → values of m on both sides of the threshold
    (4, 15, 10): (4, 8, 12, 16, 24),
    (6, 19, 12): (12, 20, 27, 35, 50),
    (10, 31, 20): (30, 55, 70, 85, 120),
}


def measure(n: int, d: int, o: int, m: int, seed: int, method: str, limit: int) -> Row:
    """`limit` is in backtracks for a propagator, and in seconds for an encoding."""
    model = ordered(n, d, o, m, seed)
    if method in ENCODINGS:
        return runs.by_solver(model, limit, encoding=method, level=10)
    names = [variable.name for variable in model.variables]
    return runs.by_search(model, method, limit, Random(-1 - seed).sample(names, len(names)))


def run(sweep: Sweep) -> str:
    seeds, budget, sat_seeds, seconds = (2, 50, 1, 1) if sweep.quick else (50, 500, 7, 5)
    sizes = list(ORDERINGS)[: 1 if sweep.quick else None]
    plan = [
        (*size, 3 * size[0], s, p, budget)
        for size in PAPER
        for s in range(seeds)
        for p in PROPAGATORS
    ]
    plan += [
        (*size, m, seed, encoding, seconds)
        for size in sizes
        for m in ORDERINGS[size]
        for seed in range(sat_seeds)
        for encoding in ENCODINGS
    ]
    keys = ("n", "d", "o", "m", "seed", "method", "limit")
    rows = sweep.run(measure, [dict(zip(keys, setting)) for setting in plan], runs.MEASURED)
    by_size = present.grouped(rows, "n", "d", "o")

    def solved(own: list[Row]) -> list[Row]:
        return [row for row in own if row["status"] != "timeout"]

    searches = []
    for size, published in PAPER.items():
        cells = []
        for propagator in PROPAGATORS:
            own = solved(present.where(by_size[size], method=propagator))
            cells.append(f"{len(own)} / {mean(r['backtracks'] for r in own):,.0f}" if own else "0")
        searches.append([size, *cells, *(f"{count} / {steps:,}" for count, steps in published)])

    grid, encodings = present.panels(1, len(sizes)), []
    for axes, size in zip(grid[0], sizes):
        series: dict[str, list[Row]] = {}
        line: list[object] = [size]
        for encoding in ENCODINGS:
            own = present.where(by_size[size], method=encoding)
            line.append(f"{len(solved(own))} of {len(own)}")
            for m, at_m in present.grouped(own, "m").items():
                middle = median(row["seconds"] for row in at_m)
                status = "timeout" if middle >= seconds else "done"
                series.setdefault(encoding, []).append(
                    {"m": m, "seconds": middle, "status": status}
                )
        encodings.append(line)
        present.curves(axes, series, "m", "seconds", f"(n, d, o) = {size}, median")
    present.save(grid, sweep.stem.with_suffix(".png"))

    columns = ["n, d, o", "BC", "DC", "joint", "paper's BC", "paper's DC", "paper's (1)–(10)"]
    return (
        f"Solved of {seeds} within {budget} backtracks / their mean backtracks, with m = 3n. The "
        "generator is ours. The paper's columns are of 50, within 300 s.\n\n"
        f"{present.table(columns, searches)}\n\n"
        f"Decided within {seconds} s, over all m; the decomposition is at level 10.\n\n"
        f"{present.table(['n, d, o', *ENCODINGS], encodings)}"
    )
