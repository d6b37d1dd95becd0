"""Values that can be renamed, so that some of the solutions are enough to search."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice, pairwise

from encode import graphs
from encode.flatten import Problem, Scope
from encode.model import Before, Domain


def only_order_matters(problem: Problem) -> bool:
    """Whether moving values down, in the same order and within the domains, never does harm.

    The only objective that allows it is the least maximum of all variables.
    """
    goal = problem.objective
    understood = problem.has_only(Before) and all(each.gap <= 1 for each in problem.orderings)
    return understood and (
        goal is None
        or ((goal.kind, goal.sign) == ("max", 1) and len(goal.terms) == len(problem.domains))
    )


def interchangeable(problem: Problem) -> bool:
    """Whether the problem is a colouring: only AllDifferents, on variables of one domain."""
    return problem.has_only() and only_order_matters(problem) and len(set(problem.domains)) == 1


def without_spare_values(domains: Sequence[Domain]) -> list[Domain]:
    """Between two neighbouring domain bounds, n variables need only the first n values."""
    distinct, n = set(domains), len(domains)
    cuts = sorted({cut for d in distinct for low, high in d.runs for cut in (low, high + 1)})
    if all(end - start <= n for start, end in pairwise(cuts)):
        return list(domains)
    needed = Domain.merging((start, min(end, start + n) - 1) for start, end in pairwise(cuts))
    narrowed = {domain: needed & domain for domain in distinct}
    return [narrowed[domain] for domain in domains]


def naming_order(graph: graphs.Graph, clique: Scope, length: int) -> Scope:
    """The clique, then each time the vertex with most neighbours among those already listed."""
    order, listed = list(clique), graphs.bits(clique)
    rest = [vertex for vertex in range(len(graph)) if not listed >> vertex & 1]
    while rest and len(order) < length:
        vertex = max(rest, key=lambda v: ((graph[v] & listed).bit_count(), graph[v].bit_count()))
        rest.remove(vertex)
        order.append(vertex)
        listed |= 1 << vertex
    return tuple(order)


def with_clique_fixed(
    domains: Sequence[Domain], graph: graphs.Graph, clique: Scope
) -> list[Domain]:
    """Give the clique the lowest values, and take each from its holder's neighbours."""
    value_of = dict(zip(clique, islice(domains[0], len(clique))))
    mask = graphs.bits(clique)
    return [
        Domain.between(value_of[vertex], value_of[vertex])
        if vertex in value_of
        else domain.without(value_of[other] for other in graphs.members(graph[vertex] & mask))
        for vertex, domain in enumerate(domains)
    ]
