"""How much of the exact propagator's work does unit propagation do?

Four kinds of trial, each a sunflower under assumed bounds:
- `pathological`: pathological(n), which always fails, with a few random bounds.
- `domains`: random intervals as the domains that are encoded, with a few random bounds.
- `search`: the same intervals, but all assumed, on domains that were encoded whole.
- `small`: a few variables with values to spare, which is where the levels differ.
"""

from __future__ import annotations

from collections import Counter
from random import Random
from statistics import mean
from typing import Any

from pysat.solvers import Solver

from encode import Model, Variable, propagate, to_cnf
from encode.families import pathological, windows
from encode.propagate.search import narrow
from experiments import present
from experiments.sweep import Row, Sweep

Bounds = list[tuple[int, int]]

KINDS = ("pathological", "domains", "search", "small")
VARIANTS: dict[str, dict[str, Any]] = {
    "direct": {"encoding": "direct"},
    "hall": {"encoding": "hall"},
    **{
        f"level {level} {counter}": {
            "encoding": "decomposition",
            "level": level,
            "counter": counter,
        }
        for level in (8, 10, 11)
        for counter in ("network", "totalizer")
    },
    "compact": {"encoding": "compact"},
}
SHARES = ("prunings", "failures", "overlap_prunings", "overlap_failures")
MEASURED = ("clauses", *(share + end for share in SHARES for end in ("", "_found")))
TRIALS = 10


def with_bounds(model: Model, bounds: Bounds) -> Model:
    copy = Model()
    for variable, (low, high) in zip(model.variables, bounds):
        copy.variable(variable.name, range(low, high + 1))
    for constraint in model.constraints:
        copy.all_different(copy.variables[index] for index in constraint.variables)
    return copy


def small_sunflower(random: Random) -> Model:
    model, size = Model(), random.randint(2, 4)
    d = size + random.randint(2, 3)

    def region(name: str, count: int, widths: tuple[int, int]) -> list[Variable]:
        spans = [random.randint(*widths) for _ in range(count)]
        lows = [random.randint(1, d - span + 1) for span in spans]
        return [
            model.variable(f"{name}{k}", range(low, low + span))
            for k, (low, span) in enumerate(zip(lows, spans))
        ]

    core = region("core", size, (3, d))
    for petal in range(random.randint(2, 3)):
        model.all_different(core, region(f"petal{petal}_", random.randint(1, 2), (2, 3)))
    return model


def instance(kind: str, seed: int) -> Model:
    if kind == "pathological":
        return pathological(2 + seed % 4)
    return small_sunflower(Random(-seed)) if kind == "small" else windows(4, 2 + seed % 3, seed)


def measure(kind: str, variant: str, seed: int) -> Row:
    random = Random(seed)
    base = instance(kind, seed)
    given = [variable.domain.hull for variable in base.variables]
    encoded = with_bounds(base, [(1, 12)] * len(given)) if kind == "search" else base
    cnf = to_cnf(encoded, **VARIANTS[variant])
    # A solver reports only what follows from assumptions, so the unit clauses are assumed too.
    units = [clause[0] for clause in cnf.formula.clauses if len(clause) == 1]
    solver = Solver(name="minisat22", bootstrap_with=[c for c in cnf.formula.clauses if c[1:]])

    def unit_propagation(bounds: Bounds) -> Bounds | None:
        named = list(zip(encoded.variables, bounds))
        assumed = [
            lit for x, (l, h) in named for lit in (-cnf.at_most(x, l - 1), cnf.at_most(x, h))
        ]
        consistent, implied = solver.propagate(list(dict.fromkeys(units + assumed)))
        true = set(implied)
        kept = (
            [v for v in range(l, h + 1) if -cnf.equals(x, v) not in true] for x, (l, h) in named
        )
        return [(values[0], values[-1]) for values in kept] if consistent else None

    totals = Counter[str](clauses=cnf.stats["clauses"])
    for _ in range(TRIALS):
        bounds = list(given)
        for k in random.sample(range(len(bounds)), 2):
            low, high = sorted(random.randint(*given[k]) for _ in range(2))
            bounds[k] = low, high
        trial = with_bounds(base, bounds)
        exact, alone = (
            None if domains is None else [domain.hull for domain in domains.values()]
            for domains in (propagate(trial), narrow(trial, "bc"))
        )
        reached = unit_propagation(bounds)
        for prefix in ("", "overlap_") if exact != alone else ("",):
            if exact is None:
                totals[f"{prefix}failures"] += 1
                totals[f"{prefix}failures_found"] += reached is None
            else:
                assert reached is not None, "unit propagation refuted a solvable sunflower"
                totals[f"{prefix}prunings"] += width(bounds) - width(exact)
                totals[f"{prefix}prunings_found"] += width(bounds) - width(reached)
    return {key: totals[key] for key in MEASURED}


def width(bounds: Bounds) -> int:
    return sum(high - low for low, high in bounds)


def percent(rows: list[Row], share: str) -> float | None:
    total = sum(row[share] for row in rows)
    return 100 * sum(row[f"{share}_found"] for row in rows) / total if total else None


def run(sweep: Sweep) -> str:
    seeds = {"pathological": 2, "domains": 4, "search": 4, "small": 8}
    if not sweep.quick:
        seeds = {"pathological": 8, "domains": 150, "search": 150, "small": 600}
    settings = [
        {"kind": kind, "variant": variant, "seed": seed}
        for kind in KINDS
        for variant in VARIANTS
        for seed in range(seeds[kind])
    ]
    rows = sweep.run(measure, settings, MEASURED)

    lines = []
    for (kind, variant), own in present.grouped(rows, "kind", "variant").items():
        shares = ["–" if (p := percent(own, share)) is None else f"{p:.1f}%" for share in SHARES]
        lines.append([kind, variant, f"{mean(row['clauses'] for row in own):,.0f}", *shares])
    grid = present.panels(1, 3, (4.4, 4))
    for axes, kind in zip(grid[0], KINDS[1:]):
        by_variant = present.grouped(present.where(rows, kind=kind), "variant")
        for offset, share, hatch in ((-0.2, "prunings", "///"), (0.2, "failures", "")):
            lengths = [percent(own, f"overlap_{share}") or 0 for own in by_variant.values()]
            places = [k + offset for k in range(len(lengths))]
            bars = axes.barh(places, lengths, 0.4, hatch=hatch, edgecolor="black", label=share)
            axes.bar_label(bars, fmt="%.1f", size=7, padding=2)
        axes.set_yticks(range(len(by_variant)), by_variant)
        axes.set(xlim=(0, 113), xlabel="% found, where the overlap matters", title=kind)
        axes.invert_yaxis()
    grid[0][0].legend(fontsize=8, loc="upper right")
    present.save(grid, sweep.stem.with_suffix(".png"))
    shares = ["prunings", "failures", "prunings, overlap", "failures, overlap"]
    return present.table(["trials", "encoding", "clauses", *shares], lines)
