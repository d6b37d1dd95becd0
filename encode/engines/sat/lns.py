"""Large-neighbourhood search (Shaw 1998): hold most of the best solution, and ask for a better one.

It is held by assumptions, so what the solver learns serves every later call. A refutation says
nothing of the whole problem, and this engine has no right to claim a bound.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator, Sequence
from random import Random

from encode.cnf.literals import Literals
from encode.engines.messages import Message, Solution
from encode.engines.sat.incremental import QUICKEST_CALLS, Search, load
from encode.engines.sat.neighbourhoods import Arm, Arms
from encode.engines.task import Task

_CONFLICTS = 150  # for one neighbourhood. Many quick tries do better than a few thorough ones
_UNAIDED = 3000  # conflicts in one call, where no other engine is left to find a first solution


def _held(literals: Literals, arm: Arm, values: Sequence[int], random: Random) -> list[int]:
    """The assumptions that hold a part of a solution."""
    free = arm.freed(values, random)
    kept = ((literals.integer(v), values[v]) for v in arm.neighbourhood.variables if v not in free)
    # Breaking symmetry may have taken a value away.
    return [-each for x, value in kept if value in x.domain for each in x.other_than(value)]


def run(task: Task) -> Iterator[Message]:
    yield from task.shared.until(lambda best: best.solution)
    search = yield from load(task.with_solver(QUICKEST_CALLS), task.most_cost, None)
    if search is None:
        return
    random, arms = Random(task.parameters.seed), Arms(task)
    while True:
        if (values := task.shared.best.solution) is None:
            if (yield from _better(search, (), _UNAIDED)) is False:
                return
            continue
        arm, started = arms.chosen(), search.work
        gained, verdict = yield from _descend(search, _held(search.literals, arm, values, random))
        if verdict is False and not search.solver.core():
            return  # nothing is better, whatever is held
        arms.learn(arm, verdict is False, gained, search.work - started)


def _descend(search: Search, held: list[int]) -> Generator[Message, None, tuple[int, bool | None]]:
    """Ask for twice the last gain, or else for any. Gives its gain, and how it ended."""
    shared, least, gained, leap = search.task.shared, search.task.instance.least_cost, 0, 0
    while True:
        cost, limit = shared.best.cost or 0, []
        if leap > 1 and cost > least:
            limit = [search.cost_at_most(max(cost - leap, least), least, cost - 1)]
        verdict = yield from _better(search, [*held, *limit], _CONFLICTS)
        if not verdict and not limit:
            return gained, verdict
        leap = 2 * (cost - (shared.best.cost or 0)) if verdict else 0
        gained += leap // 2


def _better(
    search: Search, held: Sequence[int], conflicts: int
) -> Generator[Message, None, bool | None]:
    search.beat_the_best()
    if verdict := (yield from search.solve(held, conflicts)):
        yield Solution(search.polished(), search.stats())
    return verdict
