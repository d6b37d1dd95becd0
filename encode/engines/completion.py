"""Completing values for some variables to a solution, if that takes little effort."""

from collections.abc import Iterator, Mapping

from encode.engines.messages import Message, Solution
from encode.engines.protocol import Engine, Task
from encode.log import log

_CONFLICTS = 2000  # after which other values might have done better


def completed(task: Task, placed: Mapping[int, int]) -> Solution | None:
    domains = list(task.problem.domains)
    for variable, value in placed.items():
        domains[variable] = domains[variable].clip(value, value)
    if all(domains):
        problem = task.problem._replace(domains=domains, objective=None)
        settings = task.settings._replace(encoding="auto")
        own = task.but(problem=problem, settings=settings, solver=None, proof=False, turn=0.0)
        for message in task.subsolve(own):
            if isinstance(message, Solution):
                return message
            if message.stats.get("conflicts", 0) > _CONFLICTS:
                break
    return None


def _from_the_hint(task: Task) -> Iterator[Message]:
    if solution := completed(task, task.guidance.hint):
        yield solution
    else:
        log("the hint leads to no solution at once, so it only steers the search")


HINT = Engine("the hint", _from_the_hint, (Solution,), lambda task: bool(task.guidance.hint))
