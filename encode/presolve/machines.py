"""Tasks of which every two are apart share a machine, though the model may never say so.

Its load can then be counted, as that of a stated resource is. No encoding is told of it.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from encode import graphs
from encode.flatten import Problem
from encode.flatten.resources import Activity, Resource
from encode.model import Domain
from encode.presolve.disjunctions import Disjunction
from encode.propagate.fixpoint import Network
from encode.propagate.primitives import resource

_FEWEST_TASKS, _MOST_TASKS = 4, 500  # on one machine, and in all


class Room:
    """Whether every resource has room for its load, within some domains."""

    def __init__(self, problem: Problem, network: Network, pairs: Iterable[Disjunction]) -> None:
        self._amounts: list[Domain] = []

        def fixed(amount: int) -> int:
            self._amounts.append(Domain.between(amount, amount))
            return len(problem.domains) + len(self._amounts) - 1

        one = fixed(1)
        implied = [
            Resource(tuple(Activity(x, fixed(length), one) for x, length in own.items()), one)
            for own in machines(pairs, problem.domains)
        ]
        self._network, self._new = network.plus(resource.filters(implied)), len(implied)
        self.has_resources = bool(implied or problem.every(Resource))

    @property
    def effort(self) -> int:
        return self._network.effort

    def fits(self, domains: Sequence[Domain], changed: Iterable[int]) -> bool:
        return self._network.run([*domains, *self._amounts], changed, self._new) is not None


def machines(pairs: Iterable[Disjunction], domains: Sequence[Domain]) -> list[dict[int, int]]:
    """Cliques of starts, each with the least time that it keeps the others waiting."""
    gaps = dict[tuple[int, int], int]()
    for x, y, low, high, lengths, condition in pairs:
        of_x, of_y = (0 if length is None else domains[length].lowest for length in lengths)
        if not condition.variables and min(after := high + 1 + of_x, before := 1 - low + of_y) > 0:
            gaps[x, y], gaps[y, x] = after, before
    starts = sorted({x for x, _ in gaps})
    if not _FEWEST_TASKS <= len(starts) <= _MOST_TASKS:
        return []
    place = {x: k for k, x in enumerate(starts)}
    graph = graphs.from_cliques(len(starts), ((place[x], place[y]) for x, y in gaps if x < y))
    cliques = {*graphs.cover(graph), *(graphs.grow(graph, [k]) for k in range(len(starts)))}
    members = ([starts[k] for k in own] for own in sorted(cliques) if len(own) >= _FEWEST_TASKS)
    return [{x: min(gaps[x, y] for y in own if y != x) for x in own} for own in members]
