"""The AllDifferents that a model implies but does not state."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from encode import graphs
from encode.flatten import Problem, Scope
from encode.flatten.problem import sorted_prefix
from encode.model import Before

_GROWTH_EFFORT = 4000  # the variables, summed over the scopes, that are worth growing from


def topological_order(size: int, orderings: Iterable[Before]) -> list[int] | None:
    """The variables, each after those that are before it; None if the orderings have a cycle."""
    order = sorted_prefix(size, orderings)
    return order if len(order) == size else None


def precedence_closure(problem: Problem) -> tuple[list[int], list[int]]:
    """For each variable, the bit sets of those that orderings put strictly before and after it."""
    size = len(problem.domains)
    order = topological_order(size, problem.orderings) or []
    place = {variable: position for position, variable in enumerate(order)}

    def reach(edges: Iterable[tuple[int, int, int]]) -> list[int]:
        weakly, strictly = [0] * size, [0] * size
        for source, target, gap in edges if order else ():
            reached = weakly[source] | 1 << source
            weakly[target] |= reached
            strictly[target] |= reached if gap else strictly[source]
        return strictly

    rising = sorted(problem.orderings, key=lambda each: place.get(each.second, 0))
    falling = sorted(problem.orderings, key=lambda each: -place.get(each.first, 0))
    return reach(rising), reach((second, first, gap) for first, second, gap in falling)


def difference_graph(problem: Problem) -> list[int]:
    """Join two variables that share a scope, or that a chain of orderings leads between."""
    graph = graphs.from_cliques(len(problem.domains), problem.scopes)
    return [a | b | c for a, b, c in zip(graph, *precedence_closure(problem))]


def grown_cliques(graph: graphs.Graph, scopes: Sequence[Scope]) -> list[Scope]:
    """The largest scopes, each grown to a maximal clique; largest first."""
    cliques, effort = [], _GROWTH_EFFORT
    for scope in sorted(scopes, key=len, reverse=True):
        cliques.append(graphs.grow(graph, scope))
        effort -= len(cliques[-1])
        if effort < 0:
            break
    return sorted(dict.fromkeys(cliques), key=len, reverse=True)
