"""What the annealing seeks, in order. It pauses where an engine that can prove may do better.

Without a time limit, every phase has a fixed effort, so the answer depends on the seed alone.
"""

from __future__ import annotations

import math
import time
from collections.abc import Iterable, Iterator
from itertools import count, islice

from encode.engines.local import reported
from encode.engines.local.kempe_annealing import schedule
from encode.engines.local.kempe_annealing.placement import Placement, placement
from encode.engines.messages import Message, Pause
from encode.engines.protocol import Task
from encode.model import Objective
from encode.model.constraints import Costs

_FIRST_ROUNDS, _ROUNDS_A_TURN = 40, 10  # the latter take about as long as a short SAT call
_MOVING_ROUNDS = 60  # for the fewest moves; more would delay their proof
_MOVES_A_VALUE, _MOST_MOVES = 12_000, 120_000_000  # in a chain's fixed effort: about 25 s at most
_FIXED_CHAINS = 2  # the same on any machine, so that the answer is
_RESERVE = 0.02, 0.3  # a share of the time limit, and seconds, left for checking the last solution
_REPORT_EVERY = 1.0  # seconds; each report is checked in full, on a core that a chain could use


def run(task: Task) -> Iterator[Message]:
    goal = task.problem.objective
    if (placed := placement(task.facts.problem)) is None:
        return
    moving = goal.costs.of_moving(placed.item_of) if goal and goal.costs else Costs()
    moves = moving.moves
    old = {x: value for x, value, _ in moves}
    rounds = schedule.first_solution(placed, task.seed, old)
    length = _FIRST_ROUNDS
    while task.shared.best.solution is None:
        yield from _first(task, islice(rounds, length))
        if task.shared.best.solution is None:
            length = _ROUNDS_A_TURN
            yield Pause()
    if moves:
        unit = math.gcd(*(cost for _, _, cost in moves)) or 1
        start, least = _best(task)
        found = schedule.fewest_moves(placed, start, old, task.seed, least // unit, _MOVING_ROUNDS)
        yield from reported(task, found, _REPORT_EVERY, time.monotonic())
    if goal and not goal.costs:
        yield from _lower_the_extreme(task, goal)
    elif goal and goal.costs != moving:
        yield Pause()
        yield from _cheapest(task, placed)


def _best(task: Task) -> tuple[list[int], int]:
    """The incumbent, and the bound on the cost."""
    solution, _, bound = task.shared.best
    assert solution is not None and bound is not None
    return solution, bound


def _first(task: Task, rounds: Iterable[list[int] | None]) -> Iterator[Message]:
    return reported(task, islice(filter(None, rounds), 1), 0)


def _lower_the_extreme(task: Task, goal: Objective) -> Iterator[Message]:
    """Try the lower bound, and then bisect between it and the incumbent."""
    problem, (best, least) = task.facts.problem, _best(task)
    out_of_reach = least - 1
    while out_of_reach + 1 < (cost := goal.cost(best)):
        target = least if out_of_reach < least else (out_of_reach + cost) // 2
        if placed := placement(problem._replace(domains=goal.within(problem.domains, target))):
            rounds = schedule.first_solution(placed, task.seed, dict(enumerate(best)))
            yield from _first(task, islice(rounds, _FIRST_ROUNDS))
        if goal.cost(best := _best(task)[0]) > target:
            out_of_reach = target


def _cheapest(task: Task, placed: Placement) -> Iterator[Message]:
    (start, least), chains = _best(task), task.cores if task.limited else _FIXED_CHAINS
    moves = min(_MOVES_A_VALUE * task.facts.problem.size, _MOST_MOVES)
    rounds, seeds = moves // schedule.MOVES_A_ROUND + 1, [(task.seed, k) for k in range(chains)]
    progress = (done / rounds for done in count(1))
    if task.limited:
        began, span = time.monotonic(), task.left * (1 - _RESERVE[0]) - _RESERVE[1]
        progress = ((time.monotonic() - began) / max(span, 1e-9) for _ in count())
    found = schedule.cheapest(placed, start, seeds, task.cores, least, progress)
    return reported(task, found, _REPORT_EVERY, time.monotonic())
