"""Bounds and refutations by the weighted Hall condition of docs/mathematics.md."""

from collections.abc import Iterator

from encode.engines.messages import Bound, Effort, Exhausted, Message
from encode.engines.protocol import Engine, Kind
from encode.engines.task import Task
from encode.flatten import Problem

_MOST_VARIABLES = 5000
_A_STEP = 0.1  # the work of one LP, or of a stretch of the exact search


def _run(task: Task) -> Iterator[Message]:
    from encode.engines.weighted_hall.search import refutations

    least = task.instance.least_cost if task.problem.objective else None
    for found in refutations(task.problem, least):
        if found is None:
            yield Effort(work=_A_STEP)
        elif found.bound is None:
            yield Exhausted(task.native_stats)
        else:
            yield Bound(found.bound, task.native_stats, weights=found.weights)


def can_be_weighed(problem: Problem) -> bool:
    goal = problem.objective
    bounded = set(goal.variables if goal and goal.bounds_each else ())
    counted = not goal or not all(map(bounded.isdisjoint, problem.scopes))
    return counted and len(problem.scopes) > 1 and len(problem.domains) <= _MOST_VARIABLES


WEIGHTED_HALL = Engine(
    "weighted Hall", Kind.BOUNDING, _run, lambda task: can_be_weighed(task.problem), external=True
)
