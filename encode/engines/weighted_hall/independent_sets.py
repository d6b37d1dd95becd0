"""Heavy independent sets of a graph held as bit sets: found quickly, or the heaviest of all."""

from __future__ import annotations

from collections.abc import Generator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from encode.graphs import Graph, bits, members

Rows = NDArray[np.bool_]
"""A set of vertices in each row."""

_SWEEPS = 12
_NOISE = 0.6  # of a weight, by which the greedy order varies
_MOST_STEPS = 12_000_000  # of one exact search, which is some seconds
_REPORT_EVERY = 100_000


class GaveUp(Exception):
    """The search would take more effort than it is allowed."""


def as_rows(masks: Sequence[int], size: int) -> Rows:
    width = (size + 7) // 8
    packed = np.frombuffer(b"".join(mask.to_bytes(width, "little") for mask in masks), np.uint8)
    return np.unpackbits(packed.reshape(-1, width), 1, size, "little").astype(bool)


def as_masks(rows: Rows) -> list[int]:
    return [int.from_bytes(row.tobytes(), "little") for row in np.packbits(rows, 1, "little")]


def improved(
    apart: Rows,
    weights: NDArray[np.float64],
    sets: Rows,
    allowed: Rows,
    random: np.random.Generator,
) -> Rows:
    """Local search on many sets at once: force a vertex in, and fill up greedily.

    `apart[v]` has the vertices that are neither v nor its neighbours.
    """
    rows, best = np.arange(len(sets)), sets.copy()
    for _ in range(_SWEEPS):
        noise = random.random(sets.shape, np.float32)
        forced = (noise * allowed * (weights + 1e-9)).argmax(1)
        trial = best & apart[forced]
        trial[rows, forced] = True
        clashes = trial.astype(np.float32) @ (~apart).astype(np.float32)
        priority = (weights * (1 - _NOISE * noise) + 1e-9) * (allowed & (clashes == 0))
        while len(growing := np.flatnonzero(priority.any(1))):
            chosen = priority[growing].argmax(1)
            trial[growing, chosen] = True
            priority[growing] *= apart[chosen]
        better = trial @ weights >= best @ weights
        best[better] = trial[better]
    return best


class HeaviestSets:
    """For some weights, the heaviest independent set among any vertices."""

    def __init__(self, graph: Graph, weights: Mapping[int, int], known: Sequence[int]) -> None:
        self.graph, self.weights, self._weighted = graph, weights, bits(weights)
        self._known = [0, *known]
        self._rows = as_rows(self._known, len(graph))[:, list(weights)] * list(weights.values())
        self._exact: dict[int, int] = {}

    def weight(self, vertices: int) -> int:
        return sum(self.weights[vertex] for vertex in members(vertices & self._weighted))

    def at_least(self, among: int) -> int:
        return self.weight(self._best_known(among))

    def heaviest(self, among: int) -> Generator[None, None, int]:
        """By branch and bound. It yields from time to time, and gives the set."""
        if (among := among & self._weighted) not in self._exact:
            found, known = 0, self._best_known(among)
            for part in _components(self.graph, among):
                order = sorted(members(part), key=lambda vertex: -self.weights[vertex])
                place = {vertex: k for k, vertex in enumerate(order)}
                own = [bits(place[w] for w in members(self.graph[v] & part)) for v in order]
                start = bits(place[vertex] for vertex in members(known & part))
                best = yield from _search(own, [self.weights[v] for v in order], start)
                found |= bits(order[k] for k in members(best))
            self._exact[among] = found
        return self._exact[among]

    def _best_known(self, among: int) -> int:
        inside = as_rows([among], len(self.graph))[0, list(self.weights)]
        return self._known[int((self._rows @ inside).argmax())] & among


def _components(graph: Graph, left: int) -> list[int]:
    parts = []
    while left:
        part, frontier = 0, left & -left
        while frontier:
            part |= frontier
            for vertex in members(frontier):
                frontier |= graph[vertex]
            frontier &= left & ~part
        parts.append(part)
        left &= ~part
    return parts


def _search(graph: Graph, weights: list[int], best: int) -> Generator[None, None, int]:
    """Vertices come heaviest first. A set has at most one of each clique, which is the bound."""
    most, steps, report = sum(weights[vertex] for vertex in members(best)), 0, _REPORT_EVERY
    stack = [(sum(weights) + 1, 0, 0, (1 << len(graph)) - 1)]
    while stack:
        bound, weight, chosen, candidates = stack.pop()
        if weight > most:
            most, best = weight, chosen
        if bound <= most:
            continue
        if (steps := steps + candidates.bit_count()) > report:
            report = steps + _REPORT_EVERY
            if steps > _MOST_STEPS:
                raise GaveUp
            yield None
        bound, covered = weight, 0
        while rest := candidates ^ covered:
            bound += weights[(rest & -rest).bit_length() - 1]
            while rest:
                vertex = (bit := rest & -rest).bit_length() - 1
                if bound > most:
                    later = covered & ~graph[vertex]
                    stack.append((bound, weight + weights[vertex], chosen | bit, later))
                covered |= bit
                rest &= graph[vertex]
    return best
