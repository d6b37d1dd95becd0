"""The engines that use a MIP solver."""

from functools import partial

from encode.engines.protocol import Engine, Kind, late
from encode.engines.task import Task
from encode.flatten.resources import Resource

_MOST_TRUSTED = 10**11  # values of an integer; past this a solver is untested, and must be named


def _can_handle(solver: str, task: Task) -> bool:
    if not task.is_open:
        return task.parameters.solver == solver
    trusted = all(domain.size <= _MOST_TRUSTED for domain in task.problem.domains)
    return solver == "highs" and trusted and not task.problem.whole


def _has_loads(task: Task) -> bool:
    problem, goal = task.instance.facts.problem, task.problem.objective
    if not (goal and problem.every(Resource) and HIGHS.can_handle(task)):
        return False
    chosen = any(each.energy_rows(problem.domains) for each in problem.every(Resource))
    return bool(task.problem.cost_as_a_sum()[0][1:] or (chosen and goal.bounds_each))


_RUN = partial(late, "mip.search")
CBC = Engine("cbc", Kind.COMPLETE, _RUN, partial(_can_handle, "cbc"), external=True)
# HiGHS clashes with the copy of it in OR-Tools.
HIGHS = Engine("highs", Kind.COMPLETE, _RUN, partial(_can_handle, "highs"), True, ("ortools",))
LOADS = HIGHS._replace(
    name="loads of resources",
    kind=Kind.BOUNDING,
    run=partial(late, "mip.loads"),
    can_handle=_has_loads,
)
