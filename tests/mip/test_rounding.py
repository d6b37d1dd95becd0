"""Numbers that cross a text file: written exactly, and read toward the weaker claim.

`ROUNDING=2000` lengthens the sample. It uses only what release e6d17ac offers.
"""

import json
import shutil
import subprocess
from itertools import product
from random import Random

import highspy
import pulp
import pytest

from encode import InputError, Model, cli, solve, to_mip
from tests.support import PATIENCE, sample

pytestmark = [
    pytest.mark.skipif(
        not all(map(shutil.which, ["cbc", "glpsol"])), reason="needs cbc and glpsol"
    ),
    pytest.mark.filterwarnings("ignore::encode.ModelWarning"),
]
SEEDS = range(sample(40, "ROUNDING"))
PARTS = 2


def magnified(seed):
    """A model with numbers from 1 to 10¹², and its optimum by enumeration.

    The last variable is wide. With the others fixed, the best of its values is at one end.
    """
    random, model = Random(seed), Model()
    digits = random.choice([1, 3, 6, 12])

    def number(most=digits):
        return random.randint(1, 10 ** random.randint(0, most))

    lows = [random.choice([0, 0, -number(), number()]) for _ in range(random.randint(2, 8))]
    ranges = [range(low, low + random.choice([2, 2, 3])) for low in lows[1:]]
    wide = range(lows[0], lows[0] + 1 + number())
    xs = [model.variable(f"x{k}", own) for k, own in enumerate([*ranges, wide])]
    planted, rows = [random.choice(own) for own in [*ranges, wide]], []
    for _ in range(random.randint(1, 3)):
        weights = [random.choice([1, 1, -1]) * number() for _ in xs]
        spare = random.choice([0, 1, number(), number(), -1])
        rows.append((weights, sum(map(int.__mul__, weights, planted)) + spare))
        model.linear(dict(zip(xs, weights)), "<=", rows[-1][1])
    base, sign = random.choice([0, number()]), random.choice([1, -1])
    costs = [random.choice([1, -1, -1]) * (base + number()) for _ in xs]
    (model.minimize if sign > 0 else model.maximize)({x: sign * c for x, c in zip(xs, costs)})
    reached = []
    for point in product(*ranges):
        left = [(own[-1], bound - sum(map(int.__mul__, own, point))) for own, bound in rows]
        low = max([wide[0], *(-(room // -weight) for weight, room in left if weight < 0)])
        high = min([wide[-1], *(room // weight for weight, room in left if weight > 0)])
        reached += [sum(map(int.__mul__, costs, (*point, v))) for v in (low, high) if low <= high]
    return model, sign * min(reached) if reached else None


def by_highs(path, answer):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False), highs.setOptionValue("time_limit", 5.0)
    highs.readModel(str(path)), highs.run(), highs.writeSolution(str(answer), 0)


def answers(path):
    """The file of each solver with its defaults, and of CBC stopped early."""
    answer, form = path.with_suffix(".sol"), "--lp" if path.suffix == ".lp" else "--freemps"
    cbc, solving = ["cbc", path, "-preprocess", "off"], ["-solve", "-solution", answer]
    for words in (
        [*cbc, "-maxNodes", 5000, *solving],
        [*cbc, "-maxSolutions", 1, *solving],
        [*cbc, "-ratio", 0.5, *solving],
        ["glpsol", form, path, "--tmlim", 1, "-w", answer, "-o", path.with_suffix(".txt")],
        None,
    ):
        answer.unlink(missing_ok=True)
        if words:
            subprocess.run(list(map(str, words)), capture_output=True, timeout=PATIENCE)
        else:
            by_highs(path, answer)
        if answer.exists():  # CBC crashes on some, and says nothing
            yield from [answer, path.with_suffix(".txt")][: 1 + ("glpsol" in (words or ()))]


def decoded(path, answer, capsys):
    """None if it is refused."""
    cli.main(["decode", str(path), str(answer), "--json"])
    return json.loads(capsys.readouterr().out or "null")


def faults(model, best, answer):
    sign, values, bound = model.objective.sign, answer.get("values"), answer.get("bound")
    if values is not None and (model.violations(values) or best is None):
        yield "not a solution"
    elif values and model.goal().value(model.listed(values)) != answer["objective"]:
        yield "a wrong objective"
    if answer["status"] in ("optimal", "unsatisfiable") and answer.get("objective") != best:
        yield f"falsely {answer['status']}"
    if None not in (bound, best) and sign * bound > sign * best:
        yield "a false bound"


@pytest.mark.parametrize("part", range(PARTS))
def test_no_false_claim_whatever_the_magnitudes(part, tmp_path, capsys):
    found, optimal = [], 0
    for seed in SEEDS[part::PARTS]:
        model, best = magnified(seed)
        own = solve(
            model, solver=["cbc", "highs"][seed % 5 % 2], time_limit=0.1 if seed % 4 < 2 else 3
        ).as_json()
        found += [(seed, "solve", fault) for fault in faults(model, best, own)]
        try:
            to_mip(model, integers="auto").write(
                path := tmp_path / f"m.{['lp', 'mps'][seed % 3 % 2]}"
            )
        except InputError as error:
            assert "2^53" in error.cause
            continue
        for number, answer in enumerate(answers(path)):
            if claims := decoded(path, answer, capsys):
                found += [(seed, number, fault) for fault in faults(model, best, claims)]
                optimal += claims["status"] == "optimal"
    assert not found and optimal > len(SEEDS) / PARTS / 2


def test_a_word_within_a_gap_is_not_optimal(tmp_path, capsys):
    weights = [1978, 1883, 1970, 1869, 1057, 1093, 1086, 1369, 1855, 1173, 1753, 1828, 1685, 1874]
    extras, model = [2, 2, 1, 0, 1, 3, 3, 2, 3, 2, 0, 0, 2, 3], Model()
    xs = [model.variable(f"x{k}", "0..1") for k in range(14)]
    model.linear(dict(zip(xs, weights)), "<=", 11236)
    model.maximize({x: 10 * weight + extra for x, weight, extra in zip(xs, weights, extras)})
    to_mip(model).write(path := tmp_path / "m.lp")
    by_highs(path, tmp_path / "m.sol")
    answer = decoded(path, tmp_path / "m.sol", capsys)
    assert answer["status"] == "satisfiable" and answer["objective"] <= 112356
    assert answer["stats"] == {"solver": "HiGHS", "solver_says": "optimal"}


def test_every_digit_is_written_and_read(tmp_path, capsys):
    model = Model()
    x, y = model.variable("x", "0..1000000000"), model.variable("y", "0..100")
    model.add(9999 * x + y <= 7452846290842), model.maximize(1000 * x + y)
    for name in ("m.lp", "m.mps"):
        to_mip(model).write(path := tmp_path / name)
        assert decoded(path, next(answers(path)), capsys)["values"] == {"x": 745359165, "y": 7}


def test_what_a_user_adds_in_pulp_is_written_exactly_too(tmp_path):
    model = Model()
    model.variable("x", "0..9")
    mip = to_mip(model)
    free = mip.problem.add_variable("spare")
    mip.problem.addConstraint(mip.expression("x") + free / 3 >= 1234567890123, "own")
    mip.problem.setObjective(free + 0)
    for name in ("m.lp", "m.mps"):
        mip.write(path := tmp_path / name)
        assert "0.3333333333333333" in path.read_text() and "1234567890123" in path.read_text()
        by_highs(path, tmp_path / "m.sol")
        assert "Objective 3703703670342" in (tmp_path / "m.sol").read_text()
    mip.problem.setObjective(pulp.lpSum([2**60 * free]))
    with pytest.raises(InputError, match=r"2\^53"):
        mip.write(tmp_path / "other.lp")
    assert not (tmp_path / "other.lp").exists()


def test_a_value_outside_its_domain_is_refused():
    model = Model()
    model.variable("c", "2000..9000")
    mip = to_mip(model, integers="numeric")
    for variable in mip.problem.variables():
        variable.varValue = 1999 if variable.name == "n0" else 1
    with pytest.raises(InputError, match="outside its domain"):
        mip.decode()


def test_a_bound_in_a_log_has_six_digits():
    from encode.mip.cbc import read_log

    for bound in (1000006, 1000005.1, -1000004, 99999951, 7):
        log = f"Continuous objective value is {bound:g} - 0.0 seconds\nResult - Stopped on time"
        assert bound - 2e-5 * abs(bound) <= read_log(log)[0] < bound + 1
