"""The scheduler on a clock of the test's own, and toy engines that take turns by their work."""

from collections import Counter

import pytest

from encode import Model, solve
from encode.engines.messages import Bound, Effort, Solution
from encode.engines.protocol import Engine, Kind
from encode.engines.task import Best
from encode.solve import portfolio, running
from encode.solve.scheduler import Scheduler
from tests.support import in_this_process

KINDS = {"first": Kind.COMPLETE, "complete": Kind.COMPLETE, "bounding": Kind.BOUNDING}
KINDS |= {"improving": Kind.IMPROVING, "idle": Kind.IMPROVING}
KNOWN = Best([0], 100, 0)


def shares(workers, pays, ticks=4000):
    """Each tick is a twentieth of a second. Gives the share of the last half that each ran for."""
    scheduler, ran = Scheduler(), Counter()
    for name, kind in KINDS.items():
        scheduler.enter(name, kind, first=name == "first")
    for tick in range(ticks):
        chosen = scheduler.chosen(workers)
        assert len(set(chosen)) == min(workers, len(KINDS))
        for name in chosen:
            scheduler.charge(name, 0.05)
            scheduler.reward(name, KNOWN, pays(name, tick) or KNOWN)
            ran[name] += 2 * (tick >= ticks / 2) / ticks
    return ran


@pytest.mark.parametrize("workers", [1, 2, 3])
@pytest.mark.parametrize(
    "news", [Best([1], 99, 0), KNOWN._replace(bound=50)], ids=["solution", "bound"]
)
def test_time_moves_to_the_engine_that_improves_and_no_complete_one_starves(workers, news):
    ran = shares(workers, lambda name, _: name == "improving" and news)
    assert (
        ran["improving"] > min(3 * ran["idle"], 0.99)
        and ran["idle"] > 0
        and min(ran["first"], ran["complete"]) > 0.05
    )


def test_time_moves_on_when_an_engine_stops_improving():
    ran = shares(1, lambda name, t: name == ["improving", "idle"][t > 500] and Best([1], 99, 0))
    assert ran["idle"] > 5 * ran["improving"]


def test_a_bound_that_barely_moves_earns_little():
    def ran(bound):
        return shares(
            1, lambda name, t: name == "bounding" and t % 50 < 5 and KNOWN._replace(bound=bound)
        )

    assert ran(50)["bounding"] > 2 * ran(0.1)["bounding"]


def test_an_engine_that_is_slow_to_start_is_helped_to_get_there():
    def ticks_until_ready(spend):
        scheduler, left = Scheduler(), 100
        for name, kind in KINDS.items():
            scheduler.enter(name, kind, first=name == "first")
        scheduler.reward("first", Best(), KNOWN)
        for tick in range(10_000):
            for name in scheduler.chosen(2):
                (spend if name == "improving" else Scheduler.charge)(scheduler, name, 0.05)
                if not (left := left - (name == "improving")):
                    return tick

    assert 2 * ticks_until_ready(Scheduler.prepare) < ticks_until_ready(Scheduler.charge)


def test_an_engine_that_has_had_to_wait_still_gets_its_trial():
    def turns(spend):
        scheduler, ran = Scheduler(), Counter()
        for name in ("late", "other"):
            scheduler.enter(name, Kind.BOUNDING)
        for _ in range(40):
            spend(scheduler, "late", 0.05)
        for _ in range(2000):
            scheduler.charge(name := scheduler.chosen(1)[0], 0.05)
            ran[name] += 1
        return ran["late"]

    assert turns(Scheduler.wait) > turns(Scheduler.charge) + 10


def test_with_workers_enough_all_run():
    assert all(share == pytest.approx(1) for share in shares(16, lambda *_: None).values())


def test_one_worker_counts_work_and_not_seconds(monkeypatch):
    model, steps = Model(), []
    model.minimize(model.variable("x", range(10**6)))

    def engine(name, kind, work, pays=False):
        def run(_):
            while len(steps) < 3000:
                steps.append(name)
                yield from [Solution([10**6 - len(steps)])] * pays
                yield Effort(work=work)
            yield from [Bound(0)] * (kind is Kind.COMPLETE)

        return Engine(name, kind, run)

    toys = [engine("first", Kind.COMPLETE, 0.1), engine("busy", Kind.IMPROVING, 0.1, pays=True)]
    toys += [engine("slow", Kind.IMPROVING, 0.1), engine("quick", Kind.IMPROVING, 0.01)]
    monkeypatch.setattr(running, "stream", in_this_process)
    monkeypatch.setattr(portfolio, "OPENING", [])
    monkeypatch.setattr(portfolio, "ENGINES", toys)
    assert solve(model, workers=1).status == "satisfiable"
    assert steps.count("busy") > 5 * steps.count("slow") > 0
    assert 8 < steps.count("quick") / steps.count("slow") < 12


def test_the_engine_that_has_the_best_solution_keeps_its_share_for_a_while():
    def ran(ticks):
        return shares(1, lambda name, t: name == "improving" and t < 20 and Best([1], 99, 0), ticks)

    soon, late = ran(300), ran(20_000)
    assert soon["improving"] > 4 * soon["idle"] and late["improving"] < 2 * late["idle"]


def test_credit_at_the_start_brings_early_turns_and_then_fades():
    scheduler, ran = Scheduler(), []
    scheduler.enter("plain", Kind.IMPROVING)
    scheduler.enter("trusted", Kind.IMPROVING, specialist=True)
    scheduler.reward("another", Best(), KNOWN)
    for _ in range(8000):
        ran += scheduler.chosen(1)
        scheduler.charge(ran[-1], 0.05)
    assert ran[:20].count("trusted") >= 14
    assert 400 < ran[-1000:].count("trusted") < 550


def test_a_specialist_leads_for_as_long_as_the_best_bound_is_its_own():
    scheduler, best = Scheduler(), KNOWN
    for name in ("first", "specialist", "other"):
        scheduler.enter(name, Kind.COMPLETE, name == "first", name == "specialist")
    for prover, leader in [("specialist", "specialist"), ("other", "first")]:
        scheduler.reward(prover, best, best := best._replace(bound=best.bound + 1))
        ran = Counter()
        for _ in range(2000):
            (name,) = scheduler.chosen(1)
            scheduler.charge(name, 0.05)
            ran[name] += 1
        assert ran[leader] > 1400
