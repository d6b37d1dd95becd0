"""The searches that improve a solution or a bound, each alone and against brute force."""

from functools import cache
from itertools import permutations, product
from operator import mul
from random import Random

import pytest

from encode import Model, count, solve, to_cnf
from encode.cnf import sums
from encode.engines import mip, sat
from encode.engines.messages import Bound, Effort, Exhausted, Solution
from encode.engines.protocol import Engine, Kind
from encode.engines.sat import core_guided, incremental, lns
from encode.engines.task import Instance
from encode.flatten import flatten
from encode.settings import Settings
from encode.solve.turns import reports_of, task_for
from tests.support import best_objective, brute_force, random_model, sample
from tests.translations import shared_parts

pytestmark = pytest.mark.filterwarnings("ignore::encode.ModelWarning")
CLAIMS = Kind.COMPLETE.value
SEEDS = range(sample(90, "STRATEGIES"))


def routed(seed):
    """An assignment or a tour with costs on its arcs, and the cost of each solution."""
    random, model = Random(seed), Model()
    n, is_tour, sign = random.randint(4, 6), seed % 2, random.choice([1, -1])
    arcs = [{j for j in range(n) if random.random() < 0.85} or {0} for _ in range(n)]
    x = [model.variable(f"x{k}", own) for k, own in enumerate(arcs)]
    scale = random.choice([3, 40, 5000])
    prices = [[random.randint(-scale // 4, scale) for _ in range(n)] for _ in range(n)]
    (model.circuit if is_tour else model.all_different)(x)
    goal = sum(map(model.element, prices, x)) + 2 * abs(x[0] - x[1])
    (model.minimize if sign > 0 else model.maximize)(goal)

    def length(successors, node=0):
        return 1 if successors[node] == 0 else 1 + length(successors, successors[node])

    orders = (p for p in permutations(range(n)) if all(map(set.__contains__, arcs, p)))
    return model, {
        p: sum(map(list.__getitem__, prices, p)) + 2 * abs(p[0] - p[1])
        for p in orders
        if not is_tour or length(p) == n
    }


@cache
def with_optimum(seed):
    if seed % 3 == 0:
        model = random_model(seed, objective=True)
        return model, best_objective(model, brute_force(model))
    model, costs = (routed if seed % 3 == 1 else shared_parts)(seed)
    return model, (min if model.goal().sign > 0 else max)(costs.values(), default=None)


def claims(engine, model):
    """What an engine claims when it runs alone, with solutions checked and given by value."""
    task, found = task_for(Instance(flatten(model), Settings(), {})), {kind: [] for kind in CLAIMS}
    for _, message, _ in reports_of(engine, task, trusted=True):
        assert not isinstance(message, Exception)
        if isinstance(message, Solution):
            assert not model.violations(dict(zip(model.names(), message.values)))
            found[Solution].append(model.goal().value(message.values))
        elif isinstance(message, CLAIMS):
            found[type(message)].append(message)
    return task, found


@pytest.fixture(params=["totalizers", "rounded"])
def objective_encoding(request, monkeypatch):
    if request.param == "rounded":
        monkeypatch.setattr(sums, "_FOR_AN_OBJECTIVE", 0)
        monkeypatch.setattr(sums.rounded, "_MOST_STEPS", 24)
        monkeypatch.setattr(incremental, "_CONFLICTS_TO_REFINE", 0)


@pytest.mark.parametrize(
    "engine", [sat.SAT, sat.SECOND, sat.LNS, sat.CORE_GUIDED, mip.HIGHS], ids=lambda e: e.name
)
def test_alone_it_reaches_the_optimum_of_brute_force(engine, objective_encoding):
    reached = 0
    for seed in SEEDS:
        model, optimum = with_optimum(seed)
        task, found = claims(engine, model)
        if not task.instance.plan():
            assert optimum is None, seed
            continue
        assert (found[Solution] or [None])[-1] == optimum, seed
        if engine is sat.LNS:
            assert not found[Bound] and not found[Exhausted], seed
        elif optimum is not None:
            cost = task.problem.objective.sign * optimum
            assert found[Exhausted] and all(each.cost <= cost for each in found[Bound]), seed
        reached += optimum is not None
    assert reached > len(SEEDS) // 2


def test_a_refuted_neighbourhood_is_no_bound(monkeypatch):
    """The search goes on to better solutions after neighbourhoods have been refuted."""
    verdicts, plain = [], lns._better

    def watched(*words):
        verdicts.append((yield from plain(*words)))
        return verdicts[-1]

    monkeypatch.setattr(lns, "_better", watched)
    improved = 0
    for seed in range(20):
        verdicts.clear()
        _, found = claims(sat.LNS, routed(seed)[0])
        assert not found[Bound] and not found[Exhausted]
        improved += False in verdicts and True in verdicts[verdicts.index(False) :]
    assert improved >= 5 and sat.LNS.kind is Kind.IMPROVING


def test_cores_raise_a_bound_that_counting_does_not():
    model = Model()
    x = [model.variable(f"x{k}", range(2)) for k in range(60)]
    model.add(x[k] + x[k + 1] >= 1 for k in range(0, 60, 2))
    model.minimize({each: 100 + k for k, each in enumerate(x)})
    task, found = claims(sat.CORE_GUIDED, model)
    assert task.instance.least_cost == 0 and found[Bound][-1].cost == sum(range(100, 160, 2))


def covering(seed):
    """Weighted flags, of which some sets need several; and every solution, the cheapest first."""
    random, model = Random(seed), Model()
    x = [model.variable(f"x{k}", range(2)) for k in range(10)]
    needs = [(random.sample(range(10), 6), random.randint(2, 4)) for _ in range(5)]
    model.add(sum(x[k] for k in own) >= least for own, least in needs)
    weights = [random.randint(1, 9) for _ in x]
    model.minimize(dict(zip(x, weights)))
    rows = product(range(2), repeat=10)
    rows = (row for row in rows if all(sum(row[k] for k in own) >= n for own, n in needs))
    return model, sorted((sum(map(mul, row, weights)), list(row)) for row in rows)


@pytest.mark.parametrize("changed", [{"_HIGHEST_COUNT": 1}, {"_PATIENCE": 0}], ids=str)
def test_cores_end_at_the_optimum_once_the_cost_has_a_limit(changed, monkeypatch):
    monkeypatch.setattr(core_guided, *next(iter(changed.items())))
    for model, ranked in map(covering, range(15)):
        _, found = claims(sat.CORE_GUIDED, model)
        assert found[Solution][-1] == max(each.cost for each in found[Bound]) == ranked[0][0]
        assert found[Solution] == sorted(set(found[Solution]), reverse=True)


@pytest.mark.parametrize("rank", [0, 1, 20])
def test_cores_need_no_limit_on_the_cost_beside_a_good_solution(rank, monkeypatch):
    monkeypatch.delattr(incremental.Search, "cost_at_most")
    for model, ranked in map(covering, range(15)):
        task = task_for(Instance(flatten(model), Settings(), {}))
        task.shared.note(Solution(ranked[rank][1]), task.problem.objective)
        *_, last = reports_of(sat.CORE_GUIDED, task, trusted=True)
        assert isinstance(last.message, Exhausted)
        assert task.shared.best.cost == task.shared.best.bound == ranked[0][0]


def test_both_can_share_a_formula(objective_encoding, monkeypatch):
    monkeypatch.setattr(lns, "_CONFLICTS", 2)
    monkeypatch.setattr(core_guided, "_CONFLICTS", 2)

    def in_turn(task):
        improving = sat.LNS.run(task)
        for message in sat.CORE_GUIDED.run(task):
            yield message
            yield next(improving, Effort())

    for seed in SEEDS:
        model, optimum = with_optimum(seed)
        task, found = claims(Engine("both", Kind.COMPLETE, in_turn), model)
        sign = task.problem.objective.sign
        assert min(found[Solution], key=sign.__mul__, default=None) == optimum, seed
        assert optimum is None or all(each.cost <= sign * optimum for each in found[Bound]), seed


@pytest.mark.parametrize("options", [{}, {"solver": "cbc"}, {"encoding": "direct"}], ids=str)
def test_tours_are_whole_whether_cut_or_spelt_out(options):
    for seed in range(1, 20, 2):
        model, costs = routed(seed)
        best = (min if model.goal().sign > 0 else max)(costs.values(), default=None)
        assert solve(model, workers=1, **options).objective == best, seed
        if "solver" not in options:
            assert count(model, **options).count == len(costs), seed


def test_a_written_tour_has_no_subtours():
    from pysat.solvers import Solver

    model = Model()
    x = [model.variable(f"x{k}", range(5)) for k in range(5)]
    model.circuit(x)
    cnf = to_cnf(model)
    with Solver(bootstrap_with=cnf.formula) as solver:
        allowed = sum(solver.solve(list(map(cnf.equals, x, p))) for p in permutations(range(5)))
    assert allowed == 24
