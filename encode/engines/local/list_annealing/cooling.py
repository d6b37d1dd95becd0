"""Ever longer coolings. Each starts from the best solution of all engines, and with its choices."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from functools import partial
from itertools import count
from math import ceil, exp, inf

from encode.engines.local.list_annealing import metropolis
from encode.engines.local.list_annealing.network import Network, Reduction
from encode.engines.local.list_annealing.placing import (
    BEST,
    LOG_RISE,
    OVERRUN,
    PLACED,
    RISES,
    new_state,
)
from encode.engines.local.modes import modes
from encode.engines.messages import Effort, LeftOut, Message, Solution
from encode.engines.task import Best, Task

_STEPS, _FIRST_MOVES, _MOST_DOUBLINGS = 20, 200, 10  # temperatures, and the first moves at each
_HOT, _COLD = 0.25, 0.03  # as shares of the usual rise in cost
_A_ROW, _A_USE, _A_ROUND = 6e-9, 7e-8, 0.02  # work: of each in one move, and between two reports
_MINGLING = 6  # times fewer moves where cycles are not kept together, which seldom pays
_UNAIDED = 6  # coolings, after which it waits for another engine to find a first solution
_MOST_REJECTED = 6  # coolings in a row in which the checker rejects a better schedule


def run(task: Task) -> Iterator[Message]:
    """With no solution yet, it takes the lowest value for each choice that it cannot change."""
    instance, shared, rejected = task.instance, task.shared, 0
    lowest = [domain.lowest for domain in instance.facts.problem.domains]
    for variables, rows in instance.once(modes):
        for variable, value in zip(variables, rows[0]):
            lowest[variable] = value
    for cooling in count():
        start = shared.best.solution
        reduced = Reduction(instance, start or lowest, mingling=cooling % 2 == 1)
        if (net := reduced.network()) is None:
            yield LeftOut("its numbers are too large")
            return
        useful = len(net.movable) > 0 and bool(reduced.cost or reduced.soft)
        refused = useful and (yield from _cool(task, reduced, net, cooling))
        if (rejected := rejected + 1 if refused and start else 0) == _MOST_REJECTED:
            yield LeftOut("its schedules break constraints that it does not understand")
            return
        if not useful or (not start and (refused or cooling >= _UNAIDED)):
            yield from shared.until(partial(_has_another, start))
            if shared.best.solution == start:
                return


def _has_another(solution: list[int] | None, best: Best) -> bool:
    return best.solution != solution


def _cool(
    task: Task, reduced: Reduction, net: Network, cooling: int
) -> Generator[Message, None, bool]:
    """Gives whether the checker has rejected the last schedule."""
    state = new_state(net, reduced.order, reduced.times, task.parameters.seed, cooling)
    totals, judged, rejected = state.totals, inf, False
    price, constant = 1.0 + sum(abs(weight) for weight, _ in reduced.cost), reduced.constant
    rows = len(net.hull) + len(net.rules.rows) + len(net.limits) + len(net.barred.rows)
    moves = _FIRST_MOVES << min(cooling, _MOST_DOUBLINGS)
    moves //= _MINGLING if len(net.lags.rows) and not net.block.any() else 1
    running = int(state.time[net.uses.rows[:, 2:4]].all(axis=1).sum())
    work = moves * (_A_ROW * rows + _A_USE * running)
    metropolis.anneal(net, state, 1, 0.0, price)
    work *= totals[PLACED] / len(net.hull)  # lags have some times placed again and again
    rounds = ceil(work / _A_ROUND)
    for step in range(_STEPS):
        for _ in range(rounds):
            usual = exp(totals[LOG_RISE] / totals[RISES]) if totals[RISES] else 0.0
            temperature = usual * _HOT * (_COLD / _HOT) ** (step / _STEPS)
            metropolis.anneal(net, state, ceil(moves / rounds), temperature, price)
            # An overrun gets dearer while there is one, so that the walk meets solutions.
            price = min(max(price * (1.5 if totals[OVERRUN] else 0.9), 0.01), 1e12)
            yield Effort(work=work / rounds)
        # Checking takes as long as a short cooling, which therefore reports only at its end.
        due = rounds > 1 or step == _STEPS - 1
        if (cost := task.shared.best.cost) is not None:
            judged = min(judged, cost - constant)
        if (due or cost is None) and totals[BEST] < judged:
            judged, solution = totals[BEST], reduced.solution(state.best.tolist())
            rejected = solution is None
            yield from [Solution(solution)] if solution else ()
    return rejected
