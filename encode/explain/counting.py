"""Finding the simplest count that refutes a model. `checker` describes the certificates."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from heapq import nlargest
from itertools import chain
from typing import Any

from encode import graphs
from encode.explain.crowding import crowded_certificate
from encode.flatten import Problem, Scope, flatten
from encode.model import AllDifferent, Model, Objective
from encode.model.countable import countable
from encode.overlap import Sunflower, difference_graph, grown_cliques, maximal_scopes, sunflowers
from encode.presolve import bounds
from encode.presolve.tightness import tight_sunflowers
from encode.propagate.exact import Interval, Step, decide
from encode.propagate.holes import hulls_under, numberings
from encode.propagate.single import overfull_part

Certificate = dict[str, Any]

_FEW_CLIQUES = 5  # which are quick enough to count once the time has run out
_FEW_SCOPES = 200  # with more, a solve is not kept waiting while loose overlaps are counted


def counting_certificate(model: Model) -> Certificate | None:
    model = countable(model)
    for constraint in model.constraints:
        if isinstance(constraint, AllDifferent):
            for variable, uses in Counter(constraint.variables).items():
                if uses > 1:
                    return {"kind": "repeated", "variables": [model.variables[variable].name]}
    finder = _Finder(flatten(model), model.names())
    cliques = _cliques(finder.problem)
    found = finder.overfull(cliques) or finder.in_a_sunflower(sunflowers(finder.problem))
    return found or crowded_certificate(model, finder.problem)


def optimum_certificate(
    model: Model, goal: Objective, cost: int, cliques: Sequence[Scope] | None
) -> Certificate | None:
    """A count that rules out every cost below `cost`. `cliques` are found if they are not given."""
    model = countable(model)
    problem, names = flatten(model), model.names()
    cliques = _cliques(problem) if cliques is None else cliques
    groups = bounds.crowds(problem, goal, cliques) if goal.kind == "sum" else {}
    finder, found = _Finder(problem, names), None
    if goal.least_cost(problem.domains) + sum(groups.values()) >= cost:
        named = [finder.items(group) for group in groups]
        found = finder.certificate("ranked", list(chain(*groups)), groups=named)
    elif goal.bounds_each:
        finder.problem = better = problem._replace(domains=goal.within(problem.domains, cost - 1))
        found = finder.overfull(cliques)
        # Where all domains are equal, an overlap is never fuller than its largest scope.
        if not found and len(set(better.domains)) > 1:
            few = len(better.scopes) <= _FEW_SCOPES
            found = finder.in_a_sunflower(sunflowers(better) if few else tight_sunflowers(better))
        found = found or crowded_certificate(model, better)
    return found


def clique_certificate(
    problem: Problem, names: list[str], cost: int, cliques: Sequence[Scope]
) -> Certificate | None:
    """One of the largest of these cliques, if it rules out every cost below `cost`."""
    assert problem.objective is not None
    better = problem._replace(domains=problem.objective.within(problem.domains, cost - 1))
    return _Finder(better, names).overfull(nlargest(_FEW_CLIQUES, cliques, key=len))


def _cliques(problem: Problem) -> list[Scope]:
    cliques = maximal_scopes(problem.scopes)
    if (cliques or problem.orderings) and len(problem.domains) <= graphs.MOST_VERTICES:
        graph = difference_graph(problem)
        grown = grown_cliques(graph, cliques)
        cliques += [*grown, graphs.largest_clique(graph, grown[0] if grown else ())]
    return cliques


class _Finder:
    def __init__(self, problem: Problem, names: list[str]) -> None:
        self.problem, self.names = problem, names

    def overfull(self, cliques: Iterable[Scope]) -> Certificate | None:
        problem, domains = self.problem, self.problem.domains
        crowds = (overfull_part(clique, domains) for clique in cliques)
        crowd = min(filter(None, crowds), key=len, default=None)
        if crowd is None:
            return None
        values = str(problem.values(crowd))
        return self.certificate("overfull", crowd, members=self.items(crowd), values=values)

    def in_a_sunflower(self, groups: Iterable[Sunflower]) -> Certificate | None:
        found = filter(None, map(self.refute, groups))
        return min(found, key=lambda c: (c["kind"] != "hall", len(c["variables"])), default=None)

    def refute(self, group: Sunflower) -> Certificate | None:
        # Variables with room for everyone play no part, and may be too wide to list.
        size, domains = len(group.variables), self.problem.domains
        regions = [[v for v in region if domains[v].size < size] for region in group.regions]
        own = [[domains[v] for v in region] for region in regions]
        for values in numberings(own):
            span = dict(zip(chain(*regions), chain(*hulls_under(values, own))))
            if certificate := self.from_cycle(regions, values, span):
                return certificate
        return None

    def from_cycle(
        self, regions: list[list[int]], values: list[int], span: dict[int, Interval]
    ) -> Certificate | None:
        """`span` gives each variable's hull as positions in `values`."""
        kinds = [Counter(span[v] for v in region) for region in regions]
        if not decide(kinds).cycle:
            return None
        _minimise(kinds)
        cycle = decide(kinds).cycle
        core, *petals = kept = [_take(r, kind, span) for r, kind in zip(regions, kinds)]
        petals = [petal for petal in petals if petal]
        if len(petals) == 2 and (hall_set := self.hall_set(core, *petals)):
            return hall_set
        if values != sorted(values):
            return None  # a chain speaks of real intervals

        def step(edge: Step) -> dict[str, Any]:
            region = kept[edge.region] if edge.region < len(kept) else []
            inside = [v for v in region if edge.lowest <= span[v][0] and span[v][1] <= edge.highest]
            ends = [values[edge.lowest], values[edge.highest]]
            if not edge.region:
                return {"interval": ends, "members": self.items(inside), "count": len(inside)}
            room = self.problem.values(core + inside).clip(*ends).size - len(inside)
            return {"interval": ends, "members": self.items(inside), "count": room}

        edges = sorted(cycle, key=lambda edge: edge[1:])
        needs = [need for edge in edges if not edge.region and (need := step(edge))["count"]]
        allows = [step(edge) for edge in edges if edge.region]
        everyone = [v for region in kept for v in region]
        return self.certificate(
            "chain", everyone, core=self.items(core), needs=needs, allows=allows
        )

    def hall_set(self, core: list[int], left: list[int], right: list[int]) -> Certificate | None:
        everyone = core + left + right
        values = self.problem.values(everyone)
        shared = self.problem.values(left) & self.problem.values(right)
        if values.size + shared.size >= len(everyone):
            return None
        parts = {"core": self.items(core), "petals": [self.items(left), self.items(right)]}
        return self.certificate("hall", everyone, **parts, values=str(values), shared=str(shared))

    def items(self, variables: Iterable[int]) -> list[str | int]:
        """Names, and integers for the constants of scopes."""
        names, domains = self.names, self.problem.domains
        return [names[v] if v < len(names) else domains[v].lowest for v in sorted(variables)]

    def certificate(self, kind: str, variables: Sequence[int], **fields: Any) -> Certificate:
        names = [item for item in self.items(variables) if isinstance(item, str)]
        return {"kind": kind, "variables": names, **fields}


def _minimise(kinds: list[Counter[Interval]]) -> None:
    """Leave out variables, the widest first, for as long as the exact test still fails."""
    for region in kinds:
        for domain in sorted(region, key=lambda interval: interval[0] - interval[1]):
            too_few, enough = -1, region[domain]
            while enough - too_few > 1:
                region[domain] = middle = (too_few + enough) // 2
                too_few, enough = (too_few, middle) if decide(kinds).cycle else (middle, enough)
            region[domain] = enough
            if not enough:
                del region[domain]


def _take(region: list[int], kinds: Counter[Interval], span: dict[int, Interval]) -> list[int]:
    wanted, taken = Counter(kinds), []
    for variable in region:
        if wanted[span[variable]] > 0:
            wanted[span[variable]] -= 1
            taken.append(variable)
    return taken
