"""Completing values for some variables to a solution, if that takes little effort."""

from collections.abc import Generator, Iterator, Mapping
from itertools import islice
from random import Random

from encode.engines.messages import Effort, Loading, Message, Solution
from encode.engines.protocol import Engine, Kind
from encode.engines.task import Task
from encode.log import log
from encode.propagate.fixpoint import Network, cheap_filters

_CONFLICTS = 2000  # after which other values might have done better
_MOST_PLACED, _SMALL = 8, 50_000  # variables; and values, of a problem that is quick to try again


def completed(task: Task, placed: Mapping[int, int]) -> Generator[Message, None, Solution | None]:
    domains = list(task.problem.domains)
    for variable, value in placed.items():
        domains[variable] = domains[variable].clip(value, value)
    own = task.on(task.problem._replace(domains=domains, objective=None))
    for message in own.solved() if all(domains) else ():
        if isinstance(message, Solution):
            return message
        if isinstance(message, (Effort, Loading)):
            yield message._replace(stats={})
        if message.stats.get("conflicts", 0) > _CONFLICTS:
            break
    return None


def _from_the_hint(task: Task) -> Iterator[Message]:
    if solution := (yield from completed(task, task.parameters.guidance.hint)):
        yield solution
    else:
        log("the hint leads to no solution at once, so it only steers the search")


def _from_a_random_start(task: Task) -> Iterator[Message]:
    """Give some variables random values, and fewer each time that they cannot be completed."""
    random, problem = Random(task.parameters.seed), task.problem
    network, domains = Network(cheap_filters(problem)), problem.domains
    placed = list[tuple[int, int]]()
    for variable in random.sample(problem.shown, min(len(problem.shown), _MOST_PLACED)):
        value = next(islice(domains[variable], random.randrange(domains[variable].size), None))
        if narrowed := network.fixed(domains, variable, value):
            domains, placed = narrowed, [*placed, (variable, value)]
    while placed:
        if solution := (yield from completed(task, dict(placed))):
            yield solution
            return
        placed = placed[: len(placed) // 4]


def _has_a_seed(task: Task) -> bool:
    unguided = task.is_open and not (task.problem.objective or task.parameters.guidance.hint)
    return bool(task.parameters.seed and unguided and task.problem.size <= _SMALL)


HINT = Engine(
    "the hint", Kind.IMPROVING, _from_the_hint, lambda t: bool(t.parameters.guidance.hint)
)
RANDOM_START = Engine("a random start", Kind.IMPROVING, _from_a_random_start, _has_a_seed)
