"""Bounds from the loads of resources, in a program that does not say when activities meet."""

from collections.abc import Iterator

from encode.engines.bisection import Bisection
from encode.engines.messages import Bound, Effort, Exhausted, Message, Solution
from encode.engines.mip.search import loaded
from encode.engines.mip.search import run as decide
from encode.engines.task import Task
from encode.flatten.resources import Resource
from encode.mip.completion import Completions

_A_ROUND = 0.005  # the work of a round of cuts


def run(task: Task) -> Iterator[Message]:
    yield from _completions(task) if task.problem.cost_as_a_sum()[0][1:] else _modes(task)


def _completions(task: Task) -> Iterator[Message]:
    """For a sum: the activities of a resource cannot all be early."""
    problem = task.instance.facts.problem
    relaxed = task.on(problem.without(Resource))
    # The cuts speak of all its solutions, so none may be dropped as symmetric.
    relaxed = relaxed._replace(instance=relaxed.instance._replace(every=True))
    if search := (yield from loaded(relaxed, None)):
        separators = [Completions(search.program, each) for each in problem.every(Resource)]
        for least in search.relaxed(separators, None):
            yield from (Bound(least), Effort(work=_A_ROUND)) if least is not None else ()


def _modes(task: Task) -> Iterator[Message]:
    """For a makespan: each resource needs room for the durations that are chosen for it."""
    yield from task.shared.until(lambda best: best.solution)
    probes = Bisection(task.instance.least_cost, task.most_cost or 0)
    while probes and task.most_cost is not None:
        verdict: Message = Exhausted()
        if plan := task.instance.plan(probes.target):
            own = plan.problem
            rows = [row for each in own.every(Resource) for row in each.energy_rows(own.domains)]
            relaxed = task.on(own.without(Resource).plus(rows)._replace(objective=None))
            for verdict in decide(relaxed):
                if isinstance(verdict, (Solution, Exhausted)):
                    break
                yield verdict._replace(stats={}) if isinstance(verdict, Effort) else Effort()
        if isinstance(verdict, Exhausted):
            probes.refuted()
            yield Bound(probes.least)
        else:
            probes.reached(probes.target)
