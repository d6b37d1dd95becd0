"""SAT on a timetable's rooms and costs, which are large once expanded. It leaves the solutions to
the annealing, and gives up on a proof that is out of reach."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice, takewhile

from encode.engines.messages import Exhausted, Loading, Message, Solution
from encode.engines.sat.binary_search import binary_search
from encode.engines.sat.optimisation import Optimisation, decide
from encode.engines.task import Instance, Task
from encode.errors import TooLargeError
from encode.flatten import Problem, costs
from encode.flatten.passes import with_seating_expanded
from encode.model import Objective
from encode.model.seating import Seating

SMALL = 3000
"""Values or clauses, up to which SAT is tried before the annealing."""

_CONFLICTS = 20_000  # for each attempt to prove a cost optimal, unless there is time to spare
# Of a period and a room: those past which no cost will be proved, and those that a wait is worth.
_MOST_CHOICES, _CHOICES_A_WAIT = 20_000, 200
_LAST_WAITS = 3000  # for the annealing, where the formula is too large and no limit would end it
_WAITS_A_SECOND = 20  # of a build's work, since an idle turn lasts about a slice of the scheduler


def run(task: Task) -> Iterator[Message]:
    goal, problem, shared = task.problem.objective, task.instance.facts.problem, task.shared
    choices = sum(each.choices(problem.domains) for each in problem.every(Seating))
    priced = costs.size(goal.costs) if goal and goal.costs else 0
    limited = task.parameters.deadline.limited
    if max(problem.size, priced, choices) <= SMALL and goal:
        yield from _prove(task, goal, _CONFLICTS)
    if shared.best.solution is None:
        yield from _first_solution(task, choices)
    if goal and goal.costs and choices <= _MOST_CHOICES:
        moving = goal._replace(costs=goal.costs.of_moving(set(problem.shown)))
        if moving.costs and moving.costs.moves:
            yield from _prove(task, moving, None if limited and moving == goal else _CONFLICTS // 4)
    if choices > _MOST_CHOICES or (goal and goal.costs):
        yield from shared.until(lambda _: False)  # the annealing needs every core
    if goal and (not goal.costs or choices <= _MOST_CHOICES):
        yield from _prove(task, goal, None if limited or not goal.costs else _CONFLICTS)


def _expanded(instance: Instance) -> Problem:
    return with_seating_expanded(instance.problem)


def _first_solution(task: Task, choices: int) -> Iterator[Message]:
    """The periods alone may be refuted. The more rooms there are to encode, the later they come."""

    def attempts() -> Iterator[Message]:
        if choices > SMALL:
            periods = task.on(task.problem.without(Seating)._replace(objective=None))
            yield from takewhile(lambda message: not isinstance(message, Solution), decide(periods))
            yield from islice(waiting, choices // _CHOICES_A_WAIT)
        yield from decide(task.on(task.instance.once(_expanded)._replace(objective=None)))

    waiting = task.shared.until(lambda best: best.solution)
    try:
        for message in attempts():
            yield message
            if isinstance(message, Loading) and not message.built:
                # A build cannot be stopped, so the annealing first gets about as long.
                yield from islice(waiting, int(_WAITS_A_SECOND * message.work))
            if task.shared.best.solution is not None:
                return
    except TooLargeError:
        yield from islice(waiting, None if task.parameters.deadline.limited else _LAST_WAITS)
        if task.shared.best.solution is None:
            raise


def _prove(task: Task, part: Objective, conflicts: int | None) -> Iterator[Message]:
    """Minimise a part of the objective, whose bounds hold for the whole."""
    with suppress(TooLargeError):
        own = task.on(task.instance.once(_expanded)._replace(objective=part))
        whole = part == task.problem.objective
        least = task.instance.least_cost if whole else own.instance.least_cost
        for message in _following(task, own, part, binary_search(Optimisation(own, least))):
            if whole or not isinstance(message, Exhausted):
                yield message
            if conflicts is not None and message.stats.get("conflicts", 0) >= conflicts:
                return


def _following(
    task: Task, own: Task, part: Objective, messages: Iterator[Message]
) -> Iterator[Message]:
    """Before each step, the part's own task hears of the best solution of the whole."""
    heard = None
    while True:
        if (best := task.shared.best.solution) is not heard and best is not None:
            own.shared.note(Solution(heard := best), part)
        if (message := next(messages, None)) is None:
            return
        yield message
