"""Completing values for some variables to a solution, if that takes little effort."""

from collections.abc import Iterator, Mapping
from itertools import islice
from random import Random

from encode.engines.messages import Message, Solution
from encode.engines.protocol import Engine, Task
from encode.log import log
from encode.model import Domain
from encode.propagate.fixpoint import Network, cheap_filters

_CONFLICTS = 2000  # after which other values might have done better
_MOST_PLACED, _SMALL = 8, 50_000  # variables; and values, of a problem that is quick to try again


def completed(task: Task, placed: Mapping[int, int]) -> Solution | None:
    domains = list(task.problem.domains)
    for variable, value in placed.items():
        domains[variable] = domains[variable].clip(value, value)
    if all(domains):
        problem = task.problem._replace(domains=domains, objective=None)
        settings = task.settings._replace(encoding="auto")
        own = task.but(
            problem=problem, settings=settings, solver=None, proof=False, turn=0.0, seed=0
        )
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


def _from_a_random_start(task: Task) -> Iterator[Message]:
    """Give some variables random values, and fewer each time that they cannot be completed."""
    random, problem = Random(task.seed), task.problem
    network, domains, placed = (
        Network(cheap_filters(problem)),
        list(problem.domains),
        list[tuple[int, int]](),
    )
    for variable in random.sample(problem.shown, min(len(problem.shown), _MOST_PLACED)):
        value = next(islice(domains[variable], random.randrange(domains[variable].size), None))
        chosen = [*domains[:variable], Domain.between(value, value), *domains[variable + 1 :]]
        if (narrowed := network.run(chosen)) is not None:
            domains, placed = list(narrowed), [*placed, (variable, value)]
    while placed:
        if solution := completed(task, dict(placed)):
            yield solution
            return
        placed = placed[: len(placed) // 4]


def _has_a_seed(task: Task) -> bool:
    free = task.auto and not (task.solver or task.every or task.proof or task.guidance.hint)
    return bool(task.seed and free and not task.problem.objective and task.problem.size <= _SMALL)


RANDOM_START = Engine("a random start", _from_a_random_start, (Solution,), _has_a_seed)
