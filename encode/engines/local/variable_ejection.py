"""Problems in which every constraint bars some differences between two variables.

The search keeps a partial solution that breaks nothing (Blöchliger and Zufferey 2008). Each step
places a variable where it ejects the least weight. A variable that stays out grows heavier, so the
hard ones come to be placed, and the easy ones fit in around them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from encode.engines.local import WIDEST
from encode.engines.local.adjacency import Lists, open_graph
from encode.engines.local.compiled import Array, compiled, inlined
from encode.engines.local.random_numbers import below, random_state
from encode.engines.task import Best
from encode.flatten import Problem
from encode.graphs import spanning_forest
from encode.model import Domain, Linear, View
from encode.overlap.equalities import as_shift

_MOST_EDGES, _MOST_CELLS = 600_000, 5_000_000  # past these, annealing starts sooner
_WORK = 10_000_000  # table entries that one call reads or writes: a hundredth of a second or two
_WEIGH_EVERY = 10  # steps. More often forgets faster which variables are really hard
_TENURE_SPREAD, _TENURE_SHARE = 30, 0.6  # longer bars leave a plateau sooner, and waste more steps
_MANY_OUT = 100  # variables, past which any gain is taken without looking for the best
_NEVER = 2**62


class State(NamedTuple):
    start: Array
    barred: Array
    """From `start[v]`, rows (u, low, high): the value of u less that of v is not in low..high."""
    free_at: Array
    """By variable and value, the step from which it may be taken."""
    against: Array
    """Likewise, the weight that taking it would eject."""
    weight: Array
    value: Array
    """−1 for a variable that is out."""
    out: Array
    totals: Array
    """How many are out, and the step."""
    random: Array


def _understands(problem: Problem) -> bool:
    low, high = Domain.union(problem.domains).hull
    return (
        all(as_shift(each) for each in _equations(problem))
        and high - low < WIDEST
        and (high - low + 1) * len(problem.domains) <= _MOST_CELLS
        and all(each.gap <= _MOST_CELLS for each in problem.orderings)
    )


def solutions(problem: Problem, seed: int, known: Callable[[], Best]) -> Iterator[list[int] | None]:
    """Ever better solutions, and None from time to time. The problem has been propagated."""
    goal, (low, high) = problem.objective, Domain.union(problem.domains).hull
    graph = open_graph(problem, _MOST_EDGES) if _understands(problem) else None
    tied = graph and _tied(problem)
    if not graph or not tied or (barred := _barred(problem, graph, *tied)) is None:
        return
    (root, offset), n = tied, int(tied[0].max()) + 1
    free_at, against = np.zeros((2, n, high - low + 1), np.int64)
    vectors = np.ones(n, np.int64), np.full(n, -1), np.arange(n), np.array([n, 1])
    state = State(*barred, free_at, against, *vectors, random_state(seed))
    best, domains = None, problem.domains
    while all(domains):
        rows = {d: np.array([v in d for v in range(low, high + 1)]) for d in set(domains)}
        for variable, domain in enumerate(domains):
            inside = rows[domain][offset[variable] :]
            free_at[root[variable], : len(inside)][~inside] = _NEVER
            free_at[root[variable], len(inside) :] = _NEVER
        if (free_at == _NEVER).all(axis=1).any():
            return
        limit = best
        while best == limit:
            solution = None
            if search(state, _WORK):
                solution = [low + v for v in (state.value[root] + offset).tolist()]
            yield solution
            if goal is not None:
                costs = best, known().cost, goal.cost(solution) if solution else None
                best = min((cost for cost in costs if cost is not None), default=None)
        assert goal is not None and best is not None
        domains = goal.within(domains, best - 1)


def _equations(problem: Problem) -> list[Linear]:
    return [*problem.every(Linear), *(view.as_linear() for view in problem.every(View))]


def _tied(problem: Problem) -> tuple[Array, Array] | None:
    """Variables a fixed distance apart move as one: its number, and how far each is above it."""
    shifts, n = [*filter(None, map(as_shift, _equations(problem)))], len(problem.domains)
    root, offset = np.arange(n), np.zeros(n, np.int64)
    for x, y, distance, direction in spanning_forest(shifts):
        root[x], offset[x] = root[y], offset[y] + direction * distance
    if any(offset[x] != offset[y] + distance for y, x, distance in shifts):
        return None
    np.minimum.at(least := np.zeros(n, np.int64), root, offset)
    return np.unique(root, return_inverse=True)[1], offset - least[root]


def _barred(problem: Problem, graph: Lists, root: Array, offset: Array) -> Lists | None:
    """`State.start` and `State.barred`; None if a constraint within one root fails."""
    x, y = np.repeat(np.arange(len(root)), np.diff(graph.start)), graph.rows
    orderings = [(a, b, -4 * _MOST_CELLS, gap - 1) for a, b, gap in problem.orderings]
    edges = np.column_stack([x, y, 0 * x, 0 * x])[x < y]
    x, y, low, high = np.concatenate([edges, np.array(orderings, np.int64).reshape(-1, 4)]).T
    x, y, low, high = root[x], root[y], low + offset[x] - offset[y], high + offset[x] - offset[y]
    if ((x == y) & (low <= 0) & (high >= 0)).any():
        return None
    rows = np.concatenate([[x, y, low, high], [y, x, -high, -low]], axis=1).T
    rows = rows[rows[:, 0] != rows[:, 1]]
    rows = rows[np.lexsort((rows[:, 3], rows[:, 2], rows[:, 0] * len(root) + rows[:, 1]))]
    rows = rows[np.append(True, (rows[1:] != rows[:-1]).any(axis=1))[: len(rows)]]
    start = np.searchsorted(rows[:, 0], np.arange(root.max() + 2))
    return Lists(start, rows[:, 1:].astype(np.int32, order="C"))


@inlined
def _weigh(state: State, v: int, weight: int) -> int:
    """Add to the weight against the values that v bars, and give the work done."""
    barred, against, value = state.barred, state.against, state.value[v]
    for e in range(state.start[v], state.start[v + 1]):
        low, high = value + barred[e, 1], value + barred[e, 2]
        for c in range(max(0, low), min(against.shape[1], high + 1)):
            against[barred[e, 0], c] += weight
    work: int = 3 * (state.start[v + 1] - state.start[v])
    return work


@compiled
def search(state: State, work: int) -> bool:
    """Whether every variable is placed, within about so much work."""
    start, barred, free_at, against, weight, value, out, totals, random = state
    count, step = totals[0], totals[1]
    for v in range(len(value)):
        if value[v] >= 0 and free_at[v, value[v]] == _NEVER:
            _weigh(state, v, -weight[v])
            value[v], out[count], count = -1, v, count + 1
    while count and work > 0:
        step, least, ties, position, new = step + 1, _NEVER, 0, -1, 0
        for k in range(count - 1, -1, -1):
            v, work = out[k], work - against.shape[1]
            for c in range(against.shape[1]):
                loss = against[v, c] - weight[v]
                if loss <= least and free_at[v, c] <= step:
                    least, ties = loss, ties + 1 if loss == least else 1
                    if ties == 1 or not below(random, ties):
                        position, new = k, c
            if count > _MANY_OUT and least < 0:
                break
        if position < 0:
            continue
        v, count = out[position], count - 1
        out[position], value[v] = out[count], new
        for e in range(start[v], start[v + 1]):
            u = barred[e, 0]
            if value[u] >= 0 and barred[e, 1] <= value[u] - new <= barred[e, 2]:
                tenure = 1 + below(random, _TENURE_SPREAD) + int(_TENURE_SHARE * count)
                work -= _weigh(state, u, -weight[u])
                free_at[u, value[u]], value[u], out[count], count = step + tenure, -1, u, count + 1
        work -= _weigh(state, v, weight[v])
        for k in range(count if least >= 0 and step % _WEIGH_EVERY == 0 else 0):
            weight[out[k]] += 1
    totals[0], totals[1] = count, step
    return not count
