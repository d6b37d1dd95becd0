"""Bounds and refutations by the weighted Hall condition of docs/mathematics.md."""

from collections.abc import Iterator

from encode.engines.messages import Bound, Effort, Exhausted, Message
from encode.engines.protocol import Engine, Task

_MOST_VARIABLES = 5000
_CREDIT = 50  # rounds after a new bound, for which it keeps the core: the next is seldom far


def _run(task: Task) -> Iterator[Message]:
    from encode.engines.weighted_hall.search import refutations

    goal, least, credit = task.problem.objective, None, 0
    if goal:
        least = max(task.least_cost, task.shared.best.bound or task.least_cost)
    for found in refutations(task.problem, least):
        credit = _CREDIT if found else credit - 1
        if found is None:
            yield from [Effort()] * (credit < 0)
        elif found.bound is None:
            yield Exhausted(task.native_stats)
        else:
            yield Bound(found.bound, task.native_stats, weights=found.weights)


def _applies(task: Task) -> bool:
    problem, goal = task.problem, task.problem.objective
    bounded = set(goal.variables if goal and goal.binds_all else ())
    counted = not goal or not all(map(bounded.isdisjoint, problem.scopes))
    return counted and len(problem.scopes) > 1 and len(problem.domains) <= _MOST_VARIABLES


WEIGHTED_HALL = Engine("weighted Hall", _run, (Bound, Exhausted), _applies)
