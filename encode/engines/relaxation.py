"""Solving a problem with the core of a sunflower squeezed out, and lifting the solution."""

from collections.abc import Iterator

from encode.engines.messages import Exhausted, Message, Solution
from encode.engines.protocol import Engine, Task
from encode.presolve import steps

_CONFLICTS_TO_LIFT = 2000  # after which another solution of the relaxation might have done better


def _applies(task: Task) -> bool:
    deciding = not (task.problem.objective or task.every or task.proof)
    return task.auto and deciding and bool(task.problem.orderings)


def _run(task: Task) -> Iterator[Message]:
    if (squeezed := steps.squeezed(task.facts)) is None:
        return
    remark = {"core_squeezed_out": len(squeezed.group.core)}
    for message in task.subsolve(task.but(problem=squeezed.relaxation)):
        stats = message.stats and {**message.stats, **remark}
        if not isinstance(message, Solution):
            yield message._replace(stats=stats)
        elif (lifted := _lifted(task, squeezed.lift(message.values))) is not None:
            yield Solution(lifted, stats)


def _lifted(task: Task, placed: dict[int, int] | None) -> list[int] | None:
    """A solution that has these values, if one is found with little effort."""
    domains = list(task.problem.domains)
    for variable, value in (placed or {}).items():
        domains[variable] = domains[variable].clip(value, value)
    if placed is not None and all(domains):
        problem = task.problem._replace(domains=domains)
        for message in task.subsolve(task.but(problem=problem, solver=None, turn=0.0)):
            if isinstance(message, Solution):
                return message.values
            if message.stats.get("conflicts", 0) > _CONFLICTS_TO_LIFT:
                break
    return None


RELAXATION = Engine("relaxation", _run, (Solution, Exhausted), _applies)
