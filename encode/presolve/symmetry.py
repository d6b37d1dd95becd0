"""Interchangeable values: when renaming them turns each solution into another."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice

from encode import graphs
from encode.model import Domain, Problem, Scope


def interchangeable(problem: Problem) -> bool:
    """Whether the problem is a colouring: only AllDifferents, on variables of one domain.

    The only objective allowed is the least maximum of all variables. It does tell values apart,
    but renaming the values in use to the lowest ones never makes it worse.
    """
    goal = problem.objective
    return (
        not (problem.orderings or problem.linears or problem.tables)
        and len(set(problem.domains)) == 1
        and (
            goal is None
            or ((goal.kind, goal.sign) == ("max", 1) and len(goal.terms) == len(problem.domains))
        )
    )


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
