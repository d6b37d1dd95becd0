"""Each descent starts from the best solution of all engines, and ends when another does better."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from encode.engines.local.adjacency import Lists
from encode.engines.local.critical_path import tabu
from encode.engines.local.critical_path.tabu import LEAST, NONE, TABU_SIZE, Graph, State
from encode.engines.local.random_numbers import random_state
from encode.engines.messages import Effort, LeftOut, Message, Solution
from encode.engines.polish import Sliding
from encode.engines.task import Task
from encode.flatten.resources import Resource

_LARGEST = 2**40  # of any time, so that sums of them fit in 64 bits
_NEVER = -(2**58)
_A_ROUND, _A_NODE = 0.02, 3e-8  # the work between two reports, and that of a node in one step


def run(task: Task) -> Iterator[Message]:
    shared, sliding = task.shared, task.instance.once(Sliding)
    if any(abs(end) > _LARGEST for domain in sliding.problem.domains for end in domain.hull):
        yield LeftOut("its numbers are too large")
        return
    yield from shared.until(lambda best: best.solution)
    while sliding.pays and (values := shared.best.solution):
        yield from _descent(task, sliding, values)
        yield from shared.until(lambda best: best.solution is not values)
        if shared.best.solution is values:
            return


def _descent(task: Task, sliding: Sliding, values: list[int]) -> Iterator[Message]:
    graph, state = _arrays(sliding, values, task.parameters.seed)
    reported, going = sliding.goal.cost(values), True
    while going and (task.shared.best.cost or 0) >= reported:
        going = tabu.search(graph, state, 1 + int(_A_ROUND / _A_NODE / len(graph.nodes)))
        if state.totals[LEAST] < reported:
            reported = int(state.totals[LEAST])
            if (solution := sliding.settled(sliding.merged(state.best.tolist(), values))) is None:
                return  # it breaks a constraint that the graph lacks
            yield Solution(solution)
        yield Effort(work=_A_ROUND)


def _arrays(sliding: Sliding, values: list[int], seed: int) -> tuple[Graph, State]:
    """Nodes are variables. The order of a resource that cannot be changed becomes precedences."""
    size = len(sliding.problem.domains) + 1
    links, length = np.full((size, 2), NONE), np.zeros(size, np.int64)
    rules, taken = list(sliding.rules(values)), set[int]()
    for resource in sliding.problem.every(Resource):
        pairs = list(resource.chains(values))
        own = {each.start: values[each.duration] for pair in pairs for each in pair}
        if values[resource.limit] > 1 or not own.keys() <= sliding.variables - taken:
            rules += sliding.handovers([resource], values)
            continue
        taken.update(own)
        length[[*own]] = [*own.values()]
        for early, late in pairs:
            links[early.start, 1], links[late.start, 0] = late.start, early.start
    floor, *arcs = sliding.graph(rules)
    last, best, head, tail, order, waiting = np.full((6, size), _NEVER)
    last[[*sliding.goal.variables]] = 0
    before, after = (Lists.of(own, 2, np.int64) for own in arcs)
    graph = Graph(np.array(sorted(sliding.variables)), before, after, np.array(floor), last, length)
    totals = np.array([0, sliding.goal.cost(values) + 1, 0])
    rest = np.zeros(TABU_SIZE, np.int64), totals, random_state(seed)
    return graph, State(links, links.copy(), best, head, tail, order, waiting, *rest)
