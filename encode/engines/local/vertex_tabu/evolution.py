"""Problems of AllDifferents alone, by tabu search.

Where the values are interchangeable, two colourings are crossed and improved in turn, with older
ones brought back to keep them apart: HEAD, by Moalic and Gondran (2018).
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterator

import numpy as np

from encode.engines.local.adjacency import Lists, open_graph
from encode.engines.local.compiled import Array
from encode.engines.local.random_numbers import random_state
from encode.engines.local.vertex_tabu import tabu
from encode.engines.task import Best
from encode.flatten import Problem
from encode.model import Domain

_MOST_EDGES = 20_000_000
_STEPS = 20_000  # in one call; more get further from each start, and cross less often
_PLAIN_CALLS = 3  # before a population is worth its overhead
_GENERATIONS = 10  # between returns of an elite
_ALIKE = 0.99  # the share of vertices on which the two agree, past which they start afresh


def solutions(problem: Problem, seed: int, known: Callable[[], Best]) -> Iterator[list[int] | None]:
    """Ever better solutions, and None from time to time."""
    values, same = list(Domain.union(problem.domains)), len(set(problem.domains)) == 1
    rows = {d: np.array([value in d for value in values]) for d in set(problem.domains)}
    allowed = np.array([rows[domain] for domain in problem.domains])
    if (graph := open_graph(problem, _MOST_EDGES)) is None:
        return
    search = _Search(graph, seed)
    colours = (search.random.random(allowed.shape) * allowed).argmax(axis=1).astype(np.int32)
    k = len(values)
    while True:
        if problem.objective and (cost := known().cost) is not None:
            k = min(k, bisect_left(values, cost))
        if not allowed[:, :k].any(axis=1).all():
            return
        colours = search.with_fewer(colours, allowed[:, :k], same)
        for found in (search.evolve if same else search.walk)(colours, allowed[:, :k]):
            if found is not None:
                colours, k = found, int(found.max())
                yield [values[colour] for colour in found.tolist()]
                break
            yield None
            if problem.objective and (cost := known().cost) is not None and cost <= values[k - 1]:
                break


class _Search:
    def __init__(self, graph: Lists, seed: int) -> None:
        self.graph = graph
        self.random, self.state = np.random.default_rng(seed % 2**64), random_state(seed)

    def with_fewer(self, colours: Array, allowed: Array, interchangeable: bool) -> Array:
        """Scatter the vertices whose colours are gone; if any may go, those of the rarest."""
        if interchangeable:
            colours = np.argsort(np.argsort(-np.bincount(colours), kind="stable"))[colours]
        spare = (self.random.random(allowed.shape) * allowed).argmax(axis=1)
        return np.where(colours < allowed.shape[1], colours, spare).astype(np.int32)

    def walk(self, colours: Array, allowed: Array) -> Iterator[Array | None]:
        tables = tabu.Tables.of(allowed)
        while tabu.search(self.graph, tables, colours, _STEPS, self.state):
            colours[:] = tables.current
            yield None
        yield colours

    def evolve(self, colours: Array, allowed: Array) -> Iterator[Array | None]:
        tables, (n, k), steps = tabu.Tables.of(allowed), allowed.shape, _STEPS // 4

        def improved(start: Array, length: int) -> tuple[int, Array]:
            return tabu.search(self.graph, tables, start, length, self.state), start

        def fresh() -> tuple[int, Array]:
            return n * n, self.random.integers(0, k, n, np.int32)

        first = n * n, colours
        for _ in range(_PLAIN_CALLS):
            first = improved(first[1], _STEPS)
            yield None if first[0] else first[1]
        while True:
            pair, elite, older = [first, fresh()], fresh(), fresh()
            for generation in range(1, 10**9):
                pair = [improved(self.crossed(a[1], b[1], k), steps) for a, b in (pair, pair[::-1])]
                elite = min(elite, *pair, key=lambda each: each[0])
                yield None if elite[0] else elite[1]
                if generation % _GENERATIONS == 0:
                    pair[0], older, elite = older, elite, fresh()
                if _shared(pair[0][1], pair[1][1], k).max(axis=1).sum() > _ALIKE * n:
                    break
            first, steps = fresh(), min(2 * steps, 4 * _STEPS)

    def crossed(self, first: Array, second: Array, k: int) -> Array:
        """Take the largest class that is left from each parent in turn (Galinier and Hao 1999)."""
        shared = _shared(first, second, k) + self.random.random((k, k)) / (2 * k)
        taken_at = np.full((2, k), k)
        for colour in range(k):
            side = colour % 2
            own = shared.T if side else shared
            largest = own.sum(axis=1).argmax()
            own[largest], taken_at[side, largest] = 0, min(colour, taken_at[side, largest])
        child = np.minimum(taken_at[0, first], taken_at[1, second])
        return np.where(child < k, child, self.random.integers(0, k, len(child))).astype(np.int32)


def _shared(first: Array, second: Array, k: int) -> Array:
    """How many vertices have each pair of colours."""
    return np.bincount(first * k + second, minlength=k * k).reshape(k, k)
