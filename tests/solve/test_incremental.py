"""Dialogues with `IncrementalSolver`, against brute force."""

from itertools import combinations, product
from random import Random

import pytest

from encode import IncrementalSolver, InputError, Model
from encode.cnf.solvers import SatSolver
from encode.families import pathological
from encode.model.expressions import call
from encode.solve.incremental import _Question
from tests.support import PATIENCE, sample

pytestmark = pytest.mark.filterwarnings("ignore::encode.ModelWarning")
DIALOGUES = sample(120, "DIALOGUES")


def condition(random, model):
    """An expression, and what it means for a tuple of values."""
    xs, k = model.variables, random.randint(-1, 4)
    i, j, l = (random.randrange(len(xs)) for _ in range(3))
    same = random.choice(
        [
            lambda v: v[i] == k,
            lambda v: v[i] != k,
            lambda v: 2 * v[i] >= k,
            lambda v: v[i] != v[j],
            lambda v: v[i] < v[j],
            lambda v: v[i] + 3 * v[j] - v[l] <= k,
            lambda v: v[i] * v[j] != v[l] + k,
            lambda v: (abs(v[i] - v[j]) > 1) | (v[l] == k),
            lambda v: (v[i] % 2 == 0) ^ (v[j] > v[l]),
        ]
    )
    return random.choice(
        [
            *[(same(xs), same)] * 4,
            (~same(xs), lambda v: not same(v)),
            (xs[i] // xs[j] == 1, lambda v: v[j] != 0 and v[i] // v[j] == 1),
            (model.distinct([xs[i], xs[j], xs[l]]) == 2, lambda v: len({v[i], v[j], v[l]}) == 2),
            (call("circuit", *xs[:3]), lambda v: v[:3] in CYCLES),
        ]
    )


CYCLES = {(1, 2, 0), (2, 0, 1), (1, 0, 2), (2, 1, 0), (0, 2, 1)}


def objective(random, solver):
    xs, sign = solver.model.variables, random.choice([1, -1])
    weights = [random.randint(-4, 4) for _ in xs]
    goal, meaning = random.choice(
        [
            (dict(zip(xs, weights)), lambda v: sum(w * x for w, x in zip(weights, v))),
            (solver.model.maximum(xs[:3]), lambda v: max(v[:3])),
            (xs[0] * xs[1] - abs(xs[2]) + 5, lambda v: v[0] * v[1] - abs(v[2]) + 5),
        ]
    )
    (solver.minimize if sign > 0 else solver.maximize)(goal)
    return lambda solutions: (min if sign > 0 else max)(map(meaning, solutions))


def values(random):
    return random.choice([range(4), range(3), range(-1, 3), [0, 2, 5], [1, 2, 10**9]])


def counting_first(question, growing, literals, *rest, ask=_Question.ask):
    """These questions are all easy, so half of them are treated as a hard one would be."""
    if len(question.model.constraints) % 2:
        growing.count_overlaps([*question.model.constraints, *question.constraints], literals)
    ask(question, growing, literals, *rest)


@pytest.mark.parametrize(
    "options",
    [{}, {"integers": "numeric", "solver": "glucose4"}, {"encoding": "compact"}],
    ids=["auto", "numeric", "compact"],
)
def test_every_step_agrees_with_brute_force(options, monkeypatch):
    monkeypatch.setattr(_Question, "ask", counting_first)
    statuses = []
    for seed in range(DIALOGUES // (3 if options else 1)):
        random, model, best = Random(seed), Model(), None
        xs = [model.variable(f"x{k}", values(random)) for k in range(4)]
        model.all_different(xs[1:])
        left = [v for v in product(*(x.domain for x in xs)) if len(set(v[1:])) == 3]
        with IncrementalSolver(model, **options) as solver:
            for step in range(10):
                own, action = solver.model.variables, random.random()
                if action < 0.2:
                    added, meaning = condition(random, solver.model)
                    solver.add(added)
                    left = list(filter(meaning, left))
                elif action < 0.35:
                    scope = random.sample(range(len(own)), random.randint(2, 3))
                    solver.all_different(own[k] for k in scope)
                    left = [v for v in left if len({v[k] for k in scope}) == len(scope)]
                elif action < 0.45 and len(own) < 6:
                    new = solver.variable(f"y{step}", values(random))
                    left = [(*v, value) for v in left for value in new.domain]
                elif action < 0.55:
                    best = objective(random, solver)
                wishes = [condition(random, solver.model) for _ in range(random.randint(0, 3))]
                hint = {x: random.choice(list(x.domain)) for x in own if random.random() < 0.3}
                result = solver.solve([each for each, _ in wishes], hint=hint)
                expected = [v for v in left if all(meaning(v) for _, meaning in wishes)]
                statuses.append(result.status)
                if not expected:
                    assert result.status == "unsatisfiable", (seed, step)
                    meanings = {id(each): meaning for each, meaning in wishes}
                    core = [meanings[id(each)] for each in result.core]
                    assert not any(all(meaning(v) for meaning in core) for v in left), (seed, step)
                    continue
                assert tuple(result.values.values()) in expected, (seed, step)
                if best:
                    optimum = "optimal", best(expected), best(expected)
                    assert (result.status, result.objective, result.bound) == optimum, (seed, step)
        assert (len(model.variables), len(model.constraints), model.objective) == (4, 1, None)
    assert (
        min(map(statuses.count, ("optimal", "satisfiable", "unsatisfiable"))) > len(statuses) / 15
    )


def three():
    model = Model()
    model.all_different(model.variable(name, "1..3") for name in "abc")
    return model, *model.variables


def test_the_core_is_of_the_users_own_objects():
    model, a, b, c = three()
    wishes = [a == 1, b == 1, c >= 2]
    core = IncrementalSolver(model).solve(assumptions=wishes).core
    assert list(map(id, core)) == list(map(id, wishes[:2]))


def test_a_variable_may_come_from_the_model_that_was_given():
    model, a, *_ = three()
    solver = IncrementalSolver(model)
    solver.solve()
    solver.add(model.variable("d", "0..9") == 3 * a)
    assert solver.solve([a == 2])["d"] == 6 and len(model.constraints) == 1
    with pytest.raises(InputError, match="another model"):
        solver.solve([three()[1] == 1])


def test_questions_that_repeat_add_nothing_to_the_formula():
    model, a, b, c = three()
    model.minimize(a * b + c)
    solver, sizes = IncrementalSolver(model), []
    for _ in range(4):
        for k in range(1, 4):
            stats = solver.solve([abs(a - b) >= k, (c == k) | (a < b)]).stats
        sizes.append((stats["variables"], stats["clauses"]))
    assert sizes[-1] == sizes[-2]


def test_overlaps_that_are_added_later_are_counted():
    whole, model = pathological(12), Model()
    xs = [model.variable(x.name, range(1, 48)) for x in whole.variables]
    first, second = ([xs[k] for k in each.variables] for each in whole.constraints)
    model.all_different(first)
    solver = IncrementalSolver(model)
    assert solver.solve().status == "satisfiable"
    solver.all_different(second)
    bounds = [(x >= y.domain.lowest) & (x <= y.domain.highest) for x, y in zip(xs, whole.variables)]
    result = solver.solve(bounds, time_limit=PATIENCE)
    assert result.status == "unsatisfiable" and result.stats["conflicts"] < 5000
    assert solver.solve(bounds[:12]).status == "satisfiable"


def test_a_clique_that_is_added_pair_by_pair_is_counted():
    model = Model()
    xs = [model.variable(f"x{k}", range(19)) for k in range(20)]
    solver = IncrementalSolver(model)
    solver.solve()
    solver.add(x != y for x, y in combinations(xs, 2))
    result = solver.solve(time_limit=PATIENCE)
    assert (result.status, result.core) == ("unsatisfiable", []) and result.stats[
        "conflicts"
    ] < 5000


def test_it_can_be_used_again_after_a_limit_or_an_interruption(monkeypatch):
    model = Model()
    xs = [model.variable(f"x{k}", range(30)) for k in range(30)]
    model.all_different(xs)
    solver = IncrementalSolver(model, encoding="direct")
    assert solver.solve([x > 0 for x in xs], time_limit=0.2).status == "unknown"
    assert solver.solve([xs[0] == 7])["x0"] == 7

    def interrupted(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(SatSolver, "_run", interrupted)
        solver.add(xs[1] == 3)
        solver.solve()
    assert solver.solve([xs[0] == 3]).status == "unsatisfiable"


def test_a_notebook_keeps_names_as_text():
    model = Model()
    model.all_different(model.variable(f"<b>${k}$</b>", range(50)) for k in range(50))
    result = IncrementalSolver(model).solve()
    for page in (model._repr_html_(), result._repr_html_()):
        assert "&lt;b&gt;$0$&lt;/b&gt;" in page and "<b>$" not in page
        assert "and 40 more" in page and len(page) < 3000
    assert repr(model) == "<Model of 50 variables and 1 constraint>"
