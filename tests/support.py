"""What the tests share: brute force, random models, unit propagation and the public data."""

import csv
import json
import os
import subprocess
import sys
from collections import defaultdict
from itertools import product
from pathlib import Path
from random import Random

import pytest

from encode import Model, read

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"
DATA = Path(os.environ.get("ENCODE_DATA", ROOT.parent / "shared" / "data"))
COMMAND = [sys.executable, "-m", "encode"]
FAULTS = ROOT / "tests" / "faults"
PATIENCE = 600  # seconds, only to end a hang
slow = pytest.mark.skipif(not os.environ.get("SLOW"), reason="slow; set SLOW=1")
FUZZ_ROUNDS = int(os.environ.get("FUZZ_ROUNDS", 600))

with open(CASES / "expected.tsv") as table:
    EXPECTED = {
        name.removesuffix(".json"): (int(count), ranges.split())
        for name, count, ranges in list(csv.reader(table, delimiter="\t"))[1:]
    }


def case(name):
    return read(CASES / f"{name}.json")


def data(name):
    if not (DATA / name).exists():
        pytest.skip(f"the public instance {name} is not in {DATA}")
    return DATA / name


def manifest(prefix):
    """(file, known answer, quirks) for the public files under a folder."""
    if not (DATA / "MANIFEST.tsv").exists():
        return [pytest.param(0, 0, 0, marks=pytest.mark.skip(f"there is no public data in {DATA}"))]
    rows = [line.split("\t") for line in (DATA / "MANIFEST.tsv").read_text().splitlines()]
    return [pytest.param(r[0], r[4], r[6], id=r[0]) for r in rows if r[0].startswith(prefix)]


def sample(size, variable=""):
    """How many seeds to try: a third by default, all with SLOW=1, or what the variable says."""
    return int(os.environ.get(variable, size if os.environ.get("SLOW") else size // 3))


def run(*words, **options):
    words = [*COMMAND, *map(str, words)]
    return subprocess.run(words, capture_output=True, text=True, timeout=PATIENCE, **options)


def run_json(*words):
    finished = run(*words, "--json")
    assert finished.returncode == 0, finished.stderr
    return json.loads(finished.stdout)


def brute_force(model):
    """Every solution as a tuple, by trying each value of each variable in turn."""
    due = defaultdict(list)
    for constraint in model.constraints:
        due[max(constraint.variables, default=-1)].append(constraint)
    partial = [()] if all(constraint.holds(()) for constraint in due[-1]) else []
    for variable in model.variables:
        longer = ((*start, value) for start in partial for value in variable.domain)
        partial = [each for each in longer if all(c.holds(each) for c in due[variable.index])]
    return set(partial)


def best_objective(model, solutions):
    goal = model.goal()
    return (min if goal.sign > 0 else max)(map(goal.value, solutions), default=None)


def as_tuples(result):
    listed = [tuple(values.values()) for values in result.solutions]
    assert len(listed) == len(set(listed)) == result.count
    return set(listed)


def random_model(seed, side=True, objective=False):
    """Holes, negatives, far-apart values, constants, and one to five scopes of any size."""
    random, model = Random(seed), Model()
    scale = random.choice([1, 1, 1, 7, 10**9, 10**30])
    shift = random.choice([0, -3, 10**12])
    values = [shift + scale * k for k in range(random.randint(2, 7))]
    for number in range(random.randint(1, 6)):
        low, high = sorted(random.choices(range(len(values)), k=2))
        own = random.choice([values[low : high + 1], random.sample(values, high + 1), values])
        model.variable(f"v{number}", own[:4] if number > 3 else own)
    variables = model.variables

    def some(least=0):
        return random.sample(variables, random.randint(least, len(variables)))

    def terms():
        return {v: random.choice([-3, -1, 1, 1, 2, 1009, -(10**7) - 19]) for v in some(1)[:4]}

    for _ in range(random.randint(1, 5)):
        model.all_different(some(), random.choices(values, k=random.choice([0, 0, 0, 0, 1, 2])))
    for _ in range(random.randint(0, 2) * side):
        kind = random.choice(["before", "before", "linear", "linear", "table"])
        if kind == "before" and len(variables) > 1:
            model.before(*random.sample(variables, 2))
        elif kind == "linear":
            weights = terms()
            reached = sum(w * random.choice(list(v.domain)) for v, w in weights.items())
            op = random.choice(["<=", "<", ">=", ">", "==", "!="])
            model.linear(weights, op, reached + random.choice([0, 0, 0, 1]))
        elif kind == "table":
            scope = some(1)[:4]
            rows = product(*(variable.domain for variable in scope))
            model.table(scope, [row for row in rows if random.random() < 0.6])
    if objective:
        optimise = random.choice([model.minimize, model.maximize])
        goal = random.choice(["max", "min", terms(), terms()])
        optimise(goal, some(1) if isinstance(goal, str) and random.random() < 0.4 else None)
    return model


def random_regions(random, petals):
    """A sunflower's domains, core first. Few spare values, so the overlap often matters."""
    core = random.randint(1, 3)
    d = core + random.randint(1, 3)

    def interval(shortest):
        low = random.randint(1, d - shortest + 1)
        return low, random.randint(low + shortest - 1, min(d, low + shortest + 1))

    wide = [interval(random.randint(max(1, d - 2), d)) for _ in range(core)]
    narrow = [[interval(2) for _ in range(random.randint(1, 2))] for _ in range(petals)]
    return [wide, *narrow]


def sunflower_model(regions):
    model = Model()
    core, *petals = (
        [model.variable(f"r{r}_{k}", range(low, high + 1)) for k, (low, high) in enumerate(region)]
        for r, region in enumerate(regions)
    )
    for petal in petals or [[]]:
        model.all_different(core, petal)
    return model


def brute_force_bounds(regions):
    """Each variable's least and greatest value over all solutions of a sunflower, or None."""

    def distinct(region, barred):
        rows = product(*(set(range(low, high + 1)) - barred for low, high in region))
        return [row for row in rows if len(set(row)) == len(row)]

    seen = [[] for _ in regions]
    for core in distinct(regions[0], set()):
        options = [[core], *(distinct(petal, set(core)) for petal in regions[1:])]
        if all(options):
            for rows, more in zip(seen, options):
                rows += more
    return [[(min(c), max(c)) for c in zip(*rows)] for rows in seen] if seen[0] else None


class UnitPropagation:
    """Unit propagation and nothing else, so that no solver's preprocessing takes the credit."""

    def __init__(self, clauses):
        self.holding = defaultdict(list)
        self.units = [clause[0] for clause in clauses if len(clause) == 1]
        for clause in clauses:
            for literal in clause:
                self.holding[literal].append(clause)

    def __call__(self, assumptions=()):
        """The literals that follow, or None on a conflict."""
        true, queue = set(), [*self.units, *assumptions]
        while queue:
            literal = queue.pop()
            if -literal in true:
                return None
            if literal not in true:
                true.add(literal)
                for clause in self.holding[-literal]:
                    possible = [other for other in clause if -other not in true]
                    if len(possible) <= 1:
                        queue.append(possible[0] if possible else -literal)
        return true


def in_this_process(job, deadline, fresh=False):
    """In place of `stream`, so that no model costs a fork."""
    yield from job()
