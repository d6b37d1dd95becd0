"""Shaving (Martin and Shmoys 1996): a task cannot start where that would overload some window.

It counts loads as the Hall condition counts values. Only SAT searches the windows that are left.
"""

from collections.abc import Iterator

from encode.engines.local import NUMBA
from encode.engines.messages import Loading, Message
from encode.engines.protocol import Engine, Kind
from encode.engines.task import Instance, Task
from encode.flatten.resources import Resource
from encode.presolve.machines import machines


def _machines(instance: Instance) -> list[dict[int, int]]:
    """The starts that are sure to be on each, with their least lengths."""
    problem, found = instance.facts.problem, []
    for resource in problem.every(Resource):
        least = (
            (a.start, *(problem.domains[v].lowest for v in a[1:])) for a in resource.activities
        )
        room = problem.domains[resource.limit].highest
        found.append({x: length for x, length, demand in least if length and 2 * demand > room})
    implied = machines(instance.facts.disjunctions.pairs, problem.domains)
    return [own for own in (*found, *implied) if len(own) > 2]


def _run(task: Task) -> Iterator[Message]:
    yield Loading(NUMBA)
    from encode.engines.shaving.search import run

    yield from run(task, task.instance.once(_machines))


def _can_handle(task: Task) -> bool:
    goal = task.problem.objective
    return bool(task.is_open and goal and goal.bounds_each and task.instance.once(_machines))


SHAVING = Engine("SAT after shaving", Kind.COMPLETE, _run, _can_handle, specialist=True)
