"""SAT beside a search that is better at finding solutions: it pauses often, and it gives up."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import count

from encode.engines.messages import Exhausted, Message, Pause
from encode.engines.protocol import Task
from encode.engines.sat.binary_search import binary_search
from encode.engines.sat.optimisation import Optimisation, decide
from encode.errors import TooLargeError
from encode.flatten import costs
from encode.model import Objective
from encode.presolve import steps

SMALL = 3000
"""Values or clauses, up to which SAT is tried before Numba is even loaded."""
_CONFLICTS = 20_000  # for each attempt to prove a cost optimal, unless there is time to spare
_LAST_PAUSES = 100  # before giving up, where the formula is too large and no limit would end it


def run(task: Task) -> Iterator[Message]:
    goal = task.problem.objective
    if goal and goal.costs and max(task.facts.problem.size, costs.size(goal.costs)) <= SMALL:
        yield from _prove(task, goal, _CONFLICTS)
    yield Pause()
    if task.shared.own.solution is None:
        yield from _first_solution(task)
    best, _, least = task.shared.own
    if goal is None or best is None or least is None:
        return
    if goal.costs is None:
        yield from binary_search(Optimisation(task.but(turn=0.0), least, task.most_cost))
        return
    moving = goal._replace(costs=goal.costs._replace(pairs=()))
    if goal.costs.moves and moving.cost(best) > least:
        patient = task.limited and not goal.costs.pairs
        yield from _prove(task, moving, None if patient else _CONFLICTS // 4)
    if goal.costs.pairs and task.turn == math.inf:
        yield from _prove(task, goal, None if task.limited else _CONFLICTS)


def _first_solution(task: Task) -> Iterator[Message]:
    plan = steps.plan(task.facts.with_objective(None), False)
    try:
        for message in decide(task.but(turn=0.0), plan):
            yield from (message, Pause())
            if task.shared.own.solution is not None:
                return
    except TooLargeError:
        for _ in count() if task.limited else range(_LAST_PAUSES):
            yield Pause()
            if task.shared.own.solution is not None or task.turn == math.inf:
                break
        if task.shared.own.solution is None:
            raise


def _prove(task: Task, part: Objective, conflicts: int | None) -> Iterator[Message]:
    """Minimise a part of the objective, whose bounds hold for the whole."""
    best, _, least = task.shared.own
    own = task.but(problem=task.problem._replace(objective=part), turn=0.0)
    state = Optimisation(own, least or 0, None if best is None else part.cost(best) - 1)
    with suppress(TooLargeError):
        for message in binary_search(state):
            if part == task.problem.objective or not isinstance(message, Exhausted):
                yield message
            if conflicts is not None and message.stats.get("conflicts", 0) >= conflicts:
                return
