"""Which sunflowers do the paper's condition and the weighted one refute, beside brute force?"""

from __future__ import annotations

from itertools import combinations, product
from random import Random

from encode import Model
from encode.explain.weighing import weighted_certificate
from encode.propagate.hall_sets import classify
from experiments import present
from experiments.sweep import Row, Sweep

KINDS = ("intervals", "holes")
METHODS = {"brute force": "no_solution", "weighted": "weighted", "the paper's": "unweighted"}
_BATCH, _ROUNDS = 100, 50


def instance(kind: str, seed: int) -> Model:
    """Two scopes, as in the paper, with few values to spare."""
    random, model = Random(seed), Model()
    sizes = random.randint(1, 3), random.randint(1, 2), random.randint(1, 2)
    d = sizes[0] + random.randint(2, 3) - (kind == "holes")

    def values() -> list[int]:
        low, high = sorted(random.choices(range(d), k=2))
        own = range(low, high + 1)
        return list(own) if kind == "intervals" else random.sample(range(d), len(own))

    core, *petals = (
        [model.variable(f"{name}{k}", values()) for k in range(size)]
        for name, size in zip("yxz", sizes)
    )
    for petal in petals:
        model.all_different(core, petal)
    return model


def measure(kind: str, batch: int) -> Row:
    totals = dict.fromkeys(METHODS.values(), 0)
    for seed in range(batch * _BATCH, (batch + 1) * _BATCH):
        model = instance(kind, seed)
        xs = model.variables
        sets = (chosen for size in range(len(xs)) for chosen in combinations(xs, size + 1))
        rows = product(*(x.domain for x in xs))
        solvable = any(all(each.holds(row) for each in model.constraints) for row in rows)
        unweighted = any(classify(model, chosen) == "violated" for chosen in sets)
        weighted = weighted_certificate(model, _ROUNDS, None) is not None
        if solvable and (unweighted or weighted):
            raise AssertionError(f"{kind} {seed} has a solution, and was refuted")
        for key, refuted in zip(METHODS.values(), (not solvable, weighted, unweighted)):
            totals[key] += refuted
    return dict(totals)


def run(sweep: Sweep) -> str:
    batches = range(2 if sweep.quick else 100)
    settings = [{"kind": kind, "batch": batch} for kind in KINDS for batch in batches]
    rows = sweep.run(measure, settings, list(METHODS.values()))
    grid, lines = present.panels(1, len(KINDS), (4.2, 2.2)), []
    for axes, (kind, own) in zip(grid[0], present.grouped(rows, "kind").items()):
        refuted = [int(sum(row[key] for row in own)) for key in METHODS.values()]
        axes.bar_label(axes.barh(list(METHODS), refuted), padding=2)
        axes.set(xlabel="sunflowers refuted", title=kind, xlim=(0, 1.2 * max(refuted) + 1))
        lines.append([kind, *(f"{count:,}" for count in (_BATCH * len(own), *refuted))])
    present.save(grid, sweep.stem.with_suffix(".png"))
    return present.table(["domains", "sunflowers", *METHODS], lines)
