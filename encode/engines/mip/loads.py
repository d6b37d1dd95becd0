"""A bound from the choices of modes alone: each resource needs room for the durations on it."""

from collections.abc import Iterator

from encode.engines.bisection import Bisection
from encode.engines.messages import Bound, Effort, Exhausted, Message, Solution
from encode.engines.mip.search import run as decide
from encode.engines.task import Task
from encode.flatten.resources import Resource


def run(task: Task) -> Iterator[Message]:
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
