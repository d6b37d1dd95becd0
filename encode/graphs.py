"""Cliques in a graph held as bit sets: bit j of `graph[i]` says that i and j are adjacent."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from heapq import heappop, heappush
from itertools import chain
from typing import TypeVar

L = TypeVar("L")
Graph = Sequence[int]
Clique = tuple[int, ...]

MOST_VERTICES = 50_000
"""A graph takes a bit for every pair of vertices, so callers do without one past this size."""


def bits(vertices: Iterable[int]) -> int:
    mask = 0
    for vertex in vertices:
        mask |= 1 << vertex
    return mask


def members(mask: int) -> Iterator[int]:
    """The vertices of a bit set, in order.

    >>> list(members(0b10110))
    [1, 2, 4]
    """
    digits = bin(mask)[:1:-1]
    vertex = digits.find("1")
    while vertex >= 0:
        yield vertex
        vertex = digits.find("1", vertex + 1)


def spanning_forest(links: Iterable[tuple[int, int, L]]) -> Iterator[tuple[int, int, L, int]]:
    """The links that join each vertex to the first of its component, each after those before it.

    Gives a vertex, the one that it is reached from, their link's label, and −1 if that is crossed
    backwards, or else 1.

    >>> list(spanning_forest([(4, 7, "a"), (9, 7, "b"), (4, 9, "c")]))
    [(7, 4, 'a', 1), (9, 4, 'c', 1)]
    """
    neighbours, seen = defaultdict(list), set()
    for first, second, label in links:
        neighbours[first].append((second, label, 1))
        neighbours[second].append((first, label, -1))
    for root in neighbours:
        reached = [] if root in seen else [root]
        seen.add(root)
        for vertex in reached:
            for other, label, direction in neighbours[vertex]:
                if other not in seen:
                    seen.add(other)
                    reached.append(other)
                    yield other, vertex, label, direction


def components(size: int, edges: Iterable[tuple[int, int]]) -> list[int]:
    """For each vertex the number of its component, counted from 0 in order of appearance.

    >>> components(4, [(3, 1)])
    [0, 1, 2, 1]
    """
    root, numbers = list(range(size)), dict[int, int]()
    for vertex, parent, _, _ in spanning_forest((u, v, None) for u, v in edges):
        root[vertex] = root[parent]
    return [numbers.setdefault(own, len(numbers)) for own in root]


def _depth_first(later: Mapping[int, Sequence[int]], roots: Iterable[int]) -> dict[int, int]:
    """The vertices in the order in which a search leaves them, each with its root."""
    left, seen = dict[int, int](), set[int]()
    for root in (v for v in roots if v not in seen):
        seen.add(root)
        path = [(root, iter(later[root]))]
        while path:
            if (new := next((v for v in path[-1][1] if v not in seen), None)) is None:
                left[path.pop()[0]] = root
            else:
                seen.add(new)
                path.append((new, iter(later[new])))
    return left


def strong_components(later: Mapping[int, Sequence[int]]) -> dict[int, int]:
    """For each vertex, one that stands for all that share a cycle with it (Kosaraju).

    >>> sorted(strong_components({5: [], 1: [2], 2: [1, 5], 7: [2]}).items())
    [(1, 1), (2, 1), (5, 5), (7, 7)]
    """
    earlier: dict[int, list[int]] = {v: [] for v in later}
    for u, own in later.items():
        for v in own:
            earlier[v].append(u)
    return _depth_first(earlier, reversed(_depth_first(later, later)))


def nearly_topological(later: Mapping[int, Sequence[int]]) -> list[int]:
    """An order that only arcs within cycles go against. It keeps that of the keys where it can.

    >>> nearly_topological({5: [], 1: [2], 2: [1, 5], 7: []})
    [1, 2, 5, 7]
    """
    left = {v: k for k, v in enumerate(_depth_first(later, later))}
    onward = {u: [v for v in own if left[v] < left[u]] for u, own in later.items()}
    waiting, rank = Counter(chain(*onward.values())), {v: k for k, v in enumerate(later)}
    ready, order = [(rank[v], v) for v in later if not waiting[v]], []
    while ready:
        order.append(heappop(ready)[1])
        for vertex in onward[order[-1]]:
            waiting[vertex] -= 1
            if not waiting[vertex]:
                heappush(ready, (rank[vertex], vertex))
    return order


def from_cliques(size: int, cliques: Iterable[Sequence[int]]) -> list[int]:
    graph = [0] * size
    for clique in cliques:
        if len(clique) == 2:
            first, second = clique
            graph[first] |= 1 << second
            graph[second] |= 1 << first
            continue
        mask = bits(clique)
        for vertex in clique:
            graph[vertex] |= mask
    return [mask & ~(1 << vertex) for vertex, mask in enumerate(graph)]


def grow(graph: Graph, seed: Sequence[int], prefer: Graph | None = None) -> Clique:
    """Extend a clique until it is maximal, each time by the vertex that keeps most candidates.

    Candidates are counted by their edges in `prefer`, when it is given.
    """
    clique, weights = list(seed), prefer or graph
    candidates = graph[seed[0]]
    for vertex in seed:
        candidates &= graph[vertex]
    while candidates:
        scores = {v: (weights[v] & candidates).bit_count() for v in members(candidates)}
        # A vertex adjacent to every other candidate costs nothing, so take all such at once.
        free = [v for v, score in scores.items() if score == len(scores) - 1]
        for vertex in free or [max(scores, key=scores.__getitem__)]:
            clique.append(vertex)
            candidates &= graph[vertex]
    return tuple(sorted(clique))


def cover(graph: Graph, effort: int = 500_000) -> list[Clique]:
    """Maximal cliques that together hold every edge.

    Growing each with care gives fewer of them. That stops once about `effort` candidates have been
    weighed, so that a large dense graph is still read in a moment.
    """
    uncovered, cliques = list(graph), []
    for vertex in sorted(range(len(graph)), key=lambda v: -graph[v].bit_count()):
        while uncovered[vertex]:
            other = uncovered[vertex].bit_length() - 1
            if effort > 0:
                clique = grow(graph, (vertex, other), uncovered)
                effort -= (graph[vertex] & graph[other]).bit_count() * len(clique) // 2
            else:
                clique = _grow_hastily(graph, vertex, uncovered)
            others = ~bits(clique)
            for member in clique:
                uncovered[member] &= others
            cliques.append(clique)
    return cliques


def _grow_hastily(graph: Graph, vertex: int, prefer: Graph) -> Clique:
    """Take any vertex that `prefer` joins to all the members, or else to one, or else any."""
    clique, candidates = [vertex], graph[vertex]
    with_all = with_one = prefer[vertex]
    while candidates:
        member = (with_all or candidates & with_one or candidates).bit_length() - 1
        clique.append(member)
        candidates &= graph[member]
        with_all &= prefer[member]
        with_one |= prefer[member]
    return tuple(sorted(clique))


def largest_clique(graph: Graph, known: Clique = (), effort: int = 300_000) -> Clique:
    """The largest clique that branch and bound finds in about `effort` steps; at least `known`."""
    # Colouring the vertices of highest degree first gives the tightest bounds.
    order = sorted(
        (v for v in range(len(graph)) if graph[v].bit_count() >= len(known)),
        key=lambda v: -graph[v].bit_count(),
    )
    if not order:
        return known
    place = {vertex: position for position, vertex in enumerate(order)}
    kept = bits(order)
    dense = [bits(place[w] for w in members(graph[v] & kept)) for v in order]
    best = max(known, grow(graph, order[:1]), key=len)
    everything = (1 << len(order)) - 1
    path: list[int] = []
    stack = [(everything, _by_colour(dense, everything))]
    while stack and effort > 0:
        candidates, branches = stack.pop()
        del path[len(stack) :]
        if not branches or len(path) + branches[-1][1] <= len(best):
            continue
        vertex, _ = branches.pop()
        stack.append((candidates & ~(1 << vertex), branches))
        path.append(vertex)
        if candidates := candidates & dense[vertex]:
            stack.append((candidates, _by_colour(dense, candidates)))
            effort -= candidates.bit_count()
        elif len(path) > len(best):
            best = tuple(sorted(order[v] for v in path))
    return best


def greedy_colours(graph: Graph) -> list[int]:
    """A colour from 1 for each vertex."""
    return [colour for _, colour in sorted(_by_colour(graph, (1 << len(graph)) - 1))]


def _by_colour(graph: Graph, vertices: int) -> list[tuple[int, int]]:
    """(vertex, colour) of a greedy colouring, by colour. A clique has one vertex of each."""
    coloured, colour = [], 0
    while vertices:
        colour += 1
        available = vertices
        while available:
            lowest = available & -available
            vertex = lowest.bit_length() - 1
            coloured.append((vertex, colour))
            vertices ^= lowest
            available &= ~(graph[vertex] | lowest)
    return coloured
