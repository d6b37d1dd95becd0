"""Tours: successors, all different, in which those that are not loops form a single cycle.

A file must hold the whole constraint, so there the nodes get places that rise along the cycle.
That takes a comparison for each arc. A search of our own can start with none of that, and cut each
subtour off once a solution has it (Dantzig, Fulkerson and Johnson 1954).
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from encode.flatten.problem import Problem
from encode.model import Clause, Constraint, Domain, Linear, Literal


class Tour(NamedTuple):
    """No engine has an encoding for this. It is either decomposed, or enforced by its `cuts`."""

    successors: tuple[int, ...]
    """For each node, counted from 0, a variable."""

    @property
    def variables(self) -> tuple[int, ...]:
        return tuple(dict.fromkeys(self.successors))

    def holds(self, values: Sequence[int]) -> bool:
        return not self.cycles(values)[1:]

    def describe(self, names: Sequence[str]) -> str:
        return f"{', '.join(names[variable] for variable in self.successors)} form one cycle"

    def cycles(self, values: Sequence[int]) -> list[list[int]]:
        left = {node: values[x] for node, x in enumerate(self.successors) if values[x] != node}
        found = []
        while left:
            cycle, node = [], next(iter(left))
            while node in left:
                cycle.append(node)
                node = left.pop(node)
            found.append(cycle)
        return found

    def cuts(self, values: Sequence[int], domains: Sequence[Domain]) -> Iterator[Clause]:
        """If a node of a subtour is visited, and a node outside it too, then some arc leaves it."""
        cycles = self.cycles(values)
        for cycle in cycles if cycles[1:] else ():
            inside = Domain.of(cycle)
            outside = [node for other in cycles if other is not cycle for node in other]
            witness = self._witnesses(outside, domains)[0]
            skipped = Literal(self.successors[witness], Domain.between(witness, witness))
            for own in self._witnesses(cycle, domains):
                barred = {k: inside - Domain.of([own]) if k == own else inside for k in cycle}
                leaving = (Literal(x := self.successors[k], domains[x] - barred[k]) for k in cycle)
                yield Clause((*leaving, skipped))

    def _witnesses(self, nodes: list[int], domains: Sequence[Domain]) -> list[int]:
        """One node that must be visited serves for all."""
        return [node for node in nodes if node not in domains[self.successors[node]]][:1] or nodes


def split(problem: Problem) -> tuple[Problem, Sequence[Tour]]:
    """The problem without its tours, and those."""
    side = {kind: own for kind, own in problem.side.items() if kind is not Tour}
    return problem._replace(side=side), problem.every(Tour)


def decomposed(problem: Problem) -> Problem:
    """The problem with places for the nodes, as Miller, Tucker and Zemlin (1960) have them."""
    problem, tours = split(problem)
    domains = list(problem.domains)
    added: list[Constraint] = []
    for tour in tours:
        start, own = len(domains), list(_by_places(tour, domains))
        problem.derived(tour, own, range(start, len(domains)))
        added += own
    by_kind = sorted(added, key=lambda each: isinstance(each, Linear))
    return problem.plus(by_kind)._replace(domains=domains)


def _by_places(tour: Tour, domains: list[Domain]) -> Iterator[Constraint]:
    """Only an arc into the root may go back: a node that must be visited, or the lowest that is."""
    n, start = len(tour.successors), len(domains)
    root = next((node for node, x in enumerate(tour.successors) if node not in domains[x]), None)
    domains += [Domain.between(0, n - 1)] * n
    is_root: tuple[Literal, ...] = ()
    for node in (node for node in range(n) if node != (root or 0)):
        if root is None:
            domains.append(Domain.between(0, 1))
            flag, before = len(domains) - 1, is_root
            is_root = (Literal(flag, Domain.between(1, 1)),)
            skipped = Literal(tour.successors[node - 1], Domain.between(node - 1, node - 1))
            for implied in (skipped, *before):
                yield Clause((Literal(flag, Domain.between(0, 0)), implied))
        for source, x in enumerate(tour.successors):
            if source != node and node in domains[x]:
                elsewhere = Literal(x, domains[x] - Domain.between(node, node))
                rising = (1, start + source), (-1, start + node)
                yield Linear(rising, "<=", -1, (elsewhere, *is_root))
