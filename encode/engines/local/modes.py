"""Small groups of variables that decide a duration, a demand, a machine or a capacity."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain, filterfalse, islice
from operator import itemgetter
from typing import Any, NamedTuple

from encode.engines.polish import Sliding
from encode.engines.task import Instance
from encode.flatten.resources import Resource
from encode.graphs import components
from encode.model import Domain, Linear
from encode.propagate.fixpoint import Network, cheap_filters

_MOST_LEAVES, _MOST_VARIABLES, _MOST_VALUES = 40, 300, 2000  # of a group, and of a lone variable


class Modes(NamedTuple):
    variables: Sequence[int]
    rows: Sequence[Sequence[int]]
    """Their values in each mode. Only resources and sums tie them to anything else."""

    def near(self, values: Sequence[int]) -> Modes:
        """A lone variable goes only 1, 2, 4, … steps from its value, so most moves are short."""
        if self.variables[1:]:
            return self
        at = bisect_left(self.rows, values[self.variables[0]], key=itemgetter(0))
        rows = [row for k, row in enumerate(self.rows) if abs(k - at).bit_count() <= 1]
        return Modes(self.variables, rows)


def is_a_budget(constraint: Any) -> bool:
    """A sum that must stay within a limit, which the search can pay to pass for a while."""
    linear = isinstance(constraint, Linear) and not constraint.unless
    return linear and constraint.op == "<=" and len(constraint.terms) > 2


def modes(instance: Instance) -> list[Modes]:
    problem, times = instance.facts.problem, instance.once(Sliding).variables
    resources, domains = problem.every(Resource), problem.domains
    amounts = {v for own in resources for each in own.activities for v in each[1:]}
    apart = instance.facts.disjunctions
    amounts.update((own.limit for own in resources), apart.amounts)
    if all(domains[variable].size == 1 for variable in amounts):
        return []
    pinned = set[int]().union(*problem.scopes)
    pinned.update(each.start for own in resources for each in own.activities)
    ties = []
    for each in filterfalse(apart.states, chain(*problem.without(Resource).side.values())):
        if not times.isdisjoint(each.variables):
            pinned.update(guard.variable for guard in getattr(each, "unless", ()))
            pinned.update(guard.variable for guard in getattr(each, "literals", ()))
        elif not is_a_budget(each):
            ties.append(each)
    tied = ([v for v in each.variables if domains[v].size > 1] for each in ties)
    component = components(len(domains), ((own[0], v) for own in tied for v in own[1:]))
    groups = defaultdict(list)
    for variable in (v for v, domain in enumerate(domains) if domain.size > 1):
        groups[component[variable]].append(variable)
    network = Network(cheap_filters(problem._replace(scopes=(), side={}).plus(ties)))
    found = []
    for group in groups.values():
        if pinned.isdisjoint(group) and len(group) <= _MOST_VARIABLES and amounts & {*group}:
            most = _MOST_LEAVES if group[1:] else _MOST_VALUES
            leaves = list(islice(_leaves(network, domains, group), most + 1))
            rows = [row for row in leaves if row]
            found += [Modes(group, rows)] if rows[1:] and len(leaves) <= most else []
    return found


def _leaves(
    network: Network, domains: Sequence[Domain] | None, group: Sequence[int]
) -> Iterator[list[int] | None]:
    """Those of a search on the group. None stands for a failure."""
    if domains is None:
        yield None
    elif domains[widest := max(group, key=lambda v: domains[v].size)].size == 1:
        yield [domains[variable].lowest for variable in group]
    else:
        for value in domains[widest]:
            yield from _leaves(network, network.fixed(domains, widest, value), group)
