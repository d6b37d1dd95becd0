"""Solving a problem with the core of a sunflower squeezed out, and lifting the solution."""

from collections.abc import Iterator

from encode.engines.completion import completed
from encode.engines.messages import Message, Solution, Stats
from encode.engines.protocol import Engine, Kind
from encode.engines.task import Task
from encode.presolve import steps


def _can_handle(task: Task) -> bool:
    instance, problem = task.instance, task.problem
    deciding = not (problem.objective or problem.whole or instance.every or instance.proof)
    return instance.auto and deciding and bool(problem.orderings)


def _run(task: Task) -> Iterator[Message]:
    if (squeezed := steps.squeezed(task.instance.facts)) is None:
        return
    remark, own = Stats(core_squeezed_out=len(squeezed.group.core)), task.on(squeezed.relaxation)
    for message in own.with_solver(task.parameters.solver).solved():
        stats = message.stats and message.stats | remark
        if not isinstance(message, Solution):
            yield message._replace(stats=stats)
        elif (placed := squeezed.lift(message.values)) and (
            lifted := (yield from completed(task, placed))
        ):
            yield Solution(lifted.values, stats)


SQUEEZED_CORE = Engine("squeezing out the core", Kind.COMPLETE, _run, _can_handle)
