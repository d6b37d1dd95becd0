"""Solving a problem with the core of a sunflower squeezed out, and lifting the solution."""

from collections.abc import Iterator

from encode.engines.completion import completed
from encode.engines.messages import Exhausted, Message, Solution
from encode.engines.protocol import Engine, Task
from encode.presolve import steps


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
        elif (placed := squeezed.lift(message.values)) and (lifted := completed(task, placed)):
            yield Solution(lifted.values, stats)


RELAXATION = Engine("relaxation", _run, (Solution, Exhausted), _applies)
