"""What the annealing seeks, in order. It holds the variables of any constraint that it lacks.

Without a time limit, every phase has a fixed effort, so the answer depends on the seed alone.
"""

from __future__ import annotations

import math
import time
from collections.abc import Generator, Iterator, Mapping
from itertools import count, islice

from encode.engines.bisection import Bisection
from encode.engines.local import reported
from encode.engines.local.kempe_annealing import schedule
from encode.engines.local.kempe_annealing.placement import Placement, placement, understood
from encode.engines.messages import Effort, LeftOut, Message, Solution
from encode.engines.task import Task
from encode.errors import SIZE_LIMIT
from encode.flatten import Problem
from encode.model import Domain, Objective
from encode.model.constraints import Costs
from encode.model.seating import Seating

_FIRST_ROUNDS = 40  # for a first solution under a limit on the last value
_MOVING_ROUNDS = 60  # for the fewest moves; more would delay their proof
_MOVES_A_VALUE, _MOST_MOVES = 12_000, 120_000_000  # in a chain's fixed effort: about 25 s at most
_FIXED_CHAINS = 2  # the same on any machine, so that the answer is
_RESERVE = 0.02, 0.3  # a share of the time limit, and seconds, left for checking the last solution
_REPORT_EVERY = 20  # rounds; each report is checked in full, on a core that a chain could use
_TO_HOLD = 5000  # conflicts, for the cheapest values of the variables that are held


def run(task: Task) -> Iterator[Message]:
    goal, seed, whole = task.problem.objective, task.parameters.seed, task.instance.facts.problem
    problem, foreign = understood(whole)
    held = {variable for constraint in foreign for variable in constraint.variables}
    if 2 * len(held.intersection(problem.shown)) > len(problem.shown):
        yield LeftOut("most variables are in constraints that it does not understand")
        return
    values = yield from _for_the_held(task, whole, held)
    if values is None or (placed := placement(problem, values)) is None:
        yield LeftOut(
            "the rooms or the costs are too many, or are not of a kind that it understands"
        )
        return
    moving = goal.costs.of_moving(placed.item_of) if goal and goal.costs else Costs()
    old, best = {x: value for x, value, _ in moving.moves}, None
    for attempt, best in enumerate(schedule.first_solution(placed, seed, old)):
        if best or (attempt > _FIRST_ROUNDS and (best := task.shared.best.solution)):
            break
        yield Effort()
    assert best is not None
    yield from reported(task, [best := best[: len(whole.domains)]])
    if any(best[x] != value for x, value in values.items()):
        placed = placement(problem, values := {x: best[x] for x in held}) or placed
    least = task.instance.least_cost if goal else 0
    if goal and moving.moves:
        unit = math.gcd(*(cost for _, _, cost in moving.moves)) or 1
        found = schedule.fewest_moves(placed, best, old, seed, least // unit, _MOVING_ROUNDS)
        yield from reported(task, found, _REPORT_EVERY)
    best = _start(task, best, values)
    if goal and not goal.costs:
        yield from _lower_the_extreme(task, problem, values, goal, best)
    elif goal and goal.costs != moving:
        yield from reported(task, _cheapest(task, placed, best, least), _REPORT_EVERY)


def _start(task: Task, first: list[int], held: Mapping[int, int]) -> list[int]:
    """Its own best solution, on which no other engine's timing has any bearing."""
    own = task.shared.own.solution
    return own if own and all(own[x] == value for x, value in held.items()) else first


def _for_the_held(
    task: Task, problem: Problem, held: set[int]
) -> Generator[Message, None, dict[int, int] | None]:
    """Values from SAT: the cheapest for the constraints and the costs among these alone."""
    if not held:
        return {}
    goal, best = problem.objective, None
    if any(not held.isdisjoint(each.own_variables) for each in problem.every(Seating)):
        return None
    side = (
        each for own in problem.side.values() for each in own if held.issuperset(each.variables)
    )
    part = Problem(
        [
            own if x in held else Domain.between(own.lowest, own.lowest)
            for x, own in enumerate(problem.domains)
        ],
        [own for scope in problem.scopes if len(own := tuple(x for x in scope if x in held)) > 1],
        objective=goal._replace(costs=goal.costs.among(held)) if goal and goal.costs else None,
    )
    for message in task.on(part.plus(side).with_costs_expanded(SIZE_LIMIT)).solved():
        best = message.values if isinstance(message, Solution) else best
        if best and message.stats.get("conflicts", 0) > _TO_HOLD:
            break
        yield Effort(work=0)
    return None if best is None else {x: best[x] for x in held}


def _lower_the_extreme(
    task: Task, problem: Problem, held: Mapping[int, int], goal: Objective, best: list[int]
) -> Iterator[Message]:
    """A limit that is not met in a few rounds is taken to be out of reach."""
    probes = Bisection(task.instance.least_cost, goal.cost(best) - 1)
    while probes:
        placed = placement(
            problem._replace(domains=goal.within(problem.domains, probes.target)), held
        )
        rounds = (
            schedule.first_solution(placed, task.parameters.seed, dict(enumerate(best)))
            if placed
            else ()
        )
        for found in islice(rounds, _FIRST_ROUNDS):
            yield from reported(task, [found])
            if found:
                probes.reached(goal.cost(best := found))
                break
        else:
            probes.refuted()


def _cheapest(
    task: Task, placed: Placement, start: list[int], least: int
) -> Iterator[list[int] | None]:
    deadline, workers = task.parameters.deadline, task.parameters.workers
    seeds = [
        (task.parameters.seed, k) for k in range(workers if deadline.limited else _FIXED_CHAINS)
    ]
    moves = min(_MOVES_A_VALUE * task.instance.facts.problem.size, _MOST_MOVES)
    progress = (done / (moves // schedule.MOVES_A_ROUND + 1) for done in count(1))
    if deadline.limited:
        began, span = time.monotonic(), deadline.left * (1 - _RESERVE[0]) - _RESERVE[1]
        progress = ((time.monotonic() - began) / max(span, 1e-9) for _ in count())
    return schedule.cheapest(placed, start, seeds, workers, least, progress)
