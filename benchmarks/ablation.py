"""What is lost when each engine or strategy is turned off, on a problem that it is meant for."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable
from functools import cache
from itertools import combinations, pairwise
from pathlib import Path
from random import Random
from typing import Any

from benchmarks import variations
from benchmarks.challenge import instances
from benchmarks.everyday import MODELS
from benchmarks.measure import Run, data, script
from benchmarks.through_minizinc import install, through
from encode import Model, read
from experiments.present import table

_LIMIT = 8
# An input is everyday, of the Challenge, a public file, or one of `_GENERATED`; then its flags.
_SAT, _LNS = ", with SAT alone", ", with SAT and large-neighbourhood search alone"
_CASES = [
    ("greedy schedule", "jobshop/la27"),
    ("greedy schedule" + _LNS, "flexible/mk06"),
    ("polishing" + _SAT, "total_flow"),
    ("polishing" + _SAT, "unrelated_crews"),
    ("held orders" + _LNS, "blocking_shop"),
    ("held orders" + _LNS, "jobshop/la24"),
    ("big-M rows", "shop_with_big_m"),
    ("big-M rows", "landings"),
    ("critical path", "jobshop/la27"),
    ("critical path", "flexible/mk06"),
    ("shaving", "jobshop/la24"),
    ("shaving", "shop_with_big_m"),
    ("list scheduling", "project/j60_13_1"),
    ("list scheduling", "total_flow"),
    ("list scheduling", "unrelated_crews"),
    ("value annealing", "roster/Instance7"),
    ("value annealing", "gbac"),
    ("restated sums", "diameterc-mst"),
    ("restated sums", "committee"),
    ("counted loads", "jobshop/la27"),
    ("counted loads", "project/j60_13_1"),
    ("loads of resources", "total_flow"),
    ("loads of resources", "weighted_starts"),
    ("highs", "roster/Instance4"),
    ("highs", "tour/st70"),
    ("segment moves", "tour/st70"),
    ("segment moves", "routes/E-n33-k4"),
    ("cuts of the relaxation", "tour/st70"),
    ("cuts of the relaxation", "routes/E-n33-k4"),
    ("reduced costs", "tour/st70"),
    ("reduced costs", "routes/E-n33-k4"),
    ("core-guided search", "wishes"),
    ("phases", "liner-sf-repositioning"),
    ("annotations", "tdtsp"),
    ("rewarded turns", "roster/Instance7"),
    ("rounded totalizer", "liner-sf-repositioning"),
    ("progression", "xcsp3-hard/GolombRuler-09-a3.xml.lzma"),
    ("UNSAT-SAT search", "open_shop"),
    ("weighted Hall", "col-hard/DSJC125.5.col.xz --fewest"),
    ("vertex tabu", "col-hard/DSJC250.5.col.xz --fewest"),
    ("variable ejection", "schedules/fet-FGPS.json"),
    ("value annealing", "xcsp3-hard/MagicSquare-10-sum.xml"),
    ("Kempe annealing", "toronto/hec-s-92.stu --periods 18 --spread proximity"),
]


def _wishes() -> Model:
    """Each exam of a timetable would like a period, with some weight."""
    model, random = read(data("toronto/lse-f-91.stu"), periods=24), Random(0)
    model.maximize(
        sum(random.randint(1, 9) * (x == random.randint(1, 24)) for x in model.variables)
    )
    return model


def _total_flow() -> Model:
    """A job shop with the least total of finishing times."""
    model, random, jobs, machines = Model(), Random(0), 15, 8
    times = [[random.randint(1, 40) for _ in range(machines)] for _ in range(jobs)]
    tasks: list[list[tuple[Any, int]]] = [[] for _ in range(machines)]
    ends, horizon = list[Any](), sum(map(sum, times))
    for job, lengths in enumerate(times):
        ends.append(0)
        for machine in random.sample(range(machines), machines):
            model.add((start := model.variable(f"s{job}_{machine}", range(horizon))) >= ends[-1])
            tasks[machine].append((start, lengths[machine]))
            ends[-1] = start + lengths[machine]
    for own in tasks:
        model.no_overlap(*zip(*own))
    model.minimize(sum(ends))
    return model


def _flow_shop() -> Model:
    """Every job visits the machines in one order. A flag says which of two comes first."""
    model, random, jobs, machines = Model(), Random(0), 15, 8
    times = [[random.randint(1, 99) for _ in range(jobs)] for _ in range(machines)]
    horizon = sum(map(sum, times))
    starts = [
        [model.variable(f"s{k}_{j}", range(horizon)) for j in range(jobs)] for k in range(machines)
    ]
    ends = [[x + time for x, time in zip(*own)] for own in zip(starts, times)]
    model.add(end <= x for own in zip(ends, starts[1:]) for end, x in zip(*own))
    for k, (start, end) in enumerate(zip(starts, ends)):
        for i, j in combinations(range(jobs), 2):
            lifted = 2 * horizon * model.variable(f"later{k}_{i}_{j}", [0, 1])
            model.add(end[i] <= start[j] + lifted, end[j] <= start[i] + 2 * horizon - lifted)
    model.minimize(model.maximum(ends[-1]))
    return model


def _landings() -> Model:
    """Aircraft share a runway, and pay for landing early or late. A big M keeps them apart."""
    model, random, n = Model(), Random(0), 25
    times = [model.variable(f"t{i}", range(3000)) for i in range(n)]
    for (i, x), (j, y) in combinations(enumerate(times), 2):
        lifted, gap = 4000 * model.variable(f"later{i}_{j}", [0, 1]), random.choice([30, 60, 90])
        model.add(x + gap <= y + lifted, y + gap <= x + 4000 - lifted)
    model.minimize(sum(random.randint(1, 3) * abs(x - random.randint(200, 2200)) for x in times))
    return model


def _blocking_shop() -> Model:
    """A job keeps its machine until it starts on the next."""
    model, random, jobs, machines = Model(), Random(0), 12, 8
    tasks, ends = [list[tuple[Any, Any]]() for _ in range(machines)], []
    for job in range(jobs):
        times = [
            model.variable(f"t{job}_{k}", range(40 * jobs * machines)) for k in range(machines + 1)
        ]
        for machine, (start, end) in zip(random.sample(range(machines), machines), pairwise(times)):
            model.add([start + random.randint(1, 40) <= end])
            tasks[machine].append((start, end))
        ends.append(times[-1])
    model.add((b <= c) | (d <= a) for own in tasks for (a, b), (c, d) in combinations(own, 2))
    model.minimize(model.maximum(ends))
    return model


def _unrelated_crews() -> Model:
    """A task's length depends on its crew, and the tasks of a crew are kept apart by pairs."""
    model, random, n = Model(), Random(0), 30
    starts = [model.variable(f"s{i}", range(200 * n)) for i in range(n)]
    crews = [model.variable(f"crew{i}", range(4)) for i in range(n)]
    ends = [x + model.element(random.sample(range(20, 200), 4), c) for x, c in zip(starts, crews)]
    model.add(ends[i] <= starts[random.randrange(i + 1, n)] for i in range(n - 1))
    for i, j in combinations(range(n), 2):
        model.add((crews[i] != crews[j]) | (ends[i] <= starts[j]) | (ends[j] <= starts[i]))
    model.minimize(model.maximum(ends))
    return model


def _committee() -> Model:
    """The cheapest half of 100 people, under rules that each name three of them."""
    model, random = Model(), Random(0)
    chosen = [model.variable(f"p{i}", range(2)) for i in range(100)]
    model.linear(dict.fromkeys(chosen, 1), "==", 50)
    for _ in range(360):
        a, b, c = (each == random.randrange(2) for each in random.sample(chosen, 3))
        model.add(a | b | c)
    model.minimize(sum(random.randint(100, 200) * each for each in chosen))
    return model


def _project() -> Model:
    """Tasks share three resources, and the start of each has a weight."""
    model, random, n = Model(), Random(0), 50
    times = [random.randint(1, 9) for _ in range(n)]
    starts = [model.variable(f"s{i}", range(sum(times))) for i in range(n)]
    model.add(starts[i] + times[i] <= starts[random.randrange(i + 1, n)] for i in range(n - 1))
    for _ in range(3):
        model.cumulative(starts, times, [random.randint(0, 6) for _ in range(n)], 14)
    model.minimize(sum(random.randint(1, 5) * start for start in starts))
    return model


_GENERATED: dict[str, Callable[[], Model]] = {
    "total_flow": _total_flow,
    "weighted_starts": _project,
    "shop_with_big_m": _flow_shop,
    "landings": _landings,
    "blocking_shop": _blocking_shop,
    "unrelated_crews": _unrelated_crews,
    "committee": _committee,
    "open_shop": lambda: variations.open_shop(30, 12, 2),
    "wishes": _wishes,
}


def _shown(run: Run) -> str:
    answer = run.answer
    if answer.get("status") in ("optimal", "unsatisfiable"):
        return str(run)
    if "objective" in answer or "bound" in answer:
        return f"({answer.get('objective', '–')}, bound {answer.get('bound', '–')})"
    return str(run) if answer.get("status") == "satisfiable" else "–"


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
        if name in _GENERATED:
            _GENERATED[name]().save(folder / f"{name}.json")
            return folder / f"{name}.json"
        return data(name)

    @cache
    def without(part: str, case: str) -> str:
        for path in data("everyday").glob(f"{case}.*"):
            return _shown(script("without", part, MODELS, "encode", path, _LIMIT))
        name, *flags = f"{case} --time-limit {_LIMIT} --json".split()
        return _shown(script("without", part, "solve", file(name), *flags))

    rows = []
    for part, case in _CASES:
        title = re.sub(r".*/|\.[a-z]\S*", "", case)
        name, _, engines = part.removesuffix(" alone").partition(", with ")
        others = f"all but {engines}" if engines else "nothing"
        rows.append([part, title, without(others, case), without(f"{others}+{name}", case)])
        print(*rows[-1], file=sys.stderr)
    return table(["turned off", "problem", "with it", "without it"], rows)
