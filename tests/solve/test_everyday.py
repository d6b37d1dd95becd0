"""Each general engine on small schedules and tours, against brute force."""

from itertools import product

import pytest

from encode import Model, check, solve
from encode.engines import local, mip, sat
from encode.engines.dive import DIVE
from encode.engines.messages import Bound
from encode.flatten import flatten
from encode.model import Linear
from encode.solve import running
from encode.solve.turns import reports_of, task_for
from tests.schedules import (
    appointments,
    crews,
    deliveries,
    flexible,
    investment,
    outing,
    punctual,
    routes,
    schedule,
    tardiness,
)
from tests.solve.alone import SEEDS, instance, reached, solvable
from tests.support import in_this_process

pytestmark = pytest.mark.filterwarnings("ignore::encode.ModelWarning", "error::RuntimeWarning")


def test_the_generators_give_most_models_a_choice_of_costs_and_some_none():
    for kind in (schedule, tardiness, investment, routes):
        assert len(SEEDS) / 2 < sum(len({*costs.values()}) > 1 for _, costs in solvable(kind))
    assert not all(routes(seed)[1] for seed in SEEDS)


@pytest.mark.parametrize("kind", [schedule, routes, appointments])
@pytest.mark.parametrize("engine", [sat.SAT, sat.FROM_BELOW, mip.HIGHS], ids=lambda e: e.name)
def test_each_complete_engine_proves_the_optimum(kind, engine):
    for seed in SEEDS:
        model, costs = kind(seed)
        best = min(costs.values(), default=None)
        start = max(costs, key=costs.get) if costs and kind is schedule and seed % 2 else None
        assert reached(engine, model, start) == (best, best, True) or best is None, seed
        assert best is not None or reached(engine, model)[::2] == (None, True)


@pytest.mark.parametrize("kind", [schedule, tardiness, investment, punctual, routes, outing])
def test_the_default_gives_the_optimum_and_can_prove_it(kind, tmp_path, monkeypatch):
    monkeypatch.setattr(running, "stream", in_this_process)
    for seed in SEEDS:
        model, costs = kind(seed)
        proof = {"proof": tmp_path / "proof"} if seed % 8 == 0 else {}
        result = solve(model, workers=1, **proof)
        assert result.objective == min(costs.values(), default=None), seed
        assert result.status == ("optimal" if costs else "unsatisfiable")
        assert not proof or check(model, result, **proof).evidence == "proof"


@pytest.mark.parametrize("kind", [routes, tardiness, investment])
def test_the_relaxation_keeps_the_optimum_when_a_solution_is_known(kind, monkeypatch):
    monkeypatch.setattr("encode.engines.mip.search._MANY_ROWS", 0)  # for those of interior points
    for model, costs in solvable(kind):
        task, best = task_for(instance(model)), min(costs.values())
        for _, message, _ in reports_of(mip.HIGHS, task, trusted=True):
            if task.shared.best.cost is None:  # as another engine might, once the plan is made
                task.shared.own = task.shared.own._replace(cost=sorted(costs.values())[:2][-1] + 1)
            assert not isinstance(message, Bound) or message.cost <= best
        assert task.shared.best[1:3] == (best, best)


@pytest.mark.parametrize(
    ("kind", "engine", "share"),
    [
        (schedule, local.CRITICAL_PATH, 0.3),  # it cannot change a cumulative
        (flexible, local.CRITICAL_PATH, 0.9),
        (flexible, local.LIST_SCHEDULING, 0.9),
        (schedule, local.LIST_SCHEDULING, 0.9),
        (tardiness, local.LIST_SCHEDULING, 0.9),
        (punctual, local.LIST_SCHEDULING, 0.9),
        (crews, local.LIST_SCHEDULING, 0.9),
        (schedule, sat.LNS, 1),
        (investment, local.LIST_SCHEDULING, 0.9),
        (routes, local.SEGMENT_MOVES, 0.9),
        (deliveries, local.SEGMENT_MOVES, 0.9),
        (appointments, local.SEGMENT_MOVES, 0.9),
        (outing, local.SEGMENT_MOVES, 0.9),
    ],
    ids=lambda each: getattr(each, "name", None),
)
def test_an_improving_engine_gives_only_solutions_and_mostly_the_best(kind, engine, share):
    hits = []
    for model, costs in solvable(kind):
        if engine.can_handle(task_for(instance(model))):
            start = None if engine is local.SEGMENT_MOVES else max(costs, key=costs.get)
            steps = {sat.LNS: 400, local.LIST_SCHEDULING: 50}.get(engine, 12)
            hits.append(reached(engine, model, start, steps)[0] == min(costs.values()))
    assert len(hits) > 3 and sum(hits) >= share * len(hits)


@pytest.mark.parametrize(("sense", "extreme"), list(product(["minimize", "maximize"], [max, min])))
def test_an_objective_keeps_only_the_side_of_an_extreme_that_it_pushes_against(sense, extreme):
    model = Model()
    x = [model.variable(name, range(4)) for name in "abc"]
    model.add(sum(x) == 5)
    own = model.maximum if extreme is max else model.minimum
    getattr(model, sense)(3 * own(x[0] - x[1], x[2], x[1] - 1) + x[0])
    points = [(a, b, 5 - a - b) for a, b in product(range(4), repeat=2) if 2 <= a + b <= 5]
    values = [3 * extreme(a - b, c, b - 1) + a for a, b, c in points]
    best = (min if sense == "minimize" else max)(values)
    assert reached(sat.SAT, model)[0] == reached(mip.HIGHS, model)[0] == best
    for searched in (False, True):
        guarded = any(each.unless for each in flatten(model, searched=searched).every(Linear))
        assert guarded != (searched and (sense == "minimize") == (extreme is max))


@pytest.mark.parametrize("kind", [schedule, tardiness, crews, routes, outing])
def test_a_dive_gives_only_solutions_and_does_give_some(kind):
    found = [reached(DIVE, model)[0] in costs.values() for model, costs in solvable(kind)]
    assert any(found) and not any(reached(DIVE, m)[0] for m, own in map(kind, SEEDS) if not own)
