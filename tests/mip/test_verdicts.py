"""CBC against brute force, on tiny models of the kind that its preprocessing gets wrong.

`VERDICTS=20000` lengthens the sample.
"""

from random import Random

import pulp
import pytest

from encode import Model, solve, to_mip
from encode.solve import running
from tests.support import best_objective, brute_force, in_this_process, sample

SEEDS = range(sample(200, "VERDICTS"))
PARTS = 4


@pytest.fixture(autouse=True)
def without_a_fork_for_each_model(monkeypatch):
    monkeypatch.setattr(running, "stream", in_this_process)


def tiny_model(seed):
    """Two to four variables with holes, a few linear rows, and a weighted objective."""
    random, model = Random(seed), Model()
    xs = [
        model.variable(f"v{k}", random.sample(range(-3, 9), random.randint(2, 5)))
        for k in range(random.choice([2, 3, 3, 4, 4, 4]))
    ]
    largest = random.choice([30, 30, 9000])

    def weights(least):
        chosen = random.sample(xs, random.randint(least, len(xs)))
        return {x: random.choice([-1, 1]) * random.randint(1, largest) for x in chosen}

    def point():
        return {x: random.choice(list(x.domain)) for x in xs}

    # Most rows hold at one point, so that most models have a solution to lose.
    planted = point()
    model.all_different(random.sample(xs, random.randint(2, len(xs))))
    for _ in range(random.randint(2, 3)):
        terms, op = weights(2), random.choice(["==", "==", "!=", "!=", "<=", ">="])
        at = point() if op == "!=" or random.random() < 0.1 else planted
        model.linear(terms, op, sum(weight * at[x] for x, weight in terms.items()))
    random.choice([model.minimize, model.maximize])(weights(len(xs)))
    return model


def is_right(seed, encoding, solver="cbc"):
    model = tiny_model(seed)
    best = best_objective(model, brute_force(model))
    result = solve(model, solver=solver, encoding=encoding)
    return (result.status, result.objective) == (
        "unsatisfiable" if best is None else "optimal",
        best,
    )


@pytest.mark.parametrize("part", range(PARTS))
@pytest.mark.parametrize("choice", [("auto", "cbc"), ("direct", "cbc"), ("auto", "highs")], ids=str)
def test_no_wrong_verdict_or_optimum(choice, part):
    assert [seed for seed in SEEDS[part::PARTS] if not is_right(seed, *choice)] == []


@pytest.mark.skipif(not hasattr(pulp, "PULP_CBC_CMD"), reason="PuLP 4 bundles no CBC 2.10.3")
@pytest.mark.parametrize("seed", [405, 892])
def test_the_generator_catches_cbc_with_its_preprocessing(seed):
    def optimum(*options):
        problem = to_mip(tiny_model(seed), "direct", integers="auto").problem
        status = problem.solve(pulp.PULP_CBC_CMD(msg=False, options=list(options)))
        return status == 1 and pulp.value(problem.objective)

    best = best_objective(tiny_model(seed), brute_force(tiny_model(seed)))
    assert optimum() != best == optimum("preprocess off")


@pytest.mark.parametrize("seed", [816, 1289, 1793])
def test_a_refutation_after_which_cbc_crashes(seed):
    assert is_right(seed, "direct")
