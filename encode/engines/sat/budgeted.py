"""SAT beside a search that is better at finding solutions: it pauses often, and it gives up."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import count, takewhile

from encode.engines.messages import Effort, Exhausted, Message, Pause, Solution
from encode.engines.protocol import Task
from encode.engines.sat.binary_search import binary_search
from encode.engines.sat.optimisation import Optimisation, decide
from encode.errors import TooLargeError
from encode.flatten import Problem, costs
from encode.flatten.passes import with_seating_spelt_out
from encode.model import Objective
from encode.model.seating import Seating
from encode.presolve import steps

SMALL = 3000
"""Values or clauses, up to which SAT is tried before Numba is even loaded."""
_CONFLICTS = 20_000  # for each attempt to prove a cost optimal, unless there is time to spare
# Of a period and a room: those past which no cost will be proved, and those that a pause is worth.
_MOST_CHOICES, _CHOICES_A_PAUSE = 20_000, 2000
_LAST_PAUSES = 100  # before giving up, where the formula is too large and no limit would end it


def run(task: Task) -> Iterator[Message]:
    goal, problem = task.problem.objective, task.facts.problem
    choices = sum(each.choices(problem.domains) for each in problem.every(Seating))
    priced = costs.size(goal.costs) if goal and goal.costs else 0
    if max(problem.size, priced, choices) <= SMALL:
        if goal and (goal.costs or choices):
            yield from _prove(task, goal, _CONFLICTS)
        elif choices:
            yield from _within(_CONFLICTS, _decide(_encodable(task)))
    yield Pause()
    if task.shared.own.solution is None:
        yield from _first_solution(task, choices)
    best, _, least = task.shared.own
    if goal is None or best is None or least is None:
        return
    if choices > _MOST_CHOICES and task.turn != math.inf:
        yield Pause()  # so that the annealing may lower the cost before the long wait for a formula
    if goal.costs is None:
        own = _encodable(task)
        yield from binary_search(Optimisation(own, least, task.most_cost))
        return
    if choices > _MOST_CHOICES:
        return
    moving = goal._replace(costs=goal.costs.of_moving(set(problem.shown)))
    if moving.cost(best) > least:
        patient = task.limited and moving == goal
        yield from _prove(task, moving, None if patient else _CONFLICTS // 4)
    if moving != goal and task.turn == math.inf:
        yield from _prove(task, goal, None if task.limited else _CONFLICTS)


def _encodable(task: Task) -> Task:
    if not task.problem.every(Seating):
        return task.but(turn=0.0)
    problem = task.once(_spelt_out)
    return task.but(problem=problem, shared=task.shared, guidance=task.guidance, turn=0.0)


def _spelt_out(task: Task) -> Problem:
    return with_seating_spelt_out(task.problem)


def _decide(task: Task) -> Iterator[Message]:
    return decide(task, steps.plan(task.facts.with_objective(None), False))


def _within(conflicts: int | None, messages: Iterator[Message]) -> Iterator[Message]:
    for message in messages:
        yield message
        if conflicts is not None and message.stats.get("conflicts", 0) >= conflicts:
            return


def _attempts(task: Task, choices: int) -> Iterator[Message]:
    """The periods alone may be refuted. The more rooms there are to encode, the later they come."""
    if choices:
        relaxed = task.but(problem=task.problem.without(Seating), turn=0.0)
        yield from takewhile(lambda message: not isinstance(message, Solution), _decide(relaxed))
        yield from [Effort()] * (choices // _CHOICES_A_PAUSE)
    yield from _decide(_encodable(task))


def _first_solution(task: Task, choices: int) -> Iterator[Message]:
    try:
        for message in _attempts(task, choices):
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
    own = task.but(problem=_encodable(task).problem._replace(objective=part), turn=0.0)
    state = Optimisation(own, least or 0, None if best is None else part.cost(best) - 1)
    with suppress(TooLargeError):
        for message in _within(conflicts, binary_search(state)):
            if part == task.problem.objective or not isinstance(message, Exhausted):
                yield message
