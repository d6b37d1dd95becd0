"""A relaxation of a sunflower with orderings: squeeze the core out of the number line.

Number the values that the core leaves free, and replace each petal variable by the number of its
value. Petals are still all different and orderings between them still hold, on fewer values and
with no core. A solver that works on the real values must repeat its reasoning for each way in
which the core can lie between the petals; here it reasons once.
"""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

from encode import graphs
from encode.flatten import Problem
from encode.model import Before, Domain
from encode.overlap import Sunflower, precedence_closure
from encode.presolve.greedy import greedy_solution
from encode.propagate.fixpoint import Network, cheap_filters


class Squeezed(NamedTuple):
    """`relaxation` has a solution if the original has, and its variables are `kept`."""

    original: Problem
    group: Sunflower
    kept: list[int]
    orderings: list[Before]
    """Those of the original among the sunflower's variables."""
    relaxation: Problem

    def lift(self, numbers: list[int]) -> dict[int, int] | None:
        """Values for the sunflower's variables, in the order of a solution of the relaxation.

        The variables that have one number become one, and those and the core all differ.
        """
        core, domains = self.group.core, self.original.domains
        levels = {number: k for k, number in enumerate(sorted(set(numbers)), len(core))}
        merged = {v: k for k, v in enumerate(core)} | {
            v: levels[n] for v, n in zip(self.kept, numbers)
        }
        own: dict[int, Domain] = {}
        for variable, k in merged.items():
            own[k] = domains[variable] & own.get(k, domains[variable])
        orderings = [Before(*pair) for pair in pairwise(levels.values())]
        orderings += [
            Before(merged[x], merged[y], gap)
            for x, y, gap in self.orderings
            if merged[x] != merged[y]
        ]
        small = Problem(
            [own[k] for k in range(len(own))], [tuple(range(len(own)))], {Before: orderings}
        )
        narrowed = Network(cheap_filters(small)).run(small.domains) if all(small.domains) else None
        if narrowed is None:
            return None
        values = greedy_solution(
            small._replace(domains=narrowed), graphs.from_cliques(len(own), small.scopes)
        )
        return None if values is None else {variable: values[k] for variable, k in merged.items()}


def squeeze(problem: Problem, group: Sunflower) -> Squeezed | None:
    """None if there is nothing to gain: values are plentiful, or no ordering joins petals."""
    kept = [variable for petal in group.petals for variable in petal]
    place, inside = {variable: k for k, variable in enumerate(kept)}, set(group.variables)
    within = [each for each in problem.orderings if inside.issuperset(each.variables)]
    # A chain that passes through the core, or outside, still orders its ends.
    _, later = precedence_closure(problem)
    detours = {x for x, y, _ in problem.orderings if x in place and y not in place}
    within += [
        Before(x, y) for x in sorted(detours) for y in graphs.members(later[x]) if y in inside
    ]
    orderings = [
        Before(place[x], place[y], min(gap, 1)) for x, y, gap in within if x in place and y in place
    ]
    values = problem.values(group.variables)
    if not orderings or values.size > 4 * len(group.variables):
        return None
    core = [problem.domains[variable].hull for variable in group.core]

    def numbers(low: int, high: int) -> Domain:
        fewest_below = values.clip(values.lowest, low - 1).size - sum(l < low for l, _ in core)
        most_up_to = values.clip(values.lowest, high).size - sum(h <= high for _, h in core)
        return Domain.between(max(fewest_below, 0) + 1, min(most_up_to, values.size - len(core)))

    domains = [numbers(*problem.domains[variable].hull) for variable in kept]
    if not all(domains):
        return Squeezed(problem, group, [], [], Problem([], impossible=True))
    scopes = [tuple(place[v] for v in petal) for petal in group.petals if len(petal) > 1]
    return Squeezed(problem, group, kept, within, Problem(domains, scopes, {Before: orderings}))
