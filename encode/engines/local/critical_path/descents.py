"""Each descent starts from the best solution of all engines, and ends when another does better."""

from __future__ import annotations

from collections.abc import Generator, Iterator

from encode.engines.local.critical_path import tabu
from encode.engines.local.critical_path.shop import Shop
from encode.engines.local.modes import modes
from encode.engines.messages import Effort, LeftOut, Message, Solution
from encode.engines.polish import Sliding
from encode.engines.task import Task

_LARGEST = 2**40  # of any time, so that sums of them fit in 64 bits
_A_ROUND, _A_NODE = 0.02, 3e-8  # the work between two reports, and that of a node in one step


def run(task: Task) -> Iterator[Message]:
    shared, sliding = task.shared, task.instance.once(Sliding)
    if any(abs(end) > _LARGEST for domain in sliding.problem.domains for end in domain.hull):
        yield LeftOut("its numbers are too large")
        return
    groups = task.instance.once(modes)
    yield from shared.until(lambda best: best.solution)
    while sliding.pays and (values := shared.best.solution):
        if not (yield from _descent(task, Shop(sliding, values, groups))) and groups:
            groups = []  # the modes may matter in ways that the graph lacks, so they are held
            continue
        yield from shared.until(lambda best: best.solution is not values)
        if shared.best.solution is values:
            return


def _descent(task: Task, shop: Shop) -> Generator[Message, None, bool]:
    """False if a schedule was not as good as it seemed."""
    (graph, state), goal = shop.arrays(task.parameters.seed), shop.sliding.goal
    reported, going = goal.cost(shop.values), True
    while going and (task.shared.best.cost or 0) >= reported:
        going = tabu.search(graph, state, 1 + int(_A_ROUND / _A_NODE / len(graph.nodes)))
        if state.totals[tabu.LEAST] < reported:
            reported = int(state.totals[tabu.LEAST])
            if (solution := shop.solution(state)) is None or goal.cost(solution) > reported:
                return False
            yield Solution(solution)
        yield Effort(work=_A_ROUND)
    return True
